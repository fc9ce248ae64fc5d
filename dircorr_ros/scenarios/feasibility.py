"""Rooms and tasks in which no press could lead to success, and arms that are too large to teach.

Each check gives the robot the benefit of any doubt, so what is refused here truly cannot be taught.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.shapes import Gate
from dircorr_ros.geometry.sweep import Sweep
from dircorr_ros.geometry.verdict import label_of, metres, standing_fault
from dircorr_ros.geometry.world import World
from dircorr_ros.robots.task import TaskEndpoints, in_brackets

if TYPE_CHECKING:
    from dircorr_ros.robots.arm.chain import Chain
    from dircorr_ros.scenarios.scenario import Scenario

MAX_DRIVEN = 32  # joints that a new lesson may plan for. The time of a plan grows with nearly their cube
MAX_BALL_STEPS = 1_000_000  # an arm's balls times a new lesson's steps. Judging takes about 0.5 kB for each
_CELLS = 48  # along each side of the grids on which a gate's opening and the room are searched


def too_large(chain: Chain, steps: int) -> str:
    """Say why a new lesson would take too much time or memory, if it would."""
    if len(chain.names) > MAX_DRIVEN:
        return (
            f"has {len(chain.names)} joints to plan for, and the limit is {MAX_DRIVEN}. "
            "Name a tip with fewer before it, or make some of them fixed."
        )
    balls = len(chain.sweep(np.zeros((1, len(chain.names)))).radii)
    if balls * steps > MAX_BALL_STEPS:
        return (
            f"takes {balls:,} balls to hold its shapes, so it can have at most {MAX_BALL_STEPS // balls:,} "
            f"steps, not {steps:,}. Raise dt and lower steps, or give it fewer collision shapes."
        )
    return ""


def faults(scenario: Scenario) -> Iterator[tuple[str, str]]:
    """Yield each reason why the scenario cannot be taught, after the name of the setting that is at fault."""
    world = scenario.world
    if not (world.gates or world.obstacles or world.fence):
        return
    places = []
    for number, ends in enumerate(scenario.tasks, 1):
        places.append(_places(scenario, ends))
        for name, place in places[-1].items():
            if fault := _end_fault(scenario, name, getattr(ends, name), place):
                whose = f"the {name} of task {number}" if len(scenario.tasks) > 1 else f"the {name}"
                yield name, f"at {whose}, {in_brackets(getattr(ends, name))}, the robot {fault}"
    room = _Room(scenario, {float(task["start"][2]) for task in places})
    openings = {}
    for index, gate in enumerate(world.gates):
        label = label_of("gate", index, len(world.gates))
        openings[label], fault = room.opening(gate)
        if fault:
            yield "gates", f"{label} {fault}"
    for task in places:
        goals = openings | ({"the target": task["target"][None]} if "target" in task else {})
        for label, points in goals.items():
            if len(points) and not room.connects(task["start"], points):
                yield "obstacles", f"the obstacles leave no way inside the fence from the start to {label}"


def _places(scenario: Scenario, ends: TaskEndpoints) -> dict[str, Vector]:
    """Where the robot, or its hand, starts and should end: (3,) each, in m. A model need not have a goal."""
    if scenario.chain:
        return {name: scenario.chain.hand(np.array([each]))[0] for name, each in ends.settings.items()}
    if scenario.flown:
        return {name: np.array(each) for name, each in ends.settings.items()}
    problem = scenario.problem_for(ends)
    return {"start": problem.origin} | ({} if problem.goal is None else {"target": problem.goal})


def _end_fault(scenario: Scenario, name: str, numbers: tuple[float, ...], place: Vector) -> str:
    if scenario.chain:
        return standing_fault(scenario.world, scenario.chain.sweep(np.array([numbers])))
    if name == "target" and not scenario.automatic:  # other features can pull a plan's end off its target
        return ""
    return standing_fault(scenario.world, Sweep(place[None, None], np.array([scenario.world.radius])))


class _Room:
    """Where the robot's position, or an arm's hand, can be in a plan that succeeds."""

    def __init__(self, scenario: Scenario, start_heights: set[float]) -> None:
        self._world, self._chain = scenario.world, scenario.chain
        is_level = not scenario.changes_height and len(start_heights) == 1
        self._height = min(start_heights) if is_level else None  # m
        self._radius = self._chain.hand_radius if self._chain else self._world.radius
        self._keep = self._radius + self._world.spare  # m from every obstacle

    def opening(self, gate: Gate) -> tuple[Matrix, str]:
        """Return the points (count, 3) at which the gate may be passed, and the reason if there are none."""
        world, chain = self._world, self._chain
        half = gate.half_opening - max(world.margin, world.radius)
        if chain and gate.half_opening.min() < self._keep:
            return np.empty((0, 3)), f"is too small for the hand, which needs {metres(2 * self._keep)}"
        grid = np.stack(np.meshgrid(*np.linspace(-half, half, _CELLS).T), axis=-1).reshape(-1, 2)
        points, doubt = gate.center + grid @ gate.axes[1:], float(np.linalg.norm(half)) / (_CELLS - 1)
        tests = {}
        if self._height is not None:
            fault = f"has no opening at the robot's height of {self._height:g} m"
            tests[fault] = np.abs(points[:, 2] - self._height) <= doubt
        if chain:
            fault = f"is beyond the arm's reach of {metres(chain.reach)}"
            tests[fault] = np.linalg.norm(points, axis=1) <= chain.reach + doubt
        if world.fence is not None:
            tests["has its opening outside the fence"] = world.fence.distance(points) <= doubt
        for index, obstacle in enumerate(world.obstacles):
            fault = f"is blocked by {label_of('obstacle', index, len(world.obstacles))}"
            tests[fault] = obstacle.distance(points) >= self._keep - doubt
        usable = np.ones(len(points), bool)
        for fault, passed in tests.items():
            if not (usable := usable & passed).any():
                return points[usable], fault
        return points[usable], ""

    def connects(self, start: Vector, goals: Matrix) -> bool:
        """Whether a way may lead past the obstacles from ``start`` (3,) to one of ``goals`` (count, 3)."""
        if self._world.fence is None or not self._world.obstacles:
            return True
        lower, cell, regions = self._regions
        cells = ((np.vstack([start, goals]) - lower) // cell).astype(int).clip(0, np.array(regions.shape) - 1)
        own, *others = regions[tuple(cells.T)].tolist()
        return own in others

    @cached_property
    def _regions(self) -> tuple[Vector, Vector, Matrix]:
        """A grid over the fence: its corner (3,), its cells' size (3,), and each cell's connected region."""
        from scipy.ndimage import label

        assert self._world.fence is not None
        lower, upper, counts = self._world.fence.lower.copy(), self._world.fence.upper.copy(), [_CELLS] * 3
        if self._height is not None:
            lower[2], upper[2], counts[2] = self._height - 1e-6, self._height + 1e-6, 1
        cell = (upper - lower) / counts
        centres = lower + cell * (np.moveaxis(np.indices(counts), 0, -1) + 0.5)
        gaps = World(obstacles=self._world.obstacles).clearance(centres)
        is_free = gaps >= self._keep - np.linalg.norm(cell) / 2  # if any point of the cell may be
        return lower, cell, label(is_free, np.ones((3, 3, 3)))[0]  # cells connect across corners too
