"""From a config to a plan of runs, through Ray, into a store."""
