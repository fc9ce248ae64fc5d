"""All that a plan's plot shows, as plain data. It holds no model, so it can be pickled with the plan."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.geometry.polyline import distances_along
from dircorr_ros.geometry.sweep import SAMPLES_PER_STEP
from dircorr_ros.geometry.world import World
from dircorr_ros.planning.plan import Plan
from dircorr_ros.results.room import Room, views_of
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.rules.rule import CLEARANCE, SPEED, TILT, Gauge
from dircorr_ros.rules.track import speeds_along
from dircorr_ros.scenarios.scenario import Scenario

MOMENTS = 5  # at which the robot is drawn
_ROD = 0.012  # of a linkage's length: the radius with which its rods are drawn


@dataclass(frozen=True, eq=False)
class Moment:
    """This is the robot at one time, as capsules in the world frame. A drone has none."""

    time: float  # s
    position: Vector  # (3,), m
    ends: Matrix  # (capsules, 2, 3), m
    radii: Vector  # (capsules,), m


@dataclass(frozen=True, eq=False)
class Sketch:
    name: str  # of the scenario
    room: Room
    moments: Sequence[Moment]
    duration: float  # s, over which the values of each gauge are evenly spread
    gauges: Sequence[Gauge]


class Sketcher:
    """This works a plan's sketch out when it is first wanted, as most plans are never plotted."""

    def __init__(self, scenario: Scenario, plan: Plan, task: TaskEndpoints) -> None:
        self._scenario, self._plan, self._task = scenario, plan, task

    @cached_property
    def sketch(self) -> Sketch:
        scenario, plan, task = self._scenario, self._plan, self._task
        world, goal = scenario.world_for(task), scenario.problem_for(task).goal
        moments = _moments(scenario, plan)
        corners = [
            moment.ends.reshape(-1, 3) + side * moment.radii.repeat(2)[:, None]
            for moment in moments
            for side in (-1, 1)
        ]
        planar = not (plan.path[:, 2].any() or scenario.robot.joint_names)
        places = plan.path[0].tolist(), None if goal is None else goal.tolist()
        room = Room(world, views_of(scenario.robot, task, planar), [places], [plan.path, *corners], task.via)
        gauges = [_smoothed(gauge) for gauge in _gauges(scenario, plan, world)]
        return Sketch(scenario.name, room, moments, plan.steps * plan.dt, gauges)

    def __getstate__(self) -> dict[str, Any]:
        return {"sketch": self.sketch}


def bare_sketch(plan: Plan) -> Sketch:
    """Sketch a plan that a program has built itself, and that therefore has no scenario."""
    places = plan.path[0].tolist(), plan.path[-1].tolist()
    views = views_of(None, None, not plan.path[:, 2].any())
    room = Room(World(objects=plan.objects or {}), views, [places], [plan.path])
    return Sketch("", room, [], plan.steps * plan.dt, [Gauge(SPEED, "", speeds_along(plan.path, plan.dt))])


def _moments(scenario: Scenario, plan: Plan) -> list[Moment]:
    """They are evenly spaced along the path, and not in time, as a plan may dwell at its ends."""
    along = distances_along(plan.path) + np.linspace(0, 1e-6, plan.steps + 1)  # It may not move at all.
    steps = np.interp(np.linspace(0, along[-1], MOMENTS), along, np.arange(plan.steps + 1))
    states = rows_at(steps, plan.states)
    ends, radii = scenario.robot.capsules(states)
    problem = scenario.builder.bare
    if problem.model.links and not len(radii):
        corners = np.array([problem.skeleton(state).full() for state in states])
        ends = np.stack([corners[:, :-1], corners[:, 1:]], axis=2)
        radii = np.full(ends.shape[1], _ROD * distances_along(corners[0])[-1])
    positions = rows_at(steps, plan.path)
    return [Moment(float(step * plan.dt), positions[at], ends[at], radii) for at, step in enumerate(steps)]


def _gauges(scenario: Scenario, plan: Plan, world: World) -> Iterator[Gauge]:
    """These are worked out from the same tracks and the same sweep as the verdict is."""
    robot = scenario.robot
    tracks = robot.tracks(plan.states, plan.path, plan.dt)
    yield Gauge(SPEED, "", tracks("").speeds)
    if robot.can_slow:  # Only drones and arms have a tilt.
        yield Gauge(TILT, "", np.degrees(tracks("").tilts))
    if world.solids:
        sweep = robot.sweep(plan.states, plan.path)
        least = world.spare * (sweep.gate_share if world.gates else 1.0)
        gaps = sweep.clearance(world).min(axis=1)
        limit_name = f"margin of {least:.2g} m" if least else ""
        yield Gauge(CLEARANCE, "whole robot, to the nearest solid", gaps, least, limit_name)
    for rule in plan.rules:
        gauge = rule.gauge(tracks(rule.link), world.objects)
        yield replace(gauge, name=" ".join(filter(None, [rule.link, gauge.name])), limit_name=str(rule))


def _smoothed(gauge: Gauge) -> Gauge:
    """A track's speed is constant within each step. Join the middles of the steps, and not their corners."""
    if gauge.quantity != SPEED:
        return gauge
    samples, middles = np.arange(len(gauge.values)), slice(SAMPLES_PER_STEP // 2, None, SAMPLES_PER_STEP)
    return replace(gauge, values=np.interp(samples, samples[middles], gauge.values[middles]))
