"""What a robot looks like, and which way each key pushes it."""

from __future__ import annotations

import math
from time import process_time
from typing import TYPE_CHECKING, Any

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, interpolate, rows_at
from dircorr_ros.errors import SolveError
from dircorr_ros.execution.flight.control.reference import distances_along
from dircorr_ros.keys import facing, key_hints
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.ui.scene import describe_world, extent, rounded

if TYPE_CHECKING:
    from dircorr_ros.planning.problem import Problem

CURVE_POINTS = 301
FAN_POINTS = 60  # evenly spaced along each path


class Figure:
    """A scenario's robot, for drawing. Positions are in m, in the world frame."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._problem: Problem = scenario.problem
        model, skeleton = self._problem.model, self._problem.skeleton(self._problem.start)
        self.start, self.target = self._problem.origin, self._problem.goal
        self._chain = chain = scenario.chain
        self.planar = bool(self._problem.position[2].is_zero()) and not chain
        self.kind = (
            "arm" if chain else "linkage" if len(skeleton) > 1 else "rover" if self.planar else "drone"
        )
        # Each input turns the rod that starts at the same index of the skeleton.
        self._jointed = (
            self.planar and model.joints is not None and len(model.links) == self._problem.n_inputs
        )

        reach = np.linalg.norm(np.diff(skeleton, axis=0), axis=1).sum()
        problems = [self._problem, *map(scenario.problem_for, scenario.tasks)]
        places = [place for each in problems for place in (each.origin, each.goal) if place is not None]
        filled = np.array([skeleton[0] - reach, skeleton[0] + reach])
        if chain:  # all that it could reach would leave it small on the screen
            ways = np.vstack([np.linspace(each.start, each.target, 9) for each in scenario.tasks])
            ends = chain.capsules(ways).reshape(-1, 3)
            filled = np.vstack([ends + 0.1 * chain.reach, ends - 0.1 * chain.reach * np.array([1, 1, 0])])
        self.extent = extent(scenario.world, [*places, *filled])
        span = (self.extent.upper - self.extent.lower)[: 2 if self.planar else 3]
        self.size = float(np.linalg.norm(span)) or 1.0  # m across the scene
        self._keys = self._distinct_keys()

    def describe(self) -> dict[str, Any]:
        """All that never changes, as the page takes it."""
        return describe_world(self._scenario.world) | {
            "name": self._scenario.name,
            "kind": self.kind,
            "planar": self.planar,
            "flown": self._scenario.flown,
            "start": rounded(self.start),
            "target": None if self.target is None else rounded(self.target),
            "lower": rounded(self.extent.lower),
            "upper": rounded(self.extent.upper),
            "facing": facing(self._problem),
            "keys": self._keys,
            "radii": rounded(self._chain.radii) if self._chain else [],
        }

    def state_at(self, states: Matrix | None, progress: float) -> Vector:
        """Between a plan's ``states`` (steps + 1, n_states); with no plan, the start."""
        if states is None or not progress > 0:
            return self._problem.start if states is None else states[0]
        return rows_at(progress * (len(states) - 1), states)

    def links(self, state: Vector) -> list[list[float]]:
        """The corners of the robot's rods, from its base to its tip; none if it has no rods."""
        return rounded(self._problem.skeleton(state)) if self.kind in ("arm", "linkage") else []

    def capsules(self, state: Vector) -> list[list[float]]:
        """The two ends of each of an arm's capsules, one after the other."""
        chain = self._chain
        return rounded(chain.capsules(state[None, : len(chain.names)]).reshape(-1, 3)) if chain else []

    def curve(self, states: Matrix) -> list[list[float]] | None:
        """The arcs in which a linkage's tip swings between few steps. Otherwise the path will do."""
        if self.kind != "linkage" or len(states) > CURVE_POINTS / 2:
            return None
        return [self.links(self.state_at(states, share))[-1] for share in np.linspace(0, 1, CURVE_POINTS)]

    def fan(self, samples: Matrix, task: int = 1, deadline: float = math.inf) -> list[Matrix]:
        """A path (points, 3) for each row of weights, until the processor time reaches ``deadline``.

        One that is hard to solve is left out.
        """
        from dircorr_ros.planning.planner import Planner

        planner, paths = Planner(self._scenario.problem_for(self._scenario.tasks[task - 1]), ["newton"]), []
        for weights in samples:
            if process_time() > deadline:
                break
            try:
                plan = planner.plan(weights)
            except SolveError:
                continue
            path = np.array(self.curve(plan.states) or plan.path)
            along = distances_along(path)
            paths.append(interpolate(np.linspace(0.0, along[-1], FAN_POINTS), along, path))
        return paths

    def pushes(self, state: Vector) -> list[dict[str, Any]]:
        """For each of the described keys: the joint it turns and which way, or else a unit vector."""
        pushes: list[dict[str, Any]] = []
        for key in self._keys:
            direction = np.nan_to_num(self._problem.direction(key["names"][0], state))
            if self._jointed and np.count_nonzero(direction) == 1:
                joint = int(np.abs(direction).argmax())
                pushes.append({"joint": joint, "turn": int(np.sign(direction[joint]))})
            else:
                pushes.append({"arrow": rounded(np.nan_to_num(self._problem.arrow(state, direction)))})
        return pushes

    def _distinct_keys(self) -> list[dict[str, Any]]:
        """Keys that mean the same share an entry."""
        keys: dict[str, dict[str, Any]] = {}
        for name, hint in key_hints(self._problem).items():
            meaning = str(self._problem.keys[name](self._problem.state))
            keys.setdefault(meaning, {"names": [], "hint": hint})["names"].append(name)
        return list(keys.values())
