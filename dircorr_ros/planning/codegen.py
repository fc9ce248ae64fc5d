"""One step of each sweep along a plan, built symbolically and compiled once for all of a problem's tasks.

Their argument ``given`` is as ``Problem.given`` returns it.

Their argument ``local`` is a placeholder, unless the problem avoids things. Then it has the step's own
numbers: its reference, and the gradient and Hessian of a further cost by the configurations before and after
the step.
"""

from __future__ import annotations

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import casadi as ca

from dircorr_ros.planning.problem import Problem
from dircorr_ros.symbolic.compiler import compiled

# In a function with more instructions, finding the terms that repeat takes longer than it saves.
_MOST_TO_MERGE = 100_000


@dataclass(frozen=True)
class Stages:
    forward: ca.Function  # state, cost so far -> the same a step later, under the gains
    final: ca.Function  # the last state's cost, with its gradient and Hessian
    backward: ca.Function  # the value function's gradient and Hessian a step earlier, and the gains
    final_costate: ca.Function  # Λ_N
    costate: ca.Function  # Λ_{t+1} -> Λ_t and [G_t | g_t]


_STAGES: WeakKeyDictionary[Problem, dict[bool, Stages]] = WeakKeyDictionary()


def stages(problem: Problem) -> Stages:
    built = _STAGES.setdefault(problem.original, {})
    if problem.avoids not in built:
        local = _Local(problem)
        weights = ca.SX.sym("weights", len(problem.formula_terms))
        running = ca.dot(weights, problem.features) + problem.fixed_cost + problem.steadying
        final = ca.dot(weights, problem.final_features) + problem.final_cost
        hessian, gradient = ca.hessian(final, problem.state)
        given = ca.vertcat(weights, problem.parameters)
        functions = [
            _forward(problem, given, local, running),
            _function("final", [problem.state, given], [final, gradient, ca.vec(hessian)]),
            _backward(problem, given, local, running),
            *_costates(problem, local),
        ]
        built[problem.avoids] = Stages(*compiled(functions))
    return built[problem.avoids]


class _Local:
    """These are the symbols of the argument ``local``, and the further cost's part in the derivatives."""

    def __init__(self, problem: Problem) -> None:
        self.symbols, self.linear, self.hessian = ca.SX.sym("local"), ca.SX(0), ca.SX(0)
        if problem.avoids:
            after = ca.substitute(problem.configuration, problem.state, problem.next_state)
            both = ca.vertcat(problem.configuration, after)
            gradient, hessian = ca.SX.sym("gradient", both.numel()), ca.SX.sym("hessian", *[both.numel()] * 2)
            jacobian = ca.jacobian(both, ca.vertcat(problem.state, problem.inputs))
            self.symbols = ca.vertcat(problem.reference, gradient, ca.vec(hessian))
            self.linear, self.hessian = ca.dot(gradient, both), jacobian.T @ hessian @ jacobian


def _function(name: str, arguments: list[ca.SX], results: list[ca.SX]) -> ca.Function:
    dense = [ca.densify(result) for result in results]
    function = ca.Function(name, arguments, dense)
    if function.n_instructions() > _MOST_TO_MERGE:
        return function
    return ca.Function(name, arguments, dense, {"cse": True})


def _forward(problem: Problem, given: ca.SX, local: _Local, running: ca.SX) -> ca.Function:
    n, m = problem.n_states, problem.n_inputs
    cost, step_size = ca.SX.sym("cost"), ca.SX.sym("step_size")
    old_state, old_inputs = ca.SX.sym("old_state", n), ca.SX.sym("old_inputs", m)
    gains = ca.SX.sym("gains", m * (n + 1))  # [feed-forward | feedback]
    inputs = old_inputs + ca.reshape(gains, m, n + 1) @ ca.vertcat(step_size, problem.state - old_state)
    next_state, step_cost = ca.substitute([problem.next_state, running], [problem.inputs], [inputs])
    return _function(
        "forward",
        [problem.state, cost, old_state, old_inputs, gains, given, local.symbols, step_size],
        [next_state, cost + step_cost, inputs],
    )


def _backward(problem: Problem, given: ca.SX, local: _Local, running: ca.SX) -> ca.Function:
    """Build one step of the backward pass that ``DdpSolver`` describes."""
    n, m = problem.n_states, problem.n_inputs
    value_gradient, flat_hessian = ca.SX.sym("value_gradient", n), ca.SX.sym("value_hessian", n * n)
    damping = ca.SX.sym("damping")
    exact = ca.SX.sym("exact")  # 1 for Newton's step; 0 leaves out the curvature of the dynamics
    value_hessian = ca.triu2symm(ca.triu(ca.reshape(flat_hessian, n, n)))

    both, running = ca.vertcat(problem.state, problem.inputs), running + local.linear
    jacobian = ca.jacobian(problem.next_state, both)
    q = ca.gradient(running, both) + jacobian.T @ value_gradient
    qq = ca.hessian(running + ca.dot(exact * value_gradient, problem.next_state), both)[0]
    if problem.avoids:
        qq += local.hessian
    qq = ca.triu2symm(ca.triu(ca.densify(qq + jacobian.T @ (value_hessian @ jacobian))))

    pivots, factor, order = ca.ldl(qq[n:, n:] + damping * ca.SX.eye(m), False)
    coupling = ca.horzcat(q[n:], qq[n:, :n])
    gains = -ca.ldl_solve(coupling, pivots, factor, order)
    change = coupling.T @ gains  # (1 + n, 1 + n): of the value, its gradient and its Hessian
    earlier = ca.triu2symm(ca.triu(qq[:n, :n] + change[1:, 1:]))
    return _function(
        "backward",
        [value_gradient, flat_hessian, problem.state, problem.inputs, given, local.symbols, damping, exact],
        [q[:n] + change[1:, 0], ca.vec(earlier), ca.vec(gains), -change[0, 0] / 2, ca.mmin(pivots)],
    )


def _costates(problem: Problem, local: _Local) -> tuple[ca.Function, ca.Function]:
    """Build the steps of ``CostGradient``. A matrix has a column per weight, then one for fixed costs."""
    n, state, inputs, parameters = problem.n_states, problem.state, problem.inputs, problem.parameters
    running = ca.vertcat(problem.features, problem.fixed_cost + problem.steadying + local.linear)
    final = ca.vertcat(problem.final_features, problem.final_cost)
    flat = ca.SX.sym("costate", n * running.numel())
    costate = ca.reshape(flat, n, running.numel())
    earlier = ca.jacobian(problem.next_state, state).T @ costate + ca.jacobian(running, state).T
    gradient = ca.jacobian(problem.next_state, inputs).T @ costate + ca.jacobian(running, inputs).T
    return (
        _function("final_costate", [state, parameters], [ca.vec(ca.jacobian(final, state).T)]),
        _function(
            "costate", [flat, state, inputs, parameters, local.symbols], [ca.vec(earlier), ca.vec(gradient.T)]
        ),
    )
