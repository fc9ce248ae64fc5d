"""The setting ``robot``: a file is read once, and its chain then stands in the settings in its place."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from dircorr_ros.errors import InputError
from dircorr_ros.files.entries import Entry
from dircorr_ros.files.packages import find_file
from dircorr_ros.robots.arm.chain import Chain
from dircorr_ros.robots.arm.chain_settings import SPELT_OUT, chain_of, read_chain, read_limits
from dircorr_ros.robots.arm.inverse_kinematics import inverse_kinematics
from dircorr_ros.robots.arm.urdf.description import describe

THICKNESS = 0.04  # of an arm's reach: the radius of its rods, unless the scenario gives one
_FROM_FILE = ("file", "tip", "args")


def resolved(settings: Entry, may_read: bool) -> Entry:
    """Put the chain in place of the file, and joint positions in place of each place for the hand."""
    fields = settings.fields(required=["robot", "start"] if "tasks" not in settings.fields() else ["robot"])
    robot = fields["robot"]
    if "joints" not in (given := robot.fields(_FROM_FILE + SPELT_OUT)) or "file" in given:
        robot.fields(required=["file"])
        if not may_read:
            raise given["file"].error("cannot be read for a lesson, which holds its own chain")
        robot = _described(robot)
    settings, chain = settings.replacing(robot=robot), chain_of(read_chain(robot))
    if "radius" not in fields:
        settings = settings.replacing(
            radius=Entry.of(round(THICKNESS * chain.reach, 3), robot.where, "radius")
        )
    if "tasks" in fields:
        tasks = [_with_joints(task, fields, chain) for task in fields["tasks"].items()]
        settings = settings.replacing(tasks=replace(fields["tasks"], value=tasks))
        fields = tasks[0].fields() | fields if tasks else fields
    return _with_joints(settings, fields, chain)


def _described(robot: Entry) -> Entry:
    fields = robot.fields()
    arguments = (
        {name: each.text() for name, each in fields["args"].fields().items()} if "args" in fields else {}
    )
    tip = fields["tip"].text() if "tip" in fields else ""
    limits = read_limits(fields["limits"]) if "limits" in fields else {}
    path = find_file(fields["file"], Path())
    with robot.blamed():
        return Entry.of(describe(path, tip, arguments, limits), robot.where, robot.name)


def _with_joints(task: Entry, defaults: dict[str, Entry], chain: Chain) -> Entry:
    """Three numbers are a place for the hand, unless the arm has three joints. ``{hand: …}`` always is."""
    own, count = task.fields(), len(chain.names)
    for name, entry in own.items():
        sizes = (count, 3) if name == "target" else (count,)
        if name in ("start", "target") and isinstance(entry.value, list) and len(entry.value) not in sizes:
            place = ", or 3 for the hand's place" if name == "target" and count != 3 else ""
            wrong = f"needs {count} numbers ({', '.join(chain.names)}){place}, not {len(entry.value)}"
            raise entry.error(f"{wrong}.{entry.pose_hint()}")
        if name in ("start", "target") and isinstance(entry.value, list) and len(entry.value) == count:
            positions = chain.onto_limits(np.array(entry.numbers()))
            task = task.replacing(**{name: Entry.of(positions, entry.where, entry.name)})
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
    return task.replacing(target=Entry.of(positions, target.where, own["target"].name))
