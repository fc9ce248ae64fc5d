"""The laboratory's own settings: parameters of the bridge, and options of ``fly`` and ``check``."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.execution.flight.safety.tolerance import MOST_DELAY
from dircorr_ros.files.text import is_ros_name

SIMULATED = ("vehicle", "pose_source", "dynamics")  # the settings that a simulation takes too
SOURCES = ("mocap", "onboard")
AXES = ("z_up", "y_up")
METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001}


def _option(default: str | float, text: str) -> Any:
    return field(default=default, metadata={"help": text})


@dataclass(frozen=True)
class FlightSettings:
    """This says which drone to fly, and how the room sees it."""

    drone: str = _option(
        "", "a Bluetooth address, wifi or HOST[:PORT] for a Mambo; radio://… for a Crazyflie"
    )
    pose_topic: str = _option("pose", "the motion-capture topic; its type is detected")
    pose_body: str = _option("", "the drone's name, on a topic that carries several bodies")
    pose_axes: str = _option("z_up", "the room's axes: z_up or y_up")
    pose_unit: str = _option("m", "the room's unit of length: m, cm or mm")
    pose_yaw: float = _option(0.0, "radians from the tracked body's x axis to the nose, counter-clockwise")
    dynamics: str = _option("", "for a Mambo: what dircorr identify printed, such as gain=3.6,delay=0.24")
    log_folder: str = _option("", "where flight logs go; by default ~/.local/share/dircorr/flights")
    pose_delay: float = _option(0.0, "seconds by which the poses are late, where their stamps do not tell")
    vehicle: str = _option("", "the make of drone, such as crazyflie; by default that of --drone, or a Mambo")
    pose_source: str = _option("mocap", "mocap, or onboard for a Crazyflie's Lighthouse or flow deck")

    @property
    def onboard(self) -> bool:
        return self.pose_source == "onboard"

    def check(self) -> None:
        """Raise ``InputError`` for what would be wrong with any drone."""
        if not is_ros_name(self.pose_topic):
            raise InputError(
                f"pose_topic {self.pose_topic!r} is not a topic name such as /vrpn_mocap/mambo/pose"
            )
        for name, choices in (("pose_source", SOURCES), ("pose_axes", AXES), ("pose_unit", METRES_PER_UNIT)):
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"{name} cannot be {value!r}. {suggest(value, choices)}")
        if not abs(self.pose_yaw) <= math.tau:
            raise InputError(f"pose_yaw is in radians, from -6.28 to 6.28, and cannot be {self.pose_yaw:g}")
        if not 0 <= self.pose_delay <= MOST_DELAY:
            raise InputError(
                f"pose_delay is in seconds, from 0 to {MOST_DELAY:g}, and cannot be {self.pose_delay:g}"
            )
        for name in ("pose_topic", "pose_body", "pose_axes", "pose_unit", "pose_yaw", "pose_delay"):
            if self.onboard and getattr(self, name) != getattr(FlightSettings, name):
                raise InputError(f"{name} is for motion capture, and pose_source is onboard")
