"""A lesson as messages."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator

from geometry_msgs.msg import Vector3

from dircorr_ros import msg
from dircorr_ros.keys import key_hints
from dircorr_ros.nodes.adapters.conversions import to_point, to_success
from dircorr_ros.teaching.lesson import Lesson
from dircorr_ros.teaching.progress import Progress
from dircorr_ros.teaching.storage.records import Pressed


def weights_message(lesson: Lesson) -> msg.Weights:
    names = list(lesson.scenario.feature_names)
    message = msg.Weights(plan_id=lesson.plan_id, names=names, values=lesson.weights.tolist())
    message.task, message.start, message.target = (
        lesson.task,
        list(lesson.ends.start),
        list(lesson.ends.target),
    )
    if lesson.kept:
        message.kept_states, message.kept_inputs = (part.ravel().tolist() for part in lesson.kept)
    if like := lesson.starting_plan():
        message.like_states, message.like_inputs = like.states.ravel().tolist(), like.inputs.ravel().tolist()
    return message


def receipt_message(press: Pressed) -> msg.Receipt:
    x, y, z = press.arrow
    return msg.Receipt(
        id=press.id,
        iteration=press.iteration,
        task=press.task,
        step=press.step,
        key=press.key,
        position=to_point(press.position),
        arrow=Vector3(x=x, y=y, z=z),
    )


def fixed_state(lesson: Lesson, limit: int) -> msg.LessonState:
    """The fields that never change."""
    hints = key_hints(lesson.scenario.problem)
    return msg.LessonState(
        scenario=lesson.scenario.name,
        path=str(lesson.path),
        learner=lesson.header.learner,
        keys=list(hints),
        key_hints=list(hints.values()),
        limit=limit,
        names=list(lesson.scenario.feature_names),
    )


def refresh_state(state: msg.LessonState, lesson: Lesson, progress: Progress) -> None:
    state.iteration, state.plan_id, state.presses = (
        lesson.iteration,
        lesson.plan_id,
        len(lesson.history.presses),
    )
    state.success, state.verdict = to_success(lesson.verdict.success), lesson.verdict.text
    state.steps, state.task, state.tasks = lesson.problem.steps, lesson.task, list(_tasks(lesson))
    count = len(state.tasks)
    failing = 0 if lesson.unjudged() else lesson.next_failing()
    state.next_task = failing or (lesson.task % count + 1 if count > 1 else 0)
    state.weights = lesson.weights.tolist()
    state.lower, state.upper = progress.ranges.lower.tolist(), progress.ranges.upper.tolist()
    state.box_lower, state.box_upper = lesson.bounds.lower.tolist(), lesson.bounds.upper.tolist()
    state.samples = progress.samples.ravel().tolist()
    state.log_volumes = [float(guess.log_volume) for guess in lesson.history.guesses]
    state.doubts = progress.doubts


def _tasks(lesson: Lesson) -> Iterator[msg.TaskState]:
    presses = Counter(press.task for press in lesson.history.presses)
    for task, ends in enumerate(lesson.history.tasks, start=1):
        problem = lesson.scenario.problem_for(ends)
        verdict = lesson.verdict if task == lesson.task else lesson.standings.known(ends, lesson.weights)
        yield msg.TaskState(
            start=to_point(problem.origin),
            goal=to_point([math.nan] * 3 if problem.goal is None else problem.goal),
            success=to_success(verdict.success if verdict else None),
            presses=presses[task],
        )
