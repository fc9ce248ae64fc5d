"""The plot of one plan: its path in the room, and its speed, tilt and clearance against time."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import cycle
from textwrap import fill, shorten

import numpy as np
from matplotlib.axes import Axes
from matplotlib.gridspec import SubplotSpec

from dircorr_ros.arrays import Matrix
from dircorr_ros.results.room import ABOVE, View
from dircorr_ros.results.sketch import Moment, Sketch
from dircorr_ros.results.style import GATE, GOOD, INK, OBJECT, PLAN, QUIET, TARGET, Plot, styled
from dircorr_ros.results.views import draw_capsules, draw_views, views_height, width_of
from dircorr_ros.rules.rule import TILT, Gauge

_TITLE_HEIGHT, _CHART_HEIGHT, _LEGEND_WIDTH = 0.35, 1.25, 2.75  # inches
_LEAST_RANGE = {TILT: 2.0}  # so that a level hand does not seem to wobble
_PLAIN = "robot, or an arm's tip"  # A plain curve needs this name only beside that of a link.
_LONGEST_TITLE = 70  # characters


def plot_plan(
    sketch: Sketch, path: Matrix, success: bool | None, verdict: str, views: bool, charts: bool
) -> Plot:
    """Plot the plan with this ``path`` (steps + 1, 3), in m: its ``views``, its ``charts`` or both."""
    quantities = list(dict.fromkeys(gauge.quantity for gauge in sketch.gauges))
    upper = _TITLE_HEIGHT + (views_height(sketch.room) if views else 0.0)  # inches
    lower = _CHART_HEIGHT * len(quantities) + 0.5 if charts else 0.0
    with styled():
        figure = Plot(figsize=(width_of(sketch.room), upper + lower))
        title = ": ".join(filter(None, [sketch.name, verdict and f"the plan {verdict}"]))
        title = shorten(re.sub(";.*", " …", title), _LONGEST_TITLE, placeholder=" …")
        figure.suptitle(title, y=1 - 0.1 / (upper + lower), parse_math=False)
        if views:
            for axes, view in draw_views(figure, figure.band(_TITLE_HEIGHT + 0.25, lower + 0.6), sketch.room):
                draw_robot(axes, view, sketch.moments)
                _mark_times(axes, view, sketch.moments)
                axes.plot(*view.axes @ path.T, color=GOOD if success else PLAN, linewidth=2.2, zorder=3)
        if charts:
            _draw_charts(figure, figure.band(upper + 0.05, 0.5, right=_LEGEND_WIDTH), sketch, quantities)
    return figure


def draw_robot(axes: Axes, view: View, moments: Sequence[Moment]) -> None:
    """The later the moment, the darker the robot."""
    for number, moment in enumerate(moments):
        draw_capsules(
            axes, view, moment.ends, moment.radii, 0.5 if moment is moments[-1] else 0.16 + 0.04 * number
        )


def _mark_times(axes: Axes, view: View, moments: Sequence[Moment]) -> None:
    """Only the first view gives the times. Those of places that lie close together go one under another."""
    near = 0.08 * abs(np.ptp(axes.get_xlim()))  # m
    for number, moment in enumerate(moments):
        place = tuple(view.axes @ moment.position)
        axes.plot(*place, "o", color=INK, markersize=3, zorder=4.5)
        if view.title == ABOVE:
            before = sum(math.dist(place, view.axes @ each.position) < near for each in moments[:number])
            shift = (5, 5 - 12 * before)  # points
            axes.annotate(f"{moment.time:.1f} s", place, shift, textcoords="offset points", size=8, zorder=6)


def _draw_charts(figure: Plot, place: SubplotSpec, sketch: Sketch, quantities: list[str]) -> None:
    grid = place.subgridspec(len(quantities), 1, hspace=0.15)
    for row, quantity in enumerate(quantities):
        axes = figure.add_subplot(grid[row])
        _draw_gauges(axes, [gauge for gauge in sketch.gauges if gauge.quantity == quantity], sketch.duration)
        least, most = axes.dataLim.intervaly
        most = max(most, _LEAST_RANGE.get(quantity, 0.01))
        axes.set(ylabel=quantity, xlim=(0, sketch.duration), ylim=(min(1.1 * least, 0), 1.08 * most))
        axes.locator_params("y", nbins=4)
        axes.tick_params(labelbottom=quantity == quantities[-1])
        for moment in sketch.moments[1:-1]:
            axes.axvline(moment.time, color=QUIET, linewidth=0.5, alpha=0.5)
        if axes.get_legend_handles_labels()[0]:
            for text in axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8).get_texts():
                text.set_parse_math(False)
    axes.set_xlabel("time (s)")


def _draw_gauges(axes: Axes, gauges: list[Gauge], duration: float) -> None:
    """Gauges of the same name share one curve. Each limit is dashed, in the colour of its curve."""
    palette, colours = cycle([PLAN, GATE, TARGET, OBJECT, INK]), dict[str, str]()
    dashes = cycle(["--", "-.", ":"])
    for gauge in gauges:
        times = np.linspace(0, duration, len(gauge.values))
        if gauge.name not in colours:
            colours[gauge.name] = next(palette)
            name = gauge.name or (_PLAIN if any(each.name for each in gauges) else "")
            axes.plot(times, gauge.values, color=colours[gauge.name], label=name)
        if gauge.limit_name:
            limits, label = np.broadcast_to(gauge.limit, times.shape), fill(gauge.limit_name, 36)
            axes.plot(times, limits, next(dashes), color=colours[gauge.name], linewidth=1, label=label)
