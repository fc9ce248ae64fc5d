"""CSV files, however a spreadsheet saved them."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from pathlib import Path

from dircorr_ros.errors import InputError
from dircorr_ros.files.outputs import write_whole
from dircorr_ros.files.text import fold, parse_number, quote, read_text

MAX_BYTES = 20_000_000
_DELIMITERS = ",;\t|"
_TITLE_LINES = 30  # most lines above the header


@dataclass(frozen=True)
class Row:
    """One line of a table. Its methods raise errors that name the file, the line and the column."""

    where: str  # "presses.csv:3"
    cells: dict[str, str]  # by column, stripped
    decimal_comma: bool  # the file writes 0,5 for a half

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.where}: {problem}")

    def text(self, column: str) -> str:
        if not self.cells.get(column):
            raise self.error(f"{column} is empty")
        return self.cells[column]

    def number(self, column: str) -> float:
        text = self.text(column)
        value = parse_number(text)
        if value is None:
            raise self.error(f"{column} must be a number, not {quote(text)}")
        if ("." if self.decimal_comma else ",") in text:
            raise self.error(
                f"{column} is {quote(text)}, but this file uses another decimal mark. "
                "Use one mark throughout, and no thousands separators."
            )
        return value

    def integer(self, column: str) -> int:
        """A whole number, which may be written ``11.0``."""
        value, text = self.number(column), self.cells[column]
        if re.fullmatch(r"[1-9][0-9]{0,2}[.,]000", text):
            raise self.error(
                f"{column} {quote(text)} could be {value:g} or {value * 1000:g}. Write it plainly."
            )
        if not value.is_integer():
            raise self.error(f"{column} must be a whole number, not {quote(text)}")
        return int(value)


def read_table(path: Path, columns: Sequence[str], optional: Sequence[str] = ()) -> list[Row]:
    """The rows under the first line that names all ``columns``, in any order and letter case."""
    lines = read_text(path, MAX_BYTES).split("\n")
    top, delimiter, header = _find_header(path, lines, columns)
    wanted = {name: header.index(name) for name in (*columns, *optional) if name in header}
    for name in wanted:
        if header.count(name) > 1:
            raise InputError(f"{path}:{top + 1}: column {name} appears twice. Remove or rename one.")

    found = []
    reader = csv.reader(io.StringIO("\n".join(lines[top + 1 :])), delimiter=delimiter, skipinitialspace=True)
    try:
        for raw in reader:
            where = f"{path}:{top + 1 + reader.line_num}"
            cells = [cell.strip() for cell in raw]
            if not any(cells) or cells[0].startswith("# ") or [fold(cell) for cell in cells] == header:
                continue
            if any(cells[len(header) :]):
                raise InputError(
                    f"{where}: has {len(cells)} values for {len(header)} columns. "
                    "With decimal commas, separate the columns by semicolons."
                )
            if any(delimiter in cell and "\n" in cell for cell in cells):
                raise InputError(f"{where}: a quoted value swallows other rows. Is a closing quote missing?")
            found.append((where, {name: cells[at] for name, at in wanted.items() if at < len(cells)}))
    except csv.Error as error:
        raise InputError(f"{path}:{top + 1 + reader.line_num}: is not CSV: {error}") from None

    marked = (cell for _, cells in found for cell in cells.values() if "," in cell or "." in cell)
    decimal_comma = "," in next((cell for cell in marked if parse_number(cell) is not None), "")
    return [Row(where, cells, decimal_comma) for where, cells in found]


def _find_header(path: Path, lines: list[str], columns: Sequence[str]) -> tuple[int, str, list[str]]:
    """The header's index among the lines, the delimiter, and the column names."""
    filled = ((index, line[:10_000]) for index, line in enumerate(lines) if line.strip())
    candidates = [
        (
            index,
            mark,
            [fold(cell) for cell in next(csv.reader([line], delimiter=mark, skipinitialspace=True))],
        )
        for index, line in islice(filled, _TITLE_LINES)
        for mark in _DELIMITERS
    ]
    if not candidates:
        raise InputError(f"{path}: is empty. It needs the header {','.join(columns)}")
    index, delimiter, names = max(candidates, key=lambda candidate: len(set(columns) & set(candidate[2])))
    for column in columns:
        if column not in names:
            close = get_close_matches(column, [name for name in names if name not in columns], n=1)
            hint = f" Is {quote(close[0])} meant to be it?" if close else ""
            raise InputError(
                f"{path}:{index + 1}: there is no column {column}.{hint} The header needs {','.join(columns)}"
            )
    return index, delimiter, names


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a CSV file in which text stays text: a spreadsheet runs no cell as a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_defused, header))
    writer.writerows(map(_defused, row) for row in rows)
    write_whole(path, text.getvalue())


def _defused(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + cell
    return cell
