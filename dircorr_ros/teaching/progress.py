"""What a lesson has to say for itself: the weights' ranges, its doubts and advice, and its summary."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import takewhile
from statistics import median
from typing import Any

import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.files.text import counted
from dircorr_ros.learning.advice import ADD_VIA, Advice, advise
from dircorr_ros.learning.belief import Belief
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.learning.deadlock import Corrections, deadlock
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.doubts import needs_via
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.rules.telling import rule_advice, sentences
from dircorr_ros.teaching.storage.records import Pressed

_PATIENCE = 6  # iterations, after which presses that pull against each other need a route
_LOOK_BACK = 80  # corrections
FAN = 24  # plans that show what a lesson is still unsure of


@dataclass(frozen=True)
class Progress:
    ranges: Bounds  # what each weight may still be
    samples: Matrix  # (count, n_weights): weights that are still allowed, for the fan
    doubts: list[str]  # earlier presses that are more likely wrong than right
    advice: Advice


def progress(lesson: LessonEngine) -> Progress:
    scenario, bounds = lesson.scenario, lesson.bounds
    if lesson.learns_rules:
        unexplained = lesson.tutor.conclusion().unexplained
        advice = Advice("", rule_advice(lesson.history, unexplained, lesson.scenario.automatic))
        return Progress(bounds, np.empty((0, len(bounds.lower))), _doubts(lesson, unexplained), advice)
    free = lesson.belief.ranges()
    ranges = Bounds(bounds.with_pinned(free.lower), bounds.with_pinned(free.upper))
    samples = fan_weights(lesson.belief, bounds)
    if not bounds.free.any():
        text = (
            "Every weight is pinned, so there is nothing to teach. --taught sends the robot to other targets."
        )
        return Progress(ranges, samples, [], Advice("", text))
    if lack := _lack_of_a_route(lesson):  # Right presses then contradict each other, so none is doubted.
        return Progress(ranges, samples, [], Advice("needs_via", lack))
    if sides := _deadlock(lesson):
        one, other = (f"{_name(press)} near step {press.step}" for press in sides)
        text = (
            f"No weights satisfy both {one} and {other}: the features are at fault, not you. "
            "Quit, write `features: auto` in the scenario, and resume with --lesson. Every press is kept."
        )
        return Progress(ranges, samples, [], Advice("deadlock", text))

    presses = lesson.weight_tutor.standing
    doubted = (presses[index] for index in lesson.belief.doubted())
    doubts = _doubts(lesson, [press for press in doubted if not press.to])
    if lesson.history.is_dragged:  # A drag says for itself what has held it back.
        return Progress(ranges, samples, doubts, Advice())

    guesses = [guess for guess in lesson.history.since_rerouting if not guess.learns_rules]
    since_widening = np.array([guess.weights for guess in guesses if guess.bounds is bounds])
    push = np.array(presses[-1].evidence[:-1]) if presses else np.zeros_like(bounds.width)
    names = None if scenario.automatic else scenario.feature_names
    advice = advise(names, since_widening, push, bounds, ranges, scenario.spec.tolerance)
    if not advice.state and _has_no_scale(lesson):
        advice = Advice(
            "",
            "With no fixed or final cost, presses tell only the weights' ratios. Pin one to fix their scale.",
        )
    return Progress(ranges, samples, doubts, advice)


def _lack_of_a_route(lesson: LessonEngine) -> str:
    """Say what to add, if the presses need more than the present task's stations can give."""
    scenario, task, places = lesson.scenario, lesson.endpoints, lesson.scenario.places(lesson.endpoints)
    if task.via and not scenario.automatic:
        return "Listed features do not follow via, and may pull the plan off it. Write `features: auto`."
    if task.via or lesson.verdict.success or not scenario.automatic or lesson.problem.on_route:
        return ""
    cause = needs_via(scenario.world, *places.values()) if len(places) == 2 else ""
    if not cause and lesson.iteration > _PATIENCE and lesson.routes.crowding():
        cause = "Your presses ask for a tighter bend than a straight task can make."
    return cause and f"{cause} {ADD_VIA}"


def _doubts(lesson: LessonEngine, presses: list[Pressed]) -> list[str]:
    return [
        f"{_name(press)} in iteration {press.iteration}, step {press.step}{of_task(lesson, press.task)}"
        for press in presses
    ]


def of_task(lesson: LessonEngine, task: int) -> str:
    """Return words to follow a step or a plan, in a lesson that has several tasks."""
    return f" of task {task}" if len(lesson.history.tasks) > 1 else ""


def _name(press: Pressed) -> str:
    return press.key or "the push"


def _deadlock(lesson: LessonEngine) -> list[Pressed]:
    """Give two corrections that designed features cannot both satisfy, in the order of the plan; or none."""
    scenario, recent = lesson.scenario, reversed(lesson.history.corrections[-_LOOK_BACK:])
    presses = list(takewhile(lambda press: not press.to, recent))[::-1]  # A drag may have overruled others.
    expressible = scenario.true_weights is not None or lesson.verdict.success
    makes_cuts = lesson.header.learner != "magnitude"
    if scenario.automatic or expressible or not (makes_cuts and presses):
        return []
    made = Corrections.of(presses, scenario.dt)
    return sorted((presses[row] for row in deadlock(made, lesson.bounds) or ()), key=lambda press: press.step)


def fan_weights(belief: Belief, bounds: Bounds) -> Matrix:
    """Return up to ``FAN`` rows of weights, the pinned ones included."""
    return np.reshape([bounds.with_pinned(free) for free in belief.samples(FAN)], (-1, len(bounds.lower)))


def _has_no_scale(lesson: LessonEngine) -> bool:
    problem, bounds = lesson.scenario.problem, lesson.bounds
    return (
        problem.fixed_cost.is_zero() and problem.final_cost.is_zero() and not bounds.lower[~bounds.free].any()
    )


def summary(lesson: LessonEngine, outcome: str) -> dict[str, Any]:
    """Return what ``--json`` prints. docs/reference/commands.md lists the fields."""
    guesses, truth, now = lesson.history.guesses, lesson.scenario.true_weights, progress(lesson)
    verdict = lesson.verdicts()[lesson.task - 1]
    seconds = [guess.seconds for guess in guesses if guess.presses]
    result = {
        "scenario": lesson.scenario.name,
        "learner": lesson.header.learner,
        "seed": lesson.header.seed,
        "features": list(lesson.scenario.feature_names),
        "weights": [guess.weights.tolist() for guess in guesses],
        "weight_error": None if truth is None else float(np.sum((lesson.weights - truth) ** 2)),
        "presses": len(lesson.history.presses),
        "success": verdict.success,
        "verdict": verdict.text,
        "outcome": outcome,
        "advice": now.advice.text,
        "doubts": now.doubts,
        "seconds_per_iteration": median(seconds) if seconds else None,
        "lesson": None if lesson.path is None else str(lesson.path),
    }
    if lesson.endpoints.via:
        result["via"] = lesson.endpoints.ends["via"]
    if lesson.rules or lesson.endpoints.rules:
        result["rules"] = [rule.settings() for rule in lesson.rules]
        result["sentences"] = sentences(lesson.scenario, lesson.history)
        result["approvals"] = sum(bool(guess.approved) for guess in guesses)
    return result | _by_task(lesson) if len(lesson.history.tasks) > 1 else result


def _by_task(lesson: LessonEngine) -> dict[str, Any]:
    history, verdicts = lesson.history, lesson.verdicts()
    faults = [f"task {task} {each.text}" for task, each in enumerate(verdicts, 1) if each.success is False]
    passes = all(each.success for task, each in enumerate(verdicts, 1) if task not in history.made_up)
    return {
        "success": False if faults else passes or None,
        "verdict": "; ".join(faults) or (f"{verdicts[0].text} in every task" if passes else ""),
        "task": lesson.task,
        "tasks": [
            endpoints.settings | {"success": verdict.success, "verdict": verdict.text}
            for endpoints, verdict in zip(history.tasks, verdicts, strict=True)
        ],
        "plans": [_fields(plan, "iteration", "task", "success") for plan in history.plans.values()],
        "pressed": [_fields(press, "iteration", "task", "step", "key") for press in history.presses],
    }


def _fields(record: object, *names: str) -> dict[str, Any]:
    return {name: getattr(record, name) for name in names}


_OUTCOMES = {
    "success": "The plan succeeds",
    "teacher_done": "The teacher has no more presses",
    "limit": "The updates are used up",
    "converged": "The search space is too thin to cut",
    "pinned": "The lesson ended",
    "accepted": "The plan was accepted",
    "quit": "The teacher quit",
    "interrupted": "The lesson was interrupted",
    "unsolvable": "No plan could be found",
}


def describe_tasks(result: dict[str, Any]) -> list[str]:
    return [
        f"Task {number}, {TaskEndpoints.of(task)}{task['verdict'] and ': '}{task['verdict']}."
        for number, task in enumerate(result.get("tasks", []), start=1)
    ]


def describe(result: dict[str, Any], scenario: Scenario) -> str:
    """Put a ``summary`` in words for people, to whom automatic weights would mean nothing."""
    presses, via = counted(result["presses"], "press", "presses"), result.get("via")
    weights = ", ".join(
        f"{name} {value:.3f}" for name, value in zip(result["features"], result["weights"][-1], strict=True)
    )
    lines = [
        f"{_OUTCOMES[result['outcome']]} after {presses}.",
        f"The last plan {result['verdict']}." if result["verdict"] and "tasks" not in result else "",
        *(line for line in describe_tasks(result) if "rules" not in result or line.count(": ")),
        f"Its route: via: {via}"
        if via and via != scenario.own.ends.get("via") and "tasks" not in result
        else "",
        *(f"Rule: {sentence}" for sentence in result.get("sentences", [])),
        "It has learned no rule." if result.get("rules") == [] else "",
        "" if scenario.automatic else f"Weights: {weights}",
        f"Doubted: {'; '.join(result['doubts'])}" if result["doubts"] else "",
        result["advice"],
        f"Lesson saved: {result['lesson']}" if result["lesson"] else "",
    ]
    return "\n".join(filter(None, lines))
