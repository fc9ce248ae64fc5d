"""Ordinary ways to write a robot, each of which a naive planner gets wrong."""

import json
from dataclasses import replace

import casadi as ca
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from dircorr_ros import InputError, Model, SolveError, load_scenario, make_scenario
from dircorr_ros.planning.causes import dead_inputs
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.teachers.simulated import Watcher
from support import ROOT

FEATURES = {"y": [-4, 4], "y^2": 1, "effort": 1}
GATE = {"center": [1.5, 0.5, 0], "width": 0.3, "height": 1}
FAR_AWAY = [{"cylinder": {"base": [9, 9], "radius": 0.1}}]
P, V, FORCE, MOTOR = (ca.SX.sym(name, 2) for name in ("position", "velocity", "force", "motor"))
TARGET = ca.DM([3, 0])


def puck(push=FORCE, motor=-MOTOR, **fields):
    model = Model(
        state=[P, V, MOTOR],
        inputs=FORCE,
        dynamics=[V, push, motor],
        start=[0] * 6,
        position=P,
        goal=[3, 0],
        keys={"left": [0, 1], "right": [0, -1]},
        final_cost=100 * (ca.sumsqr(P - TARGET) + ca.sumsqr(V)),
    )
    return replace(model, **fields)


def lagging(lag):
    return puck(MOTOR, (FORCE - MOTOR) / lag)


def vehicle(steers, target, goal=True):
    x, y, heading, speed = ca.vertsplit(ca.SX.sym("state", 4))
    push, turn = ca.vertsplit(ca.SX.sym("inputs", 2))
    return Model(
        state=[x, y, heading, speed],
        inputs=[push, turn],
        dynamics=[speed * ca.cos(heading), speed * ca.sin(heading), speed * turn if steers else turn, push],
        start=[0] * 4,
        position=[x, y],
        keys={"left": [0, 1], "right": [0, -1]},
        final_cost=500 * ((x - target[0]) ** 2 + (y - target[1]) ** 2 + speed**2),
        goal=target if goal else None,
    )


def scenario(model, **settings):
    return make_scenario(model, **{"dt": 0.1, "steps": 40, "features": FEATURES} | settings)


@pytest.mark.parametrize("features", ["auto", {"effort": [1, 2]}])
@pytest.mark.parametrize(("steers", "side", "goal"), [(False, 2, True), (False, -1, False), (True, 2, True)])
@pytest.mark.slow
def test_a_vehicle_at_rest_reaches_a_target_straight_to_its_side(steers, side, goal, features):
    """For a rover, rest is a saddle. For a car, which turns only as it drives, it is even a minimum."""
    lesson = LessonEngine(scenario(vehicle(steers, [0, side], goal), steps=60, features=features))
    assert lesson.plan().path[-1] == pytest.approx([0, side, 0], abs=0.05)


@pytest.mark.slow
def test_the_rover_example_is_taught_past_a_pillar_to_its_side():
    room = {"start": [0, -1.2], "target": [0, 1.2], "obstacles": None}
    own = LessonEngine(load_scenario(ROOT / "examples/rover/rover.yaml", room)).plan().path[40, :2]
    room["obstacles"] = [{"cylinder": {"base": own, "radius": 0.1}}]
    lesson = LessonEngine(load_scenario(ROOT / "examples/rover/rover.yaml", room))
    assert teach(lesson, Watcher(lesson.scenario, 0), 12) == "success"
    assert lesson.history.updates and lesson.plan().path[-1] == pytest.approx([0, 1.2, 0], abs=0.02)


@pytest.mark.slow
def test_a_plan_leaves_the_crest_of_a_bump_that_lies_on_its_way():
    features = {"hill": {"bump": [1.5, 0], "radius": 0.4, "bounds": 5}, "effort": 1}
    assert np.abs(LessonEngine(scenario(puck(), features=features)).plan().path[:, 1]).max() > 0.3


@pytest.mark.parametrize("features", ["auto", FEATURES])
@pytest.mark.parametrize("goal", [[3, 0], None])
@pytest.mark.slow
def test_a_plan_that_cannot_arrive_never_succeeds(goal, features):
    weak = puck(0.2 * ca.tanh(FORCE), goal=goal)
    lesson = LessonEngine(scenario(weak, obstacles=FAR_AWAY, features=features))
    assert teach(lesson, Watcher(lesson.scenario, 0), 3) == "teacher_done"
    assert lesson.verdict.success is False
    assert lesson.verdict.text == f"ends {3 - lesson.plan().path[-1, 0]:.2f} m from its target"


@pytest.mark.parametrize(
    "model",
    [lagging(0.02), lagging(0.07), puck(FORCE - 40 * V), puck(FORCE + MOTOR, -30 * V - 0.1 * MOTOR)],
    ids=["a quick lag", "a lag just under dt", "thick oil", "a spring"],
)
@pytest.mark.slow
def test_quick_dynamics_go_where_the_plan_says(model):
    plan = LessonEngine(scenario(model)).plan()
    rate = ca.Function("rate", [ca.vertcat(*model.state), FORCE], [ca.vertcat(*model.dynamics)])
    state = plan.states[0]
    for inputs in plan.inputs:
        state = solve_ivp(lambda _, x, u: rate(x, u).full().ravel(), (0, 0.1), state, args=[inputs]).y[:, -1]
    assert state[:2] == pytest.approx(plan.path[-1, :2], abs=0.01)


def test_with_a_quick_lag_left_means_left():
    lesson = LessonEngine(scenario(lagging(0.02), gate=GATE))
    assert teach(lesson, Watcher(lesson.scenario, 0), 8) == "success"
    assert lesson.history.presses[0].key == "left" and lesson.history.presses[0].arrow == [0, 1, 0]


def test_dynamics_too_fast_to_integrate_are_refused():
    with pytest.raises(InputError, match=r"too fast for the step: motor_\d responds within 0.0001 s.*0.004"):
        LessonEngine(scenario(lagging(1e-4)))


def test_a_model_that_euler_steps_suit_keeps_them():
    plan = LessonEngine(gentle := scenario(lagging(0.1))).plan()
    assert "substeps" not in gentle.to_settings(spelt_out=True)
    assert plan.states[1:, 4:] == pytest.approx(plan.inputs)


def test_a_lesson_keeps_the_steps_that_it_was_taught_with(tmp_path):
    """A lesson that names none was taught with Euler steps."""
    path = tmp_path / "lesson.jsonl"
    with LessonEngine(scenario(lagging(0.07), substeps=0), path=path) as lesson:
        taught = lesson.plan()
    header, *rest = map(json.loads, path.read_text().splitlines())
    del header["scenario"]["substeps"]
    path.write_text("".join(json.dumps(record) + "\n" for record in (header, *rest)))
    with LessonEngine(scenario(lagging(0.07)), path=path) as resumed:
        assert resumed.plan().states == pytest.approx(taught.states)
    for _ in range(2):
        with LessonEngine(scenario(lagging(0.07)), path=tmp_path / "new.jsonl") as new:
            assert new.header.scenario["substeps"] == 2
            assert new.plan().states != pytest.approx(taught.states)


@pytest.mark.parametrize(
    ("model", "features", "cause"),
    [
        (puck(FORCE - ca.norm_2(V) * V), FEATURES, "dynamics of velocity_0 has no finite derivative by velo"),
        (puck(FORCE - ca.norm_2(V) * V), "auto", r"such as ca.sqrt\(ca.sumsqr\(v\) \+ 1e-4\)"),
        (puck(FORCE - V / ca.norm_2(V)), FEATURES, "dynamics of velocity_0 is not a finite number"),
        (puck(fixed_cost=ca.norm_2(FORCE)), FEATURES, "fixed_cost has no finite derivative by force_0"),
        (puck(features={"way": ca.atan2(V[1], V[0])}), {"way": 1}, "feature way has no finite derivative"),
    ],
)
def test_a_derivative_that_is_not_finite_is_named_when_the_model_is_loaded(model, features, cause):
    with pytest.raises(InputError, match=cause):
        _ = scenario(model, features=features).problem


def test_the_suggested_smooth_form_can_be_taught():
    lesson = LessonEngine(scenario(puck(FORCE - 0.2 * ca.sqrt(ca.sumsqr(V) + 1e-4) * V), gate=GATE))
    assert teach(lesson, Watcher(lesson.scenario, 0), 8) == "success"


@pytest.mark.parametrize(
    ("model", "features", "cause"),
    [
        (puck(final_cost=100 * ca.norm_2(P - TARGET)), FEATURES, "final_cost (uses a norm|has no finite)"),
        (puck(fixed_cost=20 * ca.fabs(FORCE[0])), FEATURES, "fixed_cost uses fabs"),
        (
            puck(motor=ca.DM([1, 1]), fixed_cost=ca.log(2.05 - MOTOR[0])),
            FEATURES,
            "After 2.1 s, the fixed_cost is not a",
        ),
        (puck(), {"y^2": -50, "effort": 0.01}, "has no minimum"),
    ],
)
@pytest.mark.slow
def test_a_failed_solve_gives_its_real_cause(model, features, cause):
    with pytest.raises(SolveError, match=cause):
        LessonEngine(scenario(model, features=features, steps=25)).plan()


def clipped(limit):
    return ca.fmin(ca.fmax(FORCE, -limit), limit)


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (
            puck(clipped(2.2)),
            "dynamics of velocity_0 uses fmin or fmax, and the plan reaches that saturation",
        ),
        (puck(ca.if_else(ca.fabs(FORCE) > 2.2, 2.2 * ca.sign(FORCE), FORCE)), "uses if_else.*saturation"),
        (puck(clipped(50) - 0.1 * V * ca.fabs(V), fixed_cost=20 * ca.fabs(FORCE[0])), "fixed_cost uses fabs"),
    ],
    ids=["fmin and fmax", "if_else", "one that is not reached is not blamed"],
)
@pytest.mark.slow
def test_a_saturation_is_named_if_the_plan_reaches_it(model, cause):
    with pytest.raises(SolveError, match=cause):
        LessonEngine(scenario(model, dt=0.25, steps=10)).plan()


@pytest.mark.parametrize(
    "push", [clipped(50), 0.8 * ca.tanh(FORCE / 0.8), FORCE - 0.9 * 0.2 * ca.tanh(FORCE / 0.2)]
)
@pytest.mark.slow
def test_a_loose_saturation_and_the_suggested_forms_can_be_taught(push):
    lesson = LessonEngine(scenario(puck(push), gate=GATE))
    assert not dead_inputs(lesson.scenario.problem)
    assert teach(lesson, Watcher(lesson.scenario, 0), 8) == "success"


@pytest.mark.parametrize(
    "flat",
    [
        ca.sign,
        lambda force: ca.floor(4 * force + 0.5) / 4,
        lambda force: ca.fmax(force - 0.2, 0) + ca.fmin(force + 0.2, 0),
        lambda force: ca.if_else(ca.fabs(force) < 0.2, 0, force),
        lambda force: 1 + ca.tanh(force - 30),
        lambda force: force**3,
    ],
    ids=["sign", "floor", "a dead zone", "one by if_else", "far along a tanh", "a cube"],
)
def test_an_input_that_does_nothing_near_its_rest_is_warned_of(flat):
    problem = scenario(puck(ca.vertcat(FORCE[0], flat(FORCE[1])))).problem
    assert "a small change of force_1 from rest has no effect" in dead_inputs(problem)


def test_steering_that_works_only_once_a_car_rolls_is_not_warned_of():
    assert not dead_inputs(scenario(vehicle(True, [3, 0])).problem)


def test_euler_steps_that_do_not_suit_a_model_are_warned_of():
    assert "too fast for Euler steps" in scenario(lagging(0.02), substeps=0).caveat
    assert not scenario(lagging(0.02)).caveat and not scenario(puck()).caveat
