"""Plans that keep clear: DDP with the cost of contacts, from the straight way or from one of OMPL's."""

from __future__ import annotations

from itertools import count

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.errors import NoWayError, SolveError
from dircorr_ros.planning.avoidance.contacts import between
from dircorr_ros.planning.avoidance.further_costs import ContactCost, TrackingCost
from dircorr_ros.planning.avoidance.route import Guide, Leash
from dircorr_ros.planning.avoidance.task import Avoidance
from dircorr_ros.planning.avoidance.ways import Legs
from dircorr_ros.planning.ddp import MOST_ITERATIONS, Attempt, DdpSolver
from dircorr_ros.planning.plan import Motion
from dircorr_ros.planning.problem import Problem
from dircorr_ros.planning.solvers import ddp_for

_NOT_SMOOTH = "a way was found, but no smooth plan along it in the time"
_ROUGH = 0.01  # of the cost: the decrease at which a solve ends that only prepares another
_CHECKS = 3  # times as many configurations as the cost counts, at which a finished plan is checked
_WITH_RULES = 25  # iterations of each solve, at most, for a plan that has rules
_WAYS_WITH_RULES = 4  # that are tried for such a plan, as each takes longer
_HURRIED = 0.05  # of the usual effort, for a search that someone waits for
_HOPELESS = 2.0  # buffers. A plan that is still so deep in something after such a solve is caught there.


class ClearSolver:
    """This finds minima of a problem that ``avoids``, and returns only those that keep clear."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._avoidance = problem, Avoidance.of(problem)
        self._contacts = self._avoidance.contacts

    def unpulled(self, weights: Vector) -> Vector:
        """Return the untaught plan's weights. If a reference depended on any, cuts would not be linear."""
        return np.where(self._problem.is_automatic | bool(self._problem.reference.numel()), 0.0, weights)

    def untaught(self, weights: Vector) -> Motion:
        """Return the motion with nothing pulling at the robot. Raises ``NoWayError``, which says why not."""
        problem, known = self._problem, self._avoidance.untaught
        given = problem.given(self.unpulled(weights))
        if (key := given.tobytes()) not in known:
            known.clear()
            known[key] = self._first_clear(given)
        if isinstance(found := known[key], str):
            weights_matter = not (problem.reference.numel() or problem.is_automatic.any())
            if weights_matter and found.startswith(_NOT_SMOOTH):
                raise SolveError(f"no plan was found for these weights: {found}.")
            raise NoWayError(found)
        return found

    def hurry(self, weights: Vector, ways: int) -> bool:
        """Say whether the untaught motion is found with at most so many ``ways``, from a short search.

        If so it is kept, and is the very one that ``untaught`` would find. If not, nothing is given up.
        """
        known, given = self._avoidance.untaught, self._problem.given(self.unpulled(weights))
        found = self._first_clear(given, ways, _HURRIED)
        if isinstance(found, str):
            return False
        known.clear()
        known[given.tobytes()] = found
        return True

    def leash(self) -> Leash:
        """Return what holds the plans of a problem that is ``on_route``. Raises ``NoWayError``."""
        self.untaught(np.zeros(self._problem.n_weights))
        assert self._avoidance.leash is not None
        return self._avoidance.leash

    def cost(self, weights: Vector, first_step: int = 0) -> ContactCost:
        """Return the cost beyond the problem's formulas, for the steps from ``first_step`` on."""
        problem, reference = self._problem, np.empty((self._problem.steps, 0))
        if problem.reference.numel():
            reference = problem.robot.reference(self.untaught(weights)[0], problem.on_route)
        if problem.on_route:
            reference = np.hstack([self.leash().rows(problem, weights)[:-1], reference])
        return ContactCost(problem, reference[first_step:])

    def solve(self, weights: Vector, guess: Motion, most: int = MOST_ITERATIONS) -> Motion | None:
        """Return a minimum near ``guess`` that keeps clear, or ``None`` if none is found."""
        problem, steps = self._problem, len(guess[1])
        if self._contacts.end_fault:
            return None
        cost = self.cost(weights, problem.steps - steps)
        attempt = ddp_for(problem, steps).attempt(problem.given(weights), guess, cost, most=most)
        return attempt.motion if attempt.is_minimum and not self._fault(attempt) else None

    def solve_gradually(self, weights: Vector, untaught: Motion) -> Motion | None:
        """Go from the untaught plan's weights to these in stages, each of which changes the plan a little."""
        found: Motion | None = untaught
        for stage in np.linspace(self.unpulled(weights), weights, 5)[1:]:
            found = found and self.solve(stage, found)
        return found

    def _first_clear(self, given: Vector, ways: int | None = None, effort: float = 1.0) -> Motion | str:
        """Optimise from the straight way, and then from each way that is found, until a plan is clear."""
        if fault := self._contacts.end_fault:
            return fault
        problem, way = self._problem, self._avoidance.straight
        for number in count():
            guide = Guide.along(problem, way.corners, way.stops) if problem.on_route else None
            attempt = self._settled(given, self._guess(given, way, guide, is_straight=not number), guide)
            will_do = attempt.is_minimum or (self._avoidance.rules and np.isfinite(attempt.cost))
            fault = self._fault(attempt) or ("" if will_do else "no solver settled")
            if not fault:
                if guide:
                    self._avoidance.leash = Leash(problem, guide, problem.path(attempt.motion[0]))
                return attempt.motion
            is_enough = number == ways or (number == _WAYS_WITH_RULES and self._avoidance.rules)
            if is_enough or (found := self._avoidance.way(number, effort)) is None:
                break
            way = found
        rules = " and ".join(f'"{rule}"' for rule in problem.rules_of_way)
        asked = rules and f". A plan must keep the rule{'s' * (len(problem.rules_of_way) > 1)} {rules}"
        if number:
            return f"{_NOT_SMOOTH}: {fault}{asked}"
        tried = "route" if problem.via else "straight way"
        return f"no way was found in the time. On the {tried}, {fault}{asked}"

    def _guess(self, given: Vector, way: Legs, guide: Guide | None, is_straight: bool) -> Motion:
        """Return a motion that follows a way, whatever it meets."""
        problem, guess = self._problem, self._problem.first_guess
        if is_straight and not problem.via and self._arrives(problem.first_guess):
            return problem.first_guess
        if guide is None:
            tracking = TrackingCost.along(problem, way.corners)
        else:  # Only a robot that is one ball can follow the smooth route itself, and only the legs are free.
            is_smooth = is_straight and not problem.robot.joint_names
            wanted = (guide.rows[:, :3] if is_smooth else guide.configurations)[1:]
            tracking, guess = TrackingCost(problem, wanted), self._lead_in(given, wanted, len(way.corners))
        return self._ddp.attempt(given, guess, tracking, _ROUGH).motion

    def _lead_in(self, given: Vector, wanted: Matrix, corners: int) -> Motion:
        """Return a motion from which a user's robot can follow the positions ``wanted`` (steps, 3).

        From rest, a car would take a bend in reverse, and a linkage would wind up. So a car follows more and
        more of the route, and a linkage begins with its own way to the target.
        """
        problem, motion = self._problem, self._problem.first_guess
        if problem.robot.flown or problem.robot.joint_names:
            return motion
        if problem.model.joints is not None:
            unguided = ContactCost(
                problem, np.zeros((problem.steps, problem.reference.numel())), has_wall=False
            )
            return self._ddp.attempt(given, motion, unguided, _ROUGH).motion
        for share in np.linspace(0, 1, 2 * corners, endpoint=False)[1:]:
            so_far = TrackingCost(problem, rows_at(share * np.arange(problem.steps), wanted))
            motion = self._ddp.attempt(given, motion, so_far, _ROUGH).motion
        return motion

    def _settled(self, given: Vector, guess: Motion, guide: Guide | None) -> Attempt:
        """Solve with the cushions alone, which is quick from afar, and then with the walls too."""
        reference = np.zeros((self._problem.steps, self._problem.reference.numel()))
        if guide:
            reference[:, : guide.rows.shape[1]] = guide.rows[:-1]
        soft = ContactCost(self._problem, reference, has_wall=False)
        rough = self._ddp.attempt(given, guess, soft, _ROUGH)
        if not np.isfinite(rough.cost) or soft.deepest(rough.motion[0]) > _HOPELESS:
            return rough
        walled = ContactCost(self._problem, reference)
        if not self._avoidance.rules:
            return self._ddp.attempt(given, rough.motion, walled)
        # Between a rule and an object the solver can creep for seconds, so it is stopped early.
        rough = self._ddp.attempt(given, rough.motion, walled, _ROUGH / 10, most=_WITH_RULES)
        if walled.deepest(rough.motion[0]) > _HOPELESS / 2:
            return rough
        return self._ddp.attempt(given, rough.motion, walled, most=_WITH_RULES)

    @property
    def _ddp(self) -> DdpSolver:
        return ddp_for(self._problem, self._problem.steps)

    def _arrives(self, guess: Motion) -> bool:
        return np.allclose(self._problem.configurations(guess[0][-1:])[0], self._problem.ends[1])

    def _fault(self, attempt: Attempt) -> str:
        configurations = self._problem.configurations(attempt.motion[0])
        if not np.isfinite(configurations).all():
            return ""
        samples = between(configurations, _CHECKS * self._contacts.samples_per_step(self._problem.steps))
        broken = (
            f'it breaks the rule "{each.rule}"' for each in self._avoidance.rules if each.is_broken(samples)
        )
        return self._contacts.fault(samples) or next(broken, "")
