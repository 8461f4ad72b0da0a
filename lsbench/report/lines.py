"""Line charts that stay readable as the number of lines grows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from lsbench.report.style import FAINT, figure_style, label, look, use_log_x

MOST_LINES = 16
MOST_IN_ONE_PANEL, _IN_EACH_PANEL = 6, 4
_MOST_TICKS = 24
_WIDTH = 4.6


@dataclass(frozen=True)
class Line:
    """`number` picks the look, so that an algorithm can keep one look through a report."""

    name: str
    number: int
    x: ArrayLike
    y: ArrayLike
    low: ArrayLike | None = None
    high: ArrayLike | None = None


@figure_style()
def draw_lines(
    lines: Sequence[Line],
    x_label: str,
    y_label: str,
    *,
    levels: Sequence[str] = (),
    log_x: bool = False,
    y_range: tuple[float, float] | None = None,
) -> Figure:
    """Step curves with bands or, given the `levels` that x counts, points with error bars.

    Many lines are dealt up to four to a panel, with the others behind them in grey.
    """
    count = 1 if len(lines) <= MOST_IN_ONE_PANEL else math.ceil(len(lines) / _IN_EACH_PANEL)
    starts = [math.ceil(panel * len(lines) / count) for panel in range(count + 1)]
    figure = Figure(figsize=(_WIDTH, 2.9 if count == 1 else 1.75 * count))
    grid = {"left": 0, "right": 1, "bottom": 0, "top": 1, "hspace": 0.12}
    panels = figure.subplots(count, sharex=True, sharey=True, squeeze=False, gridspec_kw=grid)[:, 0]
    for (first, last), axes in zip(pairwise(starts), panels, strict=True):
        shown = lines[first:last]
        for line in (*lines[:first], *lines[last:]):
            steps = "default" if levels else "steps-post"
            axes.plot(line.x, line.y, color=FAINT, linewidth=0.7, drawstyle=steps, zorder=1)
        for place, line in enumerate(shown):
            if levels:
                _draw_points(axes, line, 0.04 * (place - (len(shown) - 1) / 2))
            else:
                _draw_curve(axes, line, (place + 0.5) / len(shown))
        handles = [line for line in axes.lines if line.get_gid()]
        names = [label(line.name, 32) for line in shown]
        axes.legend(handles, names, loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)
        axes.set_ylabel(y_label)
        axes.grid(axis="y")

    axes = panels[-1]
    axes.set_xlabel(label(x_label, 70))
    if y_range:
        axes.set_ylim(y_range)
    if levels:
        _mark_levels(axes, levels)
    elif log_x:
        x = np.concatenate([np.asarray(line.x) for line in lines])
        axes.set_xlim(x.min() / 1.05, x.max() * 1.05)
        use_log_x(axes)
    return figure


def _draw_curve(axes: Axes, line: Line, offset: float) -> None:
    style = look(line.number)
    if line.low is not None and line.high is not None:
        band = {"step": "post", "alpha": 0.16, "linewidth": 0, "color": style["color"]}
        axes.fill_between(line.x, line.low, line.high, **band)
    # Staggered markers keep lines that coincide in sight.
    drawn = np.flatnonzero(np.isfinite(np.asarray(line.y, dtype=float)))
    gap = max(len(drawn) // 6, 1)
    marked = drawn[int(offset * gap) :: gap].tolist()
    axes.plot(line.x, line.y, drawstyle="steps-post", markevery=marked, gid="shown", **style)


def _draw_points(axes: Axes, line: Line, shift: float) -> None:
    style = look(line.number)
    x = np.asarray(line.x) + shift  # so that error bars do not hide one another
    if line.low is not None and line.high is not None:
        axes.vlines(x, line.low, line.high, color=style["color"], linewidth=0.9)
    axes.plot(x, line.y, gid="shown", **style)


def _mark_levels(axes: Axes, levels: Sequence[str]) -> None:
    step = math.ceil(len(levels) / _MOST_TICKS)
    names = [label(level, 20, lines=1) for level in levels[::step]]
    axes.set_xticks(range(0, len(levels), step), names)
    axes.set_xlim(-0.4, len(levels) - 0.6)
    if (max(map(len, names)) + 1) * len(names) > 60:
        for text in axes.get_xticklabels():
            text.set(rotation=45, ha="right", rotation_mode="anchor")
