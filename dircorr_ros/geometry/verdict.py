"""The judge of success: does a path pass every gate, touch nothing, keep in the fence and arrive?"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.crossings import Crossing, attempts
from dircorr_ros.geometry.shapes import Box, Gate, Shape
from dircorr_ros.geometry.sweep import SAMPLES_PER_STEP, Sweep, resample
from dircorr_ros.geometry.way_out import way_out
from dircorr_ros.geometry.world import World

SLACK = 0.1  # of the way to its target, which a plan that arrives may still have to go
_NEAR = 0.05  # m from its target, at which any plan has arrived
ASLANT = 0.85  # of the margin's spare room, which a drone that crosses a gate at a slant must still keep


@dataclass(frozen=True, eq=False)
class Miss:
    """A miss is one way in which a path fails."""

    step: int  # where it is worst
    find_ways: Callable[[], Matrix]  # slow for an arm, and only simulated teachers ask
    distance: float  # m by which it fails
    text: str

    @cached_property
    def ways(self) -> Matrix:
        """These unit rows (1 or 2, 3) say how the path should move there, the most needed first."""
        ways = np.atleast_2d(self.find_ways())
        return ways / np.linalg.norm(ways, axis=1, keepdims=True).clip(min=1e-12)

    @property
    def toward(self) -> Vector:
        return self.ways[0]


@dataclass(frozen=True)
class Verdict:
    success: bool | None  # None where there is nothing to pass or to avoid
    misses: tuple[Miss, ...]  # in the order they happen
    text: str


UNJUDGED = Verdict(None, (), "")


def ball_along(path: Matrix, radius: float) -> Sweep:
    """Return the sweep of a robot that is held by one ball, whose centre follows ``path`` (count, 3)."""
    return Sweep(path[:, None], np.array([radius]), gate_share=ASLANT)


def judge(
    world: World,
    path: Matrix,
    aim: Vector | None = None,
    slack: float = SLACK,
    body: Sweep | None = None,
    always: bool = False,
) -> Verdict:
    """Judge ``path`` (steps + 1, 3), in m, which should end at ``aim`` (3,) if that is given.

    ``body`` is the robot's sweep along the resampled path. By default it is a ball of the world's radius.
    With nothing to touch there is no verdict, unless one is ``always`` wanted.
    """
    dense = resample(path)
    body = body or ball_along(dense, world.radius)
    contact = body.self_contact()
    if not (world.solids or contact or always):
        return UNJUDGED
    found = [
        _gate_miss(world, gate, crossing, dense, body, label_of("gate", index, len(world.gates)))
        for index, (gate, crossing) in enumerate(zip(world.gates, attempts(world, dense), strict=True))
    ]
    found += [
        _obstacle_miss(world, obstacle, body, label_of("obstacle", index, len(world.obstacles)))
        for index, obstacle in enumerate(world.obstacles)
    ]
    found += [_object_miss(world, shape, body, name) for name, shape in world.objects.items()]
    if contact:
        text = f"touches itself, with {contact.parts[0]} at {contact.parts[1]}"
        found.append(_miss(contact.worst, np.array(contact.away), contact.depth, text))
    if world.fence is not None:
        found.append(_fence_miss(world.fence, body))
    if aim is not None and not arrives(path, aim, slack):
        away = math.dist(path[-1], aim)
        found.append(_miss(len(dense) - 1, aim - path[-1], away, f"ends {metres(away)} from its target"))
    misses = tuple(sorted((miss for miss in found if miss), key=lambda miss: miss.step))
    if misses:
        return Verdict(False, misses, "; ".join(miss.text for miss in misses))
    cleared = [
        f"{verb} the {noun}" if len(things) == 1 else f"{verb} every {noun}"
        for verb, noun, things in (("passes", "gate", world.gates), ("clears", "obstacle", world.obstacles))
        if things
    ]
    if world.objects:
        cleared.append(f"clears {next(iter(world.objects)) if len(world.objects) == 1 else 'every object'}")
    return Verdict(True, (), " and ".join(filter(None, [", ".join(cleared[:-1]), *cleared[-1:]])))


def arrives(path: Matrix, aim: Vector, slack: float = SLACK) -> bool:
    """Say whether a path ends near ``aim``. Its way counts from its furthest point, as it may be a loop."""
    distances = np.linalg.norm(path - aim, axis=1)
    return bool(distances[-1] <= max(slack * distances.max(), _NEAR))


def standing_fault(world: World, body: Sweep) -> str:
    """Say why no plan can succeed that takes the robot through its one posture in ``body``, if none can."""

    def part(ball: int) -> str:
        return f" with {body.parts[ball]}" if body.parts[ball] else ""

    solids: list[tuple[str, Gate | Shape]] = [
        *((label_of("obstacle", at, len(world.obstacles)), each) for at, each in enumerate(world.obstacles)),
        *(
            (f"the frame of {label_of('gate', at, len(world.gates))}", each)
            for at, each in enumerate(world.gates)
        ),
        *world.objects.items(),
    ]
    for what, solid in solids:
        least = body.gate_share * world.spare if isinstance(solid, Gate) else world.spare
        ball = int((gaps := body.gaps(solid)[0]).argmin())
        if gaps[ball] < 0:
            return f"reaches {metres(gaps[ball])} into {what}{part(ball)}"
        if gaps[ball] < least:
            return f"is {metres(least - gaps[ball])} too close to {what}{part(ball)} (see margin)"
    if contact := body.self_contact():
        return f"touches itself, with {contact.parts[0]} at {contact.parts[1]} (see robot.may_touch)"
    if world.fence is not None and (outside := world.fence.distance(body.centres[0])).max() > 0:
        return f"is {metres(outside.max())} outside the fence{part(int(outside.argmax()))}"
    return ""


def label_of(noun: str, index: int, count: int) -> str:
    """Name one of ``count`` gates or obstacles."""
    return f"the {noun}" if count == 1 else f"{noun} {index + 1}"


def metres(distance: float) -> str:
    """Format a distance that matters, and so is never shown as 0.00 m."""
    return f"{max(abs(distance), 0.01):.2f} m"


def _miss(sample: int, ways: Matrix | Callable[[], Matrix], distance: float, text: str) -> Miss:
    return Miss(round(sample / SAMPLES_PER_STEP), ways if callable(ways) else lambda: ways, distance, text)


def _gate_miss(
    world: World, gate: Gate, crossing: Crossing | None, dense: Matrix, body: Sweep, label: str
) -> Miss | None:
    if crossing is None:
        nearest = int(np.linalg.norm(dense - gate.center, axis=1).argmin())
        away = math.dist(dense[nearest], gate.center)
        return _miss(nearest, gate.center - dense[nearest], away, f"stays {metres(away)} short of {label}")
    offset, beyond = crossing.offset, crossing.excess

    def words(offset: Vector, axis: int) -> str:
        left = offset[0] if crossing.is_forwards else -offset[0]  # as the robot travels
        way = ("left" if left > 0 else "right", "high" if offset[1] > 0 else "low")[axis]
        return f"{metres(offset[axis])} {way}"

    if beyond.max() > 0:
        wrong = np.flatnonzero(beyond > 0).tolist()  # an axis on which the path fits is not spoken of
        text = ", ".join(words(offset, axis) for axis in wrong)
        ways = [
            -np.sign(offset[axis]) * gate.axes[axis + 1] for axis in sorted(wrong, key=lambda at: -beyond[at])
        ]
        text = f"misses the centre of {label}: {text}"
        return _miss(crossing.sample, np.array(ways), float(beyond.max()), text)
    if crossing.fault:
        onward = gate.axes[0] if crossing.is_forwards else -gate.axes[0]
        return _miss(crossing.sample, onward, 0.0, crossing.fault.format(label))

    gaps, least = body.gaps(gate), body.gate_share * world.spare
    worst, ball = divmod(int(gaps.argmin()), len(body.radii))
    if (gap := float(gaps[worst, ball])) < least:
        offset = gate.local(body.centres[worst, ball])[1:]
        tightest = words(offset, int((np.abs(offset) - gate.half_opening).argmax()))
        text = f"touches the frame of {label}" if gap < 0 else f"cuts close to {label}: {tightest}"
        way = -offset @ gate.axes[1:]
        if (np.abs(offset) > gate.half_opening + gate.bar / 2).any():  # Another stretch of it passes outside.
            way, text = -way, text if gap < 0 else f"passes too close outside {label}"
        return _miss(worst, way, least - gap, text + _with_part(body, ball, least - gaps))
    return None


def _obstacle_miss(world: World, obstacle: Shape, body: Sweep, label: str) -> Miss | None:
    if body.parts[0] and body.clears(obstacle, world.spare):  # For an arm's many balls, that is quicker.
        return None
    depths = world.spare - body.gaps(obstacle)
    worst, ball = divmod(int(depths.argmax()), len(body.radii))
    if (depth := float(depths[worst, ball])) <= 0:
        return None
    heading = body.centres[min(worst + 1, len(depths) - 1), ball] - body.centres[max(worst - 1, 0), ball]
    if body.parts[ball]:  # a way that frees the hand may only bring the forearm in, or do so a moment later
        touching = np.flatnonzero(depths.max(axis=1) > 0)
        moments, keeps = [worst, *touching[::SAMPLES_PER_STEP]], body.radii + world.spare
    else:
        moments, keeps = [worst], np.array([world.margin])
    text = f"is {metres(depth)} too close to" if world.margin else f"reaches {metres(depth)} into"
    movable = np.isfinite(depths).any(axis=0)  # leaves out what stands on the obstacle
    way = partial(way_out, world, obstacle, body.centres[moments][:, movable], keeps[movable], heading)
    return _miss(worst, way, depth, f"{text} {label}{_with_part(body, ball, depths)}")


def _object_miss(world: World, shape: Shape, body: Sweep, name: str) -> Miss | None:
    if body.clears(shape, world.spare):
        return None
    if miss := _obstacle_miss(world, shape, body, name):
        return miss
    gaps = body.gaps(shape)  # It is clear at every sample, but may not be between them.
    worst, ball = divmod(int(gaps.argmin()), len(body.radii))
    text = f"grazes {name}{_with_part(body, ball, -gaps)}"
    return _miss(worst, body.centres[worst, ball] - shape.center, 0.0, text)


def _with_part(body: Sweep, ball: int, depths: Matrix) -> str:
    """Name a ball's link. No press helps where ``depths`` (samples, balls) is above 0 at an end."""
    if not body.parts[ball]:
        return ""
    ends = [end for end, at in (("start", 0), ("target", -1)) if depths[at].max() > 0]
    return f" with {body.parts[ball]}" + (f", and is not clear even at its {ends[0]}" if ends else "")


def _fence_miss(fence: Box, body: Sweep) -> Miss | None:
    outside = body.distances(fence)
    worst, ball = divmod(int(outside.argmax()), len(body.radii))
    if (distance := float(outside[worst, ball])) <= 0:
        return None
    place = body.centres[worst, ball]
    text = f"leaves the fence by {metres(distance)}{_with_part(body, ball, outside)}"
    return _miss(worst, np.clip(place, fence.lower, fence.upper) - place, distance, text)
