"""Instances, schedules and tables, to and from files."""
