"""Carrying a lesson over to other features. A cut holds at any plan, so each press can be read again."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dircorr_ros.errors import InputError, SolveError
from dircorr_ros.learning.learners import LearnerChoice, learner_name
from dircorr_ros.planning.planner import Planner
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.bursts import Bursts, counts_bursts
from dircorr_ros.teaching.drag import Grip, pull_fully
from dircorr_ros.teaching.learner import Learner, Reader
from dircorr_ros.teaching.storage import records
from dircorr_ros.teaching.storage.history import Guess, History
from dircorr_ros.teaching.storage.replay import with_plans
from dircorr_ros.teaching.weight_drag import WeightDrag


def reread(
    found: Iterable[records.Record],
    history: History,
    old: Scenario,
    new: Scenario,
    learner: LearnerChoice,
    seed: int,
) -> records.Reread:
    """Give the record that turns ``history``, taught with ``old``, into what its presses mean for ``new``."""
    readers = [Reader(new, learner, endpoints) for endpoints in history.tasks]
    counted = {id(press) for press in history.presses if not press.to}
    evidence: dict[int, list[float]] = {}
    bursts, pressed_plan = Bursts(new.dt), 0
    for press, plan in with_plans(found, old):
        if not (isinstance(press, records.Pressed) and id(press) in counted):
            continue
        if plan is None:
            raise InputError(f"the plan of iteration {press.iteration} cannot be solved again as it was")
        if press.plan != pressed_plan:  # so that every update keeps a press that says something
            bursts, pressed_plan = Bursts(new.dt), press.plan
        direction, reader = np.array(press.direction), readers[press.task - 1]
        is_new = press.evidence and not (
            counts_bursts(learner_name(learner)) and bursts.add(press.step, press.key, direction)
        )
        evidence[id(press)] = (
            reader.evidence(plan, press.step, direction, press.held, None).tolist() if is_new else []
        )

    bounds, beliefs = new.bounds, Learner(new, learner, seed)
    guesses, read = [Guess(bounds.center, bounds)], []
    for group in filter(None, (*(guess.presses for guess in history.guesses), history.pending)):
        presses = [
            _dragged_again(press, history.tasks[press.task - 1], new, beliefs, guesses)
            if press.to
            else replace(press, evidence=evidence[id(press)])
            for press in group
        ]
        read += presses
        if group is not history.pending:
            guess, belief = beliefs.after(guesses, presses)
            beliefs.keep(belief, len(guesses))
            guesses.append(guess)
    return records.Reread(
        scenario=new.to_settings(spelt_out=True),
        features=list(new.feature_names),
        learner=learner_name(learner),
        box=[bounds.lower.tolist(), bounds.upper.tolist()],
        evidence=[press.evidence for press in read],
        guesses=[guess.weights.tolist() for guess in guesses[1:]],
        log_volumes=[guess.log_volume for guess in guesses[1:]],
        dragged=[press.weights for press in read if press.to],
        cuts=[press.cuts for press in read if press.to],
    )


def _dragged_again(
    press: records.Pressed, task: TaskEndpoints, new: Scenario, learner: Learner, guesses: Sequence[Guess]
) -> records.Pressed:
    """Drag the plan for the last of ``guesses`` to the same place. If it does not move, nothing is cut."""
    problem, last = new.problem_for(task), guesses[-1]
    with suppress(SolveError):
        plan = Planner(problem).plan(last.weights)
        grip = Grip(plan, task, replace(press, step=min(press.step, plan.steps - 1), cuts=[]))
        pull = pull_fully(WeightDrag(new, guesses, grip), np.array(press.to))
        if pull.records:
            return learner.after_drag(guesses, pull.records[0])[0].presses[0]
    return replace(press, evidence=[0.0] * (len(last.weights) + 1), weights=last.weights.tolist(), cuts=[])
