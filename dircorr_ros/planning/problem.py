"""A model with its features and its horizon: all that the planner and the learner know."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import fields, replace
from functools import cached_property
from itertools import compress

import casadi as ca
import numpy as np
from numpy.typing import NDArray

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.costs.station import Pull
from dircorr_ros.costs.term import CostTerm
from dircorr_ros.errors import InputError
from dircorr_ros.geometry.world import Objects
from dircorr_ros.model import Model, checked, finite_numbers, goal_of, rest_of
from dircorr_ros.planning.plan import Motion, Plan
from dircorr_ros.robots.body import Body
from dircorr_ros.robots.controls import Controls
from dircorr_ros.robots.robot import Robot
from dircorr_ros.robots.task import Via
from dircorr_ros.rules.settings import Rules
from dircorr_ros.symbolic.expressions import Expression, column, point
from dircorr_ros.symbolic.kernel import Kernel, MappedKernel

FINAL = "final "  # A feature whose name starts with this is weighed at the last state only.
_ROUTE_EFFORT = 15.0  # of a route's spring, for an input that soon moves the robot by as much
_AIMING_STEPS = 10  # of Newton's method
_FORMULAS = {field.name for field in fields(Model)} - {"start", "goal", "values", "keys"}
_ANY_SYMBOLS = {"allow_free": True}  # A feature that no scenario uses has never been checked.


class FeatureError(InputError):
    """The feature at ``index`` does not suit the model."""

    def __init__(self, message: str, index: int) -> None:
        super().__init__(message)
        self.index = index


class Problem:
    """This is the optimal control problem for one task, with weights θ that are yet to be given::

        minimise    Σₜ (θ · features(xₜ, uₜ) + fixed_cost(xₜ, uₜ)) + θ · final_features(x_N) + final_cost(x_N)
        subject to  xₜ₊₁ = next_state(xₜ, uₜ),  x₀ = start

    The costs and features may depend on the symbols ``parameters``, for which the task gives ``values``.
    A problem that ``avoids`` has more fixed costs: those of contacts and rules, and the ``steadying``.
    So has one that is ``on_route``, which is held to the untaught plan. Its automatic features are pulls,
    which enter as numbers for each step, so ``features`` has only those weights that are ``in_formulas``.
    """

    def __init__(
        self,
        robot: Robot,
        model: Model,
        dt: float,
        steps: int,
        terms: Mapping[str, CostTerm],
        on_route: bool = False,
    ) -> None:
        """``terms`` are the features by name, in the order of the weights. ``dt`` is in s."""
        self.original = self  # What has been compiled for that problem also serves this one.
        self.robot, self.dt, self.on_route = robot, dt, on_route
        self._take_terms(terms)
        self.state, self.inputs = state, inputs = column(model.state), column(model.inputs)
        if not (state.is_valid_input() and inputs.is_valid_input()):
            raise InputError("a model's state and inputs must be casadi.SX symbols")
        if not column(model.parameters).is_valid_input():
            raise InputError("a model's parameters must be casadi.SX symbols")
        self.n_states, self.n_inputs, self.rest = state.numel(), inputs.numel(), rest_of(model)
        self.next_state = state + dt * checked("dynamics", model.dynamics, self.n_states, state, inputs)
        self.position = checked("position", point(model.position), 3, state)
        for link in model.links:
            checked("a link", point(link), 3, state)
        self.configuration = robot.configuration(model)
        self._path, self._configurations = (
            MappedKernel(ca.Function("of_state", [state], [ca.densify(each)]))
            for each in (self.position, self.configuration)
        )
        self._build_costs(model, *robot.fixed_costs())
        self.reference, self.steadying = robot.steadying(model)
        if on_route:
            self._hold_to_route(model)
        self._take_task(model, steps, {}, (), ())

    def _take_terms(self, terms: Mapping[str, CostTerm]) -> None:
        self.terms, self.feature_names, self.n_weights = terms, tuple(terms), len(terms)
        # Each of these is (n_weights,). The features of a straight line do nothing on a route.
        self.is_automatic = np.array([term.is_automatic for term in terms.values()])
        self.is_pull = np.array([isinstance(term, Pull) for term in terms.values()])
        self.in_formulas = ~(self.is_automatic if self.on_route else self.is_pull)
        self.formula_terms = dict(compress(terms.items(), self.in_formulas))

    def _build_costs(self, model: Model, running: Sequence[CostTerm], final: Sequence[CostTerm]) -> None:
        context, final = self.robot.context(model), final if self.robot.setup.has_final_cost else ()
        every_term = (*running, *final, *self.formula_terms.values())
        self._symbols = {term: ca.SX.sym(term.key, len(term.numbers(model))) for term in every_term}
        self.parameters = ca.vertcat(column(model.parameters), *self._symbols.values())

        def cost(name: str, own: Expression, terms: Sequence[CostTerm], is_final: bool) -> ca.SX:
            total = sum((term.expression(context, self._symbols[term]) for term in terms), column(own))
            return checked(name, total, 1, self.state, ca.SX() if is_final else self.inputs, self.parameters)

        self.fixed_cost = cost("fixed_cost", model.fixed_cost, running, is_final=False)
        self.final_cost = cost("final_cost", model.final_cost, final, is_final=True)
        self.features, self.final_features = (ca.SX(len(self.formula_terms), 1) for _ in range(2))
        for index, (name, term) in enumerate(self.formula_terms.items()):
            is_final = name.startswith(FINAL)
            try:
                value = cost(f"feature {name}", 0.0, [term], is_final)
            except InputError as error:
                raise FeatureError(str(error), self.feature_names.index(name)) from None
            (self.final_features if is_final else self.features)[index] = value
        self.features = ca.cse(self.features)  # Stations share most of their terms.

    def _hold_to_route(self, model: Model) -> None:
        """Add the cost that avoidance/route.py has the numbers for. They come first in the ``reference``.

        The untaught plan may depend on no weight, so effort and a drone's limits are fixed costs here.
        """
        row, named = ca.SX.sym("route", 7), self.robot.context(model).named
        place, force, spring = ca.vertsplit(row, [0, 3, 6, 7])
        self.reference = ca.vertcat(row, self.reference)
        self.steadying += spring * ca.sumsqr(self.position - place) + ca.dot(force, self.position - place)
        if not self.robot.avoids_itself:
            response = Controls(model, self.dt).response(self.dt)
            # This is in m² for a unit input.
            size = ca.Function("size", [self.state], [ca.sumsqr(response)])(model.start)
            effort = _ROUTE_EFFORT * self.robot.route_spring * max(float(size), self.dt**4)
            self.fixed_cost += effort * named["effort"] + named.get("limits", 0.0)

    def with_terms(self, terms: Mapping[str, CostTerm]) -> Problem:
        """Return the problem with other features. If only pulls differ, nothing is compiled again."""
        twin = copy(self)
        twin._take_terms(terms)
        if list(twin.formula_terms.items()) == list(self.formula_terms.items()):
            return twin
        return Problem(self.robot, self.model, self.dt, self.steps, terms, self.on_route)

    def given(self, weights: Vector) -> Vector:
        """Return what a solver gets for ``weights`` (n_weights,): those in the formulas, and the values."""
        return np.append(weights[self.in_formulas], self.values)

    def for_task(
        self, model: Model, steps: int, objects: Objects, rules: Rules = (), via: Via = ()
    ) -> Problem:
        """Return the problem for ``model``, which the same robot has made for another task.

        If only its start, goal, values, objects, rules and via differ, nothing is built or compiled again.
        """
        shared = all(getattr(model, name) is getattr(self.model, name) for name in _FORMULAS)
        if not shared and _formulas(model) != self.original._formulas:
            anew = Problem(self.robot, model, self.dt, steps, self.terms, self.on_route)
            return anew.for_task(model, steps, objects, rules, via)
        twin = copy(self)
        twin._take_task(
            replace(self.model, start=model.start, goal=model.goal, values=model.values),
            steps,
            objects,
            rules,
            via,
        )
        return twin

    def _take_task(self, model: Model, steps: int, objects: Objects, rules: Rules, via: Via) -> None:
        self.model, self.steps, self.goal, self.via = model, steps, goal_of(model), via
        self.objects, self.rules = objects, tuple(rule for rule in rules if rule.applies(objects))
        self.rules_of_way = tuple(rule for rule in self.rules if not rule.sets_pace(self.robot.flown))
        self.avoids = bool(objects or self.rules_of_way or self.on_route) or self.robot.avoids_itself
        self.start = finite_numbers("start", model.start, self.n_states)
        own = finite_numbers("values", model.values, column(model.parameters).numel())
        self.values = np.concatenate([own, *(term.numbers(model) for term in self._symbols)])
        self.first_guess = self.robot.first_guess(model, self.dt, steps)

    @cached_property
    def _formulas(self) -> str:
        return _formulas(self.model)

    @property
    def origin(self) -> Vector:
        """This is the position (3,) at the start, in m."""
        return self.path(self.start[None])[0]

    @cached_property
    def moves(self) -> NDArray[np.bool_]:
        """This says for each of x, y and z whether the robot's position can change along it."""
        return np.array(self.robot.moves or [ca.depends_on(self.position[at], self.state) for at in range(3)])

    def aim(self, state: Vector) -> Vector:
        """Return the goal (3,) in m, or else the position near ``state`` at which the final cost is least."""
        if self.goal is not None:
            return self.goal
        best, least = state, np.inf
        for _ in range(_AIMING_STEPS):
            cost, gradient, hessian = self._final(state, self.values)
            if not (cost.item() < least and np.isfinite(hessian).all()):
                break
            best, least = state, cost.item()
            sizes, ways = np.linalg.eigh(hessian)
            state = state - ways @ np.divide(gradient[0] @ ways, sizes, out=0 * sizes, where=sizes > 1e-9)
        return self.path(best[None])[0]

    @cached_property
    def _final(self) -> Kernel:
        hessian, gradient = ca.hessian(self.final_cost, self.state)
        results = [ca.densify(result) for result in (self.final_cost, gradient, hessian)]
        return Kernel(ca.Function("final", [self.state, self.parameters], results))

    def path(self, states: Matrix) -> Matrix:
        """Return the positions (count, 3) in m for ``states`` (count, n_states)."""
        return self._path(states)[0]

    @cached_property
    def skeleton(self) -> ca.Function:
        """This gives a state's corners (links + 1, 3) in m: the model's links, and then its position."""
        corners = ca.horzcat(*map(point, self.model.links), self.position).T
        return ca.Function("skeleton", [self.state], [ca.densify(corners)])

    def configurations(self, states: Matrix) -> Matrix:
        """Return the configurations (count, k) of the robot's ``body``, for ``states`` (count, n_states)."""
        return self._configurations(states)[0]

    @cached_property
    def body(self) -> Body:
        return self.robot.body(self.model)

    @property
    def ends(self) -> Matrix:
        """These are the configurations (2, k) at the start and at the target."""
        ends = self.robot.configurations_at_ends(self.model)
        return np.array([self.origin, self.aim(self.start)]) if ends is None else ends

    def plan(self, weights: Vector, motion: Motion, first_step: int = 0, dt: float = 0.0) -> Plan:
        """Make a plan of a motion from a file or a message. One that rules have slowed needs its ``dt``."""
        return Plan(
            weights,
            dt or self.robot.dt_of(*motion, self.dt),
            *motion,
            self.path(motion[0]),
            first_step,
            self.objects,
            self.rules,
            on_route=self.on_route,
        )

    def solved(self, motion: Motion) -> Motion:
        """Return a plan's motion as it was solved, with the problem's own ``dt``."""
        return self.robot.retimed(*motion, self.dt)


def _formulas(model: Model) -> str:
    """Return a text that two models share only if they move, look and cost alike, given the same values."""
    named = {**(model.coordinates or {}), **model.features}
    rest = [] if model.rest is None else list(model.rest)
    results = [model.dynamics, model.position, model.fixed_cost, model.final_cost, rest, *model.links]
    arguments = [column(symbols) for symbols in (model.state, model.inputs, model.parameters)]
    function = ca.Function("model", arguments, [*map(column, [*results, *named.values()])], _ANY_SYMBOLS)
    return f"{list(named)}{function.serialize()}"
