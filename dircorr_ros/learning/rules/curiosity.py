"""How much a task would tell: the number of breaches that a person may be expected to point out in it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.geometry.world import Objects
from dircorr_ros.learning.rules.belief import RuleBelief
from dircorr_ros.learning.rules.evidence import lenient_margins, noticed
from dircorr_ros.rules.giving_way import shortfalls
from dircorr_ros.rules.rule import Scene
from dircorr_ros.rules.track import Tracks

_QUANTILES = (np.arange(80) + 0.5) / 80  # at which a candidate's options are drawn
_KNOWN = 0.5  # the worth of a breach of a rule that is believed already, against that of a new one
_BENT = 0.5  # the share of a straight way's breaches that are left once a rule has bent it
_AWKWARD = 0.3  # the appeal of a task whose own start or target breaks a rule, which would puzzle a person


def expected_breaches(
    belief: RuleBelief, sketches: Tracks, objects: Objects, scene: Scene, buffer: float
) -> tuple[Vector, Vector]:
    """``sketches`` gives a link's stacked tracks on the straight ways of some tasks.

    Return their expected breaches (tasks,), and a factor (tasks,) for how well each suits as a question.
    Nothing is planned. A plan is taken to mend what its rules find wrong with the straight way, and no more.
    """
    kept = {at: each.rule for at, each in belief.believed.items() if each.rule.applies(objects)}
    total, appeal = np.zeros(len(sketches("").positions)), np.ones(len(sketches("").positions))
    is_bent = np.zeros(len(total), bool)
    for rule in kept.values():
        tracks = sketches(rule.link)
        appeal[shortfalls(rule, tracks.at([0, -1]), objects).any(axis=-1)] *= _AWKWARD
        if not rule.sets_pace(tracks.banks) and rule.unit == "m":
            is_bent |= lenient_margins(rule, tracks, objects).min(axis=-1) < -rule.grain(scene)
    for at, (candidate, chances) in enumerate(zip(belief.candidates, belief.chances, strict=True)):
        totals = chances[1:].cumsum()
        drawn, counts = np.unique(np.searchsorted(totals, totals[-1] * _QUANTILES), return_counts=True)
        rule, tracks = candidate.options(drawn), sketches(candidate.subject.link)
        if not rule.applies(objects):
            continue
        for each in kept.values():
            if each.unit == "m/s" and each.link == rule.link:
                tracks = replace(tracks, speeds=tracks.speeds + each.margins(tracks, objects).clip(max=0.0))
        margins, worth = lenient_margins(rule, tracks, objects), np.where(is_bent, _BENT, 1.0)
        if at in kept:
            spare = 0.0 if rule.sets_pace(tracks.banks) else kept[at].buffer(buffer)
            margins += (spare - lenient_margins(kept[at], tracks, objects)).clip(min=0.0)
            worth[:] = _KNOWN
        total += (
            worth
            * totals[-1]
            / len(_QUANTILES)
            * (counts @ noticed(-(margins / rule.grain(scene)).min(axis=-1)))
        )
    return total, appeal
