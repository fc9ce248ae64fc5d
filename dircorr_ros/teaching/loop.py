"""A whole lesson in one process, with no robot and no waiting."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from dircorr_ros.errors import SolveError
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.teachers.simulated import Press, Teacher

_PATIENCE = 4  # corrected runs of one task in a row
Observer = Callable[[LessonEngine, Sequence[Press]], None]


def teach(
    lesson: LessonEngine, teacher: Teacher, limit: int, online: bool = False, observe: Observer | None = None
) -> str:
    """Run until ``limit`` updates are made or the teacher is done, and return why it ended.

    ``observe`` sees each plan with the presses it got, and the final plan with none.
    """
    try:
        while True:
            if len(lesson.history.tasks) > 1 and (task := teacher.task(lesson.history.updates)):
                lesson.switch(task)
            plan = lesson.plan()
            presses = teacher.presses(plan, lesson.history.updates)
            if presses is None and lesson.learns_rules and lesson.history.updates < limit:
                if observe:
                    observe(lesson, ())
                lesson.approve()
                if _asks_another(lesson):
                    continue
                lesson.plan()
                outcome = ending(lesson, limit, teacher_done=True)
                break
            if presses is None and lesson.verdict.success and (task := lesson.next_failing()):
                lesson.switch(task)
                continue
            outcome = ending(lesson, limit, teacher_done=presses is None)
            if plan.first_step and (outcome or not presses):
                lesson.restart()
                continue
            if observe:
                observe(lesson, () if outcome else presses or ())
            if outcome:
                break
            assert presses, "a teacher either presses or is done with a plan from the start"
            for index, press in enumerate(presses):
                if (press_id := f"{lesson.plan_id}/{index}") not in lesson.history.press_ids:
                    lesson.press(press.step, press.key, press.direction, press.held, press_id)
            if lesson.history.pending:
                lesson.update(replan_from=presses[0].step + 1 if online else 0)
                if lesson.learns_rules and _is_stuck(lesson):
                    _asks_another(lesson)
            else:  # they only lengthened a burst, so the teacher must say it again in the next run
                lesson.restart()
    except SolveError:
        lesson.end("unsolvable")
        raise
    lesson.end(outcome)
    return outcome


def _asks_another(lesson: LessonEngine) -> bool:
    """Go on with the task that would tell most about the rules, and say whether there is one."""
    if task := lesson.suggest():
        lesson.switch(task)
    return bool(task)


def _is_stuck(lesson: LessonEngine) -> bool:
    """A task may leave no way to do as the teacher wants, and is then given up."""
    latest = lesson.history.guesses[-_PATIENCE:]
    return len(latest) == _PATIENCE and all(
        guess.presses and guess.presses[0].task == lesson.task for guess in latest
    )


def ending(lesson: LessonEngine, limit: int, teacher_done: bool) -> str:
    """Say why the lesson is over, or nothing if it is not."""
    if teacher_done:
        return "success" if lesson.verdict.success else "teacher_done"
    if not lesson.learns_rules and lesson.belief.exhausted:
        return "converged" if lesson.bounds.free.any() else "pinned"
    return "limit" if lesson.history.updates >= limit else ""
