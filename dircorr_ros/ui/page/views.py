"""Messages as the page takes them: JSON, with null for a number that is not finite."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable
from typing import Any

from dircorr_ros.arrays import Vector
from dircorr_ros.keys import APPROVE_KEY, rule_keys, task_keys
from dircorr_ros.protocol import APPROVE, UNJUDGED, WATCHED, Draft, ExecutionState, LessonState
from dircorr_ros.rules.settings import Rules
from dircorr_ros.ui.page.story import ShownPlan, Story

_TELLING_OUTCOMES = ("converged",)  # only some learners end like this


def _numbers(values: Iterable[float]) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values]


def _place(point: Vector) -> list[float | None] | None:
    place = _numbers(round(value, 4) for value in point.tolist())
    return None if None in place else place


def _success(code: int) -> bool | None:
    return None if code == UNJUDGED else bool(code)


def lesson_view(lesson: LessonState, blind: bool) -> dict[str, Any]:
    """Return the part of a lesson that a study's participant may see too."""
    fields = ("iteration", "limit", "presses", "plan_id", "open_plan", "settled", "verdict", "notice")
    more = ("confirming", "accepted", "steps", "taught", "task", "next_task", "moves_objects", "takes_via")
    tasks = [
        {
            "start": _place(task.start),
            "target": _place(task.goal),
            "success": _success(task.success),
            "presses": task.presses,
            "via": [place for point in task.via if (place := _place(point))],
            "on_route": task.on_route,
        }
        for task in lesson.tasks
    ]
    return {name: getattr(lesson, name) for name in (*fields, *more)} | {
        "success": _success(lesson.success),
        "tasks": tasks,
        "hints": dict(zip(lesson.keys, lesson.key_hints, strict=False)),
        "task_keys": task_keys(len(tasks), lesson.keys, lesson.next_task),
        "outcome": "ended" if blind and lesson.outcome in _TELLING_OUTCOMES else lesson.outcome,
    }


def draft_view(draft: Draft) -> dict[str, Any]:
    fields = ("id", "verdict", "hindrance", "unfinished", "kept")
    return {name: getattr(draft, name) for name in fields} | {"success": _success(draft.success)}


def rules_view(lesson: LessonState, rules: Rules) -> dict[str, Any]:
    """Return the rules, and the keys that a lesson has for them."""
    keys = {name: character for character, name in rule_keys(lesson.keys).items()}
    return {name: getattr(lesson, name) for name in ("learns_rules", "has_asked_all", "brief")} | {
        "rules": [
            {"sentence": sentence, "settings": rule.settings(), "units": rule.units}
            for rule, sentence in zip(rules, lesson.rule_sentences, strict=False)
        ],
        "rule_keys": keys | {"approve": APPROVE if APPROVE_KEY in lesson.keys else APPROVE_KEY},
    }


def learner_view(lesson: LessonState) -> dict[str, Any]:
    """Return the part of a lesson that would give the method away."""
    home = f"{os.environ.get('HOME', '~')}/"
    series = ("weights", "lower", "upper", "box_lower", "box_upper", "log_volumes")
    return {name: _numbers(getattr(lesson, name)) for name in series} | {
        "name": lesson.learner,
        "path": f"~/{lesson.path.removeprefix(home)}" if lesson.path.startswith(home) else lesson.path,
        "names": list(lesson.names),
        "doubts": list(lesson.doubts),
        "advice": lesson.advice,
    }


def robot_view(robot: ExecutionState) -> dict[str, Any]:
    fields = ("phase", "ready", "done", "plan_id", "run", "running", "preview", "step", "under_way")
    measures = ("progress", "yaw", "battery")
    return {
        **{name: getattr(robot, name) for name in fields},
        **dict(zip(measures, _numbers(round(getattr(robot, name), 4) for name in measures), strict=True)),
        "position": _place(robot.position),
        "watched": robot.progress >= WATCHED,
    }


def plans_view(story: Story, shown: ShownPlan) -> dict[str, Any]:
    """Describe the plans. ``join`` is where a plan made on the fly leaves the one before."""
    return {
        "id": shown.id,
        "task": shown.task,
        "path": shown.path,
        "steps": len(shown.path) - 1,
        **shown.motion,
        "join": shown.path[shown.first_step] if 0 < shown.first_step < len(shown.path) else None,
        "earlier": [
            plan.motion.get("path", plan.path)
            for plan in story.plans
            if plan.path != shown.path and plan.task == shown.task
        ],
    }
