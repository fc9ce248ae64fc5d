"""A lesson and its plans as messages, and back."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dircorr_ros.arrays import rows
from dircorr_ros.errors import InputError
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.problem import Problem
from dircorr_ros.protocol import LessonState, Receipt, TaskState, Trajectory, Weights, success_code
from dircorr_ros.rules.settings import as_text
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.progress import Progress
from dircorr_ros.teaching.rules.telling import sentences
from dircorr_ros.teaching.storage.records import Pressed


def to_trajectory(plan: Plan) -> Trajectory:
    numbers = {name: getattr(plan, name).ravel().tolist() for name in ("weights", "states", "inputs")}
    if plan.unpaced:
        numbers |= {
            f"unpaced_{name}": getattr(plan.unpaced, name).ravel().tolist() for name in ("states", "inputs")
        }
    return Trajectory(path=plan.path, dt=plan.dt, first_step=plan.first_step, **numbers)


def to_plan(trajectory: Trajectory, problem: Problem, steps: int = 0) -> Plan:
    """Raises ``InputError`` unless it is for this model, and given ``steps``, for this very problem."""
    size = problem.n_weights if steps else len(trajectory.weights)

    def plan_of(states: Sequence[float], inputs: Sequence[float], steps: int, dt: float = 0.0) -> Plan:
        motion = (
            rows(states, steps + 1, problem.n_states, "a trajectory's states"),
            rows(inputs, steps, problem.n_inputs, "a trajectory's inputs"),
        )
        weights = rows(trajectory.weights, 1, size, "a trajectory's weights")[0]
        return problem.plan(weights, motion, trajectory.first_step, dt)

    if not (count := len(trajectory.unpaced_inputs) // problem.n_inputs):
        return plan_of(trajectory.states, trajectory.inputs, steps or trajectory.steps)
    if not trajectory.is_sound:
        raise InputError("a trajectory that rules have slowed needs its path and its dt")
    unpaced = plan_of(trajectory.unpaced_states, trajectory.unpaced_inputs, steps or count)
    return replace(
        plan_of(trajectory.states, trajectory.inputs, trajectory.steps, trajectory.dt), unpaced=unpaced
    )


def weights_message(lesson: LessonEngine) -> Weights:
    names, task = lesson.scenario.feature_names, lesson.endpoints
    message = Weights(lesson.plan_id, names, lesson.weights.tolist(), lesson.task, task.start, task.target)
    message.objects, message.rules = task.objects, task.rules
    message.via, message.features = np.reshape(task.via, (-1, 3)), _features(lesson)
    if lesson.kept:
        message.kept_states, message.kept_inputs = (part.ravel().tolist() for part in lesson.kept)
    if like := lesson.starting_plan():
        like = like.unpaced or like
        message.like_states, message.like_inputs = like.states.ravel().tolist(), like.inputs.ravel().tolist()
    return message


def _features(lesson: LessonEngine) -> str:
    return json.dumps(lesson.history.features) if lesson.history.features else ""


def receipt_message(press: Pressed) -> Receipt:
    return Receipt(
        id=press.id,
        iteration=press.iteration,
        task=press.task,
        step=press.step,
        key=press.key,
        position=np.array(press.position),
        arrow=np.array(press.arrow),
    )


def fixed_state(lesson: LessonEngine, limit: int) -> LessonState:
    """Return a state with the fields that never change."""
    return LessonState(
        scenario=lesson.scenario.name,
        path=str(lesson.path),
        learner=lesson.header.learner,
        brief=lesson.scenario.spec.brief or "",
        verb=lesson.scenario.robot.verb,
        flown=lesson.scenario.robot.flown,
        limit=limit,
    )


def refresh_state(state: LessonState, lesson: LessonEngine, progress: Progress) -> None:
    state.names, state.features = list(lesson.scenario.feature_names), _features(lesson)
    state.takes_via = state.taught or lesson.learns_rules or lesson.routes.lays_stations
    hints = lesson.scenario.controls.hints(lesson.problem.on_route) | {key: key for key in lesson.rule_keys}
    state.keys, state.key_hints, state.learns_rules = list(hints), list(hints.values()), lesson.learns_rules
    state.rules = as_text(lesson.rules) if lesson.rules or lesson.endpoints.rules or state.taught else ""
    state.rule_sentences = sentences(lesson.scenario, lesson.history)
    state.iteration, state.plan_id, state.presses = (
        lesson.iteration,
        lesson.plan_id,
        len(lesson.history.presses),
    )
    state.success, state.verdict = success_code(lesson.verdict.success), lesson.verdict.text
    state.steps, state.task, state.tasks = (
        (lesson.current or lesson.problem).steps,
        lesson.task,
        list(_tasks(lesson)),
    )
    state.weights = lesson.weights.tolist()
    state.lower, state.upper = progress.ranges.lower.tolist(), progress.ranges.upper.tolist()
    state.box_lower, state.box_upper = lesson.bounds.lower.tolist(), lesson.bounds.upper.tolist()
    state.samples = progress.samples.ravel().tolist()
    state.log_volumes = [float(guess.log_volume) for guess in lesson.history.of_weights]
    state.doubts = progress.doubts


def _tasks(lesson: LessonEngine) -> Iterator[TaskState]:
    presses = Counter(press.task for press in lesson.history.presses)
    for task, endpoints in enumerate(lesson.history.tasks, start=1):
        places = lesson.scenario.places(endpoints)
        verdict = lesson.verdict if task == lesson.task else lesson.standings.known(endpoints, lesson.weights)
        yield TaskState(
            start=places["start"],
            goal=places.get("target", np.full(3, np.nan)),
            success=success_code(verdict.success if verdict else None),
            presses=presses[task],
            via=np.reshape(endpoints.via, (-1, 3)),
            on_route=lesson.scenario.builder.on_route(endpoints),
        )
