"""The user study's t values, worked out from the means and deviations that the paper prints."""

from __future__ import annotations

from decimal import Decimal
from itertools import product

from dircorr_ros.research.paper import published
from dircorr_ros.research.paper.findings import Finding
from dircorr_ros.research.study.analysis import MEASURES
from dircorr_ros.research.study.statistics import Summary, TTest, two_sample


def user_study() -> list[Finding]:
    """A t agrees if some values that round to the printed ones give it."""
    findings, measures = [], {measure.name: measure for measure in MEASURES}
    for (game, name), (*summaries, t) in published.USER_STUDY.items():
        way = 1 if measures[name].more_is_better else -1
        test = _test(way, *map(float, summaries))
        possible = [_test(way, *corner).t for corner in product(*map(_unrounded, summaries))]
        low, high = _unrounded(t)
        measured = f"t = {test.t:.2f}, p = {test.p:.2g}"
        if f"{test.t:.2f}" != t:
            measured += f" (their rounding allows {min(possible):.2f} to {max(possible):.2f})"
        agrees = min(possible) <= high and low <= max(possible)
        findings.append(Finding(f"{game}: {measures[name].title.lower()}", f"t = {t}", measured, agrees))
    return findings


def _test(way: int, *values: float) -> TTest:
    both = [Summary(mean, deviation, published.PARTICIPANTS) for mean, deviation in (values[:2], values[2:])]
    test = two_sample(*both[::way])
    assert test is not None
    return test


def _unrounded(printed: str) -> tuple[float, float]:
    """The least and the most that a printed value stands for. A count of 0 is exact."""
    value, half = float(printed), 10.0 ** int(Decimal(printed).as_tuple().exponent) / 2
    return (value - half, value + half) if value else (0.0, 0.0)
