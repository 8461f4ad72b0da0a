"""Instances from a name and a seed."""
