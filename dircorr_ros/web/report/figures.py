"""The report's figures, as SVG. None of them holds a word from the lesson file."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from dircorr_ros.arrays import Matrix
from dircorr_ros.web.report.account import Account, Chapter
from dircorr_ros.web.report.fans import Fan
from dircorr_ros.web.scene import Prism, extent, frame, prism

PLAN, GOOD, PRESS, INK, QUIET = "#1683c7", "#12995b", "#d99000", "#1b2338", "#7a86a3"
GATE, OBSTACLE, TARGET, FAN = "#f2762f", "#e2506e", "#8c52d9", "#7a6ff0"
STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "dircorr",
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Arial"],
    "font.size": 9,
    "axes.edgecolor": "#c9d0e0",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "legend.frameon": False,
}


@dataclass(frozen=True, eq=False)
class View:
    title: str
    axes: Matrix  # (2, 3): the world's directions that run across and up the figure
    labels: tuple[str, str]


ABOVE, SIDE, BEHIND = "From above", "From the side", "From behind"


def paths(account: Account, chapters: Sequence[Chapter], fan: Fan) -> str:
    """The chapters' plans in one picture, the later the stronger, with the last flight."""
    views = _views(account)
    width, depth = np.ptp(_limits(account, chapters, views[0]), axis=0)
    height = float(np.clip(5.5 * depth / width, 3.4, 4.6))
    figure = Figure(figsize=(8 if account.planar else 10.5, height + 0.8), layout="constrained")
    places = figure.subplot_mosaic([[ABOVE]] if account.planar else [[ABOVE, SIDE], [ABOVE, BEHIND]])
    for view in views:
        axes = places[view.title]
        _draw_world(axes, view, account, chapters, fan)
        for index, chapter in enumerate(chapters):
            last = chapter is chapters[-1]
            _draw_chapter(
                axes, view, account, chapter, 1 if last else 0.2 + 0.4 * index / len(chapters), last
            )
        axes.set(xlabel=f"{view.labels[0]} (m)", ylabel=f"{view.labels[1]} (m)")
        axes.set_title("" if account.planar else view.title)
    return _svg(figure)


def thumbnail(account: Account, chapter: Chapter, scale_of: Sequence[Chapter], fan: Fan) -> str:
    """One plan from above and from the side, framed so that all of ``scale_of`` would fit."""
    views = _views(account)[:2]
    heights = [1 / np.divide(*np.ptp(_limits(account, scale_of, view), axis=0)) for view in views]
    figure = Figure(figsize=(2.8, float(np.clip(2.8 * sum(heights), 1.2, 3.0))))
    figure.subplots_adjust(0, 0, 1, 1, hspace=0.04)
    panels = figure.subplots(len(views), gridspec_kw={"height_ratios": heights}, squeeze=False)
    for axes, view in zip(panels[:, 0], views, strict=True):
        _draw_world(axes, view, account, scale_of, fan)
        _draw_chapter(axes, view, account, chapter, 1, True)
        axes.set_axis_off()
    return _svg(figure)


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


def _views(account: Account) -> list[View]:
    """A drone is seen from beside and behind its own way, and all else along the world's axes."""
    x, y, z = np.eye(3)
    way = np.subtract(account.header.target or account.header.start, account.header.start) * [1, 1, 0]
    turned = account.scenario.flown and np.linalg.norm(way) > 0.1 and abs(np.arctan2(way[1], way[0])) > 0.01
    ahead, labels = (way / np.linalg.norm(way), ("ahead", "left")) if turned else (x, ("x", "y"))
    views = [
        View(ABOVE, np.array([x, y]), ("x", "y")),
        View(SIDE, np.array([ahead, z]), (labels[0], "z")),
        View(BEHIND, np.array([np.cross(z, ahead), z]), (labels[1], "z")),
    ]
    return views[:1] if account.planar else views


def _limits(account: Account, chapters: Sequence[Chapter], view: View) -> Matrix:
    """(2, 2), m: the least and the most that a view shows, never too thin to look at."""
    ends = [account.header.start, account.header.target or account.header.start]
    box = extent(account.scenario.world, np.vstack([ends, *(chapter.plan.path for chapter in chapters)]))
    size = (box.upper - box.lower)[: 2 if account.planar else 3].max() or 1.0
    seen = prism(box).corners @ view.axes.T
    rim = np.maximum(0.04 * size, (size / 4 - np.ptp(seen, axis=0)) / 2)
    return np.array([seen.min(axis=0) - rim, seen.max(axis=0) + rim])


def _draw_world(axes: Axes, view: View, account: Account, chapters: Sequence[Chapter], fan: Fan) -> None:
    def outline(solid: Prism) -> Matrix:
        if view.title == ABOVE:
            return solid.outline.T
        across = solid.corners @ view.axes[0]
        least, most = across.min(), across.max()
        return np.array([[least, most, most, least], [solid.bottom, solid.bottom, solid.top, solid.top]])

    world, limits = account.scenario.world, _limits(account, chapters, view)
    if world.fence:
        axes.fill(*outline(prism(world.fence)), facecolor="#f5f7fc", edgecolor=QUIET, linestyle=":", zorder=0)
    for path in fan:
        axes.plot(*view.axes @ path.T, color=FAN, alpha=0.3, linewidth=0.8, zorder=0.5)
    for obstacle in world.obstacles:
        axes.fill(*outline(prism(obstacle)), color=OBSTACLE, alpha=0.35)
    for gate in world.gates:
        for index, bar in enumerate(frame(gate)):
            hides_opening = view.title == (SIDE if index < 2 else ABOVE)  # the posts come first
            axes.fill(*outline(bar), color=GATE, alpha=0.25 if hides_opening else 1)
    for place, colour in ((account.header.start, QUIET), (account.header.target, TARGET)):
        if place:
            axes.plot(*view.axes @ place, "o", color=colour, markerfacecolor="white", zorder=4)
    axes.set(xlim=limits[:: -1 if view.title == BEHIND else 1, 0], ylim=limits[:, 1], aspect="equal")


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
        if np.linalg.norm(way) > 0.3:
            tip = 22 * way * [-1 if view.title == BEHIND else 1, 1]  # points
            style = {"arrowstyle": "<|-", "color": colour, "linewidth": 1.5, "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", tuple(at), tuple(tip), textcoords="offset points", arrowprops=style, zorder=5)


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    figure.savefig(text, format="svg", transparent=True, metadata={"Date": None})
    return text.getvalue()
