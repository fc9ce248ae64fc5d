"""The setting ``robot``: a file is read once, and its chain then stands in the settings in its place."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from dircorr_ros.errors import InputError
from dircorr_ros.files.entries import Entry
from dircorr_ros.files.folders import user_path
from dircorr_ros.robots.arm.chain_settings import SPELT_OUT, chain_of, read_chain, read_limits

if TYPE_CHECKING:
    from dircorr_ros.robots.arm.chain import Chain

THICKNESS = 0.04  # of an arm's reach: the radius of its rods, unless the scenario gives one
_FROM_FILE = ("file", "tip", "args")


def found_from(settings: Entry, folder: Path) -> Entry:
    """With the robot's file as it is found from ``folder``, where these settings were written."""
    from dircorr_ros.files.packages import resolve

    robot = settings.fields().get("robot")
    if robot is None or "file" not in (fields := robot.fields()):
        return settings
    file = fields["file"]
    try:
        path = resolve(str(user_path(file.text())) if file.text().startswith("~") else file.text(), folder)
    except InputError as error:
        raise file.error(f"cannot be found: {error}") from None
    return _with(settings, robot=_with(robot, file=replace(file, value=str(path))))


def spelt_out(settings: Entry, may_read: bool) -> Entry:
    """With the chain for the file, and joint positions for every target that is a place for the hand."""
    fields = settings.fields(required=["robot", "start"] if "tasks" not in settings.fields() else ["robot"])
    robot = fields["robot"]
    if "joints" not in (given := robot.fields(_FROM_FILE + SPELT_OUT)) or "file" in given:
        robot.fields(required=["file"])
        if not may_read:
            raise given["file"].error("cannot be read for a lesson, which holds its own chain")
        robot = _described(found_from(settings, Path()).fields()["robot"])
    settings, chain = _with(settings, robot=robot), chain_of(read_chain(robot))
    if "radius" not in fields:
        settings = _with(settings, radius=Entry.of(round(THICKNESS * chain.reach, 3), robot.where, "radius"))
    if "tasks" in fields:
        tasks = [_with_joints(task, fields, chain) for task in fields["tasks"].items()]
        settings = _with(settings, tasks=replace(fields["tasks"], value=tasks))
        fields = tasks[0].fields() | fields if tasks else fields
    return _with_joints(settings, fields, chain)


def _with(entry: Entry, **changes: Entry) -> Entry:
    assert isinstance(entry.value, dict)
    return replace(entry, value=entry.value | changes)


def _described(robot: Entry) -> Entry:
    from dircorr_ros.robots.arm.urdf.description import describe

    fields = robot.fields()
    arguments = (
        {name: each.text() for name, each in fields["args"].fields().items()} if "args" in fields else {}
    )
    tip = fields["tip"].text() if "tip" in fields else ""
    limits = read_limits(fields["limits"]) if "limits" in fields else {}
    with robot.blamed():
        return Entry.of(
            describe(Path(fields["file"].text()), tip, arguments, limits), robot.where, robot.name
        )


def _with_joints(task: Entry, defaults: dict[str, Entry], chain: Chain) -> Entry:
    """Three numbers are a place for the hand, unless the arm has three joints. ``{hand: …}`` always is."""
    from dircorr_ros.robots.arm.inverse_kinematics import inverse_kinematics

    own, count = task.fields(), len(chain.names)
    for name, entry in own.items():
        sizes = (count, 3) if name == "target" else (count,)
        if name in ("start", "target") and isinstance(entry.value, list) and len(entry.value) not in sizes:
            place = ", or 3 for the hand's place" if name == "target" and count != 3 else ""
            wrong = f"needs {count} numbers ({', '.join(chain.names)}){place}, not {len(entry.value)}"
            raise entry.error(f"{wrong}.{entry.pose_hint()}")
        if name in ("start", "target") and isinstance(entry.value, list) and len(entry.value) == count:
            positions = chain.onto_limits(np.array(entry.numbers()))
            task = _with(task, **{name: Entry.of(positions, entry.where, entry.name)})
    target, start = own.get("target"), (defaults | own).get("start")
    if target is None or start is None:
        return task
    if isinstance(target.value, dict):
        target = target.fields(["hand"], required=["hand"])["hand"]
    elif count == 3 or not isinstance(target.value, list) or len(target.value) != 3:
        return task
    hand = np.array(target.numbers(3))
    near = np.array(start.numbers(count) if isinstance(start.value, list) else [start.number()])
    try:
        positions = inverse_kinematics(chain, hand, near)
    except InputError as error:
        raise target.error(str(error)) from None
    return _with(task, target=Entry.of(positions, target.where, own["target"].name))
