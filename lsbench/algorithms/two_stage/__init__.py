"""A genetic algorithm for one machine followed by two, with and without an annealing step."""
