"""The setting ``robot.look``, which says how to draw an arm. docs/reference/urdf.md lists what it holds."""

from __future__ import annotations

from functools import partial
from typing import Any

from dircorr_ros.files.entries import Entry
from dircorr_ros.geometry.shape_settings import read_shape, shape_settings
from dircorr_ros.robots.arm.joints import JOINT_TYPES
from dircorr_ros.robots.arm.urdf.reader import MAX_LINKS
from dircorr_ros.robots.arm.urdf.visuals import MAX_VISUALS

_SIZE_COUNTS = {"box": 3, "cylinder": 2, "sphere": 1, "capsule": 2, "mesh": 3}


def read_look(entry: Entry) -> dict[str, Any]:
    fields = entry.fields(("mounts", "visuals", "held"))
    look: dict[str, Any] = {}
    if "mounts" in fields:
        look["mounts"] = [_mount(each) for each in fields["mounts"].items(MAX_LINKS)]
    if "visuals" in fields:
        look["visuals"] = [_visual(each) for each in fields["visuals"].items(MAX_VISUALS)]
    if "held" in fields:
        look["held"] = shape_settings(read_shape(fields["held"]))
    return look


def _mount(entry: Entry) -> dict[str, Any]:
    entry.fields(required=("parent", "name", "type", "link"))["type"].one_of(JOINT_TYPES)
    return entry.record("parent name type link", "xyz rpy axis")


def _visual(entry: Entry) -> dict[str, Any]:
    kind = entry.fields(required=("link", "kind", "sizes"))["kind"].one_of(_SIZE_COUNTS)
    sizes = partial(Entry.numbers, count=_SIZE_COUNTS[kind])
    return entry.record("link kind file texture", "xyz rpy colour", sizes=sizes, fallback=Entry.flag)
