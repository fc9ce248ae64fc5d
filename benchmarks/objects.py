"""Planning round objects: drones in random rooms, the time of a press, the tilt of a hand, and memory.

python -m benchmarks.objects drones [--first-seed 1000] [--rooms 500] [--flights 200]
python -m benchmarks.objects presses FOLDER      with FOLDER as for benchmarks.motion_bench_maker
python -m benchmarks.objects memory FOLDER

Drones are judged by the formulas here, which share nothing with the planner or the verdict.
"""

import argparse
import resource
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np
import yaml
from scipy.spatial.transform import Rotation

from benchmarks.drones import DRONES
from dircorr_ros import DircorrError, Lesson, load_scenario, load_taught
from dircorr_ros.protocol import Trajectory

FENCE = np.array([[-3, -2, 0.3], [3, 2, 2.5]])  # m
RADIUS, MARGIN = 0.09, 0.18  # m, as drone_room has them
_FOLDER = TemporaryDirectory()
KEYS = ("left", "right", "up", "down")

Settings = dict[str, Any]


def distances(points: np.ndarray, objects: Settings) -> np.ndarray:
    """Return the distance in m from each of ``points`` (count, 3) to the nearest object, or 0 inside one."""
    nearest = np.full(len(points), np.inf)
    for ((kind, shape),) in (each.items() for each in objects.values()):
        local = Rotation.from_euler("xyz", shape.get("rpy", [0, 0, 0])).inv().apply(points - shape["center"])
        if kind == "box":
            beyond = np.abs(local) - np.divide(shape["size"], 2)
        elif kind == "cylinder":
            beyond = np.column_stack(
                [np.hypot(*local.T[:2]) - shape["radius"], np.abs(local[:, 2]) - shape["height"] / 2]
            )
        else:
            beyond = np.linalg.norm(local, axis=1, keepdims=True) - shape["radius"]
        nearest = np.minimum(nearest, np.linalg.norm(beyond.clip(min=0), axis=1))
    return nearest


def random_objects(rng: np.random.Generator, count: int, lower: Any, upper: Any, scale: float) -> Settings:
    """Make boxes, walls, poles and balls of about ``scale`` m. Half of them are turned any way."""
    objects = {}
    for number in range(count):
        place = {"center": rng.uniform(lower, upper).round(3).tolist()}
        turn = {"rpy": (rng.uniform(-np.pi, np.pi, 3) * (1 if rng.random() < 0.5 else [0, 0, 1])).tolist()}
        shapes = [
            {"box": {**place, **turn, "size": (scale * rng.uniform(0.2, 1.2, 3)).tolist()}},
            {"box": {**place, **turn, "size": (scale * rng.uniform([0.02, 1, 1], [0.1, 2.5, 2.5])).tolist()}},
            {
                "cylinder": {
                    **place,
                    **turn,
                    "radius": scale * rng.uniform(0.03, 0.35),
                    "height": scale * rng.uniform(0.5, 3),
                }
            },
            {"sphere": {**place, "radius": scale * rng.uniform(0.1, 0.6)}},
        ]
        objects[f"thing {number}"] = shapes[rng.integers(len(shapes))]
    return objects


def drone_task(seed: int) -> tuple[Settings, np.ndarray, np.ndarray]:
    """A start has 0.4 m of room from the floor up, for taking off. A target has 0.25 m."""
    rng = np.random.default_rng([seed, 23])
    objects = random_objects(rng, int(rng.integers(3, 16)), *FENCE, scale=1.0)
    while True:
        start, target = rng.uniform(FENCE[0] + 0.4, FENCE[1] - 0.4, (2, 3)).round(2)
        column = np.linspace([*start[:2], 0], [*start[:2], max(start[2], 1.3)], 60)
        if distances(column, objects).min() > 0.4 and distances(target[None], objects)[0] > 0.25:
            return objects, start, target


def path_fault(path: np.ndarray, dt: float, objects: Settings, target: np.ndarray) -> str:
    fine = np.vstack([np.linspace(path[at], path[at + 1], 50) for at in range(len(path) - 1)])
    velocities = np.diff(path, axis=0) / dt
    faults = {
        "too close": distances(fine, objects).min() < MARGIN,
        "outside the fence": ((fine < FENCE[0]) | (fine > FENCE[1])).any(),
        "does not arrive": np.linalg.norm(path[-1] - target) > 0.05,
        "too fast": np.linalg.norm(velocities, axis=1).max() > 1.2 or np.abs(velocities[:, 2]).max() > 0.8,
        "too steep": np.linalg.norm(np.diff(velocities[:, :2], axis=0), axis=1).max() / dt
        > 9.81 * np.tan(0.26),
    }
    return ", ".join(name for name, is_broken in faults.items() if is_broken)


def saved(settings: Settings) -> Path:
    path = Path(_FOLDER.name, "scenario.yaml")
    path.write_text(yaml.safe_dump(settings))
    return path


def fly(name: str, taught: Any, plan: Any, objects: Settings, seed: int) -> tuple[bool, float]:
    """Fly a random build from the floor. Return whether it arrived, and its least gap in m."""
    drone, scenario = DRONES[name], taught.scenario
    build = drone.any_build(np.random.default_rng(seed))
    rig = drone.rig(scenario.world_for(plan.task), scenario.limits, plan.path[0], build, seed)
    places = []

    def watch(is_over: Callable[[], bool]) -> None:
        rig.wait_until(lambda: places.append(rig.drone.body.position.copy()) or is_over(), limit=90)

    rig.wait(4.0)
    rig.fly(Trajectory("plan", plan.path, plan.dt))
    watch(lambda: rig.status.stops > 0 or (rig.status.ran_to_end and rig.status.ready))
    if not (arrived := rig.status.ran_to_end):
        print(f"seed {seed}, {name}: {rig.status.detail}")
    rig.executor.end_lesson(rig.now)
    watch(lambda: rig.status.done)
    return arrived, float(distances(np.array(places), objects).min() - RADIUS)


def drones(seeds: range, flights: int) -> None:
    taught = load_taught(
        saved({"extends": "drone_room", "fence": dict(zip(("lower", "upper"), FENCE.tolist(), strict=True))})
    )
    counts, seconds, flown = Counter[str](), [], []
    for seed in seeds:
        (objects, start, target), began = drone_task(seed), perf_counter()
        counts["blocked"] += distances(np.linspace(start, target, 500), objects).min() < MARGIN
        try:
            plan = taught.plan(start, target, objects)
            failure = "" if plan.success else plan.verdict
        except DircorrError as error:
            failure = str(error)
        seconds.append(perf_counter() - began)
        if not failure:
            failure = path_fault(plan.path, plan.dt, objects, target)
            counts["false" if failure else "solved"] += 1
        if failure:
            print(f"seed {seed}: {failure}", flush=True)
        elif len(flown) < flights:
            flown.append(fly(("mambo", "crazyflie")[seed % 2], taught, plan, objects, seed))
    median, late = 1000 * np.percentile(seconds, [50, 95])
    print(f"{counts['solved']} of {len(seeds)} solved, and {counts['false']} false successes.")
    print(
        f"Straight way blocked: {counts['blocked']}. Median {median:.0f} ms, 95th percentile {late:.0f} ms."
    )
    if flown:
        arrived, gaps = np.array(flown).T
        print(
            f"{len(flown)} flights: {arrived.sum():.0f} arrived, and {(gaps < 0).sum()} touched.",
            f"The least gap was {gaps.min():.3f} m.",
        )


def arm_settings(folder: Path, seed: int, count: int) -> Settings:
    """A Panda swings its hand, which points down, past ``count`` objects that leave both ends clear."""
    rng = np.random.default_rng([seed, 24])
    robot = {
        "file": str(folder / "panda_spherized.urdf"),
        "srdf": str(folder / "panda.srdf"),
        "tip": "panda_grasptarget",
    }
    ends = np.array([0, 0.2, 0, -1.9, 0, 2.1, 0.8]) + rng.uniform(-0.15, 0.15, (2, 7))
    ends[:, 0] += rng.permutation([-1, 1])
    settings = {
        "model": "urdf",
        "robot": robot,
        "radius": 0,
        "start": ends[0].tolist(),
        "target": ends[1].tolist(),
    }
    balls, objects = load_scenario(saved(settings)).robot.chain.balls, {}
    centres = balls.centres(ends).reshape(-1, 3)
    while len(objects) < count:
        (shape,) = random_objects(rng, 1, [-0.3, -0.9, 0], [0.9, 0.9, 0.9], scale=0.12).values()
        if (distances(centres, {"": shape}) - np.tile(balls.radii, 2)).min() > 0.05:
            objects[f"thing {len(objects)}"] = shape
    return settings | {"objects": objects}


def presses(folder: Path, seeds: range) -> None:
    """Each lesson has five presses of a random key, at a random step from 20 to 80 % of the plan."""
    print(
        "| Robot | Presses | Median | 95th percentile | Refused, or no clear plan | Most turn of the hand |\n"
        + "|---" * 6
        + "|"
    )
    for robot in ("Panda", "Drone"):
        seconds, turns, failures = [], [], 0
        for seed in seeds:
            rng = np.random.default_rng(seed)
            settings = arm_settings(folder, seed, 20) if robot == "Panda" else drone_settings(rng, 20)
            scenario = load_scenario(saved(settings))
            lesson = Lesson(scenario, "robust", seed)
            plan = first = lesson.plan()
            for _ in range(5):
                began = perf_counter()
                try:
                    lesson.press(int(rng.uniform(0.2, 0.8) * plan.steps), rng.choice(KEYS))
                    lesson.update()
                    plan = lesson.plan()
                except DircorrError as error:
                    print(f"seed {seed}: {error}")
                    failures += 1
                seconds.append(perf_counter() - began)
                failures += not scenario.judge(plan).success
                if robot == "Panda":
                    before, after = (
                        scenario.robot.chain.orientations(each.states[:, :7]) for each in (first, plan)
                    )
                    turns.append(
                        np.degrees(Rotation.from_matrix(after @ before.swapaxes(1, 2)).magnitude().max())
                    )
        median, late = 1000 * np.percentile(seconds, [50, 95])
        turn = f"{max(turns):.1f}°" if turns else ""
        print(
            f"| {robot} | {len(seconds)} | {median:.0f} ms | {late:.0f} ms | {failures} | {turn} |",
            flush=True,
        )


def drone_settings(rng: np.random.Generator, count: int) -> Settings:
    ends, objects = np.array([[-2.5, 0, 1.2], [2.5, 0, 1.2]]), {}
    while len(objects) < count:
        (shape,) = random_objects(rng, 1, *FENCE, scale=0.6).values()
        if distances(ends, {"": shape}).min() > 0.4:
            objects[f"thing {len(objects)}"] = shape
    fence = dict(zip(("lower", "upper"), FENCE.tolist(), strict=True))
    return {
        "extends": "drone_room",
        "fence": fence,
        "start": ends[0].tolist(),
        "target": ends[1].tolist(),
        "objects": objects,
    }


def memory(folder: Path, seed: int) -> None:
    lesson = Lesson(load_scenario(saved(arm_settings(folder, seed, 100))), "robust")
    for key in KEYS:
        lesson.press(lesson.plan().steps // 2, key)
        lesson.update()
    lesson.plan()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"A lesson of a Panda among 100 objects took at most {peak:.0f} MB.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=("drones", "presses", "memory"))
    parser.add_argument("folder", type=Path, nargs="?", default=Path())
    parser.add_argument("--first-seed", type=int, default=1000, help="seeds below 1000 were tuned on")
    parser.add_argument("--rooms", type=int, help="500 for drones, and 30 for presses")
    parser.add_argument("--flights", type=int, default=200)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + (args.rooms or (500 if args.part == "drones" else 30)))
    if args.part == "drones":
        drones(seeds, args.flights)
    elif args.part == "presses":
        presses(args.folder.resolve(), seeds)
    else:
        memory(args.folder.resolve(), args.first_seed)


if __name__ == "__main__":
    main()
