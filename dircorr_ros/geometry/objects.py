"""Named objects, from their settings and back, and the changes that a task makes to them.

A task keeps its changes as JSON text, which can be compared, sent and stored. For each name it has a centre,
a centre and a quaternion, a shape, or the word ``removed``.
"""

import json
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.files.entries import Entry
from dircorr_ros.files.text import fold
from dircorr_ros.geometry.shape_settings import read_orientation, read_shape, shape_settings
from dircorr_ros.geometry.shapes import Shape
from dircorr_ros.geometry.world import Objects

MAX_OBJECTS = 200
_REMOVED = "removed"


def read_objects(entry: Entry | None) -> dict[str, Shape]:
    """Read the setting ``objects``. Names keep their spelling, as they are also parts of topics."""
    if entry is None:
        return {}
    if not isinstance(entry.value, dict):
        raise entry.error("must give each object a name, such as table: {box: {center: …, size: …}}")
    if len(fields := entry.fields()) > MAX_OBJECTS:
        raise entry.error(f"has {len(fields)} entries; the limit is {MAX_OBJECTS}")
    return {_name(field): read_shape(field) for field in fields.values()}


def read_changes(entry: Entry | None, objects: Objects) -> str:
    """Check what a task says of a scenario's ``objects``, and return it as text. No change is no text."""
    if entry is None:
        return ""
    if not isinstance(entry.value, dict):
        raise entry.error("must give objects by name, such as {vase: [0.5, 0.2, 0.1]}")
    known, changes = {fold(name): name for name in objects}, dict[str, Any]()
    for key, field in entry.value.items():
        if isinstance(field.value, dict):
            changes[known.get(key) or _name(field)] = shape_settings(read_shape(field))
        elif key not in known:
            hint = suggest(key, objects) if objects else "The scenario has none. To add one, give its shape."
            raise field.error(f"is not one of the objects. {hint}")
        elif field.value is None or field.value == _REMOVED:
            changes[known[key]] = _REMOVED
        elif isinstance(field.value, list) and len(field.value) == 7:
            read_orientation(Entry.of({"quaternion": field.numbers()[3:]}, field.where, field.name))
            changes[known[key]] = field.numbers()
        else:
            changes[known[key]] = field.numbers(3)
    if len({*objects, *changes}) > MAX_OBJECTS:
        raise entry.error(f"makes more objects than the limit of {MAX_OBJECTS}")
    return as_text(changes)


def as_text(changes: Mapping[str, Any]) -> str:
    return json.dumps(changes, sort_keys=True) if changes else ""


def as_settings(changes: str) -> dict[str, Any]:
    try:
        return dict(json.loads(changes or "{}"))
    except (ValueError, TypeError):
        raise InputError(f"the changes to the objects are not a JSON object: {changes[:40]!r}") from None


def changed(objects: Objects, changes: str) -> Objects:
    """Return the ``objects`` of a task with these ``changes``. Raises ``InputError`` if they do not fit."""
    return _changed(tuple(objects.items()), changes) if changes else objects


@lru_cache(64)
def _changed(named: tuple[tuple[str, Shape], ...], changes: str) -> Objects:
    objects = dict(named)
    checked = read_changes(Entry.of(as_settings(changes), "the task", "objects"), objects)
    for name, change in as_settings(checked).items():
        if change == _REMOVED:
            del objects[name]
        elif isinstance(change, dict):
            objects[name] = read_shape(Entry.of(change, "the task", name))
        else:
            quaternion = tuple(change[3:]) or objects[name].quaternion
            objects[name] = objects[name].placed(np.array(change[:3]), quaternion)
    return objects


def topic_of(name: str) -> str:
    """Return the topic on which an object is moved. ROS allows only letters, digits and underscores."""
    return f"objects/{'_' * name[0].isdigit()}{re.sub(r'[^A-Za-z0-9]+', '_', name)}/pose"


def _name(field: Entry) -> str:
    name = " ".join(field.spelling.split())
    if not 0 < len(name) <= 80:
        raise field.error("needs a name of 1 to 80 characters")
    return name
