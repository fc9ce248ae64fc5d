"""The solvers that have been built. They keep nothing from one solve to the next, so all tasks share them."""

from typing import cast
from weakref import WeakKeyDictionary

from dircorr_ros.planning.ddp import DdpSolver
from dircorr_ros.planning.nlp import NlpSolver
from dircorr_ros.planning.problem import Problem

_KEPT = 16  # Each length needs one: that of a task, and on the fly that of what remains.
_BUILT: WeakKeyDictionary[Problem, dict[tuple[str, int, bool], DdpSolver | NlpSolver]] = WeakKeyDictionary()


def solver_for(problem: Problem, name: str, steps: int) -> DdpSolver | NlpSolver:
    built, key = _BUILT.setdefault(problem.original, {}), (name, steps, problem.avoids)
    solver = built.pop(key, None)
    if solver is None:
        solver = DdpSolver(problem, steps) if name == "ddp" else NlpSolver(problem, steps, name)
    built[key] = solver  # now the most recently used
    if len(built) > _KEPT:
        del built[next(iter(built))]
    return solver


def ddp_for(problem: Problem, steps: int) -> DdpSolver:
    return cast(DdpSolver, solver_for(problem, "ddp", steps))
