"""The search space, its largest ellipsoid and each cut, for an arm with two free weights."""

from __future__ import annotations

from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.files.figures import COLOURS, new_figure, save_figure
from dircorr_ros.learning.cutting import CuttingPlanes
from dircorr_ros.learning.space import SearchSpace
from dircorr_ros.research.paper.findings import Finding
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.teaching.teachers.simulated import GradientTeacher

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PINNED = {"q1^2": [1, 1], "q2^2": [1, 1], "effort": [1, 1]}  # at their true values
ROWS, COLUMNS = 2, 3


def cuts(picture: Path, seed: int) -> list[Finding]:
    scenario = load_scenario("arm", {"features": PINNED})
    spaces: list[SearchSpace] = []

    def observe(lesson: LessonEngine, _: object) -> None:
        assert isinstance(lesson.belief, CuttingPlanes)
        if lesson.belief.space not in spaces:  # a press at the last step tells nothing of these weights
            spaces.append(lesson.belief.space)

    teach(
        LessonEngine(scenario, "mve", seed),
        GradientTeacher(scenario, seed),
        2 * ROWS * COLUMNS,
        observe=observe,
    )
    assert scenario.true_weights is not None
    truth = scenario.true_weights[scenario.bounds.free]
    across, up = (name for name in scenario.feature_names if name not in PINNED)

    title = "Cuts and largest ellipsoids: the arm with two free weights, and a simulated teacher"
    figure, panels = new_figure(title, ROWS, COLUMNS)
    shares = [area(after) / area(before) for before, after in pairwise(spaces)]
    for index, (panel, share) in enumerate(zip(panels.flat, shares, strict=False)):
        _draw(panel, spaces[index], spaces[index + 1], truth)
        panel.set(
            title=f"Cut {index + 1} keeps {share:.0%}", xlabel=f"weight of {across}", ylabel=f"weight of {up}"
        )
    figure.legend(*panels[0][0].get_legend_handles_labels(), loc="lower center", ncol=6, frameon=False)
    figure.supxlabel(" ")  # room for the legend
    save_figure(figure, picture)

    inside, promised = sum(space.contains(truth) for space in spaces[1:]), 1 - 1 / len(truth)
    return [
        Finding(
            "θ* stays in the search space", "always", f"{inside} of {len(shares)} cuts", inside == len(shares)
        ),
        Finding(
            "share of the area that a cut keeps",
            f"at most 1 − 1/r = {promised:.0%}",
            f"{min(shares):.0%} to {max(shares):.0%}",
            max(shares) <= promised + 1e-6,
        ),
    ]


def corners(space: SearchSpace) -> Matrix:
    """(corners, 2), in order round the polygon."""
    from scipy.spatial import HalfspaceIntersection

    center = space.ellipsoid.center
    points = HalfspaceIntersection(np.column_stack([space.normals, -space.limits]), center).intersections
    return points[np.argsort(np.arctan2(*(points - center).T))]


def area(space: SearchSpace) -> float:
    x, y = (corners(space) - space.ellipsoid.center).T
    return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)


def _draw(panel: Axes, before: SearchSpace, after: SearchSpace, truth: Vector) -> None:
    center, outline, angles = before.ellipsoid.center, corners(before), np.linspace(0, 2 * np.pi, 200)
    panel.fill(*outline.T, color="0.88", label="cut away")
    panel.fill(*corners(after).T, color="#b9d7ee", label="kept")
    ring = center[:, None] + before.ellipsoid.axes @ np.array([np.cos(angles), np.sin(angles)])
    panel.plot(*ring, color=COLOURS["directional"], label="largest ellipsoid")
    normal = after.normals[-1]
    nearest = center + normal * (after.limits[-1] - normal @ center) / (normal @ normal)
    along = np.array([-normal[1], normal[0]]) / np.linalg.norm(normal)
    panel.axline(tuple(nearest), tuple(nearest + along), color="black", linewidth=1, label="cut")
    panel.plot(*center, "o", color=COLOURS["directional"], label="guess")
    panel.plot(*truth, "*", color="tab:red", markersize=11, label="true weights")
    low, high = outline.min(axis=0), outline.max(axis=0)
    low, high = low - 0.05 * (high - low), high + 0.05 * (high - low)
    panel.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
