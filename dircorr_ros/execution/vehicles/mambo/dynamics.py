"""How a Mambo answers its sticks. The tracker assumes it, the simulator plays it and ``identify`` fits it."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace

from dircorr_ros.errors import InputError, suggest

# The firmware limits that every link asks for. They define what 100 % means, even if a drone has others.
MAX_TILT = 25.0  # degrees
MAX_CLIMB = 2.0  # m/s

DEAD_SHARE = 0.5  # of the delay is dead time and the rest is lag; the real flights fix only the sum
PLAUSIBLE = {
    "gain": (1.0, 10.0),
    "delay": (0.02, 0.6),
    "drag": (0.0, 2.0),
    "climb": (0.5, 5.0),
    "climb_delay": (0.02, 0.6),
}


@dataclass(frozen=True)
class Dynamics:
    """This is a delayed acceleration with drag in the plane, and a lagging climb rate.

    The defaults lie in the middle of the range that the tracker withstands.
    """

    gain: float = 3.6  # m/s² at 100 % roll or pitch
    delay: float = 0.24  # s, dead time plus lag
    drag: float = 0.35  # 1/s
    climb: float = 2.4  # m/s at 100 % vertical
    climb_delay: float = 0.12  # s, of lag

    @classmethod
    def parse(cls, text: str, base: Dynamics | None = None) -> Dynamics:
        """Read ``gain=3.6,delay=0.24``. What is left out comes from ``base``, or keeps its default."""
        values: dict[str, float] = {}
        for item in text.replace(",", " ").split():
            name, _, number = item.partition("=")
            if name not in PLAUSIBLE:
                raise InputError(f"dynamics: {name!r} is not a setting. {suggest(name, PLAUSIBLE)}")
            if name in values:
                raise InputError(f"dynamics: {name} is given twice")
            try:
                values[name] = float(number)
            except ValueError:
                raise InputError(f"dynamics: write {name}=NUMBER, not {item!r}") from None
            low, high = PLAUSIBLE[name]
            if not low <= values[name] <= high:
                raise InputError(f"dynamics: {name} must be between {low:g} and {high:g}, not {number}")
        return replace(base or cls(), **values)

    def __str__(self) -> str:
        return ",".join(f"{name}={value:.2f}" for name, value in asdict(self).items())


# The simulator's default: what `dircorr identify` finds in eight real flights that Zehui Lu published in
# zehuilu/Mambo-Tracking-Interface. They do not determine the climb.
REAL_FLIGHTS = Dynamics(gain=4.12, delay=0.19, drag=0.35)
