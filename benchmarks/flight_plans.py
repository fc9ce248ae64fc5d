"""Plans for the flight benchmarks: those of simulated lessons with random gates, and plain smooth paths."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from benchmarks import room_kinds
from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.protocol import Trajectory
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.settings import LessonSettings
from dircorr_ros.teaching.storage.loading import load_scenario

GATE_RANGE = ((0.0, -0.7, 0.8), (0.0, 0.7, 1.6))  # m, of its centre
MOST_UPDATES = 7
ANY_ROOM = "any"


@dataclass(frozen=True)
class Taught:
    scenario: Scenario
    plans: list[Trajectory]  # in the order they were shown
    succeeded: bool  # the last one clears the gate


def taught(seed: int, wrong_rate: float = 0.0, room: str = "") -> Taught:
    """``room`` names a scenario to use instead, or is ``ANY_ROOM``: each kind in turn, taught by a person."""
    if room == ANY_ROOM:
        scenario = load_scenario("drone_room", room_kinds.room(seed // 2 % len(room_kinds.KINDS), seed))
    else:
        center = np.random.default_rng([seed, 0]).uniform(*GATE_RANGE).round(3).tolist()
        scenario = load_scenario(room) if room else load_scenario("mambo_gate", {"gate": {"center": center}})
    name = "person" if room == ANY_ROOM else "watcher"
    teacher = LessonSettings(teacher=name, seed=seed, wrong_rate=wrong_rate).make_teacher(scenario)
    plans: list[Trajectory] = []

    def keep(lesson: LessonEngine, _: object) -> None:
        plans.append(Trajectory(lesson.plan_id, lesson.plan().path, scenario.dt))

    outcome = teach(LessonEngine(scenario, seed=seed), teacher, MOST_UPDATES, observe=keep)
    return Taught(scenario, plans, outcome == "success")


def smooth_path(scenario: Scenario, steps: int, via: Vector | None = None) -> Matrix:
    """Points (steps + 1, 3) in m, from rest at the start to rest at the target, through ``via`` half-way."""
    start, target = (np.array(getattr(scenario.own, end), float) for end in ("start", "target"))
    share = (1 - np.cos(np.linspace(0, np.pi, steps + 1)))[:, None] / 2
    line = start + share * (target - start)
    return line if via is None else line + 4 * share * (1 - share) * (via - (start + target) / 2)
