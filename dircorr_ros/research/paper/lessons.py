"""The two participants' lessons that the paper prints, replayed press by press."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.files.figures import new_figure, save_figure
from dircorr_ros.geometry.shapes import Box
from dircorr_ros.geometry.verdict import judge
from dircorr_ros.planning.plan import Plan
from dircorr_ros.research.paper import published
from dircorr_ros.research.paper.findings import Finding
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.ui.figure import Figure as RobotFigure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TOLERANCE = 0.015  # on a weight: the table's rounding, and one more unit of its last digit


def replay(game: str) -> tuple[LessonEngine, list[Plan]]:
    """The lesson at its end, and each of its plans."""
    lesson = LessonEngine(load_scenario(game), "mve")
    plans = [lesson.plan()]
    for presses in published.LESSONS[game].presses:
        for step, key in presses:
            lesson.press(step, key)
        lesson.update()
        plans.append(lesson.plan())
    return lesson, plans


def lessons(picture: Path) -> list[Finding]:
    figure, panels = new_figure("The paper's two participants: their presses, replayed", 2, 3)
    findings = []
    for (left, middle, right), (game, printed) in zip(panels, published.LESSONS.items(), strict=True):
        lesson, plans = replay(game)
        ours, theirs = np.array([plan.weights for plan in plans]), np.array(printed.weights)
        world = lesson.scenario.world
        wins = ", ".join(str(k) for k, plan in enumerate(plans, 1) if judge(world, plan.path).success)
        findings += [
            *compare_weights(game, lesson.scenario.feature_names, ours, theirs),
            Finding(f"{game}: the last plan", "succeeds", lesson.verdict.text, bool(lesson.verdict.success)),
            Finding(
                f"{game}: plans that succeed",
                f"k = {len(plans)}",
                f"k = {wins or 'none'}",
                wins == str(len(plans)),
            ),
        ]
        _draw_paths(left, lesson, plans, 1)
        left.set_title(f"{game}, from above")
        left.legend(fontsize=8, loc="lower right")
        if world.gates:
            _draw_paths(middle, lesson, plans, 2)
            middle.set_title("from the side")
        else:
            _draw_poses(middle, lesson, plans[-1])
        _draw_weights(right, lesson.scenario.feature_names, ours, theirs)
    save_figure(figure, picture)
    return findings


def compare_weights(game: str, names: tuple[str, ...], ours: Matrix, theirs: Matrix) -> list[Finding]:
    """A finding for each weight that differs, and one for the rest. Matrices are (guesses, weights)."""
    gaps = np.abs(ours - theirs)
    close = gaps <= TOLERANCE
    findings = [
        Finding(
            f"{game}: the weights of {len(ours)} guesses",
            f"{gaps.size} values",
            f"{close.sum()} of them, within {gaps[close].max(initial=0):.3f}",
            bool(close.mean() > 0.5),
        )
    ]
    for guess, index in np.argwhere(~close):
        own, other = ours[guess, index], theirs[guess, index]
        sign = ": only the sign differs" if abs(own + other) <= TOLERANCE else ""
        quantity = f"{game}: weight of {names[index]} at k = {guess + 1}"
        findings.append(Finding(quantity, _signed(other), _signed(own) + sign, False))
    return findings


def _signed(value: float) -> str:
    return f"{value:.2f}".replace("-", "−")


def _draw_paths(panel: Axes, lesson: LessonEngine, plans: list[Plan], up: int) -> None:
    """World x runs to the right, and world axis ``up`` upward."""
    from matplotlib import colormaps

    for plan, guess, shade in zip(plans, range(len(plans)), np.linspace(0.8, 0, len(plans)), strict=True):
        panel.plot(*plan.path[:, [0, up]].T, color=colormaps["viridis"](shade), label=f"k = {guess + 1}")
    for press in lesson.history.presses:
        place = press.position[0], press.position[up]
        panel.plot(*place, "o", color="tab:red", markersize=4)
        panel.annotate(press.key, place, (4, 3), textcoords="offset points", color="tab:red", fontsize=8)
    _draw_world(panel, lesson, up)


def _draw_poses(panel: Axes, lesson: LessonEngine, plan: Plan) -> None:
    robot = RobotFigure(lesson.scenario)
    for state in plan.states[::2]:
        panel.plot(*np.array(robot.links(state))[:, :2].T, ".-", color="0.3", alpha=0.4, linewidth=1)
    _draw_world(panel, lesson, 1)
    panel.set_title("the arm along the last plan")


def _draw_world(panel: Axes, lesson: LessonEngine, up: int) -> None:
    world = lesson.scenario.world
    for box in (each for each in world.obstacles if isinstance(each, Box)):
        panel.fill_between([box.lower[0], box.upper[0]], box.lower[up], box.upper[up], color="tan")
    for gate in world.gates:
        reach = gate.half_opening[up - 1] * gate.axes[up]
        ends = np.array([gate.center - reach, gate.center + reach])
        panel.plot(*ends[:, [0, up]].T, "s:", color="saddlebrown")
    panel.set(xlabel="x, m", ylabel=f"{'xyz'[up]}, m")
    panel.set_aspect("equal", "datalim")


def _draw_weights(panel: Axes, names: tuple[str, ...], ours: Matrix, theirs: Matrix) -> None:
    iterations = np.arange(len(ours)) + 1
    for name, own, other in zip(names, ours.T, theirs.T, strict=True):
        (line,) = panel.plot(iterations, own, label=name)
        panel.plot(iterations, other, "o", color=line.get_color(), fillstyle="none")
    for guess, index in np.argwhere(np.abs(ours - theirs) > TOLERANCE):
        place = guess + 1, theirs[guess, index]
        panel.annotate(
            "differs", place, (0, -28), textcoords="offset points", arrowprops={"arrowstyle": "->"}
        )
    panel.set(title="weights: ours (lines), published (rings)", xlabel="iteration k", xticks=iterations)
    panel.legend(frameon=False, fontsize=8, ncol=2, loc="upper left")
