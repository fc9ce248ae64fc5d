"""Random laps and figures of eight, each as a user would write it under ``extends: drone_room``.

The typed route is six or eight rough places on an ellipse or a lemniscate. Each gate faces along that curve,
and its centre is up to 0.5 m to the side of the curve, above it or below it. The curve is not the planner's.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from dircorr_ros.arrays import Matrix, Vector

Room = dict[str, Any]
MOST_OFF = 0.5  # m
_HEIGHT = 1.3  # m


def lap(seed: int) -> Room:
    """Even seeds give a lap, and odd ones a figure of eight. Either may run in both directions."""
    rng, is_eight = np.random.default_rng([seed, 26]), bool(seed % 2)
    long, wide = rng.uniform(2.4, 3.0) + 0.4 * is_eight, rng.uniform(1.4, 2.0) - 0.3 * is_eight
    turn, sense = rng.uniform(-math.pi, math.pi), rng.choice([-1, 1])
    rotation = np.array([[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]])

    def curve(angles: Vector) -> Matrix:
        flat = np.column_stack([-long * np.cos(angles), sense * wide * np.sin((1 + is_eight) * angles)])
        return np.column_stack([flat @ rotation, np.full(len(angles), _HEIGHT)])

    places = curve(np.linspace(0, 2 * math.pi, 9 if is_eight else 7)).round(2)
    # No gate stands at the crossing of an eight, where the other branch would run through its frame.
    angles = np.pi * (np.array([0.25, 0.75, 1.25, 1.75]) + rng.uniform(-0.07, 0.07, 4))
    gates = []
    for place, ahead in zip(curve(angles), curve(angles + 1e-4) - curve(angles), strict=True):
        yaw, side = math.atan2(ahead[1], ahead[0]), rng.uniform(-math.pi, math.pi)
        way = [-math.sin(yaw) * math.cos(side), math.cos(yaw) * math.cos(side), math.sin(side)]
        center = place + MOST_OFF * math.sqrt(rng.random()) * np.array(way)  # evenly over the disc
        gates.append({"center": center.round(3).tolist(), "width": 0.7, "height": 0.7, "yaw": round(yaw, 3)})
    around = curve(np.linspace(0, 2 * math.pi, 100))[:, :2]
    lower, upper = (around.min(axis=0) - 1.0).round(1), (around.max(axis=0) + 1.0).round(1)
    return {
        "start": places[0].tolist(),
        "via": places[1:-1].tolist(),
        "target": places[0].tolist(),
        "fence": {"lower": [*lower.tolist(), 0.4], "upper": [*upper.tolist(), 2.3]},
        "gates": gates,
        "gate_order": "listed",
        "keys": {key: key for key in ("left", "right", "up", "down")},
    }
