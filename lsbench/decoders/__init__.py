"""Compiled kernels that turn an encoding into times."""
