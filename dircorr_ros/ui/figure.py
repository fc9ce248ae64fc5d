"""What a robot looks like, and which way each key pushes it."""

from __future__ import annotations

import math
from dataclasses import replace
from time import process_time
from typing import Any

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, interpolate, rows_at
from dircorr_ros.errors import SolveError
from dircorr_ros.geometry.faces import extent
from dircorr_ros.geometry.polyline import distances_along, headings
from dircorr_ros.keys import does
from dircorr_ros.planning.planner import Planner
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.ui.scene import describe_world, rounded

CURVE_POINTS = 301
STANCES = 51  # of a plan, between which the page interpolates
_HANDLE_SPACING = 0.08  # of the reach
FAN_POINTS = 60  # evenly spaced along each path


class Figure:
    """This describes a scenario's robot for drawing. Positions are in m, in the world frame."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._problem, self._controls = scenario, scenario.builder.bare, scenario.controls
        model, robot = self._problem.model, scenario.robot
        self._skeleton = self._problem.skeleton
        skeleton, has_shape = self._skeleton(self._problem.start).full(), bool(robot.drawn_links)
        self.start, self.target = self._problem.origin, self._problem.goal
        self.planar = bool(self._problem.position[2].is_zero()) and not has_shape
        self.kind = robot.drawing or ("linkage" if len(skeleton) > 1 else "rover" if self.planar else "drone")
        # Each input turns the rod that starts at the same index of the skeleton.
        self._jointed = (
            self.planar and model.joints is not None and len(model.links) == self._problem.n_inputs
        )

        reach = np.linalg.norm(np.diff(skeleton, axis=0), axis=1).sum()
        tasks = [scenario.own, *scenario.tasks]
        places = [np.array(place) for task in tasks for place in (*scenario.places(task).values(), *task.via)]
        filled = np.array([skeleton[0] - reach, skeleton[0] + reach])
        if has_shape:  # all that it could reach would leave it small on the screen
            ways = np.vstack([np.linspace(each.start, each.target, 9) for each in scenario.tasks])
            ends = robot.capsules(ways)[0].reshape(-1, 3)
            filled = np.vstack([ends + 0.1 * robot.reach, ends - 0.1 * robot.reach * np.array([1, 1, 0])])
        changed = [extent(scenario.world_for(task), places) for task in scenario.tasks if task.objects]
        self.extent = extent(
            scenario.world, [*places, *filled, *(end for box in changed for end in (box.lower, box.upper))]
        )
        span = (self.extent.upper - self.extent.lower)[: 2 if self.planar else 3]
        self.size = float(np.linalg.norm(span)) or 1.0  # m across the scene
        self._keys = self._distinct_keys()

    def describe(self) -> dict[str, Any]:
        """Return all that never changes, as the page takes it."""
        robot = self._scenario.robot
        return describe_world(self._scenario.world) | {
            "name": self._scenario.name,
            "kind": self.kind,
            "planar": self.planar,
            "flown": robot.flown,
            "verb": robot.verb.capitalize(),
            "does": does(robot.verb),
            "start": rounded(self.start),
            "target": None if self.target is None else rounded(self.target),
            "lower": rounded(self.extent.lower),
            "upper": rounded(self.extent.upper),
            "facing": self._controls.facing(),
            "keys": self._keys,
            "parts": list(robot.drawn_links),
            "capsules": [
                {
                    "parts": [each.link, each.far_link],
                    "ends": rounded(each.ends),
                    "radius": float(each.radius),
                }
                for each in robot.link_capsules()
            ],
            "held": robot.held_link,
            "handles": self._handles(),
        }

    def state_at(self, states: Matrix | None, progress: float) -> Vector:
        """Interpolate a plan's ``states`` (steps + 1, n_states). With no plan, return the start."""
        if states is None or not progress > 0:
            return self._problem.start if states is None else states[0]
        return rows_at(progress * (len(states) - 1), states)

    def links(self, state: Vector) -> list[list[float]]:
        """Return the corners of the robot's rods, if it has any, from its base to its tip."""
        return rounded(self._skeleton(state).full()) if self._problem.model.links else []

    def stances(self, states: Matrix) -> list[dict[str, Any]]:
        """Return for each state its ``links``, and the pose of each part that is drawn as ``frames``."""
        frames = rounded(self._scenario.robot.link_poses(states))
        corners = self._skeleton(states.T).full().reshape(-1, len(states), 3).swapaxes(0, 1)
        links = rounded(corners if self._problem.model.links else corners[:, :0])
        return [{"links": rods, "frames": own} for rods, own in zip(links, frames, strict=True)]

    def motion(self, states: Matrix, path: Matrix, dt: float) -> dict[str, Any]:
        """Describe a plan. Each list in it runs evenly from the plan's start to its end."""
        robot, steps = self._scenario.robot, len(states) - 1
        motion = {"path": self.curve(states) or rounded(path), "steps": steps, "seconds": steps * dt}
        motion["headings"] = headings(path).round(2).tolist()
        if self._problem.model.links:
            motion["stances"] = self.stances(rows_at(np.linspace(0, steps, STANCES), states))
        if robot.can_slow and dt > 0:  # Only then can rules be about its tilt and its speed.
            track = robot.track(states, path, dt)
            motion |= {"ups": rounded(track.ups), "speeds": rounded(track.speeds)}
        return motion

    def curve(self, states: Matrix) -> list[list[float]] | None:
        """Return the arcs in which a linkage's tip swings between few steps. Otherwise the path will do."""
        if self.kind != "linkage" or len(states) > CURVE_POINTS / 2:
            return None
        return [self.links(self.state_at(states, share))[-1] for share in np.linspace(0, 1, CURVE_POINTS)]

    def fan(self, samples: Matrix, task: int = 1, deadline: float = math.inf, **changes: Any) -> list[Matrix]:
        """Solve a path (points, 3) for each row of weights, until the processor time reaches ``deadline``.

        One that is hard to solve is left out. ``changes`` are to the task, such as to its ``via``.
        """
        if not (len(samples) and task <= len(self._scenario.tasks)):  # A made-up task has no fan.
            return []
        problem = self._scenario.problem_for(replace(self._scenario.tasks[task - 1], **changes))
        planner, paths = Planner(problem, ["ddp"]), []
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
        """Return for each described key the joint that it turns and which way, or else a unit vector."""
        pushes: list[dict[str, Any]] = []
        for key in self._keys:
            direction = np.nan_to_num(self._controls.direction(key["names"][0], state))
            if self._jointed and np.count_nonzero(direction) == 1:
                joint = int(np.abs(direction).argmax())
                pushes.append({"joint": joint, "turn": int(np.sign(direction[joint]))})
            else:
                pushes.append({"arrow": rounded(np.nan_to_num(self._controls.arrow(state, direction)))})
        return pushes

    def _handles(self) -> list[int]:
        """Return those of its parts by which it may be pulled: they move, and lie apart from one another."""
        robot = self._scenario.robot
        if not robot.drawn_links:
            return []
        postures = self._problem.start + np.random.default_rng(0).normal(
            0, 0.3, (8, len(self._problem.start))
        )
        origins, taken, handles = robot.link_poses(postures)[..., :3], [self._problem.path(postures)], []
        for part, name in reversed(list(enumerate(robot.drawn_links))):
            own, least = origins[:, part], _HANDLE_SPACING * robot.reach
            gaps = (np.linalg.norm(own - other, axis=1).mean() for other in taken)
            if name in robot.link_names and np.ptp(own, axis=0).max() > least and min(gaps) > least:
                taken.append(own)
                handles.append(part)
        return handles

    def _distinct_keys(self) -> list[dict[str, Any]]:
        """Keys that mean the same share an entry."""
        keys: dict[str, dict[str, Any]] = {}
        for name, hint in self._controls.hints().items():
            meaning = str(self._controls.keys[name](self._problem.state))
            turn = self._controls.turning.get(name)  # from the robot's heading, on a route
            keys.setdefault(meaning, {"names": [], "hint": hint, "turn": turn})["names"].append(name)
        return list(keys.values())
