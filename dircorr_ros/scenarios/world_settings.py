"""A scenario's gates, obstacles and fence, from their settings and back."""

from typing import Any

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.files.entries import Entry, plain
from dircorr_ros.geometry.shapes import Box, Cylinder, Gate, Obstacle
from dircorr_ros.geometry.world import World

MAX_SHAPES = 100
WORLD_SETTINGS = ("fence", "gate", "gates", "obstacles", "radius", "margin")


def read_world(fields: dict[str, Entry]) -> World:
    def listed(name: str) -> list[Entry]:
        return fields[name].items(MAX_SHAPES) if name in fields else []

    if "gate" in fields and "gates" in fields:
        raise fields["gate"].error("and gates are both set. List every gate under gates.")
    world = World(
        fence=_box(fields["fence"]) if "fence" in fields else None,
        gates=tuple(map(_gate, [fields["gate"]] if "gate" in fields else listed("gates"))),
        obstacles=tuple(map(_obstacle, listed("obstacles"))),
        **{name: fields[name].number(0, 100) for name in ("radius", "margin") if name in fields},
    )
    room = max(world.margin, world.radius)
    if any(min(gate.width, gate.height) <= 2 * room for gate in world.gates):
        raise (fields.get("gate") or fields["gates"]).error(
            f"is too small: a path must keep {room:g} m from the frame on every side (see margin)"
        )
    return world


def world_settings(world: World) -> dict[str, Any]:
    """Return the settings from which ``read_world`` makes this world again."""
    return plain(world) | {
        "obstacles": [{type(each).__name__.lower(): plain(each)} for each in world.obstacles]
    }


def _frozen(point: tuple[float, ...]) -> Vector:
    array = np.array(point)
    array.flags.writeable = False
    return array


def _gate(entry: Entry) -> Gate:
    sizes = dict.fromkeys(("width", "height", "bar"), Entry.positive)
    gate = entry.group(
        {"center": Entry.point, **sizes, "yaw": lambda yaw: yaw.angle(-6.3, 6.3)}, bar=0.04, yaw=0.0
    )
    return Gate(_frozen(gate.pop("center")), **gate)


def _box(entry: Entry) -> Box:
    """With two coordinates, a box reaches 1 m above and below the plane."""
    lower, upper = entry.group({"lower": Entry.point, "upper": Entry.point}).values()
    if all(len(corner.items()) == 2 for corner in entry.fields().values()):
        lower, upper = (*lower[:2], -1.0), (*upper[:2], 1.0)
    if np.greater_equal(lower, upper).any():
        raise entry.error("must have lower below upper on every axis")
    return Box(_frozen(lower), _frozen(upper))


def _cylinder(entry: Entry) -> Cylinder:
    """With two coordinates and no height, a cylinder reaches 1 m above and below the plane."""
    readers = {"base": Entry.point, "radius": Entry.positive, "height": Entry.positive}
    base, radius, height = entry.group(readers, height=2.0).values()
    if "height" not in entry.fields() and len(entry.fields()["base"].items()) == 2:
        base = (*base[:2], -1.0)
    return Cylinder(_frozen(base), radius, height)


def _obstacle(entry: Entry) -> Obstacle:
    fields = entry.fields(("box", "cylinder"))
    if len(fields) != 1:
        raise entry.error("must each be one box or one cylinder")
    return _box(fields["box"]) if "box" in fields else _cylinder(fields["cylinder"])
