"""Which treatment means differ: Fisher's LSD and Tukey's HSD, on a fitted model's error."""

import math
import string
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from lsbench.analysis.anova import Model
from lsbench.analysis.studentized import range_quantile, range_tail


@dataclass(frozen=True)
class MeanTests:
    """`t` and `q` are the critical values of Student's t and of the studentized range."""

    model: Model
    alpha: float
    t: float
    q: float

    @classmethod
    def of(cls, model: Model, alpha: float) -> "MeanTests":
        t = float(stats.t.isf(alpha / 2, model.df_error))
        return cls(model, alpha, t, range_quantile(alpha, len(model.effects), model.df_error))

    @property
    def significant(self) -> bool:
        """Whether the F test rejects. LSD separates no pair unless it does."""
        return self.model.f_test()[1] < self.alpha

    @property
    def lsd(self) -> float:
        """The least significant difference; a typical one, where the counts are unequal."""
        return self.t * math.sqrt(2) * self._typical_error

    @property
    def hsd(self) -> float:
        return self.q * self._typical_error

    @property
    def _typical_error(self) -> float:
        return math.sqrt((self.model.mse / self.model.counts).mean())

    def intervals(self) -> pd.DataFrame:
        """Intervals that fail to overlap when two means differ, and letter groups, best first."""
        means = self.model.means.sort_values(kind="stable")
        errors = np.sqrt(self.model.mse / self.model.counts[means.index])
        effects, variances = self.model.effects[means.index].to_numpy(), errors.to_numpy() ** 2

        def groups(critical: float) -> list[str]:
            rows = zip(effects, variances, strict=True)
            differ = [np.abs(effects - e) > critical * np.sqrt(variances + v) for e, v in rows]
            return letter_groups(np.array(differ))

        lsd_half, hsd_half = self.t * errors / math.sqrt(2), self.q * errors / 2
        return pd.DataFrame(
            {
                "ci_low": means - self.t * errors,
                "ci_high": means + self.t * errors,
                "lsd_low": means - lsd_half,
                "lsd_high": means + lsd_half,
                "lsd_group": groups(self.t if self.significant else math.inf),
                "tukey_low": means - hsd_half,
                "tukey_high": means + hsd_half,
                "tukey_group": groups(self.q / math.sqrt(2)),
            }
        )

    def pairs(self, first: Sequence[str], second: Sequence[str]) -> pd.DataFrame:
        """Test `first[i]` against `second[i]`. The difference is second less first."""
        model = self.model
        difference = model.effects[second].to_numpy() - model.effects[first].to_numpy()
        weight = 1 / model.counts[first].to_numpy() + 1 / model.counts[second].to_numpy()
        error = np.sqrt(model.mse * weight)
        t_values = np.abs(difference) / error
        return pd.DataFrame(
            {
                "first": first,
                "second": second,
                "difference": difference,
                "effect_size": difference / math.sqrt(model.mse),
                "lsd_p": 2 * stats.t.sf(t_values, model.df_error),
                "lsd_differ": (t_values > self.t) & self.significant,
                "tukey_p": range_tail(t_values * math.sqrt(2), len(model.effects), model.df_error),
                "tukey_differ": t_values * math.sqrt(2) > self.q,
            }
        )


def alike_spans(differ: NDArray[np.bool_]) -> list[range]:
    """The longest stretches of sorted treatments within which no pair differs."""
    spans: list[range] = []
    end = 0
    for start in range(len(differ)):
        while end < len(differ) and not differ[start:end, end].any():
            end += 1
        if not spans or end > spans[-1].stop:
            spans.append(range(start, end))
    return spans


def letter_groups(differ: NDArray[np.bool_]) -> list[str]:
    """Treatments that share a letter do not differ. Past z, groups are numbered: `3–7`."""
    spans = alike_spans(differ)
    rows = np.arange(len(differ))
    firsts = np.searchsorted([span.stop for span in spans], rows, side="right")
    ends = np.searchsorted([span.start for span in spans], rows, side="right")
    if len(spans) > len(string.ascii_lowercase):
        return [f"{first + 1}–{end}" for first, end in zip(firsts, ends, strict=True)]
    return [string.ascii_lowercase[first:end] for first, end in zip(firsts, ends, strict=True)]
