"""A room as Matplotlib draws it: from above, from the side and from behind."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.gridspec import SubplotSpec
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.faces import Prism, faces, frame, prism
from dircorr_ros.geometry.shapes import Shape
from dircorr_ros.results.room import ABOVE, BEHIND, SIDE, Room, View
from dircorr_ros.results.style import FAN, GATE, INK, OBJECT, OBSTACLE, QUIET, TARGET, Plot

Panels = list[tuple[Axes, View]]


def overview(room: Room, fan: Sequence[Matrix] = (), legend: Sequence[Artist] = ()) -> tuple[Plot, Panels]:
    """Return every view of the room in one figure, for paths to be drawn in."""
    figure = Plot(figsize=(width_of(room), views_height(room) + 0.3))
    world = room.world
    solids = (("gate", GATE, 1, world.gates), ("obstacle", OBSTACLE, 0.35, world.obstacles))
    patches = [Patch(color=colour, alpha=alpha, label=name) for name, colour, alpha, any_ in solids if any_]
    figure.legend(handles=[*legend, *patches], loc="lower center", ncol=8)
    return figure, draw_views(figure, figure.band(0.3, 0.85), room, fan)


def width_of(room: Room) -> float:
    """Return the width in inches that suits the room's views."""
    return 8.0 if room.planar else 10.5


def views_height(room: Room) -> float:
    """Return the height in inches that suits the room's views."""
    width, depth = np.ptp(room.limits(room.views[0]), axis=0)
    return float(np.clip(5.5 * depth / width, 3.4, 4.6)) + 0.85


def draw_views(figure: Plot, place: SubplotSpec, room: Room, fan: Sequence[Matrix] = ()) -> Panels:
    grid = place.subgridspec(2, 2, wspace=0.18, hspace=0.5)
    cells, panels = [place] if room.planar else [grid[:, 0], grid[0, 1], grid[1, 1]], []
    for cell, view in zip(cells, room.views, strict=True):
        axes = figure.add_subplot(cell)
        draw_room(axes, view, room, fan)
        axes.set(xlabel=f"{view.labels[0]} (m)", ylabel=f"{view.labels[1]} (m)")
        axes.set_title("" if room.planar else view.title)
        panels.append((axes, view))
    return panels


def draw_room(axes: Axes, view: View, room: Room, fan: Sequence[Matrix]) -> None:
    """Draw all that stands in the room, and the paths (points, 3) of a ``fan`` behind it."""

    def outline(solid: Prism) -> Matrix:
        if view.title == ABOVE:
            return solid.outline.T
        across = solid.corners @ view.axes[0]
        least, most = across.min(), across.max()
        return np.array([[least, most, most, least], [solid.bottom, solid.bottom, solid.top, solid.top]])

    world, limits = room.world, room.limits(view)
    axes.set(xlim=limits[:: -1 if view.title == BEHIND else 1, 0], ylim=limits[:, 1], aspect="equal")
    if world.fence:
        axes.fill(*outline(prism(world.fence)), facecolor="#f5f7fc", edgecolor=QUIET, linestyle=":", zorder=0)
    lines = [path @ view.axes.T for path in fan]
    axes.add_collection(LineCollection(lines, colors=FAN, alpha=0.3, linewidths=0.8, zorder=0.5), False)
    for shapes, colour, alpha in ((world.obstacles, OBSTACLE, 0.35), (world.objects.values(), OBJECT, 0.25)):
        for shape in shapes:
            _fill(axes, (face @ view.axes.T for face in faces(shape)), colour, alpha)
    _name_objects(axes, view, room)
    bars = [(index, outline(bar).T) for gate in world.gates for index, bar in enumerate(frame(gate))]
    # A bar that would hide the opening is faint. The posts come first.
    colours = [
        to_rgba(GATE, 0.25 if view.title == (SIDE if index < 2 else ABOVE) else 1) for index, _ in bars
    ]
    axes.add_collection(PolyCollection([corners for _, corners in bars], color=colours), False)
    for point in room.via:
        axes.plot(*view.axes @ point, "D", color=TARGET, markersize=3, zorder=4)
    for start, target in room.places:
        for place, colour in ((start, QUIET), (target, TARGET)):
            if place:
                axes.plot(*view.axes @ place, "o", color=colour, markerfacecolor="white", zorder=4)


def draw_capsules(axes: Axes, view: View, ends: Matrix, radii: Vector, alpha: float) -> None:
    """Draw the silhouette of capsules with ``ends`` (count, 2, 3) and ``radii`` (count,), in m."""
    outlines = []
    for (near, far), radius in zip(ends @ view.axes.T, radii, strict=True):
        heading = np.arctan2(far[1] - near[1], far[0] - near[0])
        angles = heading + np.linspace(-np.pi / 2, np.pi / 2, 10)
        cap = radius * np.column_stack([np.cos(angles), np.sin(angles)])
        outlines.append(np.vstack([far + cap, near - cap]))
    _fill(axes, outlines, QUIET, alpha)


def _name_objects(axes: Axes, view: View, room: Room) -> None:
    """The smallest object is named first, at its centre. A name that would cover another moves down."""
    spans = np.ptp(room.limits(view), axis=0)
    line = spans.max() / 30 if view.title == ABOVE else max(spans[0] / 30, spans[1] / 13)  # m of text
    taken: list[Vector] = []
    for name, shape in sorted(room.world.objects.items(), key=lambda item: item[1].half_size.max()):
        place = _middle(shape, view)
        while any((np.abs(place - other) < [3.5 * line, 0.99 * line]).all() for other in taken):
            place = place - [0, line]
        taken.append(place)
        label = axes.text(place[0], place[1], name, color=INK, size=8, ha="center", va="center", zorder=6)
        label.set(clip_on=True, parse_math=False)  # A name may hold a dollar sign.


def _middle(shape: Shape, view: View) -> Vector:
    corners = np.vstack(faces(shape)) @ view.axes.T
    return (corners.min(axis=0) + corners.max(axis=0)) / 2


def _fill(axes: Axes, polygons: Iterable[Matrix], colour: str, alpha: float) -> None:
    """All polygons (corners, 2) are drawn the same way round and as one path, so that none shows twice."""
    outlines = []
    for corners in polygons:
        following = np.roll(corners, -1, axis=0)
        area = (corners[:, 0] * following[:, 1] - corners[:, 1] * following[:, 0]).sum()
        if abs(area) > 1e-12:
            corners = corners if area > 0 else corners[::-1]
            outlines.append(Outline(np.vstack([corners, corners[:1]]), closed=True))
    if outlines:
        silhouette = Outline.make_compound_path(*outlines)
        axes.add_artist(PathPatch(silhouette, facecolor=colour, linewidth=0, alpha=alpha))
