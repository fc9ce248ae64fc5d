"""How likely a person's presses, and their silence, are under each option of a candidate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.world import Objects
from dircorr_ros.keys import FASTER, LEVEL, SLOWER
from dircorr_ros.learning.rules.candidates import Candidate
from dircorr_ros.rules.giving_way import kept_margins, shortfalls
from dircorr_ros.rules.rule import Rule, Scene
from dircorr_ros.rules.track import UP, Track, Tracks

EARLY, LATE = 1.5, 0.5  # s by which a press may come before and after what it is about
_FADING = 0.6  # s over which the chance of a press falls by a factor of e, beyond those
_OVERLOOKED = {False: 0.4, True: 0.07}  # the chance of no press for a plain breach, by whether it is approved
_GLIMPSE = 0.25  # s that a breach must last to be plain
_SHIFTS, _CREDITS = np.array([0.04, 0.12, 0.25]), np.array([1.0, 0.9, 0.6])  # of the scene's size; of each
_REVERSED, _ANY_KEY = 0.06, 0.015  # the chances of the opposite key for a breach, and of any one key
_LOOSENING = 0.3  # the chance of a press against a rule that is plainly stricter than the person's


@dataclass(frozen=True, eq=False)
class Remark:
    """A remark is one press, or a burst of them."""

    time: float  # s into the plan
    key: str  # slower, faster or level, or else empty
    arrow: Vector  # (3,): the unit vector of any other press, in the world frame


@dataclass(frozen=True, eq=False)
class Viewing:
    """A viewing is a plan that a person has watched. With no remarks, they have approved it."""

    tracks: Tracks  # at each step
    dt: float  # s
    objects: Objects
    rules: Sequence[Rule]  # those that it was planned with
    buffer: float  # m by which it tried to keep them
    remarks: Sequence[Remark]


@dataclass(frozen=True, eq=False)
class Evidence:
    """This is what one viewing says of one candidate."""

    silence: Vector  # (options,): the chance that the person said no more than they did
    meant: Matrix  # (options, remarks): the chance of each remark, as the right key for this rule
    mistaken: Matrix  # (options, remarks): the same, as a wrong key
    fitted: Rule | None = None  # with the very numbers that its one remark asks for, if that is a drag


def noticed(breaches: Matrix) -> Matrix:
    """Return the chance that a person notices a breach of so many grains."""
    return -np.expm1(-0.7 * breaches.clip(min=0.0) ** 2)


def lenient_margins(rule: Rule, tracks: Track, objects: Objects) -> Matrix:
    """A person may excuse anywhere what a task's own start or target does, so their silence says no more."""
    return rule.margins(tracks, objects) + shortfalls(rule, tracks.at([0, -1]), objects).max(
        -1, keepdims=True
    )


def evidence(viewing: Viewing, candidate: Candidate, scene: Scene) -> Evidence:
    rule, objects, count = candidate.every_option, viewing.objects, len(candidate.prior)
    meant, mistaken = np.zeros((2, count, len(viewing.remarks)))
    if not rule.applies(objects):
        return Evidence(np.ones(count), meant, mistaken)
    track, grain = viewing.tracks(rule.link), rule.grain(scene)
    margins = rule.margins(track, objects)
    shown = noticed(-kept_margins(rule, track, objects) / grain)[:, 0]  # (options − 1, steps + 1)
    # The longer a breach lasts, the less it explains why a press came just then.
    focus = 1 / (1 + viewing.dt * shown.sum(axis=1) / (2 * (EARLY + LATE)))
    addressed = np.zeros(count - 1)
    for at, remark in enumerate(viewing.remarks):
        ahead = viewing.dt * np.arange(margins.shape[-1]) - remark.time
        timing = np.exp(-np.maximum(ahead - EARLY, -LATE - ahead).clip(min=0.0) / _FADING)
        seen, window = (timing * shown).max(axis=1), np.flatnonzero(timing > 0.3).tolist()
        mends, worsens = (_mending(rule, track.at(window), objects, remark, scene, sign) for sign in (1, -1))
        addressed = np.maximum(addressed, mends * seen / shown.max(axis=1).clip(min=1e-9))
        meant[1:, at] = focus * seen * mends
        mistaken[1:, at] = focus * seen * (_ANY_KEY + _REVERSED * worsens)
        meant[:, at] += _loosening(viewing, candidate, track.at(window), remark, scene)
    plain = noticed(-lenient_margins(rule, track, objects) / grain)[:, 0]
    unsaid = _sustained(plain, round(_GLIMPSE / viewing.dt)) * (1 - addressed)
    return Evidence(np.append(1.0, 1 - unsaid * (1 - _OVERLOOKED[not viewing.remarks])), meant, mistaken)


def _mending(rule: Rule, track: Track, objects: Objects, remark: Remark, scene: Scene, sign: int) -> Vector:
    """Say how well (options − 1,), from 0 to 1, a remark or its opposite mends the worst of a stretch."""

    def gains(nudged: Track) -> Matrix:
        return rule.margins(nudged, objects).min(axis=-1) - rule.margins(track, objects).min(axis=-1)

    if remark.key in (SLOWER, FASTER):
        factor = 0.9 if (remark.key == SLOWER) == (sign > 0) else 1.1
        return np.ravel(gains(replace(track, speeds=factor * track.speeds)) > 1e-9).astype(float)
    if remark.key == LEVEL:
        return np.ravel(sign * gains(replace(track, ups=track.ups + 0.1 * UP)) > 1e-9).astype(float)
    if rule.sets_pace(track.banks):
        return np.zeros(1)
    shifts = scene.size * _SHIFTS
    moved = replace(track, positions=track.positions + sign * shifts[:, None, None] * remark.arrow)
    slopes = (gains(moved) * rule.lever / shifts * _CREDITS).max(axis=-1)
    return ((slopes - 0.1) / 0.7).clip(0, 1) ** 2


def _loosening(viewing: Viewing, candidate: Candidate, track: Track, remark: Remark, scene: Scene) -> Vector:
    """Return the chance (options,) of a remark against a rule that held the plan back just then."""
    chances, objects = np.zeros(len(candidate.prior)), viewing.objects
    for planned in (rule for rule in viewing.rules if rule.subject == candidate.subject.subject):
        margins, rule = planned.margins(track, objects), candidate.every_option
        grain = planned.grain(scene)
        spare = grain if planned.sets_pace(track.banks) else planned.buffer(viewing.buffer)
        if not (held := np.flatnonzero(margins < spare + grain).tolist()):
            continue
        against = _mending(planned, track, objects, remark, scene, sign=-1).item()
        slack = (rule.margins(track.at(held), objects) - margins[held]) / grain  # (options − 1, 1, held)
        plain = ((slack - 1.5) / 2).clip(0, 1).mean(axis=-1).ravel() ** 2
        chances = np.maximum(chances, _LOOSENING * against * np.append(0.7, plain))
    return chances


def _sustained(chances: Matrix, steps: int) -> Vector:
    """Return the highest mean of each row over so many ``steps`` in a row."""
    steps = min(max(steps, 1), chances.shape[1])
    totals = np.pad(chances.cumsum(axis=1), ((0, 0), (1, 0)))
    return ((totals[:, steps:] - totals[:, :-steps]).max(axis=1) / steps).clip(0, 1)
