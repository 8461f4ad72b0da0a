"""Runs one algorithm on one instance: clocks, islands, migration, and the two back ends."""

COMPILING = "Compiling, on this first run only. It counts against no budget."
