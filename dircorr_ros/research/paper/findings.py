"""What the paper says, what we measure, and whether the two agree."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from textwrap import wrap

from dircorr_ros.files.tables import write_table

_WIDTHS = (41, 20, 36, 7)  # of the columns in a terminal


@dataclass(frozen=True)
class Finding:
    quantity: str
    published: str
    measured: str
    agrees: bool

    @property
    def cells(self) -> tuple[str, ...]:
        return self.quantity, self.published, self.measured, "agrees" if self.agrees else "DIFFERS"


Findings = Mapping[str, Sequence[Finding]]  # by experiment


def write_findings(path: Path, findings: Findings) -> None:
    rows = ((title, *finding.cells) for title, own in findings.items() for finding in own)
    write_table(path, ("experiment", "quantity", "published", "measured", "verdict"), rows)


def describe(findings: Findings) -> str:
    lines = _row(("", "published", "measured", ""))
    for title, own in findings.items():
        lines += [title, *(line for finding in own for line in _row(finding.cells)), ""]
    verdicts = [finding.agrees for own in findings.values() for finding in own]
    lines.append(f"{sum(verdicts)} of {len(verdicts)} results agree with the paper.")
    return "\n".join(lines)


def _row(cells: Sequence[str]) -> list[str]:
    columns = (wrap(cell, width, subsequent_indent=" ") for cell, width in zip(cells, _WIDTHS, strict=True))
    return [
        "".join(f"  {part:<{width}}" for part, width in zip(parts, _WIDTHS, strict=True)).rstrip()
        for parts in zip_longest(*columns, fillvalue="")
    ]
