"""The fixed cost that keeps a robot from its objects and from itself.

One formula for every ball and object would be far too large to compile. So the few that are near are found
and differentiated here, and enter the solver as numbers. Stored lessons depend on these constants.
docs/explanation/method-rules.md gives the formula.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.verdict import metres
from dircorr_ros.geometry.world import Objects
from dircorr_ros.planning.avoidance.distances import Shapes
from dircorr_ros.planning.avoidance.nearness import Nearness
from dircorr_ros.robots.body import Body

_SAMPLES = 150  # configurations along a plan at which the cost is counted, unless its way is long
_THINNEST = 0.05  # of the buffer: what is left of it next to an end that has no room
_CUSHION, _WALL = 30.0, 3000.0  # per step, times the squared share of the buffer that each is pressed in
_WALL_AT = 0.6  # of the buffer
_KEPT = 0.1  # of the buffer, which a finished plan must have left
_SEARCHED = 0.3  # of the buffer, which a way must have left


@dataclass(frozen=True, eq=False)
class Touches:
    """These are the contacts along one motion."""

    configurations: Matrix  # (samples, k)
    centres: Matrix  # (samples, balls, 3), m
    found: Any  # (n, 3): sample, ball and other
    depths: Vector  # (n,): the share of its buffer that each has used up
    cost: float


class Contacts:
    """Each ball must keep a least distance from each other, and pays for entering a buffer beyond that."""

    def __init__(self, body: Body, objects: Objects, spare: float, ends: Matrix, length: float) -> None:
        """``spare`` is the gap in m to keep from objects. ``ends`` (2, k) are the start and target.

        ``length`` is that of the straight way in configuration space, through any places of via.
        """
        self._length = length
        self.body, self.objects, self.ends, self._spare = body, objects, ends, spare
        self._names = [*body.parts, *(each.part for each in body.fixtures), *objects]  # of the others
        self._least = np.column_stack(
            [
                np.where(body.pairs, body.radii[:, None] + body.radii, 0.0),
                *(np.where(each.checked, body.radii, 0.0) for each in body.fixtures),
                *(body.least_distances(shape, spare) for shape in objects.values()),
            ]
        )  # (balls, others), m
        shapes = [*(each.shape for each in body.fixtures), *objects.values()]
        self._shapes = Shapes(shapes, float(body.radii.max()) + spare + body.buffer)
        self._room = np.full(self._least.shape, body.buffer)
        self._room[:, : -len(objects) or None] /= 2  # It knows its own shape better.
        # The ends may have less room, and then so may the way.
        centres = body.centres(ends)
        self._at_ends = found = self._within(self._room).find(centres)
        self._end_gaps = self._shapes.distances(centres, found) - self._least[found[:, 1], found[:, 2]]
        np.minimum.at(self._room, (found[:, 1], found[:, 2]), self._end_gaps)
        self._near = self._within(self._buffers(...))

    @property
    def end_fault(self) -> str:
        """This says what the start or the target touches, if either does."""
        if not (self._end_gaps < 0).any():
            return ""
        end, ball, other = self._at_ends[self._end_gaps.argmin()]
        return f"at the {('start', 'target')[end]}, {self._in_words(ball, other, self._end_gaps.min())}"

    def is_free(self, configurations: Matrix) -> bool:
        """Say whether a way may pass through all of the ``configurations`` (count, k)."""
        return not self._searched.any(self.body.centres(configurations))

    def samples_per_step(self, steps: int) -> int:
        """Say at how many configurations each of a whole plan's ``steps`` is measured."""
        samples = max(_SAMPLES, self._length / self.body.spacing)
        return max(round(min(samples, 4 * _SAMPLES) / steps), 2)

    def fault(self, samples: Matrix) -> str:
        """Say what a plan through these configurations (count, k) comes too close to, if anything."""
        centres = self.body.centres(samples)
        if not len(found := self._kept.find(centres)):
            return ""
        gaps = self._shapes.distances(centres, found) - self._least[found[:, 1], found[:, 2]]
        _, ball, other = found[gaps.argmin()]
        return self._in_words(ball, other, gaps.min())

    def obstruction(self, others: Any, depths: Vector) -> tuple[float, str]:
        """Return the greatest of the ``depths`` (n,) in these ``others`` (n,), and what is in the way there.

        An arm's links are often near each other, so they count only once they are pressed hard.
        """
        if not len(others):
            return 0.0, ""
        is_own = others < len(self._names) - len(self.objects)
        at = int((depths := depths - _SEARCHED * is_own).argmax())
        words = (
            "the arm would touch itself"
            if is_own[at]
            else f'the object "{self._names[others[at]]}" is in the way'
        )
        return float(depths[at]), words

    def along(self, configurations: Matrix, count: int, scale: float, has_wall: bool) -> Touches:
        """Find the contacts of a motion with these ``configurations`` (steps + 1, k), and their cost.

        ``count`` is the samples per step, and ``scale`` multiplies the cost.
        """
        samples = between(configurations, count)
        centres = self.body.centres(samples)
        found = self._near.find(centres[:-1])  # The end belongs on the target, however tight that is.
        pairs = found[:, 1], found[:, 2]
        depths = 1 - (self._shapes.distances(centres, found) - self._least[pairs]) / self._buffers(pairs)
        return Touches(
            samples, centres, found, depths, scale / count * float(penalty(depths, has_wall)[0].sum())
        )

    def derivatives(
        self, touches: Touches, steps: int, scale: float, has_wall: bool
    ) -> tuple[Matrix, Matrix]:
        """Differentiate the cost by the configuration at each sample.

        Return the gradients (samples, k), and the Gauss-Newton and other parts (2, samples, k, k) of the
        Hessians.
        """
        body, found, size = self.body, touches.found, touches.configurations.shape[1]
        count = len(touches.configurations) // steps
        gradients, hessians = np.zeros((steps * count, size)), np.zeros((2, steps * count, size, size))
        if len(found):
            samples, balls, others = found.T
            _, normals, curvatures = self._shapes.measure(touches.centres, found, curved=True)
            pairs = np.flatnonzero(others < len(body.radii))
            moved = np.append(samples, samples[pairs]), np.append(balls, others[pairs])
            jacobians, bends = body.derivatives(
                touches.configurations, *moved, np.vstack([normals, normals[pairs]])
            )
            if len(pairs):  # Both balls of a pair move.
                jacobians[pairs] -= jacobians[len(found) :]
                bends[pairs] -= bends[len(found) :]
            jacobians, bends = jacobians[: len(found)], bends[: len(found)]
            rows = np.einsum("nki,ni->nk", jacobians, normals)  # of the distances
            bends = bends + jacobians @ curvatures @ jacobians.transpose(0, 2, 1)
            _, slopes, seconds = penalty(touches.depths, has_wall)
            buffers = self._buffers((balls, others))
            forces, springs = -scale / count * slopes / buffers, scale / count * seconds / buffers**2
            firsts = np.flatnonzero(np.diff(samples, prepend=-1))
            gradients[samples[firsts]] = np.add.reduceat(forces[:, None] * rows, firsts)
            gauss_newton = (springs[:, None] * rows)[:, :, None] * rows[:, None]
            hessians[0, samples[firsts]] = np.add.reduceat(gauss_newton, firsts)
            hessians[1, samples[firsts]] = np.add.reduceat(forces[:, None, None] * bends, firsts)
        return gradients, hessians

    @cached_property
    def _searched(self) -> Nearness:
        return self._within(_SEARCHED * self._room)

    @cached_property
    def _kept(self) -> Nearness:
        return self._within(_KEPT * self._room)

    def _buffers(self, pairs: Any) -> Matrix:
        """Return the buffers in m for an index into (balls, others). They lie just within the room."""
        return (0.9 * self._room[pairs]).clip(min=_THINNEST * self.body.buffer)

    def _within(self, room: Matrix) -> Nearness:
        return Nearness(self.body, self._shapes, np.where(self._least > 0, self._least + room, 0.0))

    def _in_words(self, ball: int, other: int, gap: float) -> str:
        """``gap`` is in m beyond the least distance."""
        part, name = self.body.parts[ball] or "the robot", self._names[other]
        if other < len(self._names) - len(self.objects):
            return f"{part} touches the arm's own {name}"
        if gap + self._spare < 0:
            return f"{part} reaches {metres(gap + self._spare)} into {name}"
        return (
            f"{part} is {metres(gap)} too close to {name} (see margin)"
            if gap < 0
            else f"{part} grazes {name}"
        )


def penalty(depths: Vector, has_wall: bool) -> Matrix:
    """Return the penalty and its two derivatives, as (3, n). It is a soft cushion, with a wall behind it."""
    springs = np.array([_CUSHION, _WALL * has_wall])
    pressed = (depths[:, None] - [0.0, _WALL_AT]).clip(min=0.0)
    return np.array([pressed**2, 2 * pressed, 2 * (pressed > 0)]) @ springs


def by_steps(gradients: Matrix, hessians: Matrix, steps: int) -> tuple[Matrix, Matrix, Matrix]:
    """Turn ``derivatives`` into those of each step's cost by the configurations (2k,) at its two ends.

    Return the gradients (steps, 2k), the Gauss-Newton part of the Hessians (steps, 2k, 2k), and the rest.
    """
    count, size = len(gradients) // steps, gradients.shape[1]
    shares = np.array([1 - _shares(count), _shares(count)])  # (2, count), of the step's two ends
    by_ends = (shares[:, None] * shares).reshape(4, count) @ hessians.reshape(2 * steps, count, -1)
    blocks = by_ends.reshape(2, steps, 2, 2, size, size).swapaxes(3, 4).reshape(2, steps, 2 * size, -1)
    return (shares @ gradients.reshape(steps, count, size)).reshape(steps, -1), blocks[0], blocks[1]


def _shares(count: int) -> Vector:
    return np.arange(1, count + 1) / count


def between(configurations: Matrix, count: int) -> Matrix:
    """Return ``count`` evenly spaced configurations for each step, the last of which is its end."""
    moves = np.diff(configurations, axis=0)[:, None] * _shares(count)[:, None]
    return (configurations[:-1, None] + moves).reshape(-1, configurations.shape[1])
