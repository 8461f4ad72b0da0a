"""The studentized range distribution, for many values at once.

SciPy integrates afresh for each value, which takes seconds for a table of pairs. Here the tail of
the plain range is tabulated once for a number of groups, and then averaged over the error.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import interpolate, optimize, special, stats

_WIDEST_RANGE = 16.0


def range_tail(q: ArrayLike, groups: int, df: float) -> NDArray[np.float64]:
    """The chance that the studentized range of `groups` means exceeds each `q`."""
    scales, weights = _error_scales(df)
    widths = np.minimum(np.multiply.outer(q, scales), _WIDEST_RANGE)
    return np.asarray(np.clip(_plain_tail(groups)(widths) @ weights, 0, 1))


@cache
def range_quantile(alpha: float, groups: int, df: float) -> float:
    """The value that the studentized range exceeds with chance `alpha`."""
    log_q = optimize.brentq(lambda x: range_tail(math.exp(x), groups, df) - alpha, -20, 40)
    return math.exp(log_q)


@cache
def _plain_tail(groups: int) -> interpolate.CubicSpline:
    """P(range > w) = 1 - k ∫ φ(z) (Φ(z + w) - Φ(z))^(k-1) dz, for k standard normal values."""
    z, step = np.linspace(-9, 9, 241, retstep=True)
    widths = np.linspace(0, _WIDEST_RANGE, 801)
    within = special.ndtr(z + widths[:, None]) - special.ndtr(z)
    tail = 1 - groups * step * within ** (groups - 1) @ stats.norm.pdf(z)
    return interpolate.CubicSpline(widths, tail)


@cache
def _error_scales(df: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Values of sqrt(χ²/df) and their weights: an even grid in the logarithm, which is smooth."""
    if math.isinf(df):
        return np.ones(1), np.ones(1)
    ends = stats.chi2.ppf(1e-14, df), stats.chi2.isf(1e-14, df)
    squares = np.geomspace(*ends, 1001)
    weights = squares * stats.chi2.pdf(squares, df)
    return np.sqrt(squares / df), weights / weights.sum()
