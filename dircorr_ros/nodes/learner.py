"""The learner node keeps the lesson, and its exit ends the graph."""

import sys

from dircorr_ros.files.folders import user_path
from dircorr_ros.learning.learners import RULES
from dircorr_ros.nodes.adapters.host import HostNode
from dircorr_ros.nodes.adapters.runtime import run
from dircorr_ros.protocol import Draft, LessonState, Receipt, Weights
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.live.rule_teaching import RuleTeachingHost
from dircorr_ros.teaching.live.teaching import TeachingHost
from dircorr_ros.teaching.progress import of_task
from dircorr_ros.teaching.settings import LessonSettings
from dircorr_ros.teaching.storage.lesson_file import new_lesson_path


class LearnerNode(HostNode):
    def __init__(self) -> None:
        super().__init__("learner")
        settings = self.settings(
            LessonSettings(), "scenario", "learner", "iterations", "seed", "online", "lesson"
        )
        teacher = self.settings(LessonSettings(), "teacher").teacher_label
        prints_json, grace = self.setting("json", False), self.setting("grace", 1.0)
        simulated = self.setting("simulated", False)
        self.refuse_unknown_parameters()  # before a lesson file is made
        scenario = settings.check()
        path = user_path(settings.lesson or new_lesson_path(scenario.name)).absolute()
        lesson = LessonEngine(
            scenario, settings.learner, settings.seed, path, teacher=teacher, simulated=simulated
        )
        resumed = f"resuming at iteration {lesson.iteration}{of_task(lesson, lesson.task)}"
        print(f"{resumed if lesson.history.presses else 'saving'}: {path}", file=sys.stderr, flush=True)
        outlet = self.outlet(Weights, LessonState, Receipt, Draft)
        limit = settings.limit(scenario, lesson.header.learner)
        if lesson.header.learner == RULES:
            host = RuleTeachingHost(outlet, lesson, limit, grace, simulated)
            self.hand_on_goals(host.take_goal)
            self.begin(host, prints_json)
        else:
            self.begin(TeachingHost(outlet, lesson, limit, settings.online, grace), prints_json)


if __name__ == "__main__":
    run(LearnerNode)
