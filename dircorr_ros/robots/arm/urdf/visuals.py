"""How a URDF's links look, as plain data for a lesson. No mesh is opened, and no fault is an error."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from dircorr_ros.errors import InputError
from dircorr_ros.robots.arm.joints import MOVING, Joint
from dircorr_ros.robots.arm.urdf.elements import Element, Warnings
from dircorr_ros.robots.arm.urdf.meshes import FileFinder
from dircorr_ros.robots.arm.urdf.reader import Urdf, shapes_in
from dircorr_ros.robots.look import Visual

MAX_VISUALS = 2000


def mounts(urdf: Urdf, chain: Sequence[Joint]) -> Iterator[tuple[str, Joint]]:
    """Yield each joint off the ``chain``, with the link that it is on, from the root outwards."""
    links = [urdf.parents[chain[0].name], *(joint.link for joint in chain)]
    on_chain, children = set(links), dict[str, list[Joint]]()
    for name, joint in urdf.joints.items():
        if joint.link not in on_chain:
            children.setdefault(urdf.parents[name], []).append(joint)
    for link in links:  # which grows on the way
        for joint in children.get(link, []):
            links.append(joint.link)
            kind = joint.type if joint.type in MOVING else "fixed"
            yield link, Joint(joint.name, kind, joint.link, joint.xyz, joint.rpy, joint.axis)


def visuals(urdf: Urdf, folder: Path) -> Iterator[tuple[str, Visual]]:
    """Yield each shape that could be drawn, with its link. The URDF lies in ``folder``."""
    links, files = urdf.root.children("link"), FileFinder(folder, Warnings())
    holders = [urdf.root, *(visual for link in links for visual in link.children("visual"))]
    named: dict[str, dict[str, Any]] = {}
    for material in (material for holder in holders for material in holder.children("material")):
        if material.get("name") and (paint := _paint(material, files)):
            named.setdefault(material.get("name"), paint)
    for link in links:
        painted = []
        for holder in link.children("visual"):
            material = holder.child("material")
            paint = _paint(material, files) or named.get(material.get("name"), {})
            painted.append((holder, paint))
        fallback: dict[str, Any] = (painted[0][1] if painted else {}) | {"fallback": True}
        found = [replace(each, **paint) for holder, paint in painted for each in _shapes(holder, files)]
        if all(each.file for each in found):  # A primitive can always be drawn.
            collisions = link.children("collision")
            found += [replace(each, **fallback) for holder in collisions for each in _shapes(holder, files)]
        yield from ((link.get("name"), each) for each in found)


def _shapes(holder: Element, files: FileFinder) -> Iterator[Visual]:
    with suppress(InputError):
        for shape in shapes_in(holder, Warnings()):
            path = _path(shape.filename, files) if shape.kind == "mesh" else ""
            if any(shape.sizes) and (path or shape.kind != "mesh"):
                yield Visual(shape.kind, shape.sizes, shape.xyz, shape.rpy, path)


def _paint(material: Element, files: FileFinder) -> dict[str, Any]:
    """Return the fields of a ``Visual`` that a <material> sets. All is drawn opaque."""
    colour = material.child("color")
    with suppress(InputError):
        values = colour.numbers("rgba", 3 if len(colour.get("rgba").split()) == 3 else 4)[:3]
        full = 255.0 if max(values) > 2 else 1.0  # as some files count
        return {"colour": tuple(min(max(value / full, 0.0), 1.0) for value in values)}
    path = _path(material.child("texture").get("filename"), files)
    return {"texture": path} if path else {}


def _path(name: str, files: FileFinder) -> str:
    path = files.find(name) if name else None
    return str(path.parent.resolve() / path.name) if path else ""
