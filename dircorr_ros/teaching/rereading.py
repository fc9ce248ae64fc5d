"""Carrying a lesson over to other features. A cut holds at any plan, so each press can be read again."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dircorr_ros.errors import InputError
from dircorr_ros.learning.learners import LearnerChoice, learner_name
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.bursts import Bursts, counts_bursts
from dircorr_ros.teaching.learner import Learner, Reader
from dircorr_ros.teaching.storage import records
from dircorr_ros.teaching.storage.history import Guess, History
from dircorr_ros.teaching.storage.replay import with_plans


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
    counted = {id(press) for press in history.presses}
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
    guesses = [Guess(bounds.center, bounds)]
    belief = beliefs.belief(guesses)
    for taught in filter(lambda guess: guess.presses, history.guesses):
        presses = tuple(replace(press, evidence=evidence[id(press)]) for press in taught.presses)
        belief = beliefs.after(belief, guesses[-1], presses, bounds)
        guesses.append(Guess(bounds.with_pinned(belief.guess), bounds, presses, belief.log_volume))
    return records.Reread(
        scenario=new.to_settings(spelt_out=True),
        features=list(new.feature_names),
        learner=learner_name(learner),
        box=[bounds.lower.tolist(), bounds.upper.tolist()],
        evidence=[evidence[id(press)] for press in history.presses],
        guesses=[guess.weights.tolist() for guess in guesses[1:]],
        log_volumes=[guess.log_volume for guess in guesses[1:]],
    )
