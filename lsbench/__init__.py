"""Benchmark scheduling algorithms for lot streaming."""
