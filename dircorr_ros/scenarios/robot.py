"""The setting ``robot``: a file is read once, and its chain then stands in the settings in its place."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dircorr_ros.errors import InputError
from dircorr_ros.files.entries import Entry
from dircorr_ros.files.folders import user_path
from dircorr_ros.scenarios.chain_settings import SPELT_OUT, chain_of, read_chain

if TYPE_CHECKING:
    from dircorr_ros.models.chain import Chain

THICKNESS = 0.04  # of an arm's reach: the radius of its rods, unless the scenario gives one
_FROM_FILE = ("file", "tip", "args")


def found_from(settings: Entry, folder: Path) -> Entry:
    """With the robot's file as it is found from ``folder``, where these settings were written."""
    from dircorr_ros.arms.packages import resolve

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
        robot = Entry.of(_described(found_from(settings, Path()).fields()["robot"]), robot.where, robot.name)
    settings, chain = _with(settings, robot=robot), chain_of(read_chain(robot))
    if "radius" not in fields:
        settings = _with(settings, radius=Entry.of(round(THICKNESS * chain.reach, 3), robot.where, "radius"))
    if "tasks" in fields:
        tasks = [_with_joints(task, fields, chain) for task in fields["tasks"].items()]
        settings = _with(settings, tasks=replace(fields["tasks"], value=tasks))
        fields = tasks[0].fields() | fields if tasks else fields
    return _with_joints(settings, fields, chain)


def as_stored(written: dict[str, Any], stored: dict[str, Any]) -> dict[str, Any]:
    """Changes to what was worked out for a lesson: the arm's capsules, and its joints for a hand's place."""
    from dircorr_ros.arms.reaching import REACHED

    if written["robot"]["joints"] != stored["robot"]["joints"]:
        return {}
    chain = chain_of(stored["robot"])

    def target(now: dict[str, Any], before: dict[str, Any]) -> dict[str, Any]:
        if not len(now["target"]) == len(before["target"]) == len(chain.names):
            return {"target": now["target"]}
        pair = np.array([now["target"], before["target"]])
        is_same = np.ptp(pair, axis=0).max() < 0.01 and np.ptp(chain.hand(pair), axis=0).max() < REACHED / 10
        return {"target": (before if is_same else now)["target"]}

    changes = {"robot": stored["robot"], "start": written["start"], **target(written, stored)}
    if "tasks" in written:
        tasks, olds = written["tasks"], stored.get("tasks", [stored])
        known = [task | target(task, old) for task, old in zip(tasks, olds, strict=False)]
        changes["tasks"] = known + tasks[len(known) :]
    return changes


def unread_meshes(robot: dict[str, Any], radius: float) -> str:
    """A warning, if the arm is judged by less than its shapes."""
    if not (links := robot["unread"]):
        return ""
    more = f" and {len(links) - 3} more" if len(links) > 3 else ""
    return (
        f"No mesh was found for {', '.join(links[:3])}{more}. Rods of radius {radius:g} m between the joints "
        "stand for them, so choose a radius that holds the arm and its hand."
    )


def _with(entry: Entry, **changes: Entry) -> Entry:
    assert isinstance(entry.value, dict)
    return replace(entry, value=entry.value | changes)


def _described(robot: Entry) -> dict[str, Any]:
    from dircorr_ros.arms.description import describe

    fields = robot.fields()
    arguments = (
        {name: each.text() for name, each in fields["args"].fields().items()} if "args" in fields else {}
    )
    tip = fields["tip"].text() if "tip" in fields else ""
    with robot.blamed():
        return describe(Path(fields["file"].text()), tip, arguments)


def _with_joints(task: Entry, defaults: dict[str, Entry], chain: Chain) -> Entry:
    """Three numbers are a place for the hand, unless the arm has three joints. ``{hand: …}`` always is."""
    from dircorr_ros.arms.reaching import reaching

    own, count = task.fields(), len(chain.names)
    for name, entry in own.items():
        sizes = (count, 3) if name == "target" else (count,)
        if name in ("start", "target") and isinstance(entry.value, list) and len(entry.value) not in sizes:
            place = ", or 3 for the hand's place" if name == "target" and count != 3 else ""
            raise entry.error(
                f"needs {count} numbers ({', '.join(chain.names)}){place}, not {len(entry.value)}"
            )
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
        positions = reaching(chain, hand, near)
    except InputError as error:
        raise target.error(str(error)) from None
    return _with(task, target=Entry.of(positions, target.where, own["target"].name))
