"""Steps for a model that is too quick, or too springy, for one Euler step of ``dt``."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import casadi as ca
import numpy as np

from dircorr_ros.errors import InputError
from dircorr_ros.model import Model
from dircorr_ros.planning.problem import Problem
from dircorr_ros.symbolic.expressions import column

MOST_SUBSTEPS = 40  # beyond this a model takes longer to compile than anyone would wait
_MOST_GROWTH = 10.0  # times by which Euler steps may swell a motion over a whole plan


def substeps_needed(problem: Problem) -> int:
    """Count the Runge-Kutta steps that each step needs, going by the start. It is 0 if Euler's will do."""
    change = ca.jacobian(problem.next_state - problem.state, problem.state)
    matrix = ca.Function("change", [problem.state, problem.inputs], [change])(problem.start, problem.rest)
    rates, modes = np.linalg.eig(np.nan_to_num(matrix.full(), posinf=0.0, neginf=0.0))  # per step
    quickest = round(float(np.abs(rates).max()), 6)
    swelling = np.log(np.abs(1 + rates).clip(min=1.0)) - rates.real.clip(min=0.0)  # less the true growth
    if quickest <= 1 and problem.steps * swelling.max() < math.log(_MOST_GROWTH):
        return 0
    if quickest > MOST_SUBSTEPS:
        symbol = problem.state[int(np.abs(modes[:, np.abs(rates).argmax()]).argmax())]
        seconds = problem.dt / quickest
        raise InputError(
            f"its dynamics are too fast for the step: {symbol} responds within {seconds:.2g} s, and dt is "
            f"{problem.dt:g} s. Take so quick a response as instant, or set dt to at most "
            f"{MOST_SUBSTEPS * seconds:.2g}."
        )
    return math.ceil(quickest)


def too_coarse(problem: Problem) -> str:
    """Warn of a problem that keeps Euler steps which do not suit it, as an old lesson's may."""
    with suppress(InputError):
        if not substeps_needed(problem):
            return ""
    return (
        "The model's dynamics are too fast for Euler steps of dt, so its plans are wrong. "
        "Begin a new lesson, and leave substeps to be worked out."
    )


def integrated(model: Model, dt: float, substeps: int) -> Model:
    """Replace the dynamics by their mean over ``dt`` s, so that one Euler step ends where the substeps do."""
    state, inputs, h = column(model.state), column(model.inputs), dt / substeps
    rate = ca.Function("rate", [state, inputs], [column(model.dynamics)])
    moved = ca.SX.zeros(state.numel())
    for _ in range(substeps):
        slopes = [rate(state + moved, inputs)]
        for share in (0.5, 0.5, 1.0):
            slopes.append(rate(state + moved + share * h * slopes[-1], inputs))
        moved = moved + h / 6 * (slopes[0] + 2 * (slopes[1] + slopes[2]) + slopes[3])
    return replace(model, dynamics=moved / dt)
