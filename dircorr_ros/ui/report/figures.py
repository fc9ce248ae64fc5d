"""The report's figures."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from dircorr_ros.arrays import Matrix
from dircorr_ros.results.plan import sketch_of
from dircorr_ros.results.plots import draw_robot
from dircorr_ros.results.pulls import learned_pulls, plot_pulls
from dircorr_ros.results.room import BEHIND, Places, Room, View, views_of
from dircorr_ros.results.style import FAN, GOOD, INK, PLAN, PRESS, QUIET, Plot, styled
from dircorr_ros.results.views import draw_room, overview
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.ui.report.account import Account, Chapter
from dircorr_ros.ui.report.fans import Fan, Fans
from dircorr_ros.ui.report.final_plans import FinalPlan, final_plans

MAX_OVERLAID = 40  # plans in the first figure
MAX_THUMBNAILS = 16
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Figures:
    """This draws every figure of a report. One that a lesson has nothing for is missing from ``main``."""

    def __init__(self, account: Account, scenario: Scenario | None = None) -> None:
        """``scenario`` is the lesson's own, for a model that is not built in."""
        self.account, history = account, account.history
        own = account.scenario.own.objects
        self.in_place = [  # Rearranged objects cannot be drawn in the same room.
            each for each in account.kept if each.plan.task not in history.made_up or each.task.objects == own
        ]
        self.shown = _spread(account.chapters, MAX_THUMBNAILS)
        self.finals = final_plans(account, scenario or account.scenario)
        self.has_model = (scenario or account.scenario).has_model
        self.fans = Fans(account, self.shown, scenario)
        self.charted = history.task if history.task in self.finals else min(self.finals, default=0)
        self._views = views_of(account.scenario.robot, account.scenario.own, account.planar)
        self._fitted = [np.array(each.plan.path) for each in self.shown]
        self._fitted += [path for final in self.finals.values() for path in _outline_of(final)]

        final = self.finals.get(self.charted)
        with styled():
            drawn = {
                "paths": self._paths(),
                "charts": final.whole.plot(views=False) if final and final.whole else None,
                "pulls": self._pulls(),
                "search-space": self._search_space() if history.of_weights else None,
                "tracking": self._tracking() if any(run.peak_error for run in account.flights) else None,
            }
            self.main = {name: figure for name, figure in drawn.items() if figure}
            self.of_chapters = [self._of_chapter(chapter) for chapter in self.shown]
            several = self.finals if len(history.tasks) > 1 else {}
            self.of_tasks = {number: self._of_task(final) for number, final in several.items()}

    def for_files(self) -> dict[str, Plot]:
        """Return the main figures, and the whole plot of each task's final plan, by name."""
        plans = {f"task-{number}": final.whole.plot() for number, final in self.finals.items() if final.whole}
        return self.main | plans

    def _room(self, task: TaskEndpoints, paths: Sequence[Matrix]) -> Room:
        """A lesson stores the start and target of one task only. With several, their plans' ends do."""
        account = self.account
        places: list[Places] = [(account.header.start, account.header.target)]
        if len(account.history.tasks) > 1:
            latest = {chapter.plan.task: chapter.plan.path for chapter in self.in_place}
            latest |= {number: final.path.tolist() for number, final in self.finals.items()}
            places = [(path[0], path[-1]) for path in latest.values()] or places
        return Room(account.scenario.world_for(task), self._views, places, paths, task.via)

    @property
    def _charted_task(self) -> TaskEndpoints:
        return self.finals[self.charted].task if self.finals else self.account.scenario.own

    def _paths(self) -> Plot:
        """Draw each task's final plan in bold, over the plans before it, of which the later are stronger."""
        account, overlaid = self.account, _spread(self.in_place, MAX_OVERLAID)
        room = self._room(
            self._charted_task, [*self._fitted, *(np.array(each.plan.path) for each in overlaid)]
        )
        finals = self.finals.values()
        legend = (
            ("earlier plan", PLAN, 1.1, 0.5, len(overlaid) > 1),
            ("final plan", PLAN, 2.2, 1, not all(each.success for each in finals)),
            ("final plan that succeeds", GOOD, 2.2, 1, any(each.success for each in finals)),
            ("still possible", FAN, 4, 0.4, self.fans.last),
            ("path taken", INK, 0.9, 1, any(each.chapter and each.chapter.flights for each in finals)),
            ("press", PRESS, 1.5, 1, account.history.presses),
        )
        lines = [
            Line2D([], [], label=name, color=colour, linewidth=width, alpha=alpha)
            for name, colour, width, alpha, is_drawn in legend
            if is_drawn
        ]
        figure, panels = overview(room, self.fans.last, lines)
        for axes, view in panels:
            for index, chapter in enumerate(overlaid):
                alpha = 0.2 + 0.4 * index / len(overlaid)
                axes.plot(
                    *view.axes @ np.transpose(chapter.plan.path), color=PLAN, alpha=alpha, linewidth=1.1
                )
                self._draw_presses(axes, view, chapter)
            for number, final in self.finals.items():
                _draw_final(axes, view, final, with_robot=number == self.charted)
            if len(finals) > 1 and view.title != BEHIND:
                self._number_tasks(axes, view)
        return figure

    def _number_tasks(self, axes: Axes, view: View) -> None:
        """Tasks that start at the same place in this view share a label."""
        numbers: dict[tuple[float, ...], list[str]] = {}
        for number, final in self.finals.items():
            numbers.setdefault(tuple((view.axes @ final.path[0]).round(2)), []).append(str(number))
        for (across, up), label in numbers.items():
            text = axes.annotate(",".join(label), (across, up), (-5, 0), textcoords="offset points")
            text.set(color=INK, size=8, ha="right", va="center")

    def _of_chapter(self, chapter: Chapter) -> Plot:
        figure, panels = self._thumbnail(chapter.task, self.fans.of_plan.get(chapter.plan.plan, []))
        colour = QUIET if chapter.undone else GOOD if chapter.plan.success else PLAN
        for axes, view in panels:
            axes.plot(*view.axes @ np.transpose(chapter.plan.path), color=colour, linewidth=2.2)
            _draw_last_run(axes, view, chapter)
            self._draw_presses(axes, view, chapter)
        return figure

    def _of_task(self, final: FinalPlan) -> Plot:
        figure, panels = self._thumbnail(final.task, [])
        for axes, view in panels:
            _draw_final(axes, view, final, with_robot=True)
        return figure

    def _thumbnail(self, task: TaskEndpoints, fan: Fan) -> tuple[Plot, list[tuple[Axes, View]]]:
        """Return the room from above and from the side, framed so that the plan of any thumbnail fits."""
        room = self._room(task, self._fitted)
        heights = [1 / np.divide(*np.ptp(room.limits(view), axis=0)) for view in room.views[:2]]
        figure = Plot(figsize=(2.8, float(np.clip(2.8 * sum(heights), 1.2, 3.0))))
        figure.subplots_adjust(0, 0, 1, 1, hspace=0.04)
        grid = figure.subplots(len(heights), gridspec_kw={"height_ratios": heights}, squeeze=False)
        panels = list(zip(grid[:, 0], room.views, strict=False))
        for axes, view in panels:
            draw_room(axes, view, room, fan)
            axes.set_axis_off()
        return figure, panels

    def _draw_presses(self, axes: Axes, view: View, chapter: Chapter) -> None:
        for press in chapter.presses[:20]:
            at, way = view.axes @ press.position, view.axes @ press.arrow
            colour = PRESS if self.account.counts(press) else QUIET
            axes.plot(*at, "o", color=colour, markersize=3.5, zorder=5)
            style = {"arrowstyle": "<|-", "color": colour, "linewidth": 1.5, "shrinkA": 0, "shrinkB": 0}
            if press.to:
                axes.annotate("", tuple(at), tuple(view.axes @ press.to), arrowprops=style, zorder=5)
            elif np.linalg.norm(way) > 0.3:
                tip = 22 * way * [-1 if view.title == BEHIND else 1, 1]  # points
                axes.annotate(
                    "", tuple(at), tuple(tip), textcoords="offset points", arrowprops=style, zorder=5
                )

    def _pulls(self) -> Plot | None:
        history, guesses = self.account.history, self.account.history.of_weights
        if not guesses:
            return None
        change = guesses[-1].weights - guesses[0].weights
        stations, pulls = learned_pulls(self.account.scenario, history.tasks, change)
        if not np.abs(pulls).max(initial=0.0) > 1e-6:
            return None
        paths = [final.path for final in self.finals.values()]
        return plot_pulls(self._room(self._charted_task, self._fitted), paths, stations, pulls)

    def _search_space(self) -> Plot:
        powers = [guess.log_volume / math.log(10) for guess in self.account.history.guesses]
        figure, axes = _chart("guess", "share of the box left")
        axes.plot(range(1, len(powers) + 1), powers, color=PLAN, marker="o" if len(powers) < 40 else "")
        axes.set_ylim(min(-1, *powers) * 1.08, max(0, *powers) - 0.05 * min(-1, *powers))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.yaxis.set_major_formatter(FuncFormatter(_power_of_ten))
        return figure

    def _tracking(self) -> Plot:
        figure, axes = _chart("run", "distance from the plan (m)")
        runs = self.account.flights
        numbers = range(1, len(runs) + 1)
        axes.bar(numbers, [run.peak_error for run in runs], 0.6, color=PLAN, alpha=0.3, label="peak")
        axes.bar(numbers, [run.rms_error for run in runs], 0.6, color=PLAN, label="RMS")
        axes.legend(ncol=2, loc="lower right", bbox_to_anchor=(1, 0.97))
        return figure


def _spread(chapters: Sequence[Chapter], most: int) -> list[Chapter]:
    """Choose chapters that are evenly spaced, with the first and the last."""
    return [chapters[round(at)] for at in np.linspace(0, len(chapters) - 1, min(most, len(chapters)))]


def _outline_of(final: FinalPlan) -> Sequence[Matrix]:
    """Return points (count, 3) that must be in view for a final plan: its path, and all of an arm."""
    return sketch_of(final.whole).room.paths if final.whole else [final.path]


def _draw_final(axes: Axes, view: View, final: FinalPlan, with_robot: bool) -> None:
    if with_robot and final.whole:
        draw_robot(axes, view, sketch_of(final.whole).moments)
    axes.plot(*view.axes @ final.path.T, color=GOOD if final.success else PLAN, linewidth=2.2, gid="final")
    if final.chapter:
        _draw_last_run(axes, view, final.chapter)


def _draw_last_run(axes: Axes, view: View, chapter: Chapter) -> None:
    for run in chapter.flights[-1:]:
        axes.plot(*view.axes @ np.reshape(run.path, (-1, 3)).T, color=INK, linewidth=0.9)


def _chart(across: str, up: str) -> tuple[Plot, Axes]:
    figure = Plot(figsize=(5, 2.6))
    figure.subplots_adjust(0.15, 0.17, 0.98, 0.9)
    axes = figure.subplots()
    axes.set(xlabel=across, ylabel=up)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return figure, axes


def _power_of_ten(power: float, _: object) -> str:
    return "10" + f"{power:.0f}".translate(_SUPERSCRIPTS) if power else "1"
