"""Anchors hold a plan's end on its goal. They are the only features that move with the task."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dircorr_ros.costs.offset import Offset
from dircorr_ros.costs.term import CostTerm
from dircorr_ros.model import Model, goal_of
from dircorr_ros.planning.problem import FINAL
from dircorr_ros.robots.robot import Robot
from dircorr_ros.scenarios.automatic import with_goal

_ON_GOAL = 1e-3  # m


def anchored(
    robot: Robot, model: Model, dt: float, steps: int, terms: Mapping[str, CostTerm]
) -> tuple[Model, Mapping[str, CostTerm]]:
    """Return the model with the goal that its anchors need, and the terms with every anchor written as one.

    Lesson format 2 wrote an anchor as a final offset whose line begins and ends on the goal.
    """
    points = {
        name: term
        for name, term in terms.items()
        if isinstance(term, Offset)
        and term.start == term.end
        and (term.start is None or name.startswith(FINAL))
    }
    model = with_goal(robot, model, dt, steps) if points else model
    anchors = {
        name: replace(term, start=None, end=None)
        for name, term in points.items()
        if term.start is not None and abs((goal_of(model) - np.array(term.start)) @ term.offset) < _ON_GOAL
    }
    return model, {**terms, **anchors}
