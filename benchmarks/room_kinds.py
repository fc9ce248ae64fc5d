"""Random rooms of eight kinds, each as the settings that a user would write under ``extends: drone_room``."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

Room = dict[str, Any]
Random = np.random.Generator


def _room(start: list[float], target: list[float], half_x: float, half_y: float, top: float = 2.0) -> Room:
    fence = {"lower": [-half_x, -half_y, 0.4], "upper": [half_x, half_y, top]}
    return {"start": start, "target": target, "fence": fence, "gates": [], "obstacles": []}


def _along_x(length: float, half_y: float = 1.2) -> Room:
    return _room([-length / 2, 0, 0.8], [length / 2, 0, 0.8], length / 2 + 0.5, half_y)


def _gate(x: float, y: float, z: float, size: float = 0.7, yaw: float = 0.0) -> Room:
    return {"center": [round(value, 3) for value in (x, y, z)], "width": size, "height": size, "yaw": yaw}


def _pillar(x: float, y: float) -> Room:
    return {"cylinder": {"base": [round(x, 3), round(y, 3), 0], "radius": 0.15, "height": 3}}


def _turned(heading: float, ahead: float, left: float) -> tuple[float, float]:
    cos, sin = math.cos(heading), math.sin(heading)
    return round(ahead * cos - left * sin, 3), round(ahead * sin + left * cos, 3)


def _slalom(rng: Random, places: tuple[float, ...], heading: float = 0.0) -> list[Room]:
    return [
        _gate(*_turned(heading, ahead, rng.uniform(-0.55, 0.55)), rng.uniform(0.8, 1.5), yaw=heading)
        for ahead in places
    ]


def _across(heading: float, length: float, heights: tuple[float, float], half: float, top: float) -> Room:
    start, target = _turned(heading, -length / 2, 0), _turned(heading, length / 2, 0)
    return _room([*start, heights[0]], [*target, heights[1]], half, half, top)


def one_gate(rng: Random) -> Room:
    """One 0.6 m gate, anywhere"""
    return _along_x(4) | {"gates": [_gate(*rng.uniform([-0.8, -0.8, 0.75], [0.8, 0.8, 1.65]), size=0.6)]}


def hall(rng: Random) -> Room:
    """An 8 m hall, one gate up to 1.4 m aside"""
    return _along_x(8, 2.0) | {"gates": [_gate(*rng.uniform([-2, -1.4, 0.8], [2, 1.4, 1.6]), size=0.6)]}


def pillar(rng: Random) -> Room:
    """A gate, and a pillar on the way to it"""
    side = rng.choice([-1, 1]) * rng.uniform(0.35, 0.6)
    gate, post = _gate(0.8, side, rng.uniform(0.8, 1.5)), _pillar(-0.8, side * rng.uniform(0.5, 0.8))
    return _along_x(4) | {"gates": [gate], "obstacles": [post]}


def two_gates(rng: Random) -> Room:
    """Two 0.7 m gates, 1.6 m apart"""
    return _along_x(4) | {"gates": _slalom(rng, (-0.8, 0.8))}


def three_gates(rng: Random) -> Room:
    """Three such gates in 6 m"""
    return _along_x(6) | {"gates": _slalom(rng, (-1.6, 0, 1.6))}


def any_heading(rng: Random) -> Room:
    """Two such gates, at any heading in a 5.2 m square"""
    heading = round(rng.uniform(-math.pi, math.pi), 3)
    return _across(heading, 4, (0.8, 0.8), 2.6, 2.0) | {"gates": _slalom(rng, (-0.8, 0.8), heading)}


def climb(rng: Random) -> Room:
    """Up or down by 1.4 m at any heading, past a pillar and through a gate"""
    heading, (first, last) = round(rng.uniform(-math.pi, math.pi), 3), rng.permutation([0.8, 2.2]).tolist()
    height = first + 0.7 * (last - first) + rng.uniform(-0.4, 0.4)
    gate = _gate(*_turned(heading, 1.0, rng.uniform(-0.6, 0.6)), height, yaw=heading)
    post = _pillar(*_turned(heading, -1.0, rng.uniform(-0.25, 0.25)))
    return _across(heading, 5, (first, last), 3.0, 2.8) | {"gates": [gate], "obstacles": [post]}


def hurdle(rng: Random) -> Room:
    """Over a wall, then through a low gate, in 5 m"""
    x = rng.uniform(-1.2, -0.8)
    wall = {"box": {"lower": [x - 0.1, -3, 0], "upper": [x + 0.1, 3, rng.uniform(0.9, 1.3)]}}
    gate = _gate(1.0, rng.uniform(-0.55, 0.55), rng.uniform(0.75, 1.0))
    return _along_x(5) | {"gates": [gate], "obstacles": [wall]}


STANDARD = (one_gate, hall, pillar, two_gates, three_gates, any_heading)
KINDS: tuple[Callable[[Random], Room], ...] = (*STANDARD, climb, hurdle)


def room(kind: int, seed: int) -> Room:
    return KINDS[kind](np.random.default_rng([seed, kind, 11]))
