"""The part of `auto` for flow shops in which every job moves as one lot."""

from lsbench.algorithms.auto.line.search import start, takes

__all__ = ["start", "takes"]
