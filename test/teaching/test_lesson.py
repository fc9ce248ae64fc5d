import numpy as np
import pytest

from dircorr_ros import InputError, SolveError, load_scenario
from dircorr_ros.planning.planner import Planner
from dircorr_ros.teaching.engine import LessonEngine

GAME = load_scenario("arm_game")


def after(*iterations, learner="mve"):
    lesson = LessonEngine(GAME, learner)
    for presses in iterations:
        for step, key in presses:
            lesson.press(step, key)
        lesson.update()
    return lesson


@pytest.mark.parametrize("learner", ["mve", "robust"])
def test_undo_takes_back_one_update_after_another(learner):
    lesson = after([(11, "left")], [(20, "right")], [(34, "down")], learner=learner)
    seen = {lesson.plan_id}
    lesson.undo()
    lesson.undo()
    assert lesson.weights.tolist() == after([(11, "left")], learner=learner).weights.tolist()
    assert lesson.iteration == 2
    assert lesson.plan_id not in seen
    lesson.press(16, "left")
    assert lesson.update() == pytest.approx(after([(11, "left")], [(16, "left")], learner=learner).weights)
    lesson.undo()
    lesson.undo()
    with pytest.raises(InputError, match="nothing to undo"):
        lesson.undo()


def test_undo_first_drops_the_presses_that_still_wait():
    lesson = after([(11, "left")])
    weights = lesson.weights
    lesson.press(5, "up")
    lesson.undo()
    assert lesson.update().tolist() == weights.tolist()
    assert lesson.iteration == 2


def test_repeat_averages_new_presses_with_the_earlier_ones():
    lesson = after([(11, "left")])
    lesson.repeat()
    assert lesson.weights.tolist() == GAME.bounds.center.tolist()
    lesson.press(30, "down")
    assert lesson.update() == pytest.approx(after([(11, "left"), (30, "down")]).weights)
    assert lesson.weights != pytest.approx(after([(11, "left")]).weights)


@pytest.mark.parametrize(
    ("press", "message"),
    [
        ({"step": 50, "key": "up"}, "step 50 is not in the plan, whose steps run from 0 to 49"),
        ({"step": -1, "key": "up"}, "step -1"),
        ({"step": 3, "key": "lef"}, "Did you mean left"),
        ({"step": 3, "direction": [1, 0, 0]}, "needs 2 numbers"),
        ({"step": 3, "direction": [1, np.nan]}, "must be finite"),
        ({"step": 3, "direction": [0, 0]}, "not all zero"),
        ({"step": 3, "key": "up", "held": np.nan}, "held must be a time"),
    ],
)
def test_a_bad_press_changes_nothing(press, message):
    lesson = LessonEngine(GAME)
    with pytest.raises(InputError, match=message):
        lesson.press(**press)
    assert lesson.update().tolist() == GAME.bounds.center.tolist()
    assert lesson.iteration == 1


def test_a_guess_with_no_plan_retreats_toward_the_last_and_the_lesson_goes_on(monkeypatch):
    solve = Planner.plan

    def fussy(planner, weights, kept):
        if weights[3] < -0.5:
            raise SolveError("too low")
        return solve(planner, weights, kept)

    monkeypatch.setattr(Planner, "plan", fussy)
    lesson = after([(11, "left")])
    assert lesson.plan().weights[3] == pytest.approx(-1.5 / 4, abs=1e-3)
    lesson.press(11, "right")
    assert lesson.update()[3] > -0.375
    assert lesson.plan().weights.tolist() == lesson.weights.tolist()


@pytest.mark.slow
def test_a_first_guess_with_no_plan_is_an_error():
    lesson = LessonEngine(load_scenario("arm", {"steps": 5, "features": {"effort": [-2e4, -1e4]}}))
    with pytest.raises(SolveError, match="no plan was found"):
        lesson.press(1, "up")
    assert not lesson.history.presses
