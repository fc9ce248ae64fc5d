"""What can go wrong with the simulated drone and its room."""

from __future__ import annotations

import math
from collections.abc import Mapping

from dircorr_ros.errors import InputError, suggest

Amount = tuple[float, float, float] | None  # the default, the least and the most, of a fault that has one

PLAIN = (
    "packet_loss",
    "link_lost",
    "malformed_frames",
    "low_battery",
    "shove",
    "pose_silent",
    "pose_nan",
    "pose_untracked",
    "pose_frozen",
    "pose_jumps",
    "stamps_zero",
    "stamps_on_arrival",
)
AMOUNTS = {
    "stall": (1.4, 0.0, 60.0),  # s; the default is the longest in the Mambo's real flights
    "pose_noisy": (0.01, 0.0, 1.0),  # m, on each axis
    "pose_late": (0.15, 0.0, 60.0),  # s
    "pose_uneven": (0.15, 0.0, 10.0),  # s, the longest wait between arrivals
    "pose_bunched": (0.005, 0.0, 0.01),  # s that a busy driver takes to stamp each pose of a bunch
    "pose_turned": (math.pi / 2, -math.tau, math.tau),  # rad added to the heading
    "stamps_behind": (5.0, -1e9, 1e9),  # s by which the stamps' clock is slow
}


def parse_faults(text: str, own: Mapping[str, Amount]) -> dict[str, float]:
    """Read ``pose_late=0.2,stamps_zero``: each fault with its amount, which is 0 if it has none."""
    known: dict[str, Amount] = {**dict.fromkeys(PLAIN), **AMOUNTS, **own}
    faults = {}
    for item in text.replace(",", " ").split():
        name, equals, number = item.partition("=")
        if name not in known:
            raise InputError(f"{name!r} is not a fault. {suggest(name, known)}")
        if equals and known[name] is None:
            raise InputError(f"the fault {name} takes no amount")
        default, least, most = known[name] or (0.0, 0.0, 0.0)
        try:
            faults[name] = float(number) if equals else default
        except ValueError:
            faults[name] = math.nan
        if not least <= faults[name] <= most:
            raise InputError(f"the fault {name} takes a number from {least:g} to {most:g}, not {number!r}")
    return faults
