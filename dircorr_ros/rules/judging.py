"""Whether a plan keeps its rules. The verdict and the bridges go by this."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from dircorr_ros.geometry.sweep import SAMPLES_PER_STEP
from dircorr_ros.geometry.verdict import Miss, Verdict
from dircorr_ros.geometry.world import Objects
from dircorr_ros.rules.giving_way import kept_margins, shortfalls
from dircorr_ros.rules.rule import Rule
from dircorr_ros.rules.settings import Rules
from dircorr_ros.rules.track import Tracks

_SLIGHT = 0.002  # m by which a rule may give way with no warning


def breaches(rules: Rules, tracks: Tracks, objects: Objects, step: int = 0) -> list[Miss]:
    """Return a miss for each rule that a plan breaks from ``step`` on. Its ``tracks`` are resampled."""
    misses, first = [], step * SAMPLES_PER_STEP
    for rule in (rule for rule in rules if rule.applies(objects)):
        margins = kept_margins(rule, tracks(rule.link), objects)[first:]
        if not (least := float(margins.min(initial=0.0))) >= 0:
            worst = round((first + margins.argmin()) / SAMPLES_PER_STEP)
            text = f'breaks the rule "{rule}" by {_amount(rule, -least)}'
            misses.append(Miss(worst, lambda: np.zeros(3), -least * rule.lever, text))
    return misses


def with_rules(verdict: Verdict, rules: Rules, tracks: Tracks, objects: Objects) -> Verdict:
    """Add the rules to a plan's ``verdict``."""
    if not rules:
        return verdict
    if misses := sorted([*verdict.misses, *breaches(rules, tracks, objects)], key=lambda miss: miss.step):
        return Verdict(False, tuple(misses), "; ".join(miss.text for miss in misses))
    kept = "keeps its rule" if len(rules) == 1 else "keeps every rule"
    return Verdict(True, (), f"{verdict.text.replace(' and ', ', ')} and {kept}" if verdict.text else kept)


def concessions(rules: Rules, tracks: Tracks, objects: Objects) -> Iterator[str]:
    """Yield a warning for each rule that gives way to the start or the target."""
    for rule in (rule for rule in rules if rule.applies(objects)):
        ends = zip(("start", "target"), shortfalls(rule, tracks(rule.link).at([0, -1]), objects), strict=True)
        if parts := [f"by {_amount(rule, by)} at the {end}" for end, by in ends if by * rule.lever > _SLIGHT]:
            yield f'The rule "{rule}" gives way {" and ".join(parts)}.'


def _amount(rule: Rule, amount: float) -> str:
    """Format an amount that matters, and so is never shown as zero."""
    if rule.unit == "rad":
        return f"{max(math.degrees(amount), 0.1):.1f}°"
    return f"{max(amount, 0.01):.2f} {rule.unit}"
