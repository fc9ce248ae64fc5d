"""What happened in a lesson, plan by plan. Nothing is solved again, and no model is imported."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from dircorr_ros.errors import InputError
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.teaching.storage import records
from dircorr_ros.teaching.storage.history import History
from dircorr_ros.teaching.storage.lesson_file import read_lesson
from dircorr_ros.teaching.storage.loading import ending_of, latest_header, stored_history, stored_scenario

_LARGEST = 1e12  # no length or weight comes near; beyond it a figure's axes overflow


@dataclass
class Chapter:
    """This is one plan, and all that happened while it was the current one."""

    plan: records.Planned
    task: TaskEndpoints  # with its objects where they then were
    events: list[records.Record] = field(default_factory=list)
    undone: bool = False  # its weights were taken back later

    @property
    def presses(self) -> list[records.Pressed]:
        return [event for event in self.events if isinstance(event, records.Pressed)]

    @property
    def flights(self) -> list[records.Ran]:
        """These are its runs, less the previews."""
        return [event for event in self.events if isinstance(event, records.Ran) and not event.preview]


class Account:
    def __init__(self, path: Path) -> None:
        first, found = read_lesson(path)
        _check(path, first, found)
        self.header = latest_header(first, found)
        self.scenario = stored_scenario(self.header, path)
        self.history = stored_history(first, found, path)
        self.stops = [record for record in found if isinstance(record, records.Stopped)]
        self.flights = [record for record in found if isinstance(record, records.Ran) and not record.preview]
        self._end = ending_of(found)
        self._counted = {id(press.position) for press in self.history.presses}  # which a rereading shares
        self.chapters = self._tell(found, History(stored_scenario(first, path), first.learner))
        self.kept = [chapter for chapter in self.chapters if not chapter.undone]
        heights = (point[2] for chapter in self.chapters for point in chapter.plan.path)
        self.planar = not (self.header.start[2] or any(heights) or self.scenario.robot.joint_names)

    @property
    def final(self) -> Chapter | None:
        """This is the last plan that was not undone."""
        return self.kept[-1] if self.kept else None

    @property
    def caveat(self) -> str:
        """This says why ``final`` is not simply the plan for the learned weights; empty if it is."""
        if self.final is None:
            return "The lesson has no plan yet, so there is no trajectory."
        if not np.array_equal(self.final.plan.weights, self.history.guesses[-1].weights):
            return "The lesson stops before its last weights were planned. The trajectory is the one before."
        if self.final.task.rules != self.history.guesses[-1].rules:
            return "The lesson stops before its last rules were planned. The trajectory is the one before."
        if step := self.final.plan.first_step:
            return (
                f"The trajectory was replanned during a run, and follows the weights only from step {step}."
            )
        if len(self.history.tasks) > 1:
            return f"The trajectory in the CSV file is that of task {self.final.plan.task}."
        return ""

    @property
    def standings(self) -> list[tuple[bool | None, str]]:
        """Return each task's success and verdict with the last weights, as far as the lesson has them."""
        end, numbers = self._end, range(1, len(self.history.tasks) + 1)
        if end and len(end.successes) == len(end.verdicts) == len(numbers):
            return list(zip(end.successes, end.verdicts, strict=True))
        shown = map(self.shown_as_it_stands, numbers)
        return [(each.plan.success, each.plan.verdict) if each else (None, "not planned") for each in shown]

    def shown_as_it_stands(self, task: int) -> Chapter | None:
        """Return a task's whole plan for the last weights, rules and route, if the lesson has shown it."""
        now = self.history.guesses[-1].weights.tolist(), self.history.tasks[task - 1], 0
        for chapter in reversed(self.kept):
            if (
                chapter.plan.task == task
                and (chapter.plan.weights, chapter.task, chapter.plan.first_step) == now
            ):
                return chapter
        return None

    def label(self, chapter: Chapter) -> str:
        plan = chapter.plan
        remarks = [f"task {plan.task}"] * (len(self.history.tasks) > 1)
        remarks += [f"from step {plan.first_step}"] * bool(plan.first_step) + ["undone"] * chapter.undone
        return ", ".join([f"Iteration {plan.iteration}", *remarks])

    @property
    def outcome(self) -> str:
        """This is empty if the lesson was cut off, or still runs."""
        return self._end.outcome if self._end else ""

    def counts(self, press: records.Pressed) -> bool:
        """A press that was undone does not count."""
        return id(press.position) in self._counted

    def _tell(self, found: list[records.Record], history: History) -> list[Chapter]:
        chapters: dict[int, Chapter] = {}  # by plan number. A resumed lesson records its plan again
        by_guess: defaultdict[int, list[Chapter]] = defaultdict(list)
        for record in found:
            guesses = len(history.guesses)
            if isinstance(record, records.Planned):
                chapter = chapters.setdefault(record.plan, Chapter(record, history.tasks[record.task - 1]))
                chapter.plan = record
                by_guess[guesses].append(chapter)
            elif chapters:
                latest = next(reversed(chapters))
                chapters.get(getattr(record, "plan", latest), chapters[latest]).events.append(record)
            history.apply(record)
            if isinstance(record, records.Reread):
                by_guess.clear()  # earlier plans were for other features, and stay as they were
            elif len(history.guesses) < guesses:
                for chapter in by_guess.pop(guesses, []):
                    chapter.undone = True
        return list(chapters.values())


def _check(path: Path, header: records.Header, found: list[records.Record]) -> None:
    """Check what drawing needs beyond what resuming does."""
    for number, record in enumerate([header, *found], start=1):
        values = vars(record)
        # A task record's start and target are as in the scenario, and so may be an arm's joint positions.
        names = ("start", "target") if record is header else ("position",)
        places = [values[name] for name in names if values.get(name) is not None]
        has_path = not isinstance(record, records.Planned) or len(record.path) > 1
        if not (has_path and all(len(place) == 3 for place in places) and _moderate(record)):
            raise InputError(f"{path}: record {number} is damaged. The file was left as it is.")


def _moderate(record: object) -> bool:
    waiting = [value for name, value in vars(record).items() if name not in ("seed", "evidence", "cuts")]
    while waiting:
        value = waiting.pop()
        if isinstance(value, list):
            waiting += value
        elif isinstance(value, int | float) and abs(value) > _LARGEST:
            return False
    return True
