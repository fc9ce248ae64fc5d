"""YAML without its surprises: ``y`` and ``on`` stay words, and a repeated key is an error."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import yaml

from dircorr_ros.errors import InputError
from dircorr_ros.files.entries import Entry, join
from dircorr_ros.files.text import fold, read_text

MAX_BYTES = 5_000_000  # A scenario that dircorr has written holds its meshes.
MAX_DEPTH = 12
MAX_VALUES = 50_000  # counted with aliases expanded


def read_yaml(path: Path) -> Entry:
    text = read_text(path, MAX_BYTES).replace("\u00a0", " ")
    # YAML forbids tabs, which are harmless anywhere but in the indentation.
    text = "\n".join(_untab(line) for line in text.split("\n"))
    try:
        _check_depth(path, text)
        root = yaml.compose(text, Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        where = f"{path}:{mark.line + 1}" if mark else str(path)
        tabbed = "'\\t'" in str(error.problem)
        hint = "Indent with spaces, not tabs." if tabbed else "Check the indentation, brackets and colons."
        raise InputError(f"{where}: is not valid YAML: {error.problem}. {hint}") from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise InputError(f"{path}: is not valid YAML: {str(error).splitlines()[0]}") from None
    if root is None:
        raise InputError(f"{path}: is empty")
    return _Converter(path).entry(root, "", 0)


def _untab(line: str) -> str:
    body = line.strip()
    return line[: line.index(body)] + body.replace("\t", " ") if body else ""


def _check_depth(path: Path, text: str) -> None:
    """Refuse deep nesting before the parser's recursion meets it."""
    depth = 0
    for event in yaml.parse(text, Loader=yaml.BaseLoader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            line = event.start_mark.line + 1 if event.start_mark else 1
            raise InputError(f"{path}:{line}: is nested more than {MAX_DEPTH} deep")


class _Converter:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._values = 0

    def entry(self, node: yaml.Node, name: str, depth: int) -> Entry:
        where = f"{self._path}:{node.start_mark.line + 1}"
        self._values += 1
        if depth > MAX_DEPTH:
            raise InputError(f"{where}: an alias is circular, or nested more than {MAX_DEPTH} deep")
        if self._values > MAX_VALUES:
            raise InputError(f"{where}: the file holds more than {MAX_VALUES:,} values")
        if not node.tag.startswith("tag:yaml.org,2002:"):  # such as !degrees, which changes the meaning
            raise InputError(
                f"{where}: {name} has the tag {node.tag}, which is not read. Write a plain value."
            )
        if isinstance(node, yaml.SequenceNode):
            return Entry([self.entry(item, name, depth + 1) for item in node.value], where, name)
        if isinstance(node, yaml.MappingNode):
            return Entry(self._fields(node, name, depth), where, name)
        # Only an explicit null removes a setting. One left blank is a slip, and is refused where it is read.
        return Entry(None if fold(node.value) in ("null", "~") else node.value, where, name)

    def _fields(self, node: yaml.MappingNode, name: str, depth: int) -> dict[str, Entry]:
        fields: dict[str, Entry] = {}
        for key_node, value_node in node.value:
            where = f"{self._path}:{key_node.start_mark.line + 1}"
            if not isinstance(key_node, yaml.ScalarNode):
                raise InputError(f"{where}: a setting's name must be a word")
            key = fold(key_node.value)
            if key in fields and not key.isdigit():  # digits come from decimal commas, and get that hint
                raise InputError(
                    f"{where}: {join(name, key)} is already set at {fields[key].where}. Remove one of them."
                )
            entry = self.entry(value_node, join(name, key), depth + 1)
            fields[key] = replace(entry, where=where, spelling=key_node.value)
        return fields
