"""Why a model has no plan, in the words of the person who wrote it."""

from __future__ import annotations

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.errors import InputError
from dircorr_ros.models.problem import Problem
from dircorr_ros.planning.newton import Attempt

_SMOOTH_NORM = "ca.sqrt(ca.sumsqr(v) + 1e-4)"
_KINKS = {
    ca.OP_SQRT: f"a norm or a root, which has a kink at zero. Write {_SMOOTH_NORM} for a norm of v",
    ca.OP_FABS: f"fabs, which has a kink at zero. Write {_SMOOTH_NORM} for fabs(v)",
    ca.OP_SIGN: "sign, which jumps at zero. Write ca.tanh(v / 0.05) for sign(v)",
    ca.OP_IF_ELSE_ZERO: "if_else, which may jump. Blend its two sides with ca.tanh",
    ca.OP_FLOOR: "floor, which jumps. Leave it out",
}
_RUNAWAY = 1e6  # a state, an input or a fall in cost beyond this has no end


def check_derivatives(problem: Problem) -> None:
    """Refuse a model from which no solve could even begin."""
    resting = ca.Function("resting", [problem.state, problem.inputs], [problem.next_state])
    later = resting(problem.start, problem.rest).full().ravel()
    state = later if np.isfinite(later).all() else problem.start  # drifting may leave a kink behind
    for name, formula in _formulas(problem).items():
        if found := _not_finite(problem, formula, state[None], problem.rest[None]):
            raise InputError(f"at the start, {name} {found[1]}")


def cause(problem: Problem, weights: Vector, attempt: Attempt) -> str:
    """A sentence or two on why ``attempt``, which was made for ``weights`` (n_weights,), has failed."""
    (states, inputs), formulas = attempt.motion, _formulas(problem)
    sane = np.abs(np.hstack([states[:-1], inputs])).max(axis=1) < _RUNAWAY
    if attempt.cost < -_RUNAWAY:
        return "Their cost has no minimum: it falls without end."
    for name, formula in formulas.items():
        is_final = name.startswith(("the final", "the feature final"))
        steps = np.flatnonzero(sane)[-1 if is_final else 0 :]
        if found := _not_finite(problem, formula, states[steps + is_final], inputs[steps]):
            return f"After {(steps[found[0]] + is_final) * problem.dt:.3g} s, {name} {found[1]}"
    if not sane.all():
        return (
            f"The robot's state runs away {sane.argmin() * problem.dt:.3g} s into the plan. If its dynamics "
            "get faster as it moves, lower dt or raise substeps. Otherwise the cost has no minimum."
        )
    running = ca.dot(ca.DM(weights), problem.features) + problem.fixed_cost
    for symbol in ca.vertsplit(problem.inputs):
        if not ca.depends_on(running, symbol):
            return f"Nothing in their cost holds back the input {symbol}. Give effort a weight above 0."
    for name, formula in formulas.items():
        if kink := _kink(_function(problem, [formula])):
            return f"The likely cause is that {name} uses {kink}."
    return "No solver settled. Their cost may have no minimum."


def _formulas(problem: Problem) -> dict[str, ca.SX]:
    features = zip(
        problem.feature_names, ca.vertsplit(problem.features + problem.final_features), strict=True
    )
    states = zip(ca.vertsplit(problem.state), ca.vertsplit(problem.next_state), strict=True)
    return {
        **{f"the dynamics of {symbol}": formula for symbol, formula in states},
        "the fixed_cost": problem.fixed_cost,
        "the final_cost": problem.final_cost,
        **{f"the feature {name}": formula for name, formula in features},
    }


def _function(problem: Problem, results: list[ca.SX]) -> ca.Function:
    return ca.Function("formula", [problem.state, problem.inputs, problem.parameters], results)


def _not_finite(problem: Problem, formula: ca.SX, states: Matrix, inputs: Matrix) -> tuple[int, str] | None:
    """The first row of ``states`` and ``inputs`` at which the planner cannot use ``formula``, and why."""
    both = ca.vertcat(problem.state, problem.inputs)
    curvature, slope = ca.hessian(formula, both)
    function = _function(problem, [formula, slope, ca.sum2(curvature)])
    for row, point in enumerate(zip(states, inputs, strict=True)):
        for order, values in enumerate(function(*point, problem.values)):
            if (finite := np.isfinite(values.full().ravel())).all():
                continue
            if not order:
                return row, "is not a finite number. Look for a division by zero, or a root or log below it."
            return row, (
                f"has no finite {'second ' * (order - 1)}derivative by {both[int(finite.argmin())]}. A norm, "
                f"a root or an angle has none at zero. Write the smooth form, such as {_SMOOTH_NORM} for "
                "ca.norm_2(v)."
            )
    return None


def _kink(function: ca.Function) -> str:
    """The first operation that is not smooth. A root of something plus a constant counts as smoothed."""
    made_by: dict[int, int] = {}  # register -> operation
    padded: set[int] = set()
    for at in range(function.n_instructions()):
        operation = function.instruction_id(at)
        if operation == ca.OP_OUTPUT:
            continue
        arguments = [] if operation in (ca.OP_INPUT, ca.OP_CONST) else function.instruction_input(at)
        if operation in _KINKS and not (operation == ca.OP_SQRT and arguments[0] in padded):
            return _KINKS[operation]
        (result,) = function.instruction_output(at)
        adds_constant = operation == ca.OP_ADD and ca.OP_CONST in map(made_by.get, arguments)
        (padded.add if adds_constant else padded.discard)(result)
        made_by[result] = operation
    return ""
