"""How poor its poses and its link may get before a drone must not fly."""

from __future__ import annotations

from dataclasses import dataclass

MOST_DELAY = 0.25  # s, of any drone's poses


@dataclass(frozen=True)
class Tolerance:
    """The defaults are for a drone that holds its place by its own sensors."""

    least_rate: float = 8.0  # Hz, of the poses
    longest_gap: float = 0.4  # s
    most_noise: float = 0.02  # m
    most_delay: float = MOST_DELAY
    pose: tuple[float, float] = (0.8, 2.0)  # s of silence after which it stops, and after which it lands
    link: tuple[float, float] = (1.0, 3.0)
