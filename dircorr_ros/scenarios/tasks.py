"""Reading a scenario's tasks and its horizon, once its robot has resolved their settings."""

from dataclasses import replace
from typing import Any

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.files.entries import Entry
from dircorr_ros.geometry.objects import as_settings, read_changes
from dircorr_ros.geometry.sweep import Sweep
from dircorr_ros.geometry.world import Objects, World
from dircorr_ros.robots.robot import Robot
from dircorr_ros.robots.task import ENDS, TaskEndpoints, in_brackets, most_central, read_via
from dircorr_ros.scenarios.parsing import task_fields
from dircorr_ros.scenarios.spec import MAX_STEPS, ScenarioSpec


def read_tasks(settings: Entry, objects: Objects) -> tuple[TaskEndpoints, list[TaskEndpoints]]:
    """Return the scenario's own task, which is by default the most central one, and all of its tasks."""
    fields = settings.fields()
    own = _numbers(fields)
    if "tasks" not in fields:
        task = TaskEndpoints.of({"start": (), "target": ()} | own)
        return task, [task]
    tasks: list[dict[str, Any]] = [
        own | _numbers(task) | {"objects": as_settings(read_changes(task.get("objects"), objects))}
        for task in task_fields(fields["tasks"])
    ]
    for number, (item, ends) in enumerate(zip(fields["tasks"].items(), tasks, strict=True)):
        ends.setdefault("via", ())
        for name in ENDS:
            given = item.fields(required=() if name in own else [name]).get(name)
            if given and len(ends[name]) != (count := len((tasks[0] | own)[name])):
                raise given.error(f"needs {count} numbers, not {len(ends[name])}")
        if ends in tasks[:number]:
            raise item.error(f"lists task {tasks.index(ends) + 1} twice. Remove one of them.")
    listed = [TaskEndpoints.of(ends) for ends in tasks]
    central = most_central(listed)
    # It has the objects of the first task that has its ends. Written ends go with the via that is written.
    task = TaskEndpoints.of(central.ends | ({"via": ()} if set(ENDS) <= set(own) else {}) | own)
    return task if task in listed else next((each for each in listed if each.ends == task.ends), task), listed


def read_steps(spec: ScenarioSpec, robot: Robot, own: TaskEndpoints) -> int:
    """Return the scenario's steps, or else as many as the robot needs for its ``own`` task."""
    if spec.steps is not None:
        return spec.steps
    written = _positions(spec.entry) if robot.tasks_are_positions else []
    if (seconds := robot.duration(own)) is None:
        raise spec.entry.error("needs the setting steps")
    if (steps := max(round(seconds / spec.dt), 2)) > MAX_STEPS:
        raise next((entry for name, entry, _ in written if name == "target"), spec.entry).error(
            f"is {seconds:.0f} s away, which takes {steps} steps; the limit is {MAX_STEPS}. "
            "Raise dt or limits.speed."
        )
    return steps


def check_positions(spec: ScenarioSpec) -> None:
    """Refuse any start or target that is not a free position inside a fence."""
    written = _positions(spec.entry)
    spec.entry.fields(required=["fence"])
    for _, entry, position in written:
        if fault := misplaced(position, spec.world):
            raise entry.error(fault)


def check_via(settings: Entry, robot: Robot, world: World) -> None:
    """Refuse any place of a setting ``via`` that the robot knows it cannot pass."""
    for group in _task_groups(settings):
        for item in group["via"].items() if "via" in group else ():
            place = np.array(item.numbers(3) if robot.moves and robot.moves[2] else item.point())
            if fault := impassable(place, robot, world):
                raise item.error(f"has the place {in_brackets(place)}, which {fault}")


def impassable(place: Vector, robot: Robot, world: World) -> str:
    """Say why no route can pass ``place`` (3,). It gives way to an object, and presses see to obstacles."""
    return robot.cannot_pass(place) or misplaced(place, World(fence=world.fence))


def misplaced(position: Vector, world: World, body: Sweep | None = None) -> str:
    """Say why the robot cannot be at ``position`` (3,), in m, with its ``body`` so, if it cannot."""
    world = replace(world, objects={})  # They may yet move, and the planner says which end touches one.
    solid = "a gate's frame or an obstacle" if world.gates else "an obstacle"
    if body and (gaps := body.clearance(world)).min() < 0 and (part := body.parts[int(gaps.argmin())]):
        return f"puts {part} in {solid}"
    if world.fence is not None and world.fence.distance(position) >= 0:
        corners = f"{in_brackets(world.fence.lower)} to {in_brackets(world.fence.upper)}"
        return f"lies outside the fence, which runs from {corners}"
    return f"lies in {solid}" if world.clearance(position) < 0 else ""


def _numbers(fields: dict[str, Entry]) -> dict[str, Any]:
    ends = {name: fields[name] for name in ENDS if name in fields}
    return {
        name: end.numbers() if isinstance(end.value, list) else [end.number()] for name, end in ends.items()
    } | ({"via": read_via(fields["via"])} if "via" in fields else {})


def _task_groups(settings: Entry) -> list[dict[str, Entry]]:
    """Return the scenario's own settings, and then those of each task that it lists."""
    fields = settings.fields()
    return [fields, *(task_fields(fields["tasks"]) if "tasks" in fields else ())]


def _positions(settings: Entry) -> list[tuple[str, Entry, Vector]]:
    """Return the name, the entry and the position (3,) of every start and target that is written."""
    groups = _task_groups(settings)
    for name in ENDS:
        if not any(name in group for group in groups):
            raise settings.error(f"needs the setting {name}")
    return [
        (name, group[name], np.array(group[name].numbers(3)))
        for group in groups
        for name in ENDS
        if name in group
    ]
