"""A scenario's gates, obstacles, objects and fence, from their settings and back."""

from dataclasses import replace
from typing import Any

from dircorr_ros.files.entries import Entry, plain
from dircorr_ros.geometry.objects import read_objects
from dircorr_ros.geometry.shape_settings import frozen, read_corners, read_shape, shape_settings
from dircorr_ros.geometry.shapes import Gate
from dircorr_ros.geometry.world import World

MAX_SHAPES = 100
WORLD_SETTINGS = ("fence", "gate", "gates", "gate_order", "obstacles", "objects", "radius", "margin")


def read_world(fields: dict[str, Entry]) -> World:
    def listed(name: str) -> list[Entry]:
        return fields[name].items(MAX_SHAPES) if name in fields else []

    if "gate" in fields and "gates" in fields:
        raise fields["gate"].error("and gates are both set. List every gate under gates.")
    if "fence" in fields:
        fields["fence"].fields(("lower", "upper"))
    world = World(
        fence=read_corners(fields["fence"]) if "fence" in fields else None,
        gates=tuple(map(_gate, [fields["gate"]] if "gate" in fields else listed("gates"))),
        obstacles=tuple(map(read_shape, listed("obstacles"))),
        objects=read_objects(fields.get("objects")),
        gate_order=fields["gate_order"].choice(("any", "listed")) if "gate_order" in fields else "any",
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
    return plain(replace(world, obstacles=(), objects={})) | {
        "obstacles": [shape_settings(each) for each in world.obstacles],
        "objects": {name: shape_settings(each) for name, each in world.objects.items()} or None,
        "gate_order": None if world.gate_order == "any" else world.gate_order,
    }


def _gate(entry: Entry) -> Gate:
    sizes = dict.fromkeys(("width", "height", "bar"), Entry.positive)
    gate = entry.group(
        {"center": Entry.point, **sizes, "yaw": lambda yaw: yaw.angle(-6.3, 6.3)}, bar=0.04, yaw=0.0
    )
    return Gate(frozen(gate.pop("center")), **gate)
