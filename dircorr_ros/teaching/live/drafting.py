"""Answers each place of a drag with the plan that it would give, and keeps the one that is let go."""

from __future__ import annotations

import json
from dataclasses import replace

import numpy as np

from dircorr_ros.errors import DircorrError, InputError, suggest
from dircorr_ros.files.entries import Entry
from dircorr_ros.geometry.objects import as_settings, read_changes, topic_of
from dircorr_ros.geometry.polyline import cheapest_leg
from dircorr_ros.geometry.shape_settings import shape_settings
from dircorr_ros.planning.plan import Plan
from dircorr_ros.protocol import ADD, OBJECT, PLAN, REMOVE, TARGET, VIA, Draft, Drag, Goal, success_code
from dircorr_ros.robots.task import Numbers, TaskEndpoints
from dircorr_ros.rules.settings import as_text
from dircorr_ros.teaching import drag as dragging
from dircorr_ros.teaching.live.host import UNDER_WAY, LessonHost
from dircorr_ros.teaching.live.messages import to_trajectory

_VERBS = {
    PLAN: "drag the plan",
    TARGET: "move the target",
    OBJECT: "move the object",
    VIA: "change the route",
}


class Drafter:
    """Each message says all of its drag, so one that is never let go leaves nothing behind."""

    def __init__(self, host: LessonHost) -> None:
        self._host = host
        self._held: tuple[tuple[str, int, str], dragging.Drag] | None = None  # by plan_id, step and link

    def take_drag(self, drag: Drag) -> None:
        host = self._host
        try:
            self._check(drag)
            draft = {PLAN: self._pull, VIA: self._reroute}.get(drag.what, self._move)(drag)
        except DircorrError as error:
            draft = Draft(hindrance=str(error).rstrip("."))
            if drag.released:
                host.refuse(_VERBS.get(drag.what, "drag that"), InputError(draft.hindrance))
        host.outlet.send(replace(draft, id=drag.id))
        if drag.released:
            host.changed()

    def _check(self, drag: Drag) -> None:
        host = self._host
        if drag.what not in _VERBS:
            raise InputError(f"{drag.what[:40]!r} cannot be dragged. {suggest(drag.what, _VERBS)}")
        if not (np.abs(drag.to) < 1e6).all():
            raise InputError(f"the place must be finite, unlike {drag.to.tolist()}")
        if host.state.outcome:
            raise InputError("the lesson has ended")
        if host.robot_is_busy:
            raise InputError(UNDER_WAY)
        if drag.plan_id != host.lesson.plan_id:
            raise InputError("the plan has changed since you took hold of it")

    def _pull(self, drag: Drag) -> Draft:
        host, grip = self._host, (drag.plan_id, drag.step, drag.name)
        host.check_pulling()
        if self._held is None or self._held[0] != grip:
            self._held = grip, host.lesson.grab(drag.step, drag.name)
        pull, task = self._held[1].pull(drag.to), host.lesson.endpoints
        if pull.records and (rules := pull.records[1].rules) is not None:
            task = replace(task, rules=json.dumps(rules))
        draft = self._draft(pull.plan, task)
        if drag.released:
            host.release(pull)
        is_kept = drag.released and bool(pull.records)
        return replace(draft, hindrance=pull.hindrance, unfinished=pull.is_unfinished, kept=is_kept)

    def _move(self, drag: Drag) -> Draft:
        host = self._host
        host.check_moving()
        task = host.task_to(Goal(drag.to)) if drag.what == TARGET else self._with_object_moved(drag)
        draft = self._draft(host.solve(task), task)
        if is_kept := drag.released and task != host.lesson.endpoints:
            host.move(task)
        return replace(draft, kept=is_kept)

    def _reroute(self, drag: Drag) -> Draft:
        host, present = self._host, self._host.lesson.endpoints
        host.check_rerouting()
        task = host.lesson.scenario.with_via(present, self._via_after(drag))
        draft = self._draft(host.solve(task), task)
        if is_kept := drag.released and task != present:
            host.reroute(task)
        return replace(draft, kept=is_kept)

    def _via_after(self, drag: Drag) -> list[Numbers]:
        """A new place goes on the leg that it lengthens least."""
        lesson, place = self._host.lesson, drag.to.round(2).tolist()
        via: list[Numbers] = list(lesson.endpoints.via)
        if drag.name == ADD:
            problem = lesson.problem
            via.insert(
                cheapest_leg(np.array([problem.origin, *via, problem.aim(problem.start)]), drag.to), place
            )
        elif drag.name not in ("", REMOVE):
            raise InputError(f"the name must be {ADD}, {REMOVE} or empty, not {drag.name[:40]!r}")
        elif not 1 <= drag.step <= len(via):
            raise InputError(f"via has no place {drag.step}, as it has {len(via)}")
        else:
            via[drag.step - 1 : drag.step] = [] if drag.name == REMOVE else [place]
        return via

    def _with_object_moved(self, drag: Drag) -> TaskEndpoints:
        """Only a simulated object goes where it is dragged. A real one would still be in the robot's way."""
        host, name = self._host, drag.name
        scenario, task = host.lesson.scenario, host.lesson.endpoints
        objects, changes = scenario.world_for(task).objects, as_settings(task.objects)
        if name not in objects:
            raise InputError(f"{name[:40]!r} is not one of the objects. {suggest(name, objects)}")
        if not host.state.moves_objects:
            raise InputError(f"the real {name} would stay where it is. Send its pose on {topic_of(name)}")
        if host.sightings.has_seen(name):
            raise InputError(f"the {name} is where its poses on {topic_of(name)} say")
        moved = objects[name].placed(drag.to.round(3), objects[name].quaternion)
        is_shape = isinstance(changes.get(name), dict)
        changes[name] = (
            shape_settings(moved) if is_shape else [*drag.to.round(3).tolist(), *(moved.quaternion or ())]
        )
        return replace(
            task, objects=read_changes(Entry.of(changes, "the task", "objects"), scenario.world.objects)
        )

    def _draft(self, plan: Plan, task: TaskEndpoints) -> Draft:
        scenario = self._host.lesson.scenario
        verdict = scenario.judge(plan, task)
        return Draft(
            plan=replace(to_trajectory(plan), objects=task.objects, task=self._host.lesson.task),
            rules=as_text(scenario.builder.rules_for(task)),
            success=success_code(verdict.success),
            verdict=verdict.text,
        )
