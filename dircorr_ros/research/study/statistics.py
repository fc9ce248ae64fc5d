"""Student's t-tests, two-sided, from summaries as the paper has them or from matched values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev


@dataclass(frozen=True)
class Summary:
    mean: float  # NaN for no values
    deviation: float  # the sample's standard deviation; NaN for fewer than two values
    count: int

    @classmethod
    def of(cls, values: Sequence[float]) -> Summary:
        count = len(values)
        return cls(fmean(values) if count else math.nan, stdev(values) if count > 1 else math.nan, count)

    def __str__(self) -> str:
        spread = f" ± {self.deviation:.2f}" if self.count > 1 else ""
        return f"{self.mean:.2f}{spread}" if self.count else "none"


@dataclass(frozen=True)
class TTest:
    t: float  # positive if the first sample has the larger mean
    freedom: int
    p: float


def two_sample(first: Summary, second: Summary) -> TTest | None:
    """With pooled variance. ``None`` if there are too few values, or they do not vary."""
    from scipy.stats import ttest_ind_from_stats

    if min(first.count, second.count) < 2 or max(first.deviation, second.deviation) < 1e-9:
        return None
    t, p = ttest_ind_from_stats(
        first.mean, first.deviation, first.count, second.mean, second.deviation, second.count
    )
    return TTest(float(t), first.count + second.count - 2, float(p))


def paired(pairs: Sequence[tuple[float, float]]) -> TTest | None:
    """``None`` if there are too few pairs, or their differences do not vary."""
    from scipy.stats import ttest_1samp

    differences = [first - second for first, second in pairs]
    if len(differences) < 2 or stdev(differences) < 1e-9:
        return None
    t, p = ttest_1samp(differences, 0.0)
    return TTest(float(t), len(differences) - 1, float(p))
