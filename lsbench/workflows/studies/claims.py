"""What a paper claims, and the one rule by which every claim is judged."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Literal

import pandas as pd

from lsbench.report.exhibits import Exhibit
from lsbench.workflows.studies.estimates import Estimate
from lsbench.workflows.studies.needs import Need

# A gain that is under this share of the paper's, and may be none, does not bear the paper out.
NEGLIGIBLE = 0.1
_ABOVE = 1e-9
# Standard errors between a figure and a limit, for a test at 5% to tell them apart 4 times in 5.
_TELLING = 2.8

Measure = Callable[[pd.DataFrame], Sequence[Estimate]]


class Verdict(Enum):
    HOLDS = "holds"
    FAILS = "does not hold"
    OPEN = "cannot tell"
    SHOWN = "not judged"


@dataclass(frozen=True)
class Claim:
    """It is true if every figure that `measure` estimates lies from `low` to `high`."""

    statement: str
    measure: Measure
    kind: Literal["direction", "size"]
    stated: str = ""  # the paper's figure
    low: float = -math.inf
    high: float = math.inf
    negligible: float = 0  # how far above `low` an interval that includes it may end, and fail
    unit: str = "%"
    needs: Sequence[Need] = ()
    by_assumption: bool = False  # each figure is under another choice of ours, and all must agree
    own: bool = False  # the paper does not make it

    @property
    def is_judged(self) -> bool:
        return math.isfinite(self.low) or math.isfinite(self.high)

    def judge(self, estimates: Sequence[Estimate]) -> Verdict:
        if not self.is_judged:
            return Verdict.SHOWN
        verdicts = set(map(self.judge_figure, estimates))
        if len(verdicts) == 1:
            return verdicts.pop()
        refuted = Verdict.FAILS in verdicts and not self.by_assumption
        return Verdict.FAILS if refuted else Verdict.OPEN

    def judge_figure(self, estimate: Estimate) -> Verdict:
        if self.low <= estimate.low and estimate.high <= self.high:
            return Verdict.HOLDS
        if estimate.high < self.low + self.negligible or estimate.low > self.high:
            return Verdict.FAILS
        return Verdict.OPEN

    def work_to_tell(self, estimates: Sequence[Estimate]) -> float:
        """How many times as many cases would settle every figure, if each stayed where it is."""
        factors = [
            (_TELLING * each.error / self._margin(each.value)) ** 2
            for each in estimates
            if self.judge_figure(each) is Verdict.OPEN
        ]
        # Fewer than twice as many would be luck: few cases also widen the interval.
        return float(pd.Series(factors, dtype=float).max(skipna=False).clip(min=2))

    def _margin(self, value: float) -> float:
        """From the nearest limit that an interval about `value` must clear to get a verdict."""
        inside = min(value - self.low, self.high - value)
        return max(inside, self.low + self.negligible - value, value - self.high, _ABOVE)


def direction(
    statement: str, measure: Measure, effect: float | None = None, unit: str = "%"
) -> Claim:
    """That a gain is above zero. `effect` is the paper's, where it gives one."""
    stated = "" if effect is None else f"{effect:.3g}{unit}"
    negligible = NEGLIGIBLE * (effect or 0)
    return Claim(statement, measure, "direction", stated, _ABOVE, math.inf, negligible, unit)


def mostly(statement: str, measure: Measure, stated: str = "") -> Claim:
    """That a percentage of the cases is over half."""
    return Claim(statement, measure, "direction", stated, 50 + _ABOVE)


def level(statement: str, measure: Measure, margin: float, unit: str = "%") -> Claim:
    """That a difference is within `margin` of zero."""
    return Claim(statement, measure, "direction", "", -margin, margin, unit=unit)


def size(statement: str, measure: Measure, percent: float) -> Claim:
    """That a figure on the paper's own instance is within a point of the printed one."""
    return Claim(statement, measure, "size", f"{percent:g}%", percent - 1, percent + 1)


def shown(statement: str, measure: Measure, stated: str) -> Claim:
    """A size on instances that the paper does not publish. Ours stands beside it, unjudged."""
    return Claim(statement, measure, "size", stated)


@dataclass(frozen=True, kw_only=True)
class Study:
    """How to read the runs of the experiment `name`."""

    name: str
    title: str
    note: str  # the paper's budget, and whatever else a reader must know
    hours: float  # of CPU at the night scale, roughly
    design: Mapping[str, Sequence[object]]  # the columns that the runs must have, with these values
    needs: Sequence[Need] = ()  # of every claim
    claims: Sequence[Claim] = ()
    exhibits: Callable[[pd.DataFrame], Iterable[Exhibit]]
    traced: bool = False  # it reads how the runs went, besides how they ended


@dataclass(frozen=True)
class Paper:
    name: str
    subject: str
    assumptions: str  # ours, on which its verdicts rest
    studies: Sequence[Study]
