"""The setting ``robot``: a file is read once, and its chain then stands in the settings in its place."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from dircorr_ros.files.entries import Entry
from dircorr_ros.files.packages import find_file
from dircorr_ros.geometry.objects import changed, read_changes, read_objects
from dircorr_ros.geometry.shape_settings import read_shape, shape_settings
from dircorr_ros.robots.arm.chain import Chain
from dircorr_ros.robots.arm.chain_settings import SPELT_OUT, chain_of, read_chain, read_limits, read_pair
from dircorr_ros.robots.arm.postures import Postures
from dircorr_ros.robots.arm.urdf.cladding import HELD, held_capsules
from dircorr_ros.robots.arm.urdf.description import describe, spelt_out
from dircorr_ros.robots.arm.urdf.moveit import Extras, read_joint_limits, read_srdf
from dircorr_ros.robots.task import ENDS

THICKNESS = 0.04  # of an arm's reach: the radius of its rods, unless the scenario gives one
_FROM_FILE = ("file", "tip", "args", "srdf", "holding")


def resolved(settings: Entry, may_read: bool) -> Entry:
    """Put the chain in place of the file, and joint positions in place of each pose for the hand."""
    fields = settings.fields(required=["robot", "start"] if "tasks" not in settings.fields() else ["robot"])
    robot = fields["robot"]
    if "joints" not in (given := robot.fields(_FROM_FILE + SPELT_OUT)) or "file" in given:
        robot.fields(required=["file"])
        if not may_read:
            raise given["file"].error("cannot be read for a lesson, which holds its own chain")
        robot = _described(robot)
    if "holding" in given:
        robot = _holding(robot, given["holding"])
    settings, description = settings.replacing(robot=robot), read_chain(robot)
    if "radius" not in fields:
        radius = round(THICKNESS * chain_of(description).reach, 3)
        settings = settings.replacing(radius=Entry.of(radius, robot.where, "radius"))
    fields = settings.fields()
    chain = chain_of(description, fields["radius"].number())
    if "tasks" in fields:
        tasks = [_with_joints(task, fields, chain) for task in fields["tasks"].items()]
        settings = settings.replacing(tasks=replace(fields["tasks"], value=tasks))
        ends = {name: end for name, end in (tasks[0].fields() if tasks else {}).items() if name in ENDS}
        fields = ends | fields
    return _with_joints(settings, fields, chain)


def _described(robot: Entry) -> Entry:
    fields = robot.fields()
    arguments = (
        {name: each.text() for name, each in fields["args"].fields().items()} if "args" in fields else {}
    )
    tip, limits, extras = fields["tip"].text() if "tip" in fields else "", {}, Extras()
    if "limits" in fields and isinstance(fields["limits"].value, str):
        with fields["limits"].blamed():
            extras.moveit_limits = read_joint_limits(find_file(fields["limits"], Path()))
    elif "limits" in fields:
        limits = read_limits(fields["limits"])
    if "srdf" in fields:
        with fields["srdf"].blamed():
            extras.srdf_pairs = read_srdf(find_file(fields["srdf"], Path()))
    if "may_touch" in fields:
        extras.typed_pairs = [read_pair(pair) for pair in fields["may_touch"].items()]
    path = find_file(fields["file"], Path())
    with robot.blamed():
        return Entry.of(describe(path, tip, arguments, limits, extras), robot.where, robot.name)


def _holding(robot: Entry, held: Entry) -> Entry:
    """Add the capsules of a held object, in place of those of any other."""
    description = read_chain(
        replace(robot, value={k: v for k, v in robot.fields().items() if k != "holding"})
    )
    shape = read_shape(held)
    capsules = [spelt_out(each) for each in held_capsules(shape, description["tip"])]
    others = [each for each in description["capsules"] if each["part"] != HELD]
    look = description.get("look", {}) | {"held": shape_settings(shape)}
    return Entry.of(description | {"capsules": others + capsules, "look": look}, robot.where, robot.name)


def _with_joints(task: Entry, scenario: dict[str, Entry], chain: Chain) -> Entry:
    """Write the ends that ``task`` gives as joint positions. It is an entry of ``tasks``, or the scenario."""
    own, objects = task.fields(), read_objects(scenario.get("objects"))
    if "model" not in own:
        objects = dict(changed(objects, read_changes(own.get("objects"), objects)))
    margin = scenario["margin"].number() if "margin" in scenario else 0.0
    rules = scenario["rules"].value if "rules" in scenario else None
    is_level = isinstance(rules, list) and any(
        isinstance(rule.value, dict) and "tilt" in rule.value for rule in rules
    )
    postures = Postures(chain, objects, max(margin - scenario["radius"].number(), 0.0), is_level)
    start, target = ((scenario | own).get(name) for name in ENDS)
    if start is None or not set(ENDS) & set(own):
        return task
    ends = zip(ENDS, postures.read_ends(start, target or start), strict=True)
    return task.replacing(
        **{name: Entry.of(end, own[name].where, own[name].name) for name, end in ends if name in own}
    )
