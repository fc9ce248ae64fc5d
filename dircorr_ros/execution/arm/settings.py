"""How a real arm is to be driven: parameters of its bridge, and options of ``fly``."""

from __future__ import annotations

from dataclasses import dataclass, field

from dircorr_ros.errors import InputError
from dircorr_ros.files.text import is_ros_name

_RANGES = {"speed": (0.01, 1.0), "tolerance": (0.001, 0.2), "acceleration": (0.1, 20.0)}


@dataclass(frozen=True)
class ArmSettings:
    """For a sliding joint, a figure in rad stands for a quarter as many metres."""

    speed: float = field(default=1.0, metadata={"help": "share of the plan's pace"})
    tolerance: float = field(
        default=0.02, metadata={"help": "radians that a joint may be from a plan's start or end"}
    )
    retrace: bool = field(
        default=False, metadata={"help": "go back to a plan's start by the way that it came"}
    )
    acceleration: float = field(
        default=3.0, metadata={"help": "the most in rad/s², where its description allows that"}
    )
    angle_wraparound: bool = field(
        default=False, metadata={"help": "its controller can take an endless joint past ±π"}
    )
    controller: str = field(
        default="joint_trajectory_controller", metadata={"help": "its trajectory controller's name"}
    )

    def check(self) -> None:
        if not is_ros_name(self.controller):
            raise InputError(f"controller must be a node's name, not {self.controller!r}")
        for name, (least, most) in _RANGES.items():
            if not least <= (value := getattr(self, name)) <= most:
                raise InputError(f"{name} must be between {least:g} and {most:g}, not {value:g}")
