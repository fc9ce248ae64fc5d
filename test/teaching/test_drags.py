"""Dragging the plan of a lesson that learns weights."""

import json

import numpy as np
import pytest

from benchmarks import drags
from benchmarks.room_kinds import room
from dircorr_ros import Belief, InputError, Lesson, load_scenario, load_taught
from dircorr_ros.cli.main import main
from dircorr_ros.execution.flight.safety.plan_check import plan_hazard
from dircorr_ros.learning.learners import WEIGHT_LEARNERS
from dircorr_ros.planning.neighbours import Neighbours
from dircorr_ros.protocol import Trajectory
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.progress import progress
from support import ROOT, rules
from support.arms import EXAMPLE

ROOM, GATE = load_scenario("drone_room"), load_scenario("mambo_gate")
FIRST, SECOND = [-0.8, 0.4, 1.2], [0.8, -0.3, 1.0]


class Stepping(Belief):
    """A user's learner, which holds the lesson to its word that each cut passes through the weights."""

    def updated(self, evidence, weights):
        assert evidence @ np.append(weights, 1) == pytest.approx(0, abs=1e-5)
        way = -evidence[:, :-1].sum(axis=0) * self.bounds.width
        stepped = weights + 0.04 * self.bounds.width * way / np.linalg.norm(way)
        self.guess = stepped.clip(self.bounds.lower, self.bounds.upper)
        return self


def gap(path, place):
    return np.linalg.norm(np.linspace(path[:-1], path[1:], 30) - place, axis=2).min()


def step_at(lesson, place):
    return int(np.abs(lesson.plan().path[:-1, 0] - place[0]).argmin())


def drag(lesson, place):
    pull = lesson.grab(step_at(lesson, place)).pull(np.array(place))
    lesson.release(pull)
    return pull.hindrance


def press(lesson, key, x):
    lesson.press(step_at(lesson, [x]) - 8, key)
    lesson.update()


def state(lesson):
    return np.concatenate([lesson.weights, lesson.belief.guess, lesson.plan().path.ravel()])


def test_a_drag_is_one_press_and_one_update_and_keeps_to_earlier_ones():
    lesson = LessonEngine(ROOM)
    assert not drag(lesson, FIRST)
    before = state(lesson)
    assert not drag(lesson, SECOND)
    assert max(gap(lesson.plan().path, place) for place in (FIRST, SECOND)) < 0.02
    assert (lesson.history.updates, [each.key for each in lesson.history.presses]) == (2, ["drag", "drag"])
    lesson.undo()
    assert state(lesson) == pytest.approx(before, abs=1e-6)


def test_the_plan_follows_the_pointer_smoothly_and_forgets_where_that_has_been():
    lesson = LessonEngine(ROOM)
    first, held = lesson.plan(), lesson.grab(40)
    out = first.path[40] + np.linspace([0, 0, 0], [0, 0.6, 0.3], 8)
    pulls = [held.pull(to) for to in (*out, *out[-2::-1])]
    paths = np.array([pull.plan.path for pull in pulls])
    assert max(map(gap, paths, out)) < 0.02
    assert np.abs(np.diff(paths[..., 1:], axis=0)).max() < 1.5 * 0.6 / 7
    assert paths[..., 1:] == pytest.approx(paths[::-1, :, 1:], abs=0.03)
    assert (pulls[-1].plan, pulls[-1].records, pulls[-1].hindrance) == (first, None, "")
    lesson.release(pulls[-1])
    assert (lesson.plan(), lesson.history.presses) == (first, [])


@pytest.mark.parametrize("learner", [*WEIGHT_LEARNERS, Stepping])
def test_each_learner_takes_a_change_of_mind_and_goes_on_by_keys(learner):
    lesson = LessonEngine(GATE, learner)
    press(lesson, "left", 0)
    for place in ([0, 0.5, 1.3], [0, -0.4, 1.0]):
        assert not drag(lesson, place)
        assert gap(lesson.plan().path, place) < 0.02
    assert progress(lesson).doubts == []
    press(lesson, "left", 0)
    assert not lesson.belief.exhausted
    assert -0.4 < lesson.plan().path[step_at(lesson, [0]), 1] < 0.4


def test_a_key_elsewhere_goes_on_from_the_plan_that_was_dragged():
    lesson = LessonEngine(ROOM)
    drag(lesson, far := [-0.8, 0.8, 1.5])
    press(lesson, "right", 1.2)
    assert gap(lesson.plan().path, far) < 0.15


def test_a_drag_overrules_a_wrong_key_and_later_doubts_name_the_right_one():
    lesson = LessonEngine(GATE)
    press(lesson, "right", 0)
    drag(lesson, [0, 0.5, 1.3])
    assert "right" not in [each.key for each in lesson.weight_tutor.standing]
    for key in ("down", *["up"] * 7):
        press(lesson, key, 0)
    assert [doubt.split(",")[0] for doubt in progress(lesson).doubts] == ["down in iteration 3"]


@pytest.mark.parametrize("learner", ["robust", "mve", "magnitude"])
def test_a_long_lesson_of_drags_and_keys_resumes_as_it_was(learner, tmp_path):
    with LessonEngine(GATE, learner, path=(path := tmp_path / "a.jsonl"), durable=False) as lesson:
        for turn in range(6):
            press(lesson, "up" if turn % 2 else "down", 0.5)
            drag(lesson, [0, 0.3 * (-1) ** turn, 1.2])
            if turn == 1:
                dragged = lesson.weights
                lesson.widen()
                assert lesson.weights.tolist() == dragged.tolist()
        last = state(lesson)
        lesson.undo()
        before = state(lesson)
        drag(lesson, [0, -0.3, 1.2])
    assert any(json.loads(line).get("belief") for line in path.read_text().splitlines())
    assert load_taught(path).plan().path == pytest.approx(lesson.plan().path, abs=1e-6)
    with LessonEngine(GATE, path=path, durable=False) as lesson:
        assert state(lesson) == pytest.approx(last, abs=1e-5)
        lesson.undo()
        assert state(lesson) == pytest.approx(before, abs=1e-6)


def test_a_drag_waits_like_any_press_after_a_crash_or_a_repeat(tmp_path):
    with LessonEngine(GATE, path=(path := tmp_path / "a.jsonl")) as lesson:
        press(lesson, "up", 0)
        drag(lesson, [0, 0.4, 1.0])
        dragged = state(lesson)
    lines = path.read_text().splitlines(keepends=True)
    key, stored = (json.loads(line) for line in lines if '"type":"press"' in line)
    assert stored.keys() - key.keys() == {"to", "weights", "cuts"}
    path.write_text("".join(lines[:-2]))
    with LessonEngine(GATE, path=path) as lesson:
        for _ in range(2):
            with pytest.raises(InputError, match="presses are waiting"):
                lesson.grab(30)
            lesson.update()
            assert state(lesson) == pytest.approx(dragged, abs=1e-6)
            lesson.repeat()
        press(lesson, "left", 0)
        assert lesson.plan().path[step_at(lesson, [0]), 1] > 0.4
    path.write_text("".join([*lines[:-3], json.dumps(stored | {"cuts": [[1.0]]}), "\n"]))
    with pytest.raises(InputError, match="does not fit"):
        LessonEngine(GATE, path=path)


@pytest.mark.slow
def test_drags_are_made_again_with_other_features_and_appear_in_the_report(tmp_path):
    with LessonEngine(GATE, path=(path := tmp_path / "a.jsonl")) as lesson:
        press(lesson, "up", 0)
        assert any([drag(lesson, FIRST), drag(lesson, SECOND), gap(lesson.plan().path, FIRST) > 0.1])
    states = []
    for _ in range(2):
        with LessonEngine(GATE.changed({"features": "auto"}), path=path) as lesson:
            assert max(gap(lesson.plan().path, place) for place in (FIRST, SECOND)) < 0.05
            states.append(state(lesson))
    assert states[0] == pytest.approx(states[1], abs=1e-6)
    assert main(["report", str(path), "--output", str(tmp_path)]) == 0
    assert (tmp_path / "a.html").read_text().count("Drag: ") == 2


def test_a_drag_of_one_task_is_undone_in_that_task():
    lesson = Lesson(ROOM.changed({"tasks": [{}, {"start": [-2, 0.5, 1.0]}]}))
    lesson.switch(2)
    assert lesson.drag(step_at(lesson, SECOND), SECOND).reached
    lesson.switch(1)
    assert gap(lesson.plan().path, SECOND) < 0.1
    lesson.undo()
    assert (lesson.task, gap(lesson.plan().path, SECOND) > 0.3) == (2, True)


def test_bad_drags_are_refused_and_change_nothing():
    lesson = Lesson(GATE)
    for arguments, words in [
        ((-1, FIRST), "step -1 is not in the plan"),
        ((9, [0, 1]), "three finite numbers"),
        ((9, [0, np.nan, 1]), "three finite numbers"),
        ((9, "up"), "three finite numbers"),
        ((9, FIRST, "elbow"), "Only an arm"),
    ]:
        with pytest.raises(InputError, match=words):
            lesson.drag(*arguments)
    assert lesson.weights.tolist() == GATE.bounds.center.tolist()

    engine = LessonEngine(GATE)
    stale = engine.grab(30).pull(np.array(FIRST))
    engine.press(20, "left")
    for _ in range(2):
        with pytest.raises(InputError, match="lesson has changed"):
            engine.release(stale)
        engine.update(replan_from=25)
    with pytest.raises(InputError, match="mid-run"):
        engine.grab(40)
    with pytest.raises(InputError, match="nothing to teach"):
        Lesson(GATE.changed({"features": None}).changed({"features": {"effort": 1}})).drag(9, FIRST)


@pytest.mark.parametrize(
    ("step", "to", "words"),
    [
        (48, [0, 9, 0.8], "inside the fence"),
        (48, [0, 0, 0], "inside the fence"),
        (0, [-2, 0.5, 0.8], "the start is fixed"),
        (96, [2, 0.5, 0.8], "the target is fixed"),
        (30, [1.5, 0, 0.8], "does not slide"),
    ],
)
def test_a_drone_says_why_it_does_not_follow_and_may_still_be_flown(step, to, words):
    lesson = Lesson(ROOM)
    dragged, path = lesson.drag(step, to), lesson.plan().path
    assert not dragged.reached and words in dragged.hindrance
    assert not plan_hazard(Trajectory("", path, ROOM.dt), ROOM.world, ROOM.limits)
    assert path[-1] == pytest.approx([2, 0, 0.8], abs=0.05)


def test_it_says_when_widening_would_help_and_when_the_features_fall_short():
    features = {"effort": 1, "y^2": 3, "y": [-0.5, 0.5]}
    lesson = Lesson(GATE.changed({"features": None}).changed({"features": features}))
    x, _, z = lesson.plan().path[40]
    assert "features cannot" in lesson.drag(40, [x, 0, z + 0.3]).hindrance
    assert "widening" in lesson.drag(40, [x, 0.2, z]).hindrance
    lesson.widen()
    assert lesson.drag(40, [x, 0.2, z]).reached


@pytest.mark.parametrize("name", ["arm_game", ROOT / "examples/rover/rover.yaml"], ids=["arm", "rover"])
def test_a_robot_in_a_plane_is_dragged_only_in_it(name):
    lesson = Lesson(load_scenario(name))
    path = lesson.plan().path
    step = int(np.linalg.norm(path - (path[0] + path[-1]) / 2, axis=1).argmin())
    aside = np.cross([0, 0, 1], path[step + 1] - path[step])
    place = path[step] + 0.15 * aside / np.linalg.norm(aside)
    assert lesson.drag(step, place + np.eye(3)[2]).hindrance == "the robot cannot move that way"
    assert gap(lesson.plan().path, place) < 0.02


@pytest.mark.slow
def test_an_object_stops_the_plan_and_a_rule_still_sets_its_pace():
    scenario = rules.room(learner="robust", rules=[{"speed": 0.3, "near": "plant", "within": 0.7}])
    lesson = Lesson(scenario)
    step = rules.nearest_the_plant(lesson.plan())
    assert lesson.drag(step, [0.9, -0.65, 1.1]).hindrance == 'the object "plant" is in the way'
    assert lesson.plan().unpaced and scenario.judge(lesson.plan()).success
    assert lesson.drag(rules.nearest_the_plant(lesson.plan()), [0.9, 0.1, 1.4]).reached
    assert gap(lesson.plan().path, [0.9, 0.1, 1.4]) < 0.03


@pytest.mark.slow
def test_an_arm_is_dragged_by_its_hand_or_by_its_elbow():
    lesson = Lesson(scenario := load_scenario(EXAMPLE))

    def elbow():
        plan = lesson.plan()
        return scenario.robot.track(
            plan.states, plan.path, plan.dt, scenario.robot.link_names["elbow"]
        ).positions

    place = lesson.plan().path[25] + [0, 0, 0.12]
    assert lesson.drag(25, place).reached and gap(lesson.plan().path, place) < 0.005
    before = elbow()
    place = before[25] + [-0.03, 0, 0.02]
    lesson.drag(25, place, link="elbow")
    assert gap(elbow(), place) < gap(before, place) / 3
    assert "reach" in lesson.drag(25, [3, 0, 0.5]).hindrance
    with pytest.raises(InputError, match="Did you mean elbow"):
        lesson.drag(25, place, link="elbo")


def test_a_nudge_of_the_weights_moves_a_plan_as_solving_it_again_does():
    plan, neighbours = Lesson(GATE).plan(), Neighbours(GATE.problem)
    change = 1e-4 * GATE.bounds.width * np.cos(np.arange(len(plan.weights)))
    solved = neighbours.plan(plan.weights + change, plan).states - plan.states
    nudged = neighbours.nudged(plan, change[None])[0] - plan.states
    assert nudged == pytest.approx(solved, abs=0.01 * np.abs(solved).max())


@pytest.mark.slow
def test_the_benchmarks_judge_agrees_with_the_verdict_and_its_teacher_passes_a_room():
    settings = room(2, 500)
    scenario, rng, outcomes = load_scenario("drone_room", settings), np.random.default_rng(0), set()
    lesson = Lesson(scenario)
    for place in settings["gates"][0]["center"] + rng.normal(0, 0.15, (8, 3)):
        lesson.drag(step_at(lesson, place), place)
        faults = drags.faults(settings, lesson.plan().path)
        assert len(faults) == len(scenario.judge(lesson.plan()).misses)
        outcomes.add(len(faults))
    assert len(outcomes) > 1
    assert drags.in_room(4, 500, 0.03) == drags.Result(True, 3, 3)
