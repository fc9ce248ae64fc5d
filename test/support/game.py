"""The real planner, learner and playback on a sped-up game, with the test at the console."""

import json

from dircorr_ros import msg
from dircorr_ros.teaching.storage.lesson_file import read_lesson


class Game:
    def __init__(self, processes, probe, folder, scenario="arm_game", speed=10.0, **learner_parameters):
        self.processes, self.probe, self.scenario = processes, probe, scenario
        self.path = folder / "lesson.jsonl"
        self._learner_parameters = {"grace": 0.5, "json": True} | learner_parameters
        self.receipts = probe.watch(msg.Receipt)
        self.planner = processes.node("planner", scenario=scenario)
        self._playback = speed and processes.node("playback", scenario=scenario, speed=speed)
        self.start_learner()

    def start_learner(self):
        self.learner = self.processes.node(
            "learner", scenario=self.scenario, lesson=self.path, **self._learner_parameters
        )

    def lesson(self, **fields):
        """Wait until the lesson has settled with these values."""
        return self._latest(msg.LessonState, {"settled": True} | fields)

    def state(self, **fields):
        """Wait until the lesson has these values, settled or not."""
        return self._latest(msg.LessonState, fields)

    def robot(self, **fields):
        return self._latest(msg.ExecutionState, fields)

    def _latest(self, kind, fields):
        return self.probe.latest(
            kind, lambda state: all(getattr(state, key) == fields[key] for key in fields), 60
        )

    def command(self, action, listeners=2):
        if self._playback:  # like a console, wait until the robot has found the planner
            self.probe.latest(msg.ExecutionState, lambda state: state.ready or state.run or state.stops, 60)
        self.probe.publish(msg.Command(action=action, plan_id=self.lesson().plan_id), listeners=listeners)

    def correct(self, **fields):
        """Send a correction, and return its receipt."""
        self.probe.wait_until(lambda: self.probe.node.count_publishers("receipt"))
        count = len(self.receipts)
        self.probe.publish(msg.Correction(**fields))
        return self.probe.wait_until(lambda: self.receipts[count:])[0]

    def records(self, kind):
        return [record for record in read_lesson(self.path)[1] if isinstance(record, kind)]

    def result(self):
        assert self.learner.wait(120) == 0
        return json.loads(self.learner.out)
