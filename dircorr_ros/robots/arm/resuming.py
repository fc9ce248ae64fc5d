"""Going on with a lesson of an arm, whose file may now be read differently than when the lesson began."""

from __future__ import annotations

from itertools import zip_longest
from typing import Any

import numpy as np

from dircorr_ros.files.entries import Entry
from dircorr_ros.robots.arm.chain_settings import read_limits
from dircorr_ros.robots.arm.urdf.cladding import HELD

Description = dict[str, Any]  # the setting robot, with its chain
_SAME_SHAPE = 0.002  # m by which a capsule may stick out of the stored one


def as_planned(robot: Description) -> Description:
    """Return the robot without what has no bearing on a plan or its verdict, such as its look."""
    limits = {
        name: {key: value for key, value in own.items() if key != "acceleration"}
        for name, own in robot.get("limits", {}).items()
    }
    limits = {name: own for name, own in limits.items() if own}
    return robot | {"limits": limits, "warnings": [], "look": {}}


def stored_description(given: Entry, now: Description, stored: Description) -> Description | None:
    """Return the ``stored`` robot with the accelerations and look of ``now``, and warn of what it lacks.

    ``given`` is the scenario as it was typed, whose own limits are never set aside. If the joints differ, it
    is another arm, and the result is ``None``.
    """
    if now["joints"] != stored["joints"]:
        return None
    fields = given.fields()["robot"].fields()
    typed = read_limits(fields["limits"]) if "limits" in fields else {}
    limits = {name: dict(own) for name, own in stored.get("limits", {}).items()}
    for name, own in now.get("limits", {}).items():
        taken = {key: value for key, value in own.items() if key == "acceleration"} | typed.get(name, {})
        if taken:
            limits[name] = limits.get(name, {}) | taken
    robot = stored | {"limits": limits, "look": _look(now, stored)}

    warnings = [*stored.get("warnings", []), *now.get("warnings", [])]
    kept, read = as_planned(robot)["limits"], as_planned(now)["limits"]
    if other := sorted(name for name in kept | read if kept.get(name) != read.get(name)):
        warnings.append(
            f"The lesson keeps the limits that it began with, and the robot's file gives others for "
            f"{', '.join(other)}. Teach a new lesson to keep those."
        )
    if lacking := [each["part"] for each in now["capsules"] if not _is_held(each, stored["capsules"])]:
        warnings.append(
            f"The lesson was made without some of the shape that the robot's file gives "
            f"{', '.join(dict.fromkeys(lacking))}, so its plans may hit what they are said to clear. "
            "Teach a new lesson before you run one."
        )
    return robot | {"warnings": list(dict.fromkeys(warnings))}


def _look(now: Description, stored: Description) -> dict[str, Any]:
    """Return today's look, but with the held object that the lesson's plans are judged with."""
    look, before = dict(now.get("look", {})), stored.get("look", {})
    held_now, held_before = (
        [each for each in robot["capsules"] if each["part"] == HELD] for robot in (now, stored)
    )
    if held_now != held_before:
        look.pop("held", None)
    return before | look


def _is_held(capsule: dict[str, Any], others: list[dict[str, Any]]) -> bool:
    """Say whether it lies within one of the ``others``. One with no radius of its own is only a rod."""
    if not capsule["radius"] or capsule in others:
        return True
    slack = _SAME_SHAPE + capsule.get("overhang", 0.0)
    points = np.array([capsule["start"], capsule["end"]])
    for other in others:
        start, line = np.array(other["start"]), np.subtract(other["end"], other["start"])
        shares = ((points - start) @ line / max(line @ line, 1e-18)).clip(0, 1)
        away = np.linalg.norm(points - start - shares[:, None] * line, axis=1).max()
        if other["link"] == capsule["link"] and away + capsule["radius"] <= other["radius"] + slack:
            return True
    return False


def joint_difference(before: list[dict[str, Any]], now: list[dict[str, Any]]) -> str:
    """Say where two chains' joints first differ, and what that means for a stored lesson."""
    absent: dict[str, Any] = {}
    for old, new in zip_longest(before, now, fillvalue=absent):
        if names := sorted(name for name in old | new if old.get(name) != new.get(name)):
            return (
                f"The joint {(new or old)['name']} differs in {', '.join(names)}. If the robot's file has "
                "not changed, it was misread when the lesson was made. Then the lesson's plans were checked "
                "for an arm of another shape, and are not safe to run: teach a new lesson."
            )
    return ""
