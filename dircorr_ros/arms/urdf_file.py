"""Reading a URDF or xacro file with ROS's own libraries, whose errors become ours."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any
from unittest.mock import patch
from xml.dom.minidom import Document, Element

import xacro
from urdf_parser_py import urdf
from xacro import substitution_args

from dircorr_ros.arms.packages import find_package
from dircorr_ros.errors import InputError
from dircorr_ros.files.text import fold, read_text

MAX_BYTES = 20_000_000
# All that is read. The parser is strict, and should not trip over an inertia or a plug-in.
_WANTED = {
    "robot": ("link", "joint"),
    "link": ("collision", "visual"),
    "collision": ("origin", "geometry"),
    "visual": ("origin", "geometry"),
    "geometry": ("box", "cylinder", "sphere", "mesh"),
    "joint": ("parent", "child", "origin", "axis", "limit", "mimic"),
}


def read_robot(path: Path, arguments: Mapping[str, str]) -> Any:
    """A ``urdf_parser_py`` robot. ``arguments`` are xacro's, in lower case."""
    text = re.sub(r"^\s*<\?xml[^>]*>", lambda found: "\n" * found[0].count("\n"), read_text(path, MAX_BYTES))
    try:
        with redirect_stderr(io.StringIO()):  # both remark on much that does no harm
            root = _expanded(path, text, arguments).documentElement
            if root is None or root.tagName != "robot":
                raise InputError("its outermost tag is not <robot>")
            _prune(root)
            robot = urdf.Robot(name="robot")
            for element in root.childNodes:
                assert isinstance(element, Element)
                robot.add_aggregate(element.tagName, _parsed(element))
    except Exception as error:  # they raise anything, and a xacro file holds someone else's code
        cause = " ".join(str(error).split()).rstrip(".")
        if missing := re.match(r"Undefined substitution argument (\S+)", cause):
            cause = f"it needs the argument {missing[1]}. Add args: {{{missing[1]}: …}} to robot"
        raise InputError(f"{path}: cannot be read as a URDF or xacro: {cause}.") from None
    return robot


def _expanded(path: Path, text: str, arguments: Mapping[str, str]) -> Document:
    if "<xacro:" not in text and "${" not in text and "$(" not in text and not arguments:
        return xacro.parse(text)
    spelling = {
        fold(name): name for name in re.findall(r"""(?:\$\(arg|:arg\s+name=["'])\s*([\w.-]+)""", text)
    }
    mappings = {spelling.get(name, name): value for name, value in arguments.items()}

    def find(package: str) -> str:
        return str(find_package(package, path.parent))

    # xacro asks ROS for packages, and has no other way to be told of them.
    with (
        patch.object(substitution_args, "_eval_find", find),
        patch.dict(substitution_args._eval_dict, find=find),
    ):
        xacro.init_stacks(str(path.absolute()))
        xacro.process_doc(document := xacro.parse(text), mappings=mappings)
    return document


def _prune(element: Element) -> None:
    for child in list(element.childNodes):
        if isinstance(child, Element) and child.tagName in _WANTED.get(element.tagName, ()):
            _prune(child)
        else:
            element.removeChild(child)
    if element.tagName == "limit":  # a velocity of 0 is what exporters write for none
        for name in ("effort", "velocity"):
            element.setAttribute(name, element.getAttribute(name) or "0")
    if element.tagName == "geometry" and not element.childNodes:  # no shape that we know, so a missing mesh
        element.appendChild(Document().createElement("mesh")).setAttribute("filename", "")
    if element.hasAttribute("scale") and len(element.getAttribute("scale").split()) == 1:
        element.setAttribute("scale", f"{element.getAttribute('scale')} " * 3)


def _parsed(element: Element) -> Any:
    for each in (element, *element.getElementsByTagName("*")):
        for name in [name for name, _ in each.attributes.items() if ":" in name]:
            each.removeAttribute(name)
    try:
        parsed = (urdf.Link if element.tagName == "link" else urdf.Joint).from_xml_string(element.toxml())
        for limit in element.getElementsByTagName("limit"):
            both = (float(limit.getAttribute(name) or 0) for name in ("acceleration", "deceleration"))
            parsed.limit.acceleration = min((each for each in both if each > 0), default=float("inf"))
        return parsed
    except Exception as error:
        cause = str(error).splitlines()[-1]
        raise InputError(f"{element.tagName} {element.getAttribute('name')}: {cause}") from None
