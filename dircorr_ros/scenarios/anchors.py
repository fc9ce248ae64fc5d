"""Anchors hold a plan's end on its goal. They are the only features that move with the task."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dircorr_ros.costs.features import FINAL, Offset, Shape
from dircorr_ros.robots.model import Model
from dircorr_ros.scenarios.automatic import with_goal

_ON_GOAL = 1e-3  # m

Shapes = Mapping[str, Shape | None]


def anchored(model: Model, dt: float, steps: int, shapes: Shapes) -> tuple[Model, dict[str, Shape | None]]:
    """The model with the goal that its anchors need, and the shapes with every anchor written as one.

    Lesson format 2 wrote an anchor as a final offset whose line begins and ends on the goal.
    """
    points = {
        name: shape
        for name, shape in shapes.items()
        if isinstance(shape, Offset)
        and shape.start == shape.end
        and (shape.start is None or name.startswith(FINAL))
    }
    if not points:
        return model, dict(shapes)
    model = with_goal(model, dt, steps)
    goal = np.append(np.array(model.goal, dtype=float), 0.0)[:3]
    anchors = {
        name: replace(shape, start=None, end=None)
        for name, shape in points.items()
        if shape.start is not None and abs((goal - shape.start) @ shape.offset) < _ON_GOAL
    }
    return model, {**shapes, **anchors}
