"""What a robot's links look like. No plan and no verdict depends on this. Lengths are in m."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from dircorr_ros.arrays import Matrix


@dataclass(frozen=True, eq=False)
class LinkCapsule:
    """This is one of the capsules by which a robot is judged, in the frame of one of its ``drawn_links``."""

    link: int
    ends: Matrix  # (2, 3)
    radius: float
    far_link: int  # whose frame the second end is in. That is ``link``, except for a sliding joint's rod.


@dataclass(frozen=True)
class Visual:
    """This is one shape of a link, with the fields that it has in a URDF."""

    kind: str  # box, cylinder, sphere, capsule or mesh
    sizes: Sequence[float]  # a box's sides, or the radius and the length; a mesh's scale
    xyz: Sequence[float] = (0.0, 0.0, 0.0)  # in the link's frame
    rpy: Sequence[float] = (0.0, 0.0, 0.0)
    file: str = ""  # a mesh's whole path
    data: str = ""  # or else its packed triangles
    colour: Sequence[float] = ()  # red, green and blue in sRGB, from 0 to 1. A mesh's own colours come first.
    texture: str = ""  # the whole path of an image, whose average stands in for a missing colour
    fallback: bool = False  # A collision shape is drawn only if none of the link's other shapes can be read.
