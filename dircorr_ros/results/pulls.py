"""What automatic features have learned, as arrows in the room. Their weights mean nothing to a person."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.lines import Line2D

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.costs.station import Pull
from dircorr_ros.results.room import Room
from dircorr_ros.results.style import GOOD, QUIET, TARGET, Plot, styled
from dircorr_ros.results.views import overview
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario

_LONGEST = 0.18  # of the room's size: the length of the strongest arrow


def learned_pulls(
    scenario: Scenario, tasks: Sequence[TaskEndpoints], change: Vector
) -> tuple[Matrix, Matrix]:
    """Return the stations (count, 3) in m, and the pull (count, 3) that was learned at each.

    ``change`` (n_weights,) is how far the weights have moved from the first guess. A pull of length 1 has
    moved its weight from the middle of its bounds to one end of them.
    """
    on_route = [scenario.builder.on_route(task) for task in tasks]
    pulls: dict[tuple[float, ...], Vector] = {}
    for feature, moved in zip(scenario.builder.features, change, strict=True):
        lower, upper = feature.bounds
        arrow = feature.term.arrow()
        # A route has stations of its own, and those of the straight line do nothing there.
        is_in_use = any(on_route) if isinstance(feature.term, Pull) else not all(on_route)
        if arrow and is_in_use and lower < upper:
            station = tuple(arrow[0].round(4))
            pulls[station] = pulls.get(station, np.zeros(3)) + arrow[1] * 2 * moved / (upper - lower)
    return np.reshape(list(pulls), (-1, 3)), np.reshape(list(pulls.values()), (-1, 3))


def plot_pulls(room: Room, paths: Sequence[Matrix], stations: Matrix, pulls: Matrix) -> Plot:
    """Draw the ``learned_pulls``, of which one at least is not zero, beside the ``paths`` (points, 3)."""
    size = np.ptp(room.limits(room.views[0]), axis=0).max()
    arrows = pulls * _LONGEST * size / np.linalg.norm(pulls, axis=1).max()
    with styled():
        legend = [
            Line2D([], [], color=QUIET, marker="o", markersize=3, linestyle="", label="station"),
            Line2D([], [], color=TARGET, linewidth=2, label="learned pull: the longer, the stronger"),
            Line2D([], [], color=GOOD, linewidth=1.5, label="resulting plan"),
        ]
        figure, panels = overview(replace(room, paths=[*room.paths, stations + arrows]), legend=legend)
        for axes, view in panels:
            for path in paths:
                axes.plot(*view.axes @ path.T, color=GOOD, linewidth=1.5)
            axes.plot(*view.axes @ stations.T, "o", color=QUIET, markersize=3)
            axes.quiver(
                *view.axes @ stations.T,
                *view.axes @ arrows.T,
                color=TARGET,
                angles="xy",
                scale_units="xy",
                scale=1,
                units="inches",
                width=0.025,
                minlength=0,
                zorder=5,
            )
    return figure
