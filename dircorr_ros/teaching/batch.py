"""Lessons from their settings: one, or many on every core."""

from __future__ import annotations

import multiprocessing
import os
import signal
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from dircorr_ros.errors import SolveError
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import Observer, teach
from dircorr_ros.teaching.progress import summary
from dircorr_ros.teaching.settings import LessonSettings
from dircorr_ros.teaching.storage.loading import load_scenario


def run_lesson(
    settings: LessonSettings, scenario: Scenario, observe: Observer | None = None, forgiving: bool = False
) -> dict[str, Any]:
    """Return the lesson's summary. With ``forgiving``, an unsolvable plan is an outcome and not an error."""
    label = settings.teacher_label
    with LessonEngine(
        scenario,
        settings.learner,
        settings.seed,
        settings.lesson or None,
        teacher=label,
        durable=False,
        simulated=True,
    ) as lesson:
        teacher = replace(settings, learner=lesson.header.learner).make_teacher(lesson.scenario)
        limit = settings.limit(lesson.scenario, lesson.header.learner)
        try:
            outcome = teach(lesson, teacher, limit, settings.online, observe)
        except SolveError:
            if not forgiving:
                raise
            outcome = "unsolvable"
        return summary(lesson, outcome)


def run_lessons(lessons: Sequence[LessonSettings]) -> Iterator[dict[str, Any]]:
    """Return their summaries, in order. Lessons share no state, so the number of cores changes no result."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if min(cores, len(lessons)) == 1:
        yield from map(_run, lessons)
        return
    with multiprocessing.Pool(
        min(cores, len(lessons)), signal.signal, (signal.SIGINT, signal.SIG_IGN)
    ) as pool:
        yield from pool.imap(_run, lessons)


def _run(settings: LessonSettings) -> dict[str, Any]:
    return run_lesson(settings, _scenario(settings.scenario), forgiving=True)


_scenario = lru_cache(load_scenario)
