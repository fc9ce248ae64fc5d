"""How much a task would tell: the number of breaches that a person may be expected to point out in it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.geometry.world import Objects
from dircorr_ros.learning.rules.belief import RuleBelief
from dircorr_ros.learning.rules.evidence import lenient_margins, noticed
from dircorr_ros.rules.giving_way import shortfalls
from dircorr_ros.rules.rule import Scene
from dircorr_ros.rules.track import Track

_AWKWARD = 0.3  # the factor on a task whose own start or target breaks a rule, as that would puzzle a person


def expected_breaches(
    belief: RuleBelief, sketches: Callable[[str], Track], objects: Objects, scene: Scene, buffer: float
) -> Vector:
    """``sketches`` gives a link's stacked tracks on the straight ways of some tasks. Return (tasks,).

    Nothing is planned. A plan is taken to mend what its rules find wrong with the straight way, and no more.
    """
    kept = {at: each.rule for at, each in belief.believed.items() if each.rule.applies(objects)}
    total = np.zeros(len(sketches("").positions))
    for at, (candidate, chances) in enumerate(zip(belief.candidates, belief.chances, strict=True)):
        rule, tracks = candidate.every_option, sketches(candidate.subject.link)
        if not rule.applies(objects):
            continue
        for each in kept.values():
            if each.unit == "m/s" and each.link == rule.link:
                tracks = replace(tracks, speeds=tracks.speeds + each.margins(tracks, objects).clip(max=0.0))
        margins = lenient_margins(rule, tracks, objects)
        if at in kept:
            spare = 0.0 if rule.sets_pace(tracks.banks) else kept[at].buffer(buffer)
            margins += (spare - lenient_margins(kept[at], tracks, objects)).clip(min=0.0)
        total += chances[1:] @ noticed(-(margins / rule.grain(scene)).min(axis=-1))
    for rule in kept.values():
        total[shortfalls(rule, sketches(rule.link).at([0, -1]), objects).any(axis=-1)] *= _AWKWARD
    return total
