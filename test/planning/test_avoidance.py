"""Plans round objects, with no teaching and with some."""

import os
import subprocess
import sys

import numpy as np
import pytest
import trimesh
import yaml

from benchmarks.objects import distances, drone_task, path_fault
from dircorr_ros import Lesson, SolveError, load_scenario, load_taught
from dircorr_ros.cli.main import main
from dircorr_ros.geometry.mesh import Mesh, packed
from dircorr_ros.geometry.shapes import Box, Cylinder, Sphere
from dircorr_ros.planning.avoidance import nearness, solver
from dircorr_ros.planning.avoidance.contacts import Contacts, by_steps
from dircorr_ros.planning.avoidance.task import Avoidance
from dircorr_ros.planning.avoidance.ways import Ways
from dircorr_ros.planning.gradient import CostGradient
from dircorr_ros.robots.arm.body import ArmBody
from dircorr_ros.robots.arm.chain import Chain
from dircorr_ros.robots.arm.joints import Joint
from dircorr_ros.robots.body import Body
from dircorr_ros.symbolic import compiler

TURN = (0.1, 0.5, -0.3, 0.806226)
BALL = {"sphere": {"center": [0, 0.05, 0.8], "radius": 0.3}}
WALL = {"box": {"center": [0, -0.4, 1.2], "size": [0.05, 2, 3]}}  # It leaves a gap at the left.


@pytest.fixture
def room(tmp_path):
    def saved(**settings):
        (tmp_path / "room.yaml").write_text(yaml.safe_dump({"extends": "drone_room"} | settings))
        return tmp_path / "room.yaml"

    return saved


@pytest.fixture(scope="module")
def tangle():
    """This arm has a slide and a mimic. It moves through one shape of each kind, and through itself."""
    joints = [
        Joint("a", "revolute", "one", axis=(0, 0, 1), lower=-3, upper=3),
        Joint("b", "revolute", "two", (0, 0, 0.3), axis=(0, 1, 0), lower=-3, upper=3),
        Joint("c", "prismatic", "three", (0, 0, 0.2), axis=(0, 0.6, 0.8), lower=0, upper=0.2),
        Joint("d", "revolute", "four", (0, 0, 0.1), axis=(0, 1, 0), mimic="b", multiplier=1.3),
        Joint("e", "fixed", "hand", (0, 0, 0.45)),
    ]
    objects = {
        "box": Box(np.array([0.2, -0.1, 0.3]), np.array([0.5, 0.1, 0.5]), TURN),
        "can": Cylinder(np.array([0.3, 0.25, 0.1]), 0.08, 0.3, TURN),
        "ball": Sphere(np.array([0.3, -0.3, 0.6]), 0.1),
        "mesh": Mesh(
            packed(trimesh.creation.box([0.1, 0.1, 0.1]).triangles), np.array([0.4, -0.1, 0.4]), TURN
        ),
    }
    motion = np.linspace([-1.2, 0.5, 0.0], [1.3, 2.1, 0.1], 7)
    return Contacts(ArmBody(Chain("base", joints, radius=0.04)), objects, 0.01, np.zeros((2, 3)), 0.0), motion


@pytest.mark.slow
def test_the_derivatives_of_the_contacts_agree_with_finite_differences(tangle):
    contacts, motion = tangle

    def expanded(motion):
        touches = contacts.along(motion, 25, 1.0, True)
        steps = len(motion) - 1
        gradients, gauss_newton, rest = by_steps(*contacts.derivatives(touches, steps, 1.0, True), steps)
        return touches, gradients, gauss_newton + rest

    touches, gradients, hessians = expanded(motion)
    others = touches.found[:, 2] - len(contacts.body.radii)
    assert set(others.clip(min=-1)) == {-1, 0, 1, 2, 3}
    change = 1e-8 * np.random.default_rng(0).normal(size=motion.shape)
    (before, slopes_before, _), (after, slopes_after, _) = (
        expanded(motion - change),
        expanded(motion + change),
    )
    by_step = 2 * np.hstack([change[:-1], change[1:]])
    assert after.cost - before.cost == pytest.approx((gradients * by_step).sum(), rel=1e-4)
    expected = np.einsum("tij,tj->ti", hessians, by_step)
    assert slopes_after - slopes_before == pytest.approx(
        expected, rel=1e-3, abs=1e-5 * np.abs(expected).max()
    )


@pytest.mark.slow
def test_the_compiled_search_finds_just_what_numpy_does(tangle, monkeypatch):
    contacts, motion = tangle
    assert nearness._compiled() is not None
    compiled = contacts.along(motion, 25, 1.0, True).found
    monkeypatch.setattr(nearness, "_compiled", lambda: None)
    assert len(compiled) > 200 and np.array_equal(contacts.along(motion, 25, 1.0, True).found, compiled)


@pytest.mark.slow
def test_a_drone_is_planned_through_random_rooms_with_nothing_compiled_again(room, monkeypatch):
    taught = load_taught(room(fence={"lower": [-3, -2, 0.3], "upper": [3, 2, 2.5]}, objects={"ball": BALL}))
    taught.plan()
    monkeypatch.setattr(compiler, "library_of", lambda *_: pytest.fail("something was compiled"))
    blocked = 0
    for objects, start, target in map(drone_task, range(12)):
        plan = taught.plan(start, target, objects | {"ball": None})
        assert plan.success and not path_fault(plan.path, plan.dt, objects, target)
        blocked += distances(np.linspace(start, target, 100), objects).min() == 0
    assert blocked >= 2


@pytest.mark.slow
def test_a_hop_across_a_wall_gets_the_time_for_its_way_and_is_the_same_whatever_came_before(room):
    path, hop = room(objects={"wall": WALL}), {"start": [-0.4, -0.8, 1], "target": [0.4, -0.8, 1]}
    one, other = load_taught(path), load_taught(path)
    plan = one.plan(**hop)
    assert plan.verdict == "clears wall" and not plan.warnings and plan.path[:, 1].max() > 0.78
    assert Avoidance.of(one.scenario.problem_for(plan.task)).way(0) is not None
    assert plan.steps > one.plan(**hop, objects={"wall": None}).steps
    other.plan([-1, -0.9, 1.5], [1, -0.9, 0.7])
    assert np.array_equal(other.plan(**hop).states, plan.states)


@pytest.mark.slow
def test_a_drone_flies_through_the_hole_in_a_mesh(room, tmp_path):
    trimesh.creation.annulus(0.4, 2.5, 0.1).export(tmp_path / "wall.obj")
    wall = {"mesh": {"file": "wall.obj", "center": [0, 0.5, 1.3], "rpy": [0, np.pi / 2, 0]}}
    plan = load_taught(room(objects={"wall": wall})).plan()
    in_the_hole = plan.path[np.abs(plan.path[:, 0]).argmin()]
    assert plan.success and np.linalg.norm(in_the_hole[1:] - [0.5, 1.3]) < 0.4 - 0.18


@pytest.mark.slow
def test_with_no_plan_the_error_says_why(room, monkeypatch):
    monkeypatch.setattr(Body, "most_legs", 300)
    taught = load_taught(room(objects={"wall": WALL, "ball": BALL}))
    with pytest.raises(SolveError, match=r"at the target, the robot reaches 0\.39 m into ball"):
        taught.plan(objects={"ball": [2, 0, 0.8]})
    with pytest.raises(
        SolveError, match=r"at the start, the robot is 0\.03 m too close to ball \(see margin\)"
    ):
        taught.plan(objects={"ball": [-2, 0.45, 0.8]})
    with pytest.raises(SolveError, match=r"no way was found in the time\. On the straight way, the robot"):
        taught.plan(objects={"wall": {"box": {"center": [0, 0, 1], "size": [0.05, 4, 4]}}})


@pytest.mark.slow
def test_presses_teach_a_gate_beside_an_object_and_every_plan_is_a_minimum(room, tmp_path):
    gate = {"center": [1, -0.3, 1.5], "width": 0.7, "height": 0.7}
    scenario, lesson = room(objects={"ball": BALL}, gate=gate), tmp_path / "lesson.jsonl"
    assert main(["learn", str(scenario), "--lesson", str(lesson)]) == 0
    taught = load_taught(lesson)
    plan = taught.plan(objects={"ball": [-0.8, 0, 1.1]})
    assert taught.plan().verdict == "passes the gate and clears ball"
    assert (
        0.18 < distances(plan.path, {"": {"sphere": {"center": [-0.8, 0, 1.1], "radius": 0.3}}}).min() < 0.33
    )
    gradient = CostGradient(taught.scenario.problem_for(plan.task))(plan)
    assert np.abs(gradient @ np.append(plan.weights, 1)).max() < 1e-6 * np.abs(gradient[..., -1]).max()
    out = tmp_path / "moved.yaml"
    assert main(["plan", str(lesson), "--object", "Ball=-0.8,0,1.1", "--out", str(out)]) == 0
    assert load_taught(out).plan().path == pytest.approx(plan.path, abs=1e-5)
    assert main(["plan", str(lesson), "--out", str(tmp_path / "way.svg")]) == 0
    assert ">ball<" in (tmp_path / "way.svg").read_text()


def test_the_planner_still_does_not_see_an_obstacle(room):
    assert Lesson(load_scenario(room(obstacles=[BALL]))).plan().path[:, 1] == pytest.approx(0, abs=1e-6)


@pytest.mark.slow
def test_with_no_compiler_the_plan_is_the_same_and_that_is_said_once(room, tmp_path):
    path = room(objects={"ball": BALL})
    program = f"import dircorr_ros as d; t = d.load_taught('{path}'); t.plan();"
    program += "print(t.plan([-2, 0, 1]).path.sum())"
    environment = os.environ | {"PATH": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    run = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    assert run.stderr.count("no C compiler") == len(run.stderr.splitlines()) == 1
    assert float(run.stdout) == pytest.approx(load_taught(path).plan([-2, 0, 1]).path.sum(), abs=1e-6)


@pytest.mark.slow
def test_a_hurried_search_that_gives_up_changes_no_plan(room, monkeypatch):
    def planned(*hurried):
        scenario = load_scenario(room(objects={"wall": WALL}))
        weights, problem = scenario.plain_weights, scenario.problem_for(scenario.own)
        avoidance = Avoidance.of(problem)
        monkeypatch.setattr(avoidance, "_ways", Ways(avoidance.straight))  # It has searched already.
        found = []
        for effort in hurried:
            monkeypatch.setattr(solver, "_HURRIED", effort)
            found.append(solver.ClearSolver(problem).hurry(weights, ways=1))
        return found, solver.ClearSolver(problem).untaught(weights)[0]

    found, states = planned(1e-4, 0.5, 1e-4)
    assert found == [False, True, False] and np.array_equal(states, planned()[1])
