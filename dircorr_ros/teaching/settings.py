"""The options that ``sim``, ``fly``, ``learn`` and the launch files share."""

from __future__ import annotations

import os.path
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.files.folders import user_path
from dircorr_ros.learning.learners import RULES, own_learner
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.scenarios.spec import MAX_UPDATES
from dircorr_ros.teaching.press_checks import why_not_online
from dircorr_ros.teaching.resume import resume
from dircorr_ros.teaching.storage.lesson_file import LessonFile
from dircorr_ros.teaching.storage.loading import load_for_lesson
from dircorr_ros.teaching.teachers.press_file import FileTeacher
from dircorr_ros.teaching.teachers.simulated import (
    Fallible,
    GradientTeacher,
    Habits,
    Person,
    Teacher,
    Watcher,
    at_random,
)
from dircorr_ros.teaching.teachers.with_rules import TeacherWithRules

SIMULATED = ("gradient", "watcher", "person", "rules")
_RULE_UPDATES = 100


@dataclass(frozen=True)
class LessonSettings:
    scenario: str = "mambo_gate"
    teacher: str = "keyboard"
    learner: str = ""  # the lesson file's, or else the scenario's
    iterations: int = 0  # the scenario's limit
    seed: int = 0
    wrong_rate: float = 0.0
    online: bool = False
    lesson: str = ""  # a new file in the user's data folder

    def check_options(self) -> None:
        if self.learner:
            own_learner(self.learner)
        if not 0 <= self.iterations <= MAX_UPDATES:
            raise InputError(f"iterations must be between 1 and {MAX_UPDATES}, not {self.iterations}")
        if not 0 <= self.seed < 2**32:
            raise InputError(f"seed must be between 0 and {2**32 - 1}, not {self.seed}")
        if not 0 <= self.wrong_rate <= 1:
            raise InputError(f"wrong rate must be a share between 0 and 1, not {self.wrong_rate}")
        if self.wrong_rate and self.teacher not in SIMULATED:
            raise InputError("a wrong rate needs a simulated teacher: gradient, watcher, person or rules")

    def check_for_using(self) -> None:
        """Refuse the options that make no sense beside ``--taught``, which teaches nothing."""
        for name in ("lesson", "learner", "iterations", "wrong_rate", "online"):
            if getattr(self, name):
                raise InputError(f"--taught teaches nothing, so leave out --{name.replace('_', '-')}")
        if self.teacher not in (teachers := ("keyboard", *SIMULATED)):
            raise InputError(
                f"--taught takes no presses from {self.teacher!r}. {suggest(self.teacher, teachers)}"
            )
        self.check_options()

    def check(self) -> Scenario:
        """Raise ``InputError`` for anything that would make a node refuse to start. No file is changed."""
        self.check_options()
        scenario = load_for_lesson(self.scenario, self.lesson)
        _ = scenario.problem, scenario.bounds  # making them checks the model, its features and its keys
        scenario.check_tasks()
        if self.teacher != "keyboard":
            self.make_teacher(scenario)
        learner = self.learner or scenario.spec.learner
        if self.lesson and os.path.exists(path := user_path(self.lesson)):  # noqa: PTH110 (it may raise)
            with closing(LessonFile(path)) as file:
                if file.header:
                    learner = resume(file.header, file.records, path, scenario, self.learner).header.learner
        if self.online and (obstacle := why_not_online(scenario, learner)):
            other = ", or learn weights with --learner robust" if learner == RULES else ""
            raise InputError(f"--online cannot be used, as {obstacle}. Leave it out{other}.")
        return scenario

    def make_teacher(self, scenario: Scenario) -> Teacher:
        if self.teacher == "rules":
            has_rule_keys = (self.learner or scenario.spec.learner) == RULES
            return TeacherWithRules(scenario, self.seed, self.wrong_rate, has_rule_keys)
        if self.teacher == "person":
            return Person(scenario, self.seed, Habits(wrong_rate=self.wrong_rate), self.online)
        if self.teacher in SIMULATED:
            teacher = (GradientTeacher if self.teacher == "gradient" else Watcher)(scenario, self.seed)
            if self.wrong_rate:
                return Fallible(teacher, scenario.controls, at_random(self.wrong_rate, self.seed))
            return teacher
        path = user_path(self.teacher)
        if not (path.suffix or os.path.exists(path)):  # noqa: PTH110
            hint = suggest(self.teacher, ("keyboard", *SIMULATED))
            raise InputError(f"{self.teacher!r} is not a teacher or a CSV file of presses. {hint}")
        return FileTeacher(path, scenario, self.online, self.learner or scenario.spec.learner)

    def limit(self, scenario: Scenario, learner: str = "") -> int:
        """Return the most updates, for a lesson with this ``learner``."""
        if learner == RULES:
            return self.iterations or scenario.spec.iterations or _RULE_UPDATES
        return self.iterations or scenario.most_updates

    @property
    def teacher_label(self) -> str:
        """This names the teacher in the lesson file."""
        return f"simulated {self.teacher}" if self.teacher in SIMULATED else Path(self.teacher).name
