"""A room as Matplotlib draws it: from above, from the side and from behind."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from dircorr_ros.arrays import Matrix
from dircorr_ros.files.figures import save_figure
from dircorr_ros.geometry.shapes import Shape
from dircorr_ros.geometry.world import Objects
from dircorr_ros.robots.task import Via
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.ui.scene import Prism, describe_shape, extent, faces, frame, prism

if TYPE_CHECKING:
    from dircorr_ros.teaching.taught import TaughtPlan

PLAN, GOOD, PRESS, INK, QUIET = "#1683c7", "#12995b", "#d99000", "#1b2338", "#7a86a3"
OBJECT = "#4f9188"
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


Places = tuple[list[float], list[float] | None]  # a start, and a target if it is known; (3,), m


@dataclass(frozen=True, eq=False)
class Room:
    scenario: Scenario
    planar: bool
    places: Sequence[Places]
    paths: Sequence[Matrix]  # (points, 3), m: those that must fit in
    objects: Objects
    via: Via = ()


def draw_plan(file: Path, scenario: Scenario, plan: TaughtPlan) -> None:
    """Draw a plan with its verdict for a title, in the format that the file's suffix names."""
    endpoints = plan.task
    goal = scenario.problem_for(endpoints).goal
    places = plan.path[0].tolist(), None if goal is None else goal.tolist()
    with matplotlib.style.context(["default", STYLE]):
        figure, panels = overview(
            Room(
                scenario, not plan.path[:, 2].any(), [places], [plan.path], plan.objects or {}, endpoints.via
            ),
            [],
        )
        for axes, view in panels:
            axes.plot(*view.axes @ plan.path.T, color=GOOD if plan.success else PLAN, linewidth=2.2)
        figure.suptitle(fill(f"The plan {endpoints} {plan.verdict}", 100))
        save_figure(figure, file)


def overview(room: Room, fan: Sequence[Matrix]) -> tuple[Figure, list[tuple[Axes, View]]]:
    """Return every view of the room in one figure, for paths to be drawn in."""
    views = views_of(room)
    width, depth = np.ptp(limits_of(room, views[0]), axis=0)
    height = float(np.clip(5.5 * depth / width, 3.4, 4.6))
    figure = Figure(figsize=(8 if room.planar else 10.5, height + 0.8), layout="constrained")
    places = figure.subplot_mosaic([[ABOVE]] if room.planar else [[ABOVE, SIDE], [ABOVE, BEHIND]])
    for view in views:
        axes = places[view.title]
        draw_room(axes, view, room, fan)
        axes.set(xlabel=f"{view.labels[0]} (m)", ylabel=f"{view.labels[1]} (m)")
        axes.set_title("" if room.planar else view.title)
    return figure, [(places[view.title], view) for view in views]


def views_of(room: Room) -> list[View]:
    """A drone is seen from beside and behind its own way, and all else along the world's axes."""
    x, y, z = np.eye(3)
    own = room.scenario.own
    way = np.subtract(own.target, own.start) * [1, 1, 0] if room.scenario.robot.tasks_are_positions else x
    turned = np.linalg.norm(way) > 0.1 and abs(np.arctan2(way[1], way[0])) > 0.01
    ahead, labels = (way / np.linalg.norm(way), ("ahead", "left")) if turned else (x, ("x", "y"))
    views = [
        View(ABOVE, np.array([x, y]), ("x", "y")),
        View(SIDE, np.array([ahead, z]), (labels[0], "z")),
        View(BEHIND, np.array([np.cross(z, ahead), z]), (labels[1], "z")),
    ]
    return views[:1] if room.planar else views


def limits_of(room: Room, view: View) -> Matrix:
    """Return the least and the most that a view shows, never too thin to look at, as (2, 2) in m."""
    endpoints = [place for pair in room.places for place in pair if place]
    box = extent(replace(room.scenario.world, objects=room.objects), np.vstack([endpoints, *room.paths]))
    size = (box.upper - box.lower)[: 2 if room.planar else 3].max() or 1.0
    seen = prism(box).corners @ view.axes.T
    rim = np.maximum(0.04 * size, (size / 4 - np.ptp(seen, axis=0)) / 2)
    return np.array([seen.min(axis=0) - rim, seen.max(axis=0) + rim])


def draw_room(axes: Axes, view: View, room: Room, fan: Sequence[Matrix]) -> None:
    def outline(solid: Prism) -> Matrix:
        if view.title == ABOVE:
            return solid.outline.T
        across = solid.corners @ view.axes[0]
        least, most = across.min(), across.max()
        return np.array([[least, most, most, least], [solid.bottom, solid.bottom, solid.top, solid.top]])

    world, limits = room.scenario.world, limits_of(room, view)
    if world.fence:
        axes.fill(*outline(prism(world.fence)), facecolor="#f5f7fc", edgecolor=QUIET, linestyle=":", zorder=0)
    for path in fan:
        axes.plot(*view.axes @ path.T, color=FAN, alpha=0.3, linewidth=0.8, zorder=0.5)
    for obstacle in world.obstacles:
        _draw_shape(axes, view, obstacle, OBSTACLE)
    labelled, line = list[Matrix](), np.ptp(limits, axis=0).max() / 30  # m that a name takes
    for name, shape in room.objects.items():
        _draw_shape(axes, view, shape, OBJECT)
        if view.title == ABOVE:
            place = view.axes @ describe_shape(shape)["center"]
            while any((np.abs(place - other) < [3 * line, line]).all() for other in labelled):
                place = place - [0, line]
            labelled.append(place)
            axes.text(
                place[0],
                place[1],
                name,
                color=INK,
                size=7,
                ha="center",
                va="center",
                parse_math=False,
                clip_on=True,
            )
    for gate in world.gates:
        for index, bar in enumerate(frame(gate)):
            hides_opening = view.title == (SIDE if index < 2 else ABOVE)  # the posts come first
            axes.fill(*outline(bar), color=GATE, alpha=0.25 if hides_opening else 1)
    for point in room.via:
        axes.plot(*view.axes @ point, "D", color=TARGET, markersize=3, zorder=4)
    for start, target in room.places:
        for place, colour in ((start, QUIET), (target, TARGET)):
            if place:
                axes.plot(*view.axes @ place, "o", color=colour, markerfacecolor="white", zorder=4)
    axes.set(xlim=limits[:: -1 if view.title == BEHIND else 1, 0], ylim=limits[:, 1], aspect="equal")


def _draw_shape(axes: Axes, view: View, shape: Shape, colour: str) -> None:
    """All faces are drawn the same way round and as one path, so that they fill the silhouette once."""
    outlines = []
    for face in faces(shape):
        corners = face @ view.axes.T
        area = (corners[:, 0] * np.roll(corners[:, 1], -1) - corners[:, 1] * np.roll(corners[:, 0], -1)).sum()
        if abs(area) > 1e-12:
            corners = corners if area > 0 else corners[::-1]
            outlines.append(Outline(np.vstack([corners, corners[:1]]), closed=True))
    axes.add_patch(
        PathPatch(Outline.make_compound_path(*outlines), facecolor=colour, linewidth=0, alpha=0.35)
    )
