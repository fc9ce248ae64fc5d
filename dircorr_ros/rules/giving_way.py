"""How a rule gives way to a task whose own start or target breaks it.

It gives way by as much as that end needs, and only near it.
docs/explanation/method-rules.md has the formula.
"""

from __future__ import annotations

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.geometry.world import Objects
from dircorr_ros.rules.rule import Rule
from dircorr_ros.rules.track import Track

_SLOPE = 0.3  # m of margin that must be regained on each m away from the end
_LEVEL = 0.05  # m about the end, within which none need be regained
_HAIR = 0.002  # m by which a plan may graze past an end that has no margin


def shortfalls(rule: Rule, ends: Track, objects: Objects) -> Vector:
    """Return by how much (..., 2) the start and the target break a rule. Going slower always mends a pace."""
    margins = rule.margins(ends, objects)
    return np.zeros_like(margins) if rule.sets_pace(ends.banks) else (-margins).clip(min=0.0)


def kept_margins(rule: Rule, track: Track, objects: Objects) -> Vector:
    """Return a rule's margins (..., samples) along a whole plan, once it has given way to the plan's ends."""
    margins = rule.margins(track, objects)
    if rule.sets_pace(track.banks):
        return margins
    allowance = np.zeros_like(margins)
    for end in (slice(1), slice(-1, None)):
        away = np.linalg.norm(track.positions - track.positions[..., end, :], axis=-1)
        regained = _SLOPE * (away - _LEVEL).clip(min=0.0)
        allowance = np.maximum(allowance, (_HAIR - regained) / rule.lever - margins[..., end])
    return margins + allowance
