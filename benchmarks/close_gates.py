"""Gates that stand close together, on a straight task and on a route, with simulated teachers.

python -m benchmarks.close_gates [--first-seed 1000] [--rooms 40] [--no-stations]

When stations are added, and how far they reach, was chosen on seeds below 200.
"""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from unittest.mock import patch

import numpy as np

from benchmarks.room_kinds import Room
from benchmarks.rooms import Result, heading, row, taught_by_each
from dircorr_ros.teaching.storage.loading import load_scenario

GAPS = (1.6, 1.2, 1.0, 0.8)  # m


def gates_in_a_row(count: int, gap: float, is_route: bool, seed: int) -> Room:
    """The 0.7 m gates stand by turns 0.15 to 0.4 m to the left and to the right, 0.9 to 1.3 m high."""
    rng, half = np.random.default_rng([seed, count]), 4.5 if is_route else 1.2 + gap * count / 2
    side, middle = rng.choice([-1, 1]), rng.uniform(-0.3, 0.3)
    centers = [
        [
            middle + gap * (at - (count - 1) / 2),
            side * (-1) ** at * rng.uniform(0.15, 0.4),
            rng.uniform(0.9, 1.3),
        ]
        for at in range(count)
    ]
    return {
        "start": [-half, 0, 0.8],
        **({"via": [[0, 0, 1.1]]} if is_route else {}),
        "target": [half, 0, 0.8],
        "fence": {"lower": [-half - 0.5, -1.2, 0.4], "upper": [half + 0.5, 1.2, 2.0]},
        "gates": [
            {"center": np.round(center, 3).tolist(), "width": 0.7, "height": 0.7} for center in centers
        ],
    }


def taught(count: int, gap: float, is_route: bool, adds_stations: bool, seed: int) -> list[Result]:
    scenario = load_scenario("drone_room", gates_in_a_row(count, gap, is_route, seed))
    if adds_stations:
        return taught_by_each(scenario, seed)
    with patch("dircorr_ros.teaching.route_tutor.crowded", return_value=[]):
        return taught_by_each(scenario, seed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--rooms", type=int, default=40, help="of each kind")
    parser.add_argument("--no-stations", action="store_true", help="never add any, for comparison")
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.rooms)
    kinds = [*((2, gap, False) for gap in GAPS), (3, GAPS[-1], False), (3, GAPS[-1], True)]
    print(heading("Gates"))
    with ProcessPoolExecutor() as pool:
        for count, gap, is_route in kinds:
            title = f"{count}, {gap} m apart" + ", on a 9 m route" * is_route
            lessons = pool.map(taught, *map(repeat, (count, gap, is_route, not args.no_stations)), seeds)
            print(row(title, list(lessons)), flush=True)


if __name__ == "__main__":
    main()
