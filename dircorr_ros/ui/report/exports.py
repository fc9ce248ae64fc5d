"""The learned weights and the final trajectory as CSV."""

from __future__ import annotations

from pathlib import Path

from dircorr_ros.files.tables import write_table
from dircorr_ros.teaching.storage.records import Ended
from dircorr_ros.ui.report.account import Account, Chapter


def write_weights(path: Path, account: Account) -> None:
    guess = account.history.guesses[-1]
    columns = (guess.weights.tolist(), guess.bounds.lower.tolist(), guess.bounds.upper.tolist())
    rows = zip(account.scenario.feature_names, *columns, strict=True)
    write_table(path, ("feature", "weight", "lower_bound", "upper_bound"), rows)


def write_trajectory(path: Path, account: Account) -> None:
    """Only a lesson that has ended holds states and inputs. One with no plan gives a header alone."""
    points = account.final.plan.path if account.final else []
    states, inputs = _motion(account.final) if account.final else ([], [])
    dt = (account.final and account.final.plan.dt) or account.scenario.dt
    header = ["step", "time", "x", "y", "z"]
    rows: list[list[object]] = [[step, round(step * dt, 9), *point] for step, point in enumerate(points)]
    for name, values in (("state", states), ("input", inputs)):
        header += [f"{name}_{index}" for index in range(len(values[0]) if values else 0)]
        for row, entries in zip(rows, values, strict=False):
            row += entries
    write_table(path, header, (row + [""] * (len(header) - len(row)) for row in rows))


def _motion(chapter: Chapter) -> tuple[list[list[float]], list[list[float]]]:
    for event in reversed(chapter.events):
        if isinstance(event, Ended) and len(event.states) == len(event.inputs) + 1 == len(chapter.plan.path):
            regular = all(len(set(map(len, rows))) == 1 for rows in (event.states, event.inputs))
            return (event.states, event.inputs) if regular else ([], [])
    return [], []
