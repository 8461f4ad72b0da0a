"""Runs one algorithm on one instance: clocks, islands, migration, and the two back ends."""
