"""Finds the parameters that were meant for a node and would not reach it. ROS ignores those in silence.

ROS merges ``-p`` with the ``/**`` sections of parameter files, and keeps no record of which was which.
So the names are read again here. The values stay ROS's business.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from os.path import commonprefix
from pathlib import Path

import yaml

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.files.text import read_text

# These belong to ROS, which declares only some of them, and not the same ones in every release.
ROS_OWN = re.compile(r"use_sim_time|start_type_description_service|qos_overrides\..+")
SHARED_BY_ALL = "scenario"  # a graph may give it to every node, whether or not each needs it
SHORTEST_TYPO = 5  # letters; shorter words are often one slip apart by chance, as seed and speed are
MAX_BYTES = 100_000_000


@dataclass(frozen=True)
class Given:
    """This is one parameter on the command line or in a file."""

    name: str
    section: str  # whom it is for, such as /lab/planner or /**; empty for a plain -p
    where: str = ""  # such as "lab.yaml:3: "; empty on the command line

    @property
    def shared(self) -> bool:
        """This says whether it is addressed to nodes of any name."""
        return self.section.endswith("*")

    def reaches(self, node: str) -> bool:
        """This follows rclpy's rule: ``*`` is one part of a name, and ``**`` any number of them."""
        pattern = re.escape(self.section).replace(r"/\*\*", r"(/\w+)*").replace(r"/\*", r"/\w+")
        return not self.section or bool(re.fullmatch(pattern, node))


class GivenParameters:
    """This is what a process's arguments hold for its one node."""

    def __init__(self, arguments: Sequence[str], node: str, original_name: str) -> None:
        """``node`` is the full name after any remapping, such as ``/lab/phone`` for a ``web``."""
        self._node, self._original_name = node, original_name
        given = [each for each in _read_arguments(arguments) if not ROS_OWN.fullmatch(each.name)]
        self._here = [each for each in given if each.reaches(node)]
        self._elsewhere = [each for each in given if not each.reaches(node)]

    def refuse_misspelt(self, name: str) -> None:
        """Refuse what was evidently meant to set ``name``, before the node acts on its default."""
        if any(each.name == name for each in self._here):
            return
        for each in self._here:
            by_chance = each.shared and min(len(name), len(each.name)) < SHORTEST_TYPO
            if one_slip_apart(each.name, name) and not by_chance:
                way_out = " If it is another node's, put it in that node's section." if each.shared else ""
                raise self._unknown(each, f"Did you mean {name}?{way_out}")
        for each in self._elsewhere:
            if each.name == name and self._misaddressed(each):
                raise InputError(
                    f"{each.where}{name} is set for {each.section}, but this node is {self._node}. "
                    f"Put it under {self._node} or /** in a file, or give it as -p {name}:=VALUE."
                )

    def refuse_unknown(self, declared: Collection[str]) -> list[str]:
        """Refuse what the node lacks. Returns the names that are left to other nodes."""
        own = [name for name in declared if not ROS_OWN.fullmatch(name)]
        for name in own:
            self.refuse_misspelt(name)
        unused = [each for each in self._here if each.name not in (*own, SHARED_BY_ALL)]
        for each in unused:
            if not each.shared:
                hint = suggest(each.name.lower(), [*own, "use_sim_time"])
                raise self._unknown(each, hint)
        return sorted({each.name for each in unused})

    def _unknown(self, given: Given, hint: str) -> InputError:
        return InputError(f"{given.where}{given.name} is not a parameter of {self._node[1:]}. {hint}")

    def _misaddressed(self, given: Given) -> bool:
        """Say whether a section has this node's name but for a slip, a forgotten namespace or a remapping."""
        namespace, _, name = self._node.rpartition("/")
        its_namespace, _, its_name = given.section.rpartition("/")
        if not given.where and its_name in (name, self._original_name):
            return True  # -p can reach no other node than this one
        if any(each.section and not each.shared for each in self._here):
            return False  # this node has a section, so that one is another's
        if its_name == name:
            return not its_namespace
        misspelt = name == self._original_name and one_slip_apart(its_name, name)
        return misspelt and its_namespace in ("", "/**", namespace)


def one_slip_apart(typed: str, name: str) -> bool:
    """Look for a wrong case, or one letter wrong, missing, added or swapped. A digit makes another name."""
    ours, theirs = name.lower(), typed.lower()
    for _ in ("the common start", "the common end"):
        same = len(commonprefix([ours, theirs]))  # noqa: RUF071 (these are no paths)
        ours, theirs = ours[same:][::-1], theirs[same:][::-1]
    slip = max(len(ours), len(theirs)) <= 1 or (len(ours) == 2 and ours == theirs[::-1])
    return slip and typed != name and not re.search(r"\d", ours + theirs)


def _read_arguments(arguments: Sequence[str]) -> Iterator[Given]:
    """Read the parameters from a process's arguments, which ROS has accepted already."""
    words, for_ros = iter(arguments), False
    for word in words:
        if word in ("--ros-args", "--"):
            for_ros = word == "--ros-args"
        elif for_ros and word in ("-p", "--param"):
            node, _, name = next(words).partition(":=")[0].rpartition(":")
            yield Given(name, node and f"/{node}")
        elif for_ros and word == "--params-file" and (path := Path(next(words))).is_file():  # not a pipe
            try:
                text = read_text(path, MAX_BYTES).replace("\t", " ")  # ROS's parser allows more tabs
                for document in yaml.compose_all(text, Loader=yaml.BaseLoader):
                    yield from _read_sections(path, document, "")
            except yaml.YAMLError as error:
                raise InputError(f"{path}: is not valid YAML: {' '.join(str(error).split())}") from None


def _read_sections(path: Path, node: yaml.Node, section: str) -> Iterator[Given]:
    for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
        if key.value == "ros__parameters":
            yield from (Given(name, section, f"{path}:{line}: ") for name, line in _names(value, ""))
        else:
            yield from _read_sections(path, value, f"{section}/{key.value.strip('/')}".rstrip("/"))


def _names(node: yaml.Node, prefix: str) -> Iterator[tuple[str, int]]:
    """Yield the dotted names, each with its line."""
    for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
        if isinstance(value, yaml.MappingNode):
            yield from _names(value, f"{prefix}{key.value}.")
        else:
            yield prefix + key.value, key.start_mark.line + 1
