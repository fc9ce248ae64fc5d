"""A lesson as messages."""

from __future__ import annotations

from geometry_msgs.msg import Vector3

from dircorr_ros import msg
from dircorr_ros.nodes.adapters.conversions import to_point
from dircorr_ros.scenarios.keys import key_hints
from dircorr_ros.teaching.lesson import Lesson
from dircorr_ros.teaching.progress import Progress
from dircorr_ros.teaching.records import Pressed


def weights_message(lesson: Lesson) -> msg.Weights:
    names = list(lesson.scenario.feature_names)
    message = msg.Weights(plan_id=lesson.plan_id, names=names, values=lesson.weights.tolist())
    if lesson.kept:
        message.kept_states, message.kept_inputs = (part.ravel().tolist() for part in lesson.kept)
    return message


def receipt_message(press: Pressed) -> msg.Receipt:
    x, y, z = press.arrow
    return msg.Receipt(
        id=press.id,
        iteration=press.iteration,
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
        steps=lesson.scenario.steps,
        names=list(lesson.scenario.feature_names),
    )


def refresh_state(state: msg.LessonState, lesson: Lesson, progress: Progress) -> None:
    success = lesson.verdict.success
    state.iteration, state.plan_id, state.presses = (
        lesson.iteration,
        lesson.plan_id,
        len(lesson.history.presses),
    )
    state.success, state.verdict = state.UNJUDGED if success is None else int(success), lesson.verdict.text
    state.weights = lesson.weights.tolist()
    state.lower, state.upper = progress.ranges.lower.tolist(), progress.ranges.upper.tolist()
    state.box_lower, state.box_upper = lesson.bounds.lower.tolist(), lesson.bounds.upper.tolist()
    state.samples = progress.samples.ravel().tolist()
    state.log_volumes = [float(guess.log_volume) for guess in lesson.history.guesses]
    state.doubts, state.advice = progress.doubts, progress.advice.text
