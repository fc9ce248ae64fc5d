"""All that the pilot hears from outside, and the watchdogs on it."""

from __future__ import annotations

import math
from dataclasses import replace

from dircorr_ros.execution.driver import Alarm
from dircorr_ros.execution.flight.control.pose_filter import PoseFilter
from dircorr_ros.execution.flight.control.pose_timing import PoseTiming
from dircorr_ros.execution.flight.safety.pose_checks import delay_check, noise_check
from dircorr_ros.execution.flight.safety.tolerance import Tolerance
from dircorr_ros.execution.flight.signals import Pose, Telemetry

LANDING_BATTERY = 15.0  # percent
ROLES = {  # the lesson's nodes, with the s of silence after which the drone stops, and after which it lands
    "console": (2.0, 5.0),
    "planner": (4.0, 8.0),
    "learner": (4.0, 8.0),
}
LATELY = 1.0  # s over which the poses' timing is judged
LAGGING = 0.15  # s of silence on a link that carries the poses
LEEWAY = 1.5  # times the limits on delay and noise before take-off, at which a flight is ended
RIVAL = Alarm("second_robot", "another robot takes the same commands; end it, or set another ROS_DOMAIN_ID")


class Senses:
    def __init__(
        self,
        pose_yaw: float = 0.0,
        pose_delay: float = 0.0,
        tolerance: Tolerance | None = None,
        onboard: bool = False,
    ) -> None:
        self.tolerance = tolerance or Tolerance()
        self.onboard = onboard  # the poses are the drone's own, and come by the link
        self.poses, self.timing = PoseFilter(), PoseTiming(pose_delay)
        self.pose_yaw = pose_yaw  # rad from the tracked body's x axis to the nose
        self.pose_hint = ""  # what the motion-capture subscriber knows about missing poses
        self.telemetry = Telemetry()
        self.rival_until = -math.inf  # until when another executor counts as present
        self._patience = {"pose": self.tolerance.pose, "link": self.tolerance.link, **ROLES}
        self._beats = dict.fromkeys(ROLES, -math.inf)
        self._heard_pose_at = -math.inf
        self._pause = (0.0, 0.0)  # the latest time in which we did not listen

    def see(self, now: float, sample: Pose) -> None:
        """Take in the tracked body's pose, which has its stamp for a time."""
        time = self.timing.taken(now, sample.time)
        self.poses.update(replace(sample, time=time, yaw=sample.yaw + self.pose_yaw))

    def hear(self, telemetry: Telemetry) -> None:
        self.telemetry = telemetry
        if self.onboard:
            self.pose_hint = telemetry.pose_hint
            news = [(arrival, pose) for arrival, pose in telemetry.poses if arrival > self._heard_pose_at]
            for self._heard_pose_at, pose in news:
                self.see(self._heard_pose_at, pose)

    def paused(self, since: float, now: float) -> None:
        """Our own process stood still, so what is unread must not be taken for silence."""
        self._pause = (since, now)
        self.timing.interrupt()

    def pose_delay(self, now: float) -> float:
        """Return the poses' delay in s, as far as their times show it."""
        return self.timing.delay(now - LATELY)

    def beat(self, now: float, role: str) -> None:
        if role in self._beats:
            self._beats[role] = now

    def silence(self, now: float, source: str) -> float:
        """Return the time in s since the pose, the link or a role was heard, which may be infinite."""
        if source == "pose":
            heard = None if self.poses.estimate is None else self.poses.estimate.time
        else:
            heard = self.telemetry.heard_at if source == "link" else self._beats[source]
        if heard is None:
            return math.inf
        return now - heard - max(self._pause[1] - max(self._pause[0], heard), 0.0)

    def is_silent(self, now: float, source: str) -> bool:
        return self.silence(now, source) > self._patience[source][0]

    def is_blind(self, now: float) -> bool:
        """The next pose is overdue."""
        overdue = min(self.tolerance.longest_gap + self.pose_delay(now), self.tolerance.pose[0])
        return self.silence(now, "pose") > overdue

    def describe_silence(self, now: float, source: str) -> str:
        seconds = self.silence(now, source)
        since = f" for {seconds:.1f} s" if math.isfinite(seconds) else ""
        what, cause = {
            "pose": ("no usable pose", self.pose_hint or self.poses.rejection),
            "link": ("no word from the drone", self.telemetry.fault),
            "console": ("no sign of a teacher's console", "start teleop_keyboard or open the page"),
        }.get(source, (f"no sign of the {source}", ""))
        return f"{what}{since}: {cause}" if cause else f"{what}{since}"

    def loss(self, now: float, source: str) -> Alarm:
        """A drone's own poses end with its link, which is then to blame."""
        lands = self.silence(now, source) > self._patience[source][1]
        if source == "pose" and self.onboard and not self.pose_hint and self.silence(now, "link") > LAGGING:
            source = "link"
        return Alarm(f"{source}_lost", self.describe_silence(now, source), lands)

    def alarm(self, now: float) -> Alarm | None:
        """Return the gravest reason not to be flying."""
        alarms, tolerance = [], self.tolerance
        if (delay := self.pose_delay(now)) > LEEWAY * tolerance.most_delay:
            alarms.append(Alarm("pose_late", delay_check(self.timing, delay, tolerance).text, lands=True))
        if (noise := self.poses.noise.recent) > LEEWAY * tolerance.most_noise:
            noisy = Alarm("pose_noisy", noise_check(noise, tolerance, self.onboard).text, lands=True)
            alarms.append(self._unevenness(now) if self.poses.noise.is_timing else noisy)
        if alarm := self.telemetry.alarm:
            alarms.append(alarm)
        alarms += [self.loss(now, source) for source in self._patience if self.is_silent(now, source)]
        if now < self.rival_until:
            alarms.append(RIVAL)
        battery = self.telemetry.battery
        if battery is not None and battery <= LANDING_BATTERY:
            alarms.append(Alarm("low_battery", f"the battery is at {battery:.0f} %", lands=True))
        return max(alarms, key=lambda alarm: alarm.lands, default=None)

    def _unevenness(self, now: float) -> Alarm:
        longest = max(self.timing.gaps(now - LATELY), default=0.0)
        return Alarm(
            "pose_uneven",
            f"the poses come in bunches, up to {longest:.2f} s apart, and their stamps do not say when each "
            "was taken. Is this computer or the driver's overloaded? Have the driver use the cameras' time",
            lands=True,
        )
