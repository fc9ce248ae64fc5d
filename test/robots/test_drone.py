"""A user's own model of a drone, which is the manual's."""

import re
from argparse import Namespace

import numpy as np
import pytest

from dircorr_ros import InputError, load_scenario, load_taught
from dircorr_ros.cli import graph
from dircorr_ros.protocol import Trajectory
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.teachers.simulated import Watcher
from support import ROOT
from support.flights import flown, make_rig

MODEL, ROOM = re.findall(
    r"```\w+\n(# point_drone.*?)```", (ROOT / "docs/how-to/your-model.md").read_text(), re.DOTALL
)


@pytest.fixture
def room(tmp_path):
    """``room(old, new)`` is the scenario's file, with a model whose code has that change."""

    def write(old="", new="", settings=ROOM):
        module = f"drone_{abs(hash((old, new)))}"
        (tmp_path / f"{module}.py").write_text(MODEL.replace(old, new))
        (tmp_path / "room.yaml").write_text(settings.replace("model: point_drone", f"model: {module}"))
        return tmp_path / "room.yaml"

    return write


@pytest.mark.slow
def test_it_is_taught_and_then_flown_through_its_gate_by_the_simulated_mambo(room, tmp_path):
    scenario = load_scenario(room())
    with LessonEngine(scenario, path=tmp_path / "lesson.jsonl") as lesson:
        assert teach(lesson, Watcher(scenario, 0), 10) == "success"
    taught = load_taught(tmp_path / "lesson.jsonl", room())
    for target in (None, [1.5, 0.3, 1.0]):
        plan = taught.plan(target=target)
        assert (plan.success, plan.warnings) == (True, ())
        rig = make_rig(scenario.world, start=np.array(plan.start))
        status = flown(rig, Trajectory("own", plan.path, plan.dt))
        assert (status.reason, status.progress, rig.drone.contacts) == ("", 1.0, [])
    assert load_scenario(tmp_path / "lesson.jsonl").robot.flown  # A bridge can tell without the model's code.


@pytest.mark.slow
def test_only_with_its_kind_does_it_get_the_bridge(room):
    def simulation(file, **given):
        defaults = {option.name: option.default for option in graph.SIMULATION_OPTIONS}
        return graph.simulation(Namespace(**defaults | given, scenario=str(file))).nodes

    assert {"mambo_bridge", "sim_drone"} <= set(simulation(room()))
    plain = room(settings=ROOM.replace("kind: drone", "steps: 90"))
    assert "playback" in simulation(plain)
    with pytest.raises(InputError, match="add kind: drone"):
        simulation(plain, vehicle="crazyflie")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("position=position", "position=position[:2]", "position needs 3 entries, not 2"),
        ("*task.start, 0", "0, 0, 1, 0", r"puts it at \(0, 0, 1\) for the start \(-2, 0, 0.8\)"),
        ("values=", "goal=[0, 0, 1], values=", r"puts it at \(0, 0, 1\) for the target"),
        ("[velocity, acceleration]", "[velocity]", "dynamics needs 6 entries"),
        ("inputs=acceleration", "inputs=2 * acceleration", "must be casadi.SX symbols"),
        ("values=", "rest=[0], values=", "rest needs 3 finite numbers"),
    ],
)
def test_a_model_that_is_no_drone_is_refused(room, old, new, cause):
    with pytest.raises(InputError, match=cause):
        _ = load_scenario(room(old, new)).problem


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"fence": None}, "needs the setting fence"),
        ({"start": [0, 0]}, "needs 3 numbers"),
        ({"start": [9, 0, 1]}, "outside the fence"),
        ({"kind": "dorne"}, "Did you mean drone"),
        ({"model": "pendulum"}, "only for a model of your own"),
    ],
)
def test_settings_that_suit_no_drone_are_refused(room, changes, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario(room(), changes)
