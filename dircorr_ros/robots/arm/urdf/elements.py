"""The XML of a URDF or xacro file: its elements, their numbers, and which of them we know."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from xml.dom import minidom
from xml.parsers.expat import ExpatError

from dircorr_ros.errors import InputError
from dircorr_ros.files.text import quote, read_text
from dircorr_ros.robots.arm.urdf.xacro_process import MAX_CHARACTERS, expand

MAX_ELEMENTS = 50_000
LARGEST = 1e6  # m or rad
# The attributes and the children of each element that we read, as URDF 1.0 to 1.2 have them.
_KNOWN = {
    "robot": ("name version", "link joint ros2_control"),
    "link": ("name type", "collision visual"),
    "collision": ("name group", "origin geometry"),
    "visual": ("name group", "origin geometry"),
    "geometry": ("name", "box cylinder sphere capsule mesh"),
    "box": ("size", ""),
    "cylinder": ("radius length", ""),
    "sphere": ("radius", ""),
    "capsule": ("radius length", ""),
    "mesh": ("filename scale", ""),
    "joint": ("name type dont_collapse", "parent child origin axis limit safety_controller mimic"),
    "parent": ("link", ""),
    "child": ("link", ""),
    "origin": ("xyz rpy quat_xyzw", ""),
    "axis": ("xyz", ""),
    "limit": ("lower upper velocity effort acceleration deceleration jerk", ""),
    "safety_controller": ("soft_lower_limit soft_upper_limit k_position k_velocity", ""),
    "mimic": ("joint multiplier offset", ""),
}
_REPEATABLE = ("robot", "link", "geometry")  # elements whose children may come several times
# These say nothing of shape, place or limits, and may hold anything.
_HARMLESS = {"inertial", "material", "dynamics", "calibration", "transmission", "sensor", "gazebo", "mujoco"}
_HARMLESS |= {"contact", "surface", "gravity", "kinematic", "verbose", "self_filter", "collision_checking"}


class Warnings:
    """These are warnings about a robot's file. Each sentence is said once, for all that it is true of."""

    def __init__(self) -> None:
        self._names: dict[str, list[str]] = {}

    def add(self, sentence: str, name: str = "") -> None:
        """The names are listed where ``sentence`` has ``{}``."""
        if name not in (names := self._names.setdefault(sentence, [])):
            names.append(name)

    def sentences(self, most: int = 12) -> list[str]:
        found = [sentence.replace("{}", some_of(names)) for sentence, names in self._names.items()]
        if len(found) > most:
            return [*found[:most], f"The robot's file has {len(found) - most} more such faults."]
        return found


def some_of(names: list[str]) -> str:
    """List the first few, and count the rest."""
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


@dataclass(frozen=True)
class Element:
    """This is an XML element that knows which link or joint it belongs to, so that errors can say so."""

    node: minidom.Element
    owner: str  # such as "joint elbow"

    @property
    def tag(self) -> str:
        return self.node.tagName

    @property
    def text(self) -> str:
        return "".join(each.data for each in self.node.childNodes if isinstance(each, minidom.Text)).strip()

    def children(self, tag: str = "") -> list[Element]:
        found = []
        for node in self.node.childNodes:
            if isinstance(node, minidom.Element) and tag in ("", node.tagName):
                is_owner = node.tagName in ("link", "joint")
                owner = f"{node.tagName} {node.getAttribute('name')}" if is_owner else self.owner
                found.append(Element(node, owner))
        return found

    def child(self, tag: str) -> Element:
        """Give the first child with that tag, or else an empty one, whose attributes take their defaults."""
        return next(iter(self.children(tag)), Element(minidom.Document().createElement(tag), self.owner))

    def get(self, name: str) -> str:
        return self.node.getAttribute(name)

    def required(self, name: str) -> str:
        if not self.get(name).strip():
            raise InputError(f"{self.owner}: <{self.tag}> needs the attribute {name}")
        return self.get(name)

    def error(self, name: str, problem: str) -> InputError:
        return InputError(f"{self.owner}: <{self.tag} {name}={quote(self.get(name))}> {problem}")

    def numbers(
        self, name: str, count: int, default: tuple[float, ...] = (), largest: float = LARGEST
    ) -> tuple[float, ...]:
        """Read ``count`` numbers. Without a ``default`` the attribute is required."""
        if default and not self.get(name).strip():
            return default
        try:
            values = tuple(float(word) for word in self.required(name).split())
        except ValueError:
            values = ()
        if len(values) != count:
            wanted = "a number" if count == 1 else f"{count} numbers with spaces between them"
            raise self.error(name, f"must be {wanted}, written with a decimal point")
        if not all(abs(value) <= largest for value in values):
            bounded = f"must be finite and at most {largest:g}"
            raise self.error(name, "is not a number" if math.isinf(largest) else bounded)
        return values

    def number(self, name: str, default: float, largest: float = math.inf) -> float:
        return self.numbers(name, 1, (default,), largest)[0]


def read_xml(path: Path, arguments: Mapping[str, str], warnings: Warnings) -> Element:
    """Return the file's <robot> element, with xacro expanded."""
    text = read_text(path, MAX_CHARACTERS)
    # The text is decoded already, so the encoding that it declares no longer holds.
    text = re.sub(r"^\s*<\?xml[^>]*>", lambda found: "\n" * found[0].count("\n"), text)
    try:
        if arguments or any(mark in text for mark in ("<xacro:", "${", "$(")):
            text, remarks = expand(path, text, arguments)
            for remark in remarks:
                warnings.add(remark)
        if text.count("<") - text.count("</") > MAX_ELEMENTS:
            raise InputError(f"it has more than the limit of {MAX_ELEMENTS:,} elements")
        root = minidom.parseString(text).documentElement
        if root is None or root.tagName != "robot":
            raise InputError("its outermost tag is not <robot>")
    except (InputError, ExpatError, ValueError) as error:
        raise InputError(f"{path}: cannot be read as a URDF, SRDF or xacro: {error}.") from None
    return Element(root, "the robot")


def name_the_unknown(element: Element, warnings: Warnings) -> None:
    """Warn of each attribute and element in ``element`` that is not read, and might matter."""
    attributes, tags = (names.split() for names in _KNOWN[element.tag])

    def ignored(what: str, name: str, known: list[str]) -> None:
        hint = "".join(f" Did you mean {close}?" for close in get_close_matches(name.lower(), known, n=1))
        warnings.add(f"The {what} in <{element.tag}> is ignored, in {{}}.{hint}", element.owner)

    for name, _ in element.node.attributes.items():
        if name not in attributes and not name.startswith(("xmlns", "xsi:")):
            ignored(f"unknown attribute {name}", name, attributes)
    children = [child for child in element.children() if child.tag not in _HARMLESS]
    unused = "visual" if element.children("collision") else ""
    for child in children:
        if child.tag not in tags and not _is_empty_origin(child):
            ignored(f"unknown element <{child.tag}>", child.tag, tags)
        elif child.tag in _KNOWN and child.tag != unused:
            name_the_unknown(child, warnings)
    for tag, times in Counter(child.tag for child in children if child.tag in tags).items():
        if times > 1 and element.tag not in _REPEATABLE:
            ignored(f"second <{tag}>", tag, [])


def _is_empty_origin(element: Element) -> bool:
    """Exporters leave these in links, where they mean nothing."""
    values = " ".join(value for _, value in element.node.attributes.items())
    return element.tag == "origin" and not re.search("[1-9]", values)
