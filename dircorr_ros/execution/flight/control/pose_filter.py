"""Position, velocity and heading from motion capture that is noisy and sometimes wrong."""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from dircorr_ros.execution.flight.control.pose_noise import PoseNoise
from dircorr_ros.execution.flight.signals import Motion, Pose, wrap

LEAST_NOISE = 0.002  # m, of one sample
AGILITY = 0.1  # m²/s³, spectral density of the acceleration
YAW_SMOOTHING = 0.08  # s
JUMP = 0.12  # m from the prediction beyond which a sample is wrong, if it follows the last one closely
YAW_JUMP = 0.5  # rad, likewise
MOST_ACCELERATION = 4.0  # m/s², by which the first bound grows over a gap
MOST_TURN_RATE = 2.0  # rad/s, by which the second does
MOST_DOUBT = 0.4  # s for which the first grows while wrong samples keep coming: they may be of another body
FORGET = 2.5  # s without a good sample, after which the filter starts afresh; the drone is landing by then
SLOT = 0.007  # s within which only the newest sample counts: a burst without stamps ends on the true one
BUNCH, LONGEST_SLOT = 0.5, 0.08  # After a gap, a slot lasts this share of the gap, up to so many s.
KEPT = 400  # samples, for at least 2.8 s
NOT_TRACKED = "the body is not tracked"


class _Belief(NamedTuple):
    motion: Motion
    covariance: tuple[float, float, float]  # of position, of both and of velocity; the same on each axis


class PoseFilter:
    """This is a constant-velocity Kalman filter. A rejected sample leaves ``estimate`` to grow old."""

    def __init__(self) -> None:
        self.rejection = ""  # what was wrong with the latest sample
        self.noise = PoseNoise()
        self.samples: deque[Pose] = deque(maxlen=KEPT)  # the latest that were used
        self._belief: _Belief | None = None
        self._before: _Belief | None = None  # as it was when the present slot began
        self._slot_ends = -math.inf
        self._last: Pose | None = None
        self._seen_at = -math.inf  # when some body was last seen, ours or not

    @property
    def estimate(self) -> Motion | None:
        return self._belief and self._belief.motion

    def update(self, pose: Pose) -> None:
        last, self._last = self._last, pose
        if placeholder := _placeholder(pose, last):
            self.rejection = f"{NOT_TRACKED}: {placeholder}"
            return
        if self._belief is None or pose.time - self._belief.motion.time > FORGET:
            motion = Motion(pose.time, pose.position, np.zeros(3), wrap(pose.yaw))
            self._belief, self._before = _Belief(motion, (LEAST_NOISE**2, 0.0, 1.0)), None
            self._slot_ends, self._seen_at, self.rejection = pose.time + SLOT, pose.time, ""
            return
        if pose.time < self._belief.motion.time:
            return
        if pose.time >= self._slot_ends:
            gap = 0.0 if last is None else pose.time - last.time
            self._before = self._belief
            self._slot_ends = pose.time + min(max(SLOT, BUNCH * gap), LONGEST_SLOT)
            if last is not None and not _placeholder(last, None):
                self.noise.add(last)
        if self._before is not None:
            self._correct(self._before, pose)

    def _correct(self, before: _Belief, pose: Pose) -> None:
        estimate, (pp, pv, vv) = before
        dt = pose.time - estimate.time
        expected = estimate.position + dt * estimate.velocity
        surprise, turn = pose.position - expected, wrap(pose.yaw - estimate.yaw)
        jump = min(math.hypot(*surprise), math.dist(pose.position, estimate.position))  # it may have braked
        unseen, self._seen_at = pose.time - self._seen_at, pose.time
        noise = max(self.noise.recent, LEAST_NOISE)
        if jump > max(JUMP, 6 * noise) + MOST_ACCELERATION * max(unseen, min(dt, MOST_DOUBT)) ** 2 / 2:
            self.rejection = "the position jumps"
            return
        if abs(turn) > YAW_JUMP + MOST_TURN_RATE * unseen:
            self.rejection = "the heading jumps; are the markers placed symmetrically?"
            return

        pp += 2 * dt * pv + dt**2 * vv + AGILITY * dt**3 / 3
        pv += dt * vv + AGILITY * dt**2 / 2
        vv += AGILITY * dt
        spread = pp + noise**2
        position_gain, velocity_gain = pp / spread, pv / spread
        motion = Motion(
            pose.time,
            expected + position_gain * surprise,
            estimate.velocity + velocity_gain * surprise,
            wrap(estimate.yaw - turn * math.expm1(-dt / YAW_SMOOTHING)),
        )
        if self._belief is not before:
            self.samples.pop()
        self.samples.append(pose)
        covariance = (pp * (1 - position_gain), pv * (1 - position_gain), vv - velocity_gain * pv)
        self._belief, self.rejection = _Belief(motion, covariance), ""


def _placeholder(pose: Pose, last: Pose | None) -> str:
    """Say what shows ``pose`` to be a driver's stand-in for a body it cannot see, if anything."""
    position = pose.position.tolist()
    if not all(map(math.isfinite, position)):
        return f"its position is {'NaN' if any(map(math.isnan, position)) else 'infinite'}"
    if not any(position):
        return "its position is exactly zero"
    if not math.isfinite(pose.yaw):
        return "it has no orientation"
    if last is not None and last.yaw == pose.yaw and last.position.tolist() == position:
        return "one sample is repeated exactly"
    return ""
