import math

import numpy as np
import pytest

from dircorr_ros import load_scenario, msg
from dircorr_ros.teaching.batch import run_lesson
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.settings import LessonSettings
from dircorr_ros.teaching.storage.records import Planned, Pressed, Ran, Undone, Updated
from support.game import Game
from support.published import PUBLISHED

pytestmark = pytest.mark.ros


def in_process(**settings):
    settings = LessonSettings(**settings)
    return np.array(run_lesson(settings, settings.check())["weights"])


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_participants_presses_give_the_same_weights_over_ros(
    processes, probe, tmp_path, shared_data, name
):
    presses = str(shared_data / "published_lessons" / f"{name}.csv")
    game = Game(processes, probe, tmp_path, name)
    processes.node("sim_teacher", scenario=name, teacher=presses)
    result = game.result()
    assert np.array(result["weights"]) == pytest.approx(in_process(scenario=name, teacher=presses), abs=1e-6)
    assert np.array(result["weights"]) == pytest.approx(np.array(PUBLISHED[name]), abs=0.015)
    assert (result["success"], result["outcome"]) == (True, "accepted")
    assert len(game.records(Ran)) == len(PUBLISHED[name])


def test_bad_corrections_change_nothing_and_commands_are_recorded(processes, probe, tmp_path):
    game = Game(processes, probe, tmp_path)
    first = game.lesson()
    good = {"plan_id": first.plan_id, "step": 11, "key": "left"}
    refusals = {
        "must be finite": {"direction": [math.nan, 1.0]},
        "needs 2 numbers": {"direction": [1.0]},
        "step 50 is not in the plan": {"step": 50},
        "step -1 is not in the plan": {"step": -1},
        "not one of this scenario's keys": {"key": "sideways"},
        "but the current plan is": {"plan_id": "other-1"},
    }
    for message, change in refusals.items():
        assert message in game.correct(**good | change).refusal
        assert game.learner.wait_for(message)
    assert not game.records(Pressed)

    receipt = game.correct(id="once", **good)
    assert (receipt.refusal, receipt.iteration, receipt.step, len(game.records(Pressed))) == ("", 1, 11, 1)
    assert not game.correct(id="once", **good).refusal
    second = game.lesson(iteration=2, presses=1)
    assert second.weights.tolist() == pytest.approx(PUBLISHED["arm_game"][1], abs=0.015)
    assert "but the current plan is" in game.correct(**good).refusal

    game.command("repeat")
    again = game.lesson(iteration=1, presses=1)
    game.correct(plan_id=again.plan_id, step=30, key="down")
    expected = LessonEngine(load_scenario("arm_game"))
    expected.press(11, "left")
    expected.press(30, "down")
    assert game.lesson(iteration=2, presses=2).weights.tolist() == pytest.approx(expected.update())

    game.command("undo")
    assert game.lesson(iteration=1, presses=0).weights == first.weights
    game.command("undo")
    game.lesson(notice="Cannot undo: there is nothing to undo.")
    game.command("quit")
    assert (game.result()["outcome"], len(game.records(Undone))) == ("quit", 1)
    assert "Traceback" not in game.learner.err


def test_a_learner_killed_again_and_again_ends_with_the_weights_of_an_unbroken_lesson(
    processes, probe, tmp_path
):
    game = Game(processes, probe, tmp_path, "pendulum", learner="robust", iterations=4)
    processes.node("sim_teacher", scenario="pendulum", teacher="gradient")
    game.lesson()
    for kind, count, torn in [
        (Pressed, 1, b""),
        (Updated, 2, b'{"type":"pl'),
        (Ran, 3, b""),
        (Planned, 5, b""),
    ]:
        probe.wait_until(lambda kind=kind, count=count: len(game.records(kind)) >= count, 60)
        game.learner.kill()
        game.learner.wait()
        with game.path.open("ab") as file:
            file.write(torn)
        game.start_learner()
    unbroken = in_process(scenario="pendulum", teacher="gradient", learner="robust", iterations=4)
    assert np.array(game.result()["weights"]) == pytest.approx(unbroken, abs=1e-9)


def test_a_press_that_reaches_a_restarted_learner_before_its_plan_still_counts(processes, probe, tmp_path):
    game = Game(processes, probe, tmp_path)
    plan_id = game.lesson().plan_id
    for node in (game.learner, game.planner):
        node.kill()
        node.wait()
    game.start_learner()
    game.learner.wait_for("saving")

    def heard():  # corrections stay in order, so a receipt for the second shows that the first has arrived
        probe.publish(msg.Correction(id="early", plan_id=plan_id, step=11, key="left"))
        probe.publish(msg.Correction(id="foreign", plan_id="other-1", step=11, key="left"))
        return any(receipt.id == "foreign" for receipt in game.receipts)

    probe.wait_until(heard)
    processes.node("planner", scenario=game.scenario)
    assert game.lesson(iteration=2).weights.tolist() == pytest.approx(PUBLISHED["arm_game"][1], abs=0.015)
    assert len(game.records(Pressed)) == 1
    assert not any(receipt.refusal for receipt in game.receipts if receipt.id == "early")


def test_on_the_fly_a_press_replaces_the_running_plan(processes, probe, tmp_path):
    game = Game(processes, probe, tmp_path, speed=2.0, online=True)
    plans = probe.watch(msg.Trajectory)
    first = game.lesson()
    game.command("fly")
    game.correct(plan_id=first.plan_id, step=game.robot(running=True).step, key="left")
    joined = probe.latest(msg.Trajectory, lambda plan: plan.first_step)
    assert joined.path[: joined.first_step + 1] == plans[0].path[: joined.first_step + 1]
    assert game.robot(plan_id=joined.plan_id, running=True).run == 1
    assert game.lesson(iteration=2).weights == joined.weights != first.weights
    assert probe.latest(msg.Trajectory, lambda plan: not plan.first_step).weights == joined.weights


def test_a_failed_solve_is_neither_played_nor_cut_from(processes, probe, tmp_path):
    scenario = tmp_path / "hopeless.yaml"
    scenario.write_text("extends: arm\nsteps: 5\nfeatures: {effort: [-2e4, -1e4]}")
    game = Game(processes, probe, tmp_path, str(scenario), speed=0)
    failed = probe.latest(msg.Trajectory, timeout=90)
    assert ("no plan was found" in failed.failure, failed.path) == (True, [])
    assert game.learner.wait(30) == 1
    assert "Traceback" not in game.learner.err
    processes.node("playback")
    probe.publish(msg.Command(action="fly", plan_id=failed.plan_id))
    assert game.robot(reason="no_plan").run == 0


def test_on_the_fly_a_burst_is_one_update_though_its_taps_name_the_plan_before(processes, probe, tmp_path):
    game = Game(processes, probe, tmp_path, speed=2.0, online=True, learner="robust")
    first = game.lesson()
    game.command("fly")
    step = game.robot(running=True).step
    for tap in range(3):
        assert not game.correct(plan_id=first.plan_id, step=step + tap, key="left").refusal
    assert game.lesson(presses=3).iteration == 2
    assert [bool(press.evidence) for press in game.records(Pressed)] == [True, False, False]
