"""The standard rooms, taught by a simulated teacher who only drags the plan; and the time that a pull takes.

python -m benchmarks.drags [--first-seed 1000] [--rooms 20]

The drag's constants were chosen on seeds below 200.
"""

import argparse
import math
from dataclasses import dataclass
from pathlib import Path
from time import process_time

import numpy as np

from benchmarks.room_kinds import KINDS, STANDARD, Room, room
from dircorr_ros import Lesson, load_scenario
from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.execution.flight.safety.plan_check import plan_hazard
from dircorr_ros.protocol import Trajectory
from dircorr_ros.teaching.engine import LessonEngine

MOST_DRAGS = 10
MARGIN = 0.18  # m from every frame and pillar, as in drone_room
BAR = 0.04  # m, the thickness of a gate's frame
ARRIVED = 0.05  # m from the target
BERTH = 0.15  # m beyond the margin at which the teacher takes the plan past a pillar
HANDS = {"An exact hand": 0.0, "A hand 5 cm off": 0.03}  # m, the standard deviation along each axis
EXAMPLES = Path(__file__).parents[1] / "examples"
SWEEPS = {  # The scenario, its changes, and the radius in m of the pointer's circle.
    "`drone_room`": ("drone_room", {}, 0.3),
    "`mambo_gate`": ("mambo_gate", {}, 0.3),
    "The example arm": (EXAMPLES / "arm/arm.yaml", {}, 0.06),
    "That arm among the shelf's objects": (EXAMPLES / "arm/shelf.yaml", {"learner": "robust"}, 0.04),
}


@dataclass(frozen=True)
class Result:
    passed: bool
    drags: int
    things: int  # gates and pillars


def faults(settings: Room, path: Matrix) -> list[tuple[int, Vector]]:
    """Return, for each gate or pillar that ``path`` fails, a step and the place (3,) to drag that to.

    This goes by the room's settings, and shares no code with the planner or the verdict.
    """
    dense = np.array(
        [np.interp(np.arange(0, len(path) - 1, 0.05), range(len(path)), each) for each in path.T]
    ).T
    found = [_gate_fault(gate, dense) for gate in settings["gates"]]
    found += [_pillar_fault(each["cylinder"], dense) for each in settings["obstacles"]]
    places = [place for place in found if place is not None]
    steps = [int(np.linalg.norm(path[:-1] - place, axis=1).argmin()) for place in places]
    return sorted(zip(steps, places, strict=True), key=lambda fault: fault[0])


def _gate_fault(gate: Room, dense: Matrix) -> Vector | None:
    cos, sin = math.cos(gate["yaw"]), math.sin(gate["yaw"])
    local = (dense - gate["center"]) @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    beyond = (np.abs(local[:, 1:]) - np.array([gate["width"], gate["height"]]) / 2).max(axis=1)
    goes_through = ((local[:-1, 0] * local[1:, 0] <= 0) & (beyond[1:] < 0)).any()
    in_plane = np.maximum(-beyond, beyond - BAR).clip(min=0)
    gap = np.hypot(in_plane, (np.abs(local[:, 0]) - BAR / 2).clip(min=0)).min()
    return None if goes_through and gap >= MARGIN else np.array(gate["center"])


def _pillar_fault(pillar: Room, dense: Matrix) -> Vector | None:
    offsets = (dense - pillar["base"]) * [1, 1, 0]
    distances = np.linalg.norm(offsets, axis=1)
    if distances[nearest := distances.argmin()] >= pillar["radius"] + MARGIN:
        return None
    aside = np.cross([0, 0, 1], dense[-1] - dense[0])
    aside *= math.copysign(pillar["radius"] + MARGIN + BERTH, aside @ offsets[nearest]) / np.linalg.norm(
        aside
    )
    return dense[nearest] - offsets[nearest] + aside


def in_room(kind: int, seed: int, shake: float) -> Result:
    settings, rng = room(kind, seed), np.random.default_rng([seed, kind])
    scenario, drags = load_scenario("drone_room", settings), 0
    lesson = Lesson(scenario, seed=len(KINDS) * seed + kind)
    while (found := faults(settings, lesson.plan().path)) and drags < MOST_DRAGS:
        step, place = found[0]
        lesson.drag(step, place + rng.normal(0.0, shake, 3))
        drags += 1
    plan = lesson.plan()
    refusal = plan_hazard(Trajectory("", plan.path, plan.dt), scenario.world, scenario.limits)
    passed = not (found or refusal) and math.dist(plan.path[-1], settings["target"]) < ARRIVED
    return Result(passed, drags, len(settings["gates"]) + len(settings["obstacles"]))


def row(title: str, by_hand: list[list[Result]]) -> str:
    cells = [
        f"{sum(each.passed for each in results)}/{len(results)} in "
        f"{sum(each.drags for each in results) / sum(each.things for each in results):.2f}"
        for results in by_hand
    ]
    return f"| {title} | {' | '.join(cells)} |"


def sweep(title: str) -> str:
    """Drag the plan at three places in turn. At each, the pointer goes out and round most of a circle."""
    name, changes, radius = SWEEPS[title]
    lesson, pulls, releases, followed = LessonEngine(load_scenario(name, changes)), [], [], 0
    for share in (0.5, 0.3, 0.7):
        path = lesson.plan().path
        drag = lesson.grab(step := int(share * len(path)))
        aside = np.cross([0, 0, 1], path[step + 1] - path[step - 1])
        aside /= np.linalg.norm(aside)
        for angle in np.linspace(0, 1.5 * np.pi, 41)[1:]:
            began = process_time()
            pull = drag.pull(path[step] + radius * (aside * np.sin(angle) + [0, 0, 1 - np.cos(angle)]))
            pulls.append(1000 * (process_time() - began))
            followed += not pull.hindrance
        began = process_time()
        lesson.release(pull)
        releases.append(1000 * (process_time() - began))
    times = f"{np.median(pulls):.0f} ({np.percentile(pulls, 95):.0f})"
    return f"| {title} | {followed}/{len(pulls)} | {times} | {max(pulls):.0f} | {max(releases):.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--rooms", type=int, default=20, help="of each kind")
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.rooms)
    print(f"| Room | {' | '.join(HANDS)} |\n" + "|---" * (1 + len(HANDS)) + "|")
    together: list[list[Result]] = [[] for _ in HANDS]
    for kind, make in enumerate(STANDARD):
        by_hand = [[in_room(kind, seed, shake) for seed in seeds] for shake in HANDS.values()]
        together = [before + now for before, now in zip(together, by_hand, strict=True)]
        print(row(str(make.__doc__), by_hand), flush=True)
    print(row("**These six together**", together))
    print("\n| Scenario | Followed | Pull | Longest pull | Longest release |\n|---|---|---|---|---|")
    for title in SWEEPS:
        print(sweep(title), flush=True)


if __name__ == "__main__":
    main()
