"""A report's tables as CSV: the weights, the last trajectory, the presses and the runs."""

from __future__ import annotations

from itertools import pairwise
from pathlib import Path

import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.files.tables import write_table
from dircorr_ros.results.trajectory_table import trajectory_columns, write_columns
from dircorr_ros.teaching.storage.records import Ended, Ran, Stopped
from dircorr_ros.ui.report.account import Account, Chapter
from dircorr_ros.ui.report.final_plans import whole_plan


def write_weights(path: Path, account: Account) -> None:
    guess = account.history.guesses[-1]
    columns = (guess.weights.tolist(), guess.bounds.lower.tolist(), guess.bounds.upper.tolist())
    rows = zip(account.scenario.feature_names, *columns, strict=True)
    write_table(path, ("feature", "weight", "lower_bound", "upper_bound"), rows)


def write_trajectory(path: Path, account: Account) -> None:
    """A lesson with no plan gives a header alone."""
    points = np.reshape(account.final.plan.path if account.final else [], (-1, 3))
    motion = _motion(account, account.final) if account.final else None
    states, inputs = motion or (np.empty((0, 0)), np.empty((0, 0)))
    dt = (account.final and account.final.plan.dt) or account.scenario.dt
    columns, _ = trajectory_columns(dt, points, states, inputs, account.scenario.robot.joint_names)
    numbered = [f"state_{at}" for at in range(states.shape[1])] + [
        f"input_{at}" for at in range(inputs.shape[1])
    ]
    write_columns(path, columns, ["step", "time", "x", "y", "z", *numbered], missing="")


def _motion(account: Account, chapter: Chapter) -> tuple[Matrix, Matrix] | None:
    """Return a plan's states and inputs. Unless the lesson ended on it, reading them takes the model."""
    for event in reversed(chapter.events):
        if isinstance(event, Ended) and len(event.states) == len(event.inputs) + 1 == len(chapter.plan.path):
            is_regular = all(len(set(map(len, rows))) == 1 for rows in (event.states, event.inputs))
            return (np.array(event.states), np.array(event.inputs)) if is_regular else None
    plan = whole_plan(account.scenario, chapter)
    return (plan.states, plan.inputs) if plan else None


def write_presses(path: Path, account: Account) -> None:
    """A drag is a press that says where it let go."""
    header = ["press", "iteration", "task", "plan", "step", "time", "key", "held", "x", "y", "z"]
    header += ["arrow_x", "arrow_y", "arrow_z", "to_x", "to_y", "to_z", "link", "undone"]
    presses = [(chapter, press) for chapter in account.chapters for press in chapter.presses]
    rows = (
        [
            *(number, press.iteration, press.task, press.plan, press.step),
            round(press.step * (chapter.plan.dt or account.scenario.dt), 9),
            *(press.key, press.held, *press.position, *press.arrow, *(press.to or ("", "", "")), press.link),
            int(not account.counts(press)),
        ]
        for number, (chapter, press) in enumerate(presses, start=1)
    )
    write_table(path, header, rows)


def write_runs(path: Path, account: Account) -> None:
    """Previews are left out, so the numbers are those of the chart of tracking errors."""
    header = ["run", "iteration", "task", "plan", "last_step", "rms_error", "peak_error", "clearance", "stop"]
    stops, rows = _stops_of_runs(account), []
    for number, run in enumerate(account.flights, start=1):
        planned = account.history.plans.get(run.plan)
        which = [number, run.iteration, planned.task if planned else None, run.plan, run.last_step]
        rows.append([*which, run.rms_error, run.peak_error, run.clearance, stops.get(id(run)), run.log])
    write_table(path, [*header, "flight_log"], rows)


def _stops_of_runs(account: Account) -> dict[int, str]:
    """Return the reason that cut each run short, by the run's ``id``. Its record follows the run's."""
    return {
        id(run): stop.reason
        for chapter in account.chapters
        for run, stop in pairwise(chapter.events)
        if isinstance(run, Ran) and isinstance(stop, Stopped) and run.last_step < len(chapter.plan.path) - 2
    }


WRITERS = {
    "weights": write_weights,
    "trajectory": write_trajectory,
    "presses": write_presses,
    "runs": write_runs,
}
