"""The report's figures, as SVG. None of them holds a word from the lesson file."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from dircorr_ros.ui.report.account import Account, Chapter
from dircorr_ros.ui.report.fans import Fan
from dircorr_ros.ui.report.views import (
    BEHIND,
    GOOD,
    INK,
    PLAN,
    PRESS,
    QUIET,
    Places,
    Room,
    View,
    draw_room,
    limits_of,
    overview,
    views_of,
)


def paths(account: Account, chapters: Sequence[Chapter], fan: Fan) -> str:
    """Return the chapters' plans in one picture, the later the stronger, with each task's last flight."""
    figure, panels = overview(_room(account, chapters), fan)
    last = {chapter.plan.task: chapter for chapter in chapters}
    for axes, view in panels:
        for index, chapter in enumerate(chapters):
            bold = chapter is last[chapter.plan.task]
            _draw_chapter(
                axes, view, account, chapter, 1 if bold else 0.2 + 0.4 * index / len(chapters), bold
            )
        for task, chapter in last.items() if len(account.history.tasks) > 1 and view.title != BEHIND else ():
            middle = chapter.plan.path[len(chapter.plan.path) // 8]
            axes.annotate(str(task), tuple(view.axes @ middle), (0, 4), textcoords="offset points", color=INK)
    return _svg(figure)


def thumbnail(account: Account, chapter: Chapter, scale_of: Sequence[Chapter], fan: Fan) -> str:
    """Return one plan from above and from the side, framed so that all of ``scale_of`` would fit."""
    objects = account.scenario.world_for(chapter.task).objects
    room = replace(_room(account, scale_of), objects=objects, via=chapter.task.via)
    views = views_of(room)[:2]
    heights = [1 / np.divide(*np.ptp(limits_of(room, view), axis=0)) for view in views]
    figure = Figure(figsize=(2.8, float(np.clip(2.8 * sum(heights), 1.2, 3.0))))
    figure.subplots_adjust(0, 0, 1, 1, hspace=0.04)
    panels = figure.subplots(len(views), gridspec_kw={"height_ratios": heights}, squeeze=False)
    for axes, view in zip(panels[:, 0], views, strict=True):
        draw_room(axes, view, room, fan)
        _draw_chapter(axes, view, account, chapter, 1, True)
        axes.set_axis_off()
    return _svg(figure)


def _room(account: Account, chapters: Sequence[Chapter]) -> Room:
    """A lesson stores the positions of one task only, so with several they are the ends of their plans."""
    header, paths = account.header, [np.array(chapter.plan.path) for chapter in chapters]
    places: list[Places] = [(header.start, header.target)]
    if len(account.history.tasks) > 1:
        plans = {chapter.plan.task: chapter.plan.path for chapter in account.chapters}
        places = [(path[0], path[-1]) for path in plans.values()] or places
    task = chapters[-1].task if chapters else account.scenario.own
    return Room(
        account.scenario, account.planar, places, paths, account.scenario.world_for(task).objects, task.via
    )


def search_space(account: Account) -> str:
    powers = [guess.log_volume / math.log(10) for guess in account.history.guesses]
    figure, axes = _chart("guess", "share of the box left")
    axes.plot(range(1, len(powers) + 1), powers, color=PLAN, marker="o" if len(powers) < 40 else "")
    axes.set_ylim(min(-1, *powers) * 1.08, max(0, *powers) - 0.05 * min(-1, *powers))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power:.0f}}}$" if power else "1"))
    return _svg(figure)


def tracking(account: Account) -> str:
    figure, axes = _chart("run", "distance from the plan (m)")
    numbers = range(1, len(account.flights) + 1)
    axes.bar(numbers, [run.peak_error for run in account.flights], 0.6, color=PLAN, alpha=0.3, label="peak")
    axes.bar(numbers, [run.rms_error for run in account.flights], 0.6, color=PLAN, label="RMS")
    axes.legend(ncol=2, loc="lower right", bbox_to_anchor=(1, 0.97))
    return _svg(figure)


def _chart(across: str, up: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(5, 2.6), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=across, ylabel=up)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return figure, axes


def _draw_chapter(
    axes: Axes, view: View, account: Account, chapter: Chapter, alpha: float, bold: bool
) -> None:
    colour = QUIET if chapter.undone else GOOD if chapter.plan.success and bold else PLAN
    path = view.axes @ np.transpose(chapter.plan.path)
    axes.plot(*path, color=colour, alpha=alpha, linewidth=2.2 if bold else 1.1)
    for run in chapter.flights[-1:] if bold else ():
        axes.plot(*view.axes @ np.reshape(run.path, (-1, 3)).T, color=INK, linewidth=0.9)
    for press in chapter.presses[:20]:
        at, way = view.axes @ press.position, view.axes @ press.arrow
        colour = PRESS if account.counts(press) else QUIET
        axes.plot(*at, "o", color=colour, markersize=3.5, zorder=5)
        style = {"arrowstyle": "<|-", "color": colour, "linewidth": 1.5, "shrinkA": 0, "shrinkB": 0}
        if press.to:
            axes.annotate("", tuple(at), tuple(view.axes @ press.to), arrowprops=style, zorder=5)
        elif np.linalg.norm(way) > 0.3:
            tip = 22 * way * [-1 if view.title == BEHIND else 1, 1]  # points
            axes.annotate("", tuple(at), tuple(tip), textcoords="offset points", arrowprops=style, zorder=5)


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    figure.savefig(text, format="svg", transparent=True, metadata={"Date": None})
    return text.getvalue()
