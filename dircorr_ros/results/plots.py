"""The plot of one plan: its path in the room, and its speed, tilt and clearance against time."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from textwrap import fill, shorten

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from dircorr_ros.arrays import Matrix
from dircorr_ros.results.room import ABOVE, View
from dircorr_ros.results.sketch import Moment, Sketch
from dircorr_ros.results.style import GATE, GOOD, INK, OBJECT, PLAN, QUIET, TARGET, WIDTH, Plot, styled
from dircorr_ros.results.views import draw_capsules, draw_views, views_height
from dircorr_ros.rules.rule import Gauge

_CHART_HEIGHT = 1.25  # inches
_LONGEST_TITLE = 70  # characters


def plot_plan(
    sketch: Sketch, path: Matrix, success: bool | None, verdict: str, views: bool, charts: bool
) -> Plot:
    """Plot the plan with this ``path`` (steps + 1, 3), in m: its ``views``, its ``charts`` or both."""
    quantities = list(dict.fromkeys(gauge.quantity for gauge in sketch.gauges))
    heights = [views_height(sketch.room)] * views + [_CHART_HEIGHT * len(quantities) + 0.4] * charts
    with styled():
        figure = Plot(figsize=(8 if sketch.room.planar else WIDTH, sum(heights) + 0.3), layout="constrained")
        parts = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        title = ": ".join(filter(None, [sketch.name, verdict and f"the plan {verdict}"]))
        figure.suptitle(shorten(title.split(";")[0], _LONGEST_TITLE, placeholder=" …"))
        if views:
            for axes, view in draw_views(parts[0], sketch.room):
                draw_robot(axes, view, sketch.moments)
                _mark_times(axes, view, sketch.moments)
                axes.plot(*view.axes @ path.T, color=GOOD if success else PLAN, linewidth=2.2, zorder=3)
        if charts:
            _draw_charts(parts[-1], sketch, quantities)
    return figure


def draw_robot(axes: Axes, view: View, moments: Sequence[Moment]) -> None:
    """The later the moment, the darker the robot."""
    for number, moment in enumerate(moments):
        draw_capsules(
            axes, view, moment.ends, moment.radii, 0.45 if moment is moments[-1] else 0.1 + 0.04 * number
        )


def _mark_times(axes: Axes, view: View, moments: Sequence[Moment]) -> None:
    """Only the first view gives the times. One goes under its place if an earlier one is already over it."""
    for number, moment in enumerate(moments):
        place = tuple(view.axes @ moment.position)
        axes.plot(*place, "o", color=INK, markersize=3, zorder=4.5)
        if view.title == ABOVE:
            is_back = any(
                np.allclose(place, view.axes @ each.position, atol=0.05) for each in moments[:number]
            )
            shift = (5, -10 if is_back else 5)  # points
            axes.annotate(f"{moment.time:.1f} s", place, shift, textcoords="offset points", size=8, zorder=6)


def _draw_charts(figure: FigureBase, sketch: Sketch, quantities: list[str]) -> None:
    panels = figure.subplots(len(quantities), sharex=True, squeeze=False)[:, 0]
    for axes, quantity in zip(panels, quantities, strict=True):
        _draw_gauges(axes, [gauge for gauge in sketch.gauges if gauge.quantity == quantity], sketch.duration)
        for moment in sketch.moments[1:-1]:
            axes.axvline(moment.time, color=QUIET, linewidth=0.5, alpha=0.5)
        axes.set(ylabel=quantity, xlim=(0, sketch.duration))
        axes.set_ylim(bottom=min(axes.dataLim.ymin * 1.1, 0))
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8)
    panels[-1].set_xlabel("time (s)")
    figure.align_ylabels()


def _draw_gauges(axes: Axes, gauges: list[Gauge], duration: float) -> None:
    """Gauges of the same name share one curve. Each limit is dashed, in the colour of its curve."""
    palette, colours = cycle([PLAN, GATE, TARGET, OBJECT, INK]), dict[str, str]()
    dashes = cycle(["--", "-.", ":"])
    for gauge in gauges:
        times = np.linspace(0, duration, len(gauge.values))
        if gauge.name not in colours:
            colours[gauge.name] = next(palette)
            axes.plot(times, gauge.values, color=colours[gauge.name], label=gauge.name)
        if gauge.limit_name:
            limits, label = np.broadcast_to(gauge.limit, times.shape), fill(gauge.limit_name, 36)
            axes.plot(times, limits, next(dashes), color=colours[gauge.name], linewidth=1, label=label)
