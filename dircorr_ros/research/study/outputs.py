"""A study's results as CSV files, a plot and a table. Each says so if the teachers were simulated."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple
from pathlib import Path

import numpy as np

from dircorr_ros.files.figures import COLOURS, new_figure, save_figure
from dircorr_ros.files.tables import write_table
from dircorr_ros.research.study.analysis import MEASURES, Comparison, Results
from dircorr_ros.research.study.design import GAMES, METHODS
from dircorr_ros.research.study.statistics import TTest

SIMULATED = "SIMULATED teachers in a dry run: these results say nothing about people"
_OUTCOMES = {True: "success", False: "failure", None: "unfinished"}
_LESSONS = ("participant", "part", "game", "method", "lesson", "outcome", "presses")
_PARTICIPANTS = ("participant", "game", "measure", *METHODS)
_TESTS = (
    "game",
    "measure",
    *(f"{method}_{part}" for method in METHODS for part in ("mean", "sd", "n")),
    *(f"{test}_{part}" for test in ("two_sample", "paired") for part in ("t", "df", "p")),
)


def write_outputs(
    folder: Path, results: Results, comparisons: Sequence[Comparison], simulated: bool
) -> list[Path]:
    prefix, source = ("simulated-", "simulated") if simulated else ("", "participants")
    tables = {
        folder / f"{prefix}lessons.csv": (_LESSONS, _lesson_rows(results)),
        folder / f"{prefix}participants.csv": (_PARTICIPANTS, _participant_rows(comparisons)),
        folder / f"{prefix}tests.csv": (_TESTS, _test_rows(comparisons)),
    }
    for path, (header, rows) in tables.items():
        write_table(path, ("source", *header), ((source, *map(_cell, row)) for row in rows))
    plot = folder / f"{prefix}outcomes.png"
    _plot(plot, comparisons, SIMULATED if simulated else "The user study")
    return [*tables, plot]


def _cell(value: object) -> object:
    if isinstance(value, float):
        return float(f"{value:.6g}") if math.isfinite(value) else None
    return value


def _lesson_rows(results: Results) -> Iterator[Sequence[object]]:
    for name, lessons in results.items():
        for slot, result in lessons.items():
            number, outcome = slot.number or "practice", _OUTCOMES[result.success]
            yield name, slot.part, slot.game, slot.method, number, outcome, result.presses


def _participant_rows(comparisons: Sequence[Comparison]) -> Iterator[Sequence[object]]:
    for comparison in comparisons:
        for name, values in comparison.values.items():
            yield name, comparison.game, comparison.measure.name, *values


def _test_rows(comparisons: Sequence[Comparison]) -> Iterator[Sequence[object]]:
    for comparison in comparisons:
        parts = [*comparison.summaries(), *comparison.tests().values()]
        cells = (cell for part in parts for cell in (astuple(part) if part else (None,) * 3))
        yield comparison.game, comparison.measure.name, *cells


def describe(comparisons: Sequence[Comparison], simulated: bool) -> str:
    def row(*cells: object) -> str:
        return "".join(f"{cell!s:<{width}}" for cell, width in zip(cells, (29, 16, 16, 23, 0), strict=True))

    lines = [SIMULATED] if simulated else []
    for comparison in comparisons:
        if comparison.measure is MEASURES[0]:
            title = f"{GAMES[comparison.game]}, n = {len(comparison.values)}"
            lines += ["", row(title, *METHODS, "two-sample", "paired")]
        tests = map(_describe_test, comparison.tests().values())
        lines.append(row(f"  {comparison.measure.title}", *comparison.summaries(), *tests))
    lines += ["", "Mean ± standard deviation over participants. A positive t favours the directional method."]
    return "\n".join(lines).strip()


def _describe_test(test: TTest | None) -> str:
    return f"t {test.t:5.2f}, p {test.p:.2g}" if test else "not defined"


def _plot(path: Path, comparisons: Sequence[Comparison], title: str) -> None:
    figure, panels = new_figure(
        f"{title}\nBars: mean ± standard deviation. Dots: individuals.", 1, len(MEASURES)
    )
    for panel, measure in zip(panels[0], MEASURES, strict=True):
        labels = []
        for place, comparison in enumerate(each for each in comparisons if each.measure is measure):
            for index, (method, summary) in enumerate(zip(METHODS, comparison.summaries(), strict=True)):
                x, label = place + 0.4 * index - 0.2, "" if place else method
                panel.bar(x, summary.mean, 0.36, color=COLOURS[method], alpha=0.7, label=label)
                panel.errorbar(x, summary.mean, summary.deviation, color="black", capsize=4, linewidth=1)
                dots = np.array([values[index] for values in comparison.values.values()], dtype=float)
                across = np.linspace(-0.15, 0.15, len(dots) + 2)[1:-1]
                panel.plot(x + across, dots, ".", color="0.25", markersize=3)
            tests = (
                f"{name.replace('_', '-')} {f'p = {test.p:.2g}' if test else 'not defined'}"
                for name, test in comparison.tests().items()
            )
            labels.append("\n".join([f"{GAMES[comparison.game]}, n = {len(comparison.values)}", *tests]))
        panel.set_xticks(range(len(labels)), labels, fontsize=8)
        top = max(1.0, panel.get_ylim()[1])
        panel.set(title=measure.title, xlim=(-0.55, len(labels) - 0.45), ylim=(-0.02 * top, top))
    figure.legend(*panels[0][0].get_legend_handles_labels(), loc="upper right", frameon=False)
    save_figure(figure, path)
