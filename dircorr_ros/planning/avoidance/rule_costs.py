"""The fixed cost that bends a plan's way to its rules. docs/explanation/method-rules.md gives the formula.

A rule only says what its margin is. That is differentiated by finite differences in its link's pose, so a
new kind needs no derivatives, and a new rule compiles nothing. Stored lessons depend on these constants.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.world import Objects
from dircorr_ros.planning.avoidance.contacts import penalty
from dircorr_ros.robots.links import Link
from dircorr_ros.rules.giving_way import kept_margins
from dircorr_ros.rules.rule import Rule
from dircorr_ros.rules.track import UP, Track

RISE = 0.6  # m of margin that a plan aims to gain on each m away from an end that has too little
_ROUNDING = 0.003  # m over which the distance from such an end is rounded off
_NUDGE = 1e-4  # m or rad, for the finite differences
_PAIRS = np.array([(0, 1), (0, 2), (1, 2), (3, 4), (3, 5), (4, 5)]).T  # of a pose's coordinates
_BOTH = np.eye(6)[_PAIRS[0]] + np.eye(6)[_PAIRS[1]]
_STENCIL = _NUDGE * np.vstack([np.zeros(6), np.eye(6), -np.eye(6), _BOTH, -_BOTH])  # (25, 6)


@dataclass(frozen=True, eq=False)
class RuleCost:
    """This is one rule in one task. A *depth* is the share of the rule's buffer that a pose has used up."""

    rule: Rule
    link: Link
    objects: Objects
    buffer: float  # in the margin's unit
    axis: Vector  # (3,): that of the link which is vertical at the start
    ends: Matrix  # (2, 6): the link's poses at the start and the target
    end_margins: Vector  # (2,)

    @classmethod
    def of(cls, rule: Rule, link: Link, objects: Objects, length: float, ends: Matrix) -> RuleCost:
        """``length`` is the robot's buffer in m, and ``ends`` (2, k) are its configurations."""
        axis = link.upright_axis(ends[0])
        poses = link.poses(ends, axis)
        return cls(
            rule, link, objects, rule.buffer(length), axis, poses, rule.margins(_track(poses), objects)
        )

    def depths(self, poses: Matrix) -> Vector:
        """Return the depths (...,) of ``poses`` (..., 6). Near an end with less margin, less is wanted."""
        wanted = np.full(poses.shape[:-1], self.buffer)
        for end, margin in zip(self.ends, self.end_margins, strict=True):
            if margin < self.buffer:
                away = np.sqrt(((poses[..., :3] - end[:3]) ** 2).sum(axis=-1) + _ROUNDING**2) - _ROUNDING
                wanted = np.minimum(wanted, margin + RISE * away / self.rule.lever)
        return (wanted - self.rule.margins(_track(poses), self.objects)) / self.buffer

    def depths_at(self, configurations: Matrix) -> Vector:
        return self.depths(self.link.poses(configurations, self.axis))

    def blocks(self, configurations: Matrix) -> bool:
        """Say whether a search for a way must avoid any of these. It leaves tilting to the solver."""
        poses = self.link.poses(configurations, self.axis)
        poses[:, 3:] = UP
        return bool(self.depths(poses).max() > 1)

    def is_broken(self, configurations: Matrix) -> bool:
        """Say whether a plan, or the rest of one, breaks the rule in these ``configurations`` (count, k)."""
        poses = np.vstack([self.ends[0], self.link.poses(configurations, self.axis)])
        return not kept_margins(self.rule, _track(poses), self.objects).min() > 0.02 * self.buffer

    def derivatives(self, samples: Matrix, depths: Vector, has_wall: bool) -> tuple[Matrix, Matrix, Matrix]:
        """Differentiate the penalty at ``samples`` (n, k) whose ``depths`` (n,) are above zero.

        Return the gradients (n, k), the Gauss-Newton part of the Hessians (n, k, k), and the rest.
        """
        poses = self.link.poses(samples, self.axis)
        middle, more, less, both_more, both_less = np.split(
            self.depths(poses[:, None] + _STENCIL), [1, 7, 13, 19], 1
        )
        slopes, bends = (more - less) / (2 * _NUDGE), (more + less - 2 * middle) / _NUDGE**2
        twists = ((both_more + both_less - 2 * middle) / _NUDGE**2 - bends[:, _PAIRS].sum(axis=1)) / 2
        curvatures = bends[:, :, None] * np.eye(6)
        curvatures[:, _PAIRS[0], _PAIRS[1]] = curvatures[:, _PAIRS[1], _PAIRS[0]] = twists
        jacobians, hessians = self.link.derivatives(samples, self.axis, slopes)
        rows = np.einsum("nki,ni->nk", jacobians, slopes)
        _, forces, springs = penalty(depths, has_wall)
        return (
            forces[:, None] * rows,
            (springs[:, None] * rows)[:, :, None] * rows[:, None],
            forces[:, None, None] * (hessians + jacobians @ curvatures @ jacobians.swapaxes(1, 2)),
        )


def _track(poses: Matrix) -> Track:
    return Track(poses[..., :3], poses[..., 3:])
