"""What Y, a late press and undo are about, and how long a notice lasts. The test stands in for the robot."""

import numpy as np
import pytest

from dircorr_ros import load_scenario, load_taught, msg
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.storage.records import Pressed
from dircorr_ros.teaching.teachers.simulated import Watcher
from support import DATA
from support.game import Game

pytestmark = pytest.mark.ros


class Robot:
    """It reports whatever it is told to, ten times a second."""

    def __init__(self, game):
        self._game, self._state = game, msg.ExecutionState(phase="idle", ready=True)
        self._states = game.probe.publisher(msg.ExecutionState)
        game.probe.node.create_timer(0.1, lambda: self._states.publish(self._state))

    def report(self, **fields):
        for name, value in fields.items():
            setattr(self._state, name, value)
        self._states.publish(self._state)

    def run(self):
        """Begin the lesson's plan, and return the lesson's state once the learner has seen that."""
        plan_id, run = self._game.lesson().plan_id, self._state.run + 1
        self.report(phase="playing", ready=False, running=True, plan_id=plan_id, run=run, progress=0.5)
        return self._game.lesson(open_plan=plan_id)

    def stop(self, progress):
        self.report(phase="idle", ready=True, running=False, progress=progress)


def key(game, action, plan_id, **expected):
    """A person's key, and then the lesson's state with those values."""
    game.probe.publish(msg.Command(action=action, plan_id=plan_id, by_hand=True))
    return game.state(**expected)


def teach_one_task(path, scenario):
    """Store a lesson whose current task passes, and return its weights."""
    with LessonEngine(scenario := load_scenario(scenario), path=path) as lesson:
        watcher = Watcher(scenario, 0)
        while presses := watcher.presses(lesson.plan(), lesson.history.updates):
            lesson.press(presses[0].step, presses[0].key)
            lesson.update()
        assert lesson.verdict.success
        return lesson.weights


def test_y_takes_the_plan_that_runs_though_a_press_waits_to_replace_it(processes, probe, tmp_path):
    weights = teach_one_task(tmp_path / "lesson.jsonl", "arm_game")
    game = Game(processes, probe, tmp_path, speed=0)
    robot = Robot(game)
    shown = robot.run().plan_id
    game.correct(plan_id=shown, step=15, key="right")
    robot.stop(1.0)
    game.lesson(open_plan="")
    key(game, "accept", shown, notice="Cannot accept: the plan has changed since you asked.", outcome="")

    key(game, "undo", "", notice="Took back the last update.")
    shown = robot.run().plan_id
    game.correct(plan_id=shown, step=15, key="right")
    assert key(game, "accept", shown, accepted=True).plan_id == shown
    robot.report(running=False, done=True)
    assert game.result()["success"]
    assert load_taught(game.path).weights == pytest.approx(weights)


def test_y_is_asked_about_a_plan_that_has_only_just_replaced_one_it_could_mean(processes, probe, tmp_path):
    game = Game(processes, probe, tmp_path, scenario="pendulum", speed=0)
    robot = Robot(game)
    game.correct(plan_id=robot.run().plan_id, step=3, key="left")
    robot.stop(1.0)
    new = game.lesson(iteration=2).plan_id
    assert key(game, "accept", new, confirming=True, outcome="").notice.startswith("This plan is new.")
    key(game, "accept", new, accepted=True, notice="")


def test_a_failing_task_takes_a_second_y_from_a_person_but_not_from_a_program(processes, probe, tmp_path):
    teach_one_task(tmp_path / "lesson.jsonl", DATA / "three_tasks.yaml")
    game = Game(processes, probe, tmp_path, scenario=DATA / "three_tasks.yaml", speed=0)
    Robot(game)
    lesson = game.lesson(success=msg.LessonState.SUCCEEDS)
    asked = key(game, "accept", lesson.plan_id, confirming=True, outcome="")
    assert asked.notice.startswith(f"This plan passes, but task {lesson.next_task} fails. Press Y again")

    key(game, "task", lesson.plan_id, task=lesson.next_task, confirming=False, notice="")
    asked = key(game, "accept", game.lesson().plan_id, confirming=True, outcome="")
    assert asked.notice.startswith("This plan fails.")

    key(game, "widen", asked.plan_id, confirming=False)
    game.command("accept", listeners=1)
    assert game.state(accepted=True).success == msg.LessonState.MISSES


def test_a_late_press_joins_the_halted_run_and_undo_waits_for_a_stop(processes, probe, tmp_path):
    game = Game(processes, probe, tmp_path, speed=0)
    robot = Robot(game)
    halted = robot.run().plan_id
    game.correct(plan_id=halted, step=11, key="left")
    robot.stop(0.5)
    game.lesson(iteration=2, presses=1, open_plan=halted)
    for step in (25, 26):
        assert not game.correct(plan_id=halted, step=step, key="down").refusal
    expected = LessonEngine(load_scenario("arm_game"))
    for step, direction in ((11, "left"), (25, "down"), (26, "down")):
        expected.press(step, direction)
    second = game.lesson(iteration=2, presses=3)
    assert np.array(second.weights) == pytest.approx(expected.update())

    robot.report(phase="returning", ready=False)
    game.state(open_plan="")
    assert "but the current plan is" in game.correct(plan_id=halted, step=25, key="up").refusal
    robot.run()
    for action in ("undo", "widen"):
        refusal = f"Cannot {action}: the robot is under way. Space stops it."
        key(game, action, second.plan_id, notice=refusal, iteration=2)
    robot.report(phase="braking", running=False)
    game.state(notice="")
    key(game, "undo", second.plan_id, notice="Took back the last update.", iteration=1)
    robot.stop(0.5)
    robot.run()
    game.state(notice="", iteration=1)


def test_on_the_fly_y_waits_for_the_whole_plan_and_a_press_after_a_halt_counts(processes, probe, tmp_path):
    game = Game(processes, probe, tmp_path, speed=0, online=True)
    robot = Robot(game)
    game.correct(plan_id=robot.run().plan_id, step=11, key="left")
    joined = game.state(iteration=2, success=msg.LessonState.MISSES).plan_id
    robot.report(plan_id=joined)
    assert "changed in mid-run" in key(game, "accept", joined, refusals=1, outcome="").notice
    robot.stop(0.5)
    game.lesson(open_plan=joined)
    assert not game.correct(plan_id=joined, step=25, key="down").refusal
    game.lesson(iteration=3)
    assert [(press.key, press.step) for press in game.records(Pressed)] == [("left", 11), ("down", 25)]
