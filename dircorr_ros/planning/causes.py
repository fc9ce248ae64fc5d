"""Why a model has no plan, in the words of the person who wrote it."""

from __future__ import annotations

from functools import partial

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.errors import InputError
from dircorr_ros.planning.ddp import Attempt
from dircorr_ros.planning.kinks import SMOOTH_DEAD_ZONE, SMOOTH_NORM, kink_met
from dircorr_ros.planning.problem import Problem

_RUNAWAY = 1e6  # a state, an input or a fall in cost beyond this has no end
_FINAL = ("the final", "the feature final")  # how the names of the formulas for the last state begin
_FLAT = 1e-12  # a state's change in one step, for each unit of an input that has no effect


def check_derivatives(problem: Problem) -> None:
    """Refuse a model from which no solve could even begin."""
    resting = ca.Function("resting", [problem.state, problem.inputs], [problem.next_state])
    later = resting(problem.start, problem.rest).full().ravel()
    state = later if np.isfinite(later).all() else problem.start  # drifting may leave a kink behind
    for name, formula in _formulas(problem).items():
        if found := _not_finite(problem, formula, state[None], problem.rest[None]):
            raise InputError(f"at the start, {name} {found[1]}")


def dead_inputs(problem: Problem) -> str:
    """Warn of any inputs around whose rest the dynamics are flat.

    The state and the other inputs are moved a little, as a car's steering works only once the car rolls.
    """
    rng, dead = np.random.default_rng(0), []
    for index, symbol in enumerate(ca.vertsplit(problem.inputs)):
        states = problem.start + 0.01 * rng.normal(size=(8, problem.n_states))
        inputs = problem.rest + 0.01 * rng.normal(size=(8, problem.n_inputs))
        inputs[:, index] = problem.rest[index]
        effects = _values(problem, states, inputs, ca.jacobian(problem.next_state, symbol))
        if ca.depends_on(problem.next_state, symbol) and np.abs(effects).max() < _FLAT:
            dead.append(str(symbol))
    if not dead:
        return ""
    return (
        f"At the start, a small change of {' or '.join(dead)} from rest has no effect, so plans may never "
        "use it and presses may teach nothing. Look for a dead zone, sign, floor, a power, or a saturation "
        f"that holds at rest. Write a form with a slope there, such as {SMOOTH_DEAD_ZONE} for a dead zone, "
        "or set the model's rest."
    )


def cause(problem: Problem, weights: Vector, attempt: Attempt) -> str:
    """Explain why ``attempt``, which was made for ``weights`` (n_weights,), has failed."""
    (states, inputs), formulas = attempt.motion, _formulas(problem)
    sane = np.abs(np.hstack([states[:-1], inputs])).max(axis=1) < _RUNAWAY
    if attempt.cost < -_RUNAWAY:
        return "Their cost has no minimum: it falls without end."
    for name, formula in formulas.items():
        is_final = name.startswith(_FINAL)
        steps = np.flatnonzero(sane)[-1 if is_final else 0 :]
        if found := _not_finite(problem, formula, states[steps + is_final], inputs[steps]):
            return f"After {(steps[found[0]] + is_final) * problem.dt:.3g} s, {name} {found[1]}"
    if not sane.all():
        return (
            f"The robot's state runs away {sane.argmin() * problem.dt:.3g} s into the plan. If its dynamics "
            "get faster as it moves, lower dt or raise substeps. Otherwise the cost has no minimum."
        )
    running = ca.dot(ca.DM(weights[problem.in_formulas]), problem.features) + problem.fixed_cost
    for symbol in ca.vertsplit(problem.inputs):
        if not ca.depends_on(running, symbol):
            return f"Nothing in their cost holds back the input {symbol}. Give effort a weight above 0."
    ours = {f"the feature {name}" for name, term in problem.terms.items() if term.readers}
    for name, formula in formulas.items():
        points = (states[-1:], inputs[-1:]) if name.startswith(_FINAL) else (states[:-1], inputs)
        if name not in ours and (kink := kink_met(formula, partial(_values, problem, *points))):
            return f"The likely cause is that {name} uses {kink}."
    return "No solver settled. Their cost may have no minimum."


def _formulas(problem: Problem) -> dict[str, ca.SX]:
    features = zip(
        problem.formula_terms, ca.vertsplit(problem.features + problem.final_features), strict=True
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


def _values(problem: Problem, states: Matrix, inputs: Matrix, formulas: ca.SX) -> Matrix:
    """Evaluate ``formulas`` (count,) at each row of ``states`` and ``inputs``, into (rows, count)."""
    return _function(problem, [formulas]).map(len(states))(states.T, inputs.T, problem.values).full().T


def _not_finite(problem: Problem, formula: ca.SX, states: Matrix, inputs: Matrix) -> tuple[int, str] | None:
    """Find the first row of ``states`` and ``inputs`` at which ``formula`` is unusable, and say why."""
    both = ca.vertcat(problem.state, problem.inputs)
    hessian, gradient = ca.hessian(formula, both)
    function = _function(problem, [formula, gradient, ca.sum2(hessian)])
    for row, point in enumerate(zip(states, inputs, strict=True)):
        for order, values in enumerate(function(*point, problem.values)):
            if (finite := np.isfinite(values.full().ravel())).all():
                continue
            if not order:
                return row, "is not a finite number. Look for a division by zero, or a root or log below it."
            return row, (
                f"has no finite {'second ' * (order - 1)}derivative by {both[int(finite.argmin())]}. A norm, "
                f"a root or an angle has none at zero. Write the smooth form, such as {SMOOTH_NORM} for "
                "ca.norm_2(v)."
            )
    return None
