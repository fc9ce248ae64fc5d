"""Lessons on routes: laps, places that are visited twice, changes of via, and stations that are added."""

import numpy as np
import pytest

from benchmarks import close_gates, laps
from benchmarks.lap_kinds import lap
from dircorr_ros import InputError, load_scenario, load_taught
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.progress import progress
from dircorr_ros.teaching.teachers.simulated import Habits, Person
from dircorr_ros.ui.report.account import Account
from support import ROOT

LAP = ROOT / "examples/lap.yaml"
ROOM = {
    "fence": {"lower": [-3.4, -2.5, 0.4], "upper": [3.4, 2.5, 2.2]},  # the example's, which is compiled once
    "start": [-2, 0, 1.2],
    "target": [-2, 0, 1.2],
}
ROUND = [[0, -1.5, 1.2], [2, 0, 1.2], [0, 1.5, 1.2]]


def room(**settings):
    return load_scenario("drone_room", ROOM | settings)


def taught(lesson, most=14, seed=0):
    return teach(lesson, Person(lesson.scenario, seed, Habits((0.3, 1.0), taps=(1, 1))), most)


def step_at(plan, place):
    return int(np.linalg.norm(plan.path - place, axis=1).argmin())


def gap(plan, place):
    return np.linalg.norm(plan.path - place, axis=1).min()


def moved_by(lesson, step, key):
    before = lesson.plan().path
    lesson.press(step, key)
    lesson.update()
    return lesson.plan().path - before


@pytest.mark.parametrize("via", [ROUND, [[2, 0, 1.2]], [[-1, 1, 1], [1, -1, 1], [1, 1, 1.6], [-1, -1, 1.6]]])
def test_the_first_plan_passes_every_place_in_order_and_stops_only_at_home(via):
    plan = LessonEngine(room(via=via)).plan()
    steps = [step_at(plan, place) for place in via]
    assert steps == sorted(steps) and max(gap(plan, place) for place in via) < 0.05
    assert np.linalg.norm(np.diff(plan.path, axis=0), axis=1)[10:-10].min() > 0.15 * plan.dt
    assert plan.path[-1] == pytest.approx(ROOM["target"], abs=0.01)


@pytest.mark.parametrize(
    ("place", "left"), [(ROUND[0], [0, 1, 0]), (ROUND[1], [-1, 0, 0]), (ROUND[2], [0, -1, 0])]
)
def test_left_is_the_drones_own_and_moves_only_that_stretch(place, left):
    lesson = LessonEngine(room(via=ROUND))
    step = step_at(lesson.plan(), place)
    moves = moved_by(lesson, step - 6, "left")
    assert moves[step] @ left > max(0.1, 0.9 * np.linalg.norm(moves[step]))
    assert np.abs(moves[np.abs(np.arange(len(moves)) - step) > 60]).max() < 0.4 * moves[step] @ left


def test_a_place_that_is_passed_twice_the_same_way_is_taught_differently_each_time():
    lesson = LessonEngine(room(via=[*ROUND, ROOM["start"], *ROUND]))
    plan = lesson.plan()
    distances, half = np.linalg.norm(plan.path - ROUND[1], axis=1), plan.steps // 2
    first, second = int(distances[:half].argmin()), half + int(distances[half:].argmin())
    lesson.press(first - 6, "up")
    moves = moved_by(lesson, second - 6, "down")
    assert moves[first, 2] > 0.1 and moves[second, 2] < -0.1


@pytest.mark.parametrize("seed", [500, 501], ids=["lap", "eight"])
def test_four_gates_are_taught_and_the_lesson_plans_as_it_did(seed, tmp_path):
    path = tmp_path / "lap.jsonl"
    with LessonEngine(load_scenario("drone_room", lap(seed)), path=path) as lesson:
        assert not laps.goes_through(lap(seed), lesson.plan().path)
        assert taught(lesson) == "success" and laps.goes_through(lap(seed), lesson.plan().path)
    used = load_taught(path)
    assert used.plan().path == pytest.approx(lesson.plan().path, abs=1e-6)
    nearby = used.plan(start=np.add(lap(seed)["start"], [0.1, -0.1, 0]))
    assert max(gap(nearby, place) for place in lesson.plan().path[40:]) < 0.05
    assert used.save(tmp_path / "lap.yaml") == [] and load_taught(tmp_path / "lap.yaml").plan().success


def test_gates_and_obstacles_change_neither_the_stations_nor_the_first_plan():
    furnished, empty = (LessonEngine(load_scenario(LAP, changes)) for changes in ({}, {"gates": []}))
    assert furnished.header.scenario["features"] == empty.header.scenario["features"]
    assert np.array_equal(furnished.plan().path, empty.plan().path)


def test_a_lap_is_taught_round_an_object_with_its_rules_and_for_several_tasks():
    pillar = {"cylinder": {"base": [0.6, -1.5, 0], "radius": 0.15, "height": 2.4}}
    tasks = [{}, {"start": [-2.9, -1, 0.8]}]
    changes = {"objects": {"pillar": pillar}, "rules": [{"speed": 0.5}], "tasks": tasks}
    lesson = LessonEngine(load_scenario(LAP, changes))
    assert taught(lesson) == "success"
    assert {each.text for each in lesson.verdicts()} == {
        "passes every gate, clears pillar and keeps its rule"
    }


def test_a_place_inside_an_object_gives_way_to_it():
    pillar = {"cylinder": {"base": [*ROUND[1][:2], 0], "radius": 0.3, "height": 2.4}}
    lesson = LessonEngine(room(via=ROUND, objects={"pillar": pillar}))
    assert gap(lesson.plan(), ROUND[1]) < 0.8 and lesson.verdict.success


@pytest.mark.slow
@pytest.mark.parametrize("learner", ["robust", "rules"])
def test_the_way_round_a_long_wall_is_a_route_with_no_via(learner, tmp_path):
    wall = {"box": {"lower": [-0.1, -3.5, 0], "upper": [0.1, 1, 2.5]}}
    scenario = room(start=[-1, -2, 1], target=[1, -2, 1], objects={"wall": wall})
    lesson = LessonEngine(scenario, learner, path=tmp_path / "wall.jsonl")
    if learner == "rules":
        assert not lesson.plan().on_route
        lesson.widen()
    out, back = (step_at(lesson.plan(), [x, -0.7, 1]) for x in (-0.8, 0.8))
    moves = moved_by(lesson, back - 6, "left")
    assert moves[back, 0] > 0.1 and abs(moves[out, 0]) < 0.4 * moves[back, 0]
    lesson.close()
    assert load_taught(lesson.path).plan().path == pytest.approx(lesson.plan().path, abs=1e-6)
    with LessonEngine(scenario, path=lesson.path) as resumed:
        assert resumed.plan().path == pytest.approx(lesson.plan().path, abs=1e-6)


@pytest.mark.slow
def test_a_hand_that_doubles_back_is_taught_on_its_way_back_alone():
    lesson = LessonEngine(load_scenario(ROOT / "examples/arm/there_and_back.yaml"))
    first = lesson.plan()
    assert not lesson.verdict.success and taught(lesson) == "success"
    out, _, back = (gap(lesson.plan(), place) - gap(first, place) for place in lesson.endpoints.via)
    assert back > 0.05 and abs(out) < back / 3


@pytest.mark.slow
def test_a_rover_drives_its_route_forwards():
    via = [[0, -0.8], [1.8, -0.5], [1.6, 1.2], [0, 1.2]]
    scenario = load_scenario(
        ROOT / "examples/rover/rover.yaml", {"via": via, "target": [-2, 0.6], "steps": 200}
    )
    assert LessonEngine(scenario).plan().states[5:-5, 3].min() > 0


def test_moving_a_place_keeps_what_was_taught_elsewhere_and_is_stored_and_undone(tmp_path):
    path = tmp_path / "lap.jsonl"
    with LessonEngine(load_scenario(LAP), path=path) as lesson:
        taught(lesson)
        before, via = lesson.plan().path, list(lesson.endpoints.via)
        via[2] = (2.9, 0.3, 1.7)
        tried = lesson.routes.trial(lesson.scenario.with_via(lesson.endpoints, via)).path
        lesson.reroute(via)
        after = lesson.plan()
        assert after.path == pytest.approx(tried, abs=1e-4) and gap(after, via[2]) < 0.15
        assert "gate 1" not in lesson.verdict.text and "gate 4" not in lesson.verdict.text
    assert load_taught(path).plan().path == pytest.approx(after.path, abs=1e-6)
    assert Account(path).final.task.via == tuple(via)
    with LessonEngine(load_scenario(LAP), path=path) as lesson:
        assert lesson.plan().path == pytest.approx(after.path, abs=1e-6)
        lesson.undo()
        assert lesson.plan().path == pytest.approx(before, abs=0.01) and lesson.verdict.success


@pytest.mark.slow
def test_a_round_trip_is_told_to_add_via_and_no_press_is_doubted():
    gate = {"center": [-0.5, 0.8, 1.3], "width": 0.7, "height": 0.7}
    lesson = LessonEngine(room(gate=gate))
    assert "start is also the target" in progress(lesson).advice.text
    assert taught(lesson, most=8) == "limit"
    assert "via" in progress(lesson).advice.text and not progress(lesson).doubts
    for via in ([[0, 0.5, 1.2]], [[0, 0.5, 1.2], [2, 0, 1.2]], [[0, 0.5, 1.2], [2, 0, 1.2], [0, -1, 1.2]]):
        lesson.reroute(via)
    assert not progress(lesson).advice.text and taught(lesson) == "success"


@pytest.mark.parametrize(
    ("centers", "order", "cause"),
    [
        ([-2.6], "any", "The gate does not lie between"),
        ([1, -1], "listed", "Gate 2 cannot be passed in its turn"),
    ],
)
def test_gates_that_a_straight_task_cannot_pass_ask_for_via(centers, order, cause):
    gates = [{"center": [x, 0.5, 1.2], "width": 0.7, "height": 0.7} for x in centers]
    advice = progress(LessonEngine(room(target=[2, 0, 1.2], gates=gates, gate_order=order))).advice
    assert advice.text.startswith(cause) and "`via:" in advice.text


@pytest.mark.slow
@pytest.mark.parametrize("is_route", [False, True])
def test_stations_are_added_for_three_close_gates(is_route, tmp_path):
    scenario, path = (
        load_scenario("drone_room", close_gates.gates_in_a_row(3, 0.8, is_route, 500)),
        tmp_path / "a",
    )
    with LessonEngine(scenario, path=path) as lesson:
        free = lesson.bounds.free.sum()
        assert taught(lesson) == "success" and lesson.bounds.free.sum() > free and lesson.endpoints.via
    with LessonEngine(scenario, path=path) as resumed:
        assert resumed.plan().path == pytest.approx(lesson.plan().path, abs=1e-6)
        for _ in range(lesson.history.updates):
            resumed.undo()
        assert resumed.endpoints == scenario.own
        assert resumed.plan().path == pytest.approx(LessonEngine(scenario).plan().path, abs=1e-3)


@pytest.mark.parametrize(
    ("via", "cause"),
    [
        ([0, 1, 1], "must be a list of places"),
        ([[0, 1]], "3 numbers"),
        ([[0, 9, 1]], r"\(0, 9, 1\), which lies outside the fence"),
        ([[0, 1, 1]] * 31, "30"),
    ],
)
def test_a_bad_via_is_refused_with_its_cause(via, cause):
    with pytest.raises(InputError, match=cause):
        room(via=via)


@pytest.mark.slow
@pytest.mark.parametrize("drone", ["mambo", "crazyflie"])
def test_a_taught_eight_is_stopped_flown_whole_and_begun_again_with_no_way_back(drone):
    lesson = LessonEngine(load_scenario("drone_room", lap(501)))
    taught(lesson)
    flight = laps.flown(drone, 501, laps.Trajectory("lap", lesson.plan().path, lesson.scenario.dt))
    assert flight.passes and flight.clearance > 0 and flight.squared_error < 0.04**2 and flight.between < 2
