"""Plans that keep clear: DDP with the cost of contacts, from the straight way or from one of OMPL's."""

from __future__ import annotations

from itertools import count
from weakref import WeakKeyDictionary

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, interpolate
from dircorr_ros.errors import NoWayError
from dircorr_ros.planning.avoidance.contacts import Contacts, Touches
from dircorr_ros.planning.avoidance.ways import Ways
from dircorr_ros.planning.ddp import Attempt, DdpSolver
from dircorr_ros.planning.plan import Motion
from dircorr_ros.planning.problem import Problem
from dircorr_ros.planning.solvers import ddp_for

_ROUGH = 0.01  # of the cost: the decrease at which a solve ends that only prepares another
_HOPELESS = 2.0  # buffers. A plan that is still so deep in something after such a solve is caught there.
_USUAL_DURATION = 5.0  # s. Accelerations cost more in a shorter plan, and so must contacts.
_TRACKING = 1e5  # the cost per step of being a metre or a radian off a way
_STRIDE = 0.3  # of the body's stride, by which one iteration may move any configuration


class Avoidance:
    """This holds what is known of one task's way past its objects. ``of`` shares it among all who ask."""

    def __init__(self, problem: Problem) -> None:
        self.contacts = Contacts(problem.body, problem.objects, problem.robot.setup.spare, problem.ends)
        self.untaught: dict[bytes, Motion | str] = {}  # by weights: the motion, or why there is none
        self.ways = Ways(self.contacts)

    @classmethod
    def of(cls, problem: Problem) -> Avoidance:
        if problem not in _AVOIDANCES:
            _AVOIDANCES[problem] = cls(problem)
        return _AVOIDANCES[problem]

    def share_with(self, problem: Problem) -> None:
        """Let the same task with another number of steps have the ways that were found."""
        _AVOIDANCES[problem] = self


_AVOIDANCES: WeakKeyDictionary[Problem, Avoidance] = WeakKeyDictionary()


class _Expansion:
    """These are the numbers for each step that ``codegen.py`` describes. A subclass adds a cost to them."""

    def __init__(self, problem: Problem, reference: Matrix) -> None:
        """``reference`` has a row for each step."""
        self.problem, self.reference = problem, reference
        self.idle = self.packed()

    def packed(self, gradients: Matrix | None = None, hessians: Matrix | None = None) -> Matrix:
        size, steps = 2 * self.problem.configuration.numel(), len(self.reference)
        gradients = np.zeros((steps, size)) if gradients is None else gradients
        hessians = np.zeros((steps, size**2)) if hessians is None else hessians
        return np.hstack([self.reference, gradients, hessians.reshape(steps, -1)])

    def is_small(self, before: Matrix, after: Matrix) -> bool:
        return True


class ContactCost(_Expansion):
    """This is the cost of contacts, as DDP takes it."""

    def __init__(self, problem: Problem, reference: Matrix, has_wall: bool = True) -> None:
        super().__init__(problem, reference)
        self._contacts = Avoidance.of(problem).contacts
        self._stiffness = max((_USUAL_DURATION / (problem.dt * problem.steps)) ** 3, 1.0), has_wall
        self._count = self._contacts.samples_per_step(problem.steps)
        self._last: tuple[Matrix, Touches] | None = None
        self._expanded: tuple[Touches, Matrix, Matrix, Matrix] | None = None

    def value(self, states: Matrix) -> float:
        return self.touches(states).cost

    def numbers(self, states: Matrix, exact: float) -> Matrix:
        touches = self.touches(states)
        if self._expanded is None or self._expanded[0] is not touches:
            self._expanded = touches, *self._contacts.derivatives(touches, len(states) - 1, *self._stiffness)
        _, gradients, gauss_newton, rest = self._expanded
        return self.packed(gradients, gauss_newton + exact * rest)

    def is_small(self, before: Matrix, after: Matrix) -> bool:
        """A longer step could jump over a thin object, and leave the plan threaded through it."""
        move = self.problem.configurations(after) - self.problem.configurations(before)
        return bool(np.abs(move).max() <= _STRIDE * self.problem.body.stride)

    def touches(self, states: Matrix) -> Touches:
        if self._last is None or self._last[0] is not states:
            self._last = (
                states,
                self._contacts.along(self.problem.configurations(states), self._count, *self._stiffness),
            )
        return self._last[1]


class _TrackingCost(_Expansion):
    """This is the squared distance from a way, which is followed smoothly from rest to rest."""

    def __init__(self, problem: Problem, reference: Matrix, way: Matrix) -> None:
        super().__init__(problem, reference)
        along = np.append(0.0, np.linalg.norm(np.diff(way, axis=0), axis=1).cumsum())
        shares = np.linspace(0, 1, len(reference))
        self._wanted = interpolate(along[-1] * shares**2 * (3 - 2 * shares), along, way)  # after each step

    def value(self, states: Matrix) -> float:
        return _TRACKING * float(((self.problem.configurations(states)[1:] - self._wanted) ** 2).sum())

    def numbers(self, states: Matrix, exact: float) -> Matrix:
        errors = self.problem.configurations(states)[1:] - self._wanted
        hessian = np.diag(np.repeat([0.0, 2 * _TRACKING], errors.shape[1]))
        return self.packed(
            np.hstack([0 * errors, 2 * _TRACKING * errors]), np.tile(hessian, (len(errors), 1, 1))
        )


class ClearSolver:
    """This finds minima of a problem that ``avoids``, and returns only those that keep clear."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._avoidance = problem, Avoidance.of(problem)
        self._contacts = self._avoidance.contacts
        self._no_reference = np.zeros((problem.steps, problem.reference.numel()))

    def unpulled(self, weights: Vector) -> Vector:
        """Return the untaught plan's weights. If a reference depended on any, cuts would not be linear."""
        return np.where(self._problem.is_automatic | bool(self._problem.reference.numel()), 0.0, weights)

    def untaught(self, weights: Vector) -> Motion:
        """Return the motion with nothing pulling at the robot. Raises ``NoWayError``, which says why not."""
        problem, known, weights = self._problem, self._avoidance.untaught, self.unpulled(weights)
        if (key := weights.tobytes()) not in known:
            known.clear()
            known[key] = self._first_clear(np.append(weights, problem.values))
        if isinstance(found := known[key], str):
            raise NoWayError(found)
        return found

    def cost(self, first_step: int = 0) -> ContactCost:
        """Return the cost beyond the problem's formulas, for the steps from ``first_step`` on."""
        problem, reference = self._problem, self._no_reference
        if problem.reference.numel():
            reference = problem.robot.reference(self.untaught(np.zeros(problem.n_weights))[0])
        return ContactCost(problem, reference[first_step:])

    def solve(self, weights: Vector, guess: Motion) -> Motion | None:
        """Return a minimum near ``guess`` that keeps clear, or ``None`` if none is found."""
        problem, steps = self._problem, len(guess[1])
        if self._contacts.end_fault:
            return None
        given = np.append(weights, problem.values)
        attempt = ddp_for(problem, steps).attempt(given, guess, self.cost(problem.steps - steps))
        return attempt.motion if attempt.is_minimum and not self._fault(attempt) else None

    def solve_gradually(self, weights: Vector, untaught: Motion) -> Motion | None:
        """Go from the untaught plan's weights to these in stages, each of which changes the plan a little."""
        found: Motion | None = untaught
        for stage in np.linspace(self.unpulled(weights), weights, 5)[1:]:
            found = found and self.solve(stage, found)
        return found

    def _first_clear(self, given: Vector) -> Motion | str:
        """Optimise from the straight way, and then from each way that is found, until a plan is clear."""
        if fault := self._contacts.end_fault:
            return fault
        problem, ways = self._problem, self._avoidance.ways
        guess = (
            problem.first_guess if self._arrives(problem.first_guess) else self._along(given, problem.ends)
        )
        for number in count():
            attempt = self._settled(given, guess)
            fault = self._fault(attempt) or ("" if attempt.is_minimum else "no solver settled")
            if not fault:
                return attempt.motion
            if (way := ways.get(number)) is None:
                break
            guess = self._along(given, way)
        if number:
            return f"a way was found, but no smooth plan along it in the time: {fault}"
        return f"no way was found in the time. On the straight way, {fault}"

    def _along(self, given: Vector, way: Matrix) -> Motion:
        tracking = _TrackingCost(self._problem, self._no_reference, way)
        return self._ddp.attempt(given, self._problem.first_guess, tracking, _ROUGH).motion

    def _settled(self, given: Vector, guess: Motion) -> Attempt:
        """Solve with the cushions alone, which is quick from afar, and then with the walls too."""
        soft = ContactCost(self._problem, self._no_reference, has_wall=False)
        rough = self._ddp.attempt(given, guess, soft, _ROUGH)
        if not np.isfinite(rough.cost) or soft.touches(rough.motion[0]).depths.max(initial=0.0) > _HOPELESS:
            return rough
        return self._ddp.attempt(given, rough.motion, ContactCost(self._problem, self._no_reference))

    @property
    def _ddp(self) -> DdpSolver:
        return ddp_for(self._problem, self._problem.steps)

    def _arrives(self, guess: Motion) -> bool:
        return np.allclose(self._problem.configurations(guess[0][-1:])[0], self._problem.ends[1])

    def _fault(self, attempt: Attempt) -> str:
        configurations = self._problem.configurations(attempt.motion[0])
        count = self._contacts.samples_per_step(self._problem.steps)
        return self._contacts.fault(configurations, count) if np.isfinite(configurations).all() else ""
