import argparse
import re
import shlex

import pytest

from dircorr_ros import Lesson, load_scenario
from dircorr_ros.cli import fly, graph, sim
from dircorr_ros.cli.main import main
from dircorr_ros.cli.node import NODES
from dircorr_ros.errors import InputError
from support import ROOT
from support.arms import EXAMPLE

ALWAYS = {"planner", "learner", "web"}


def parse(command, line):
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    return parser.parse_args(shlex.split(line))


def test_the_mambo_is_simulated_behind_the_real_bridge():
    nodes = graph.simulation(parse(sim, "--seed 4")).nodes
    assert set(nodes) == ALWAYS | {"mambo_bridge", "sim_drone", "teleop_keyboard"}
    assert nodes["mambo_bridge"]["drone"] == f"127.0.0.1:{nodes['sim_drone']['port']}"
    assert nodes["learner"]["seed"] == nodes["sim_drone"]["seed"] == 4


def test_a_game_is_played_back_and_a_simulated_teacher_replaces_the_keyboard():
    nodes = graph.simulation(parse(sim, "arm_game --teacher watcher --wrong-rate 0.2 --no-browser")).nodes
    assert set(nodes) == ALWAYS | {"playback", "sim_teacher"}
    assert {parameters["scenario"] for parameters in nodes.values()} == {"arm_game"}
    assert nodes["sim_teacher"]["wrong_rate"] == 0.2
    assert nodes["web"]["open_browser"] is False


def test_every_node_is_told_the_name_of_the_world_frame():
    nodes = graph.simulation(parse(sim, "--world-frame map")).nodes
    assert {parameters.get("world_frame") for parameters in nodes.values()} == {"map"}


def test_an_experiment_gives_the_bridge_the_rooms_settings():
    experiment = graph.experiment(parse(fly, "--drone 127.0.0.1 --pose-unit mm --namespace lab"))
    assert set(experiment.nodes) == ALWAYS | {"mambo_bridge", "teleop_keyboard"}
    assert experiment.nodes["mambo_bridge"]["pose_unit"] == "mm"
    assert (experiment.namespace, experiment.simulated) == ("lab", False)


@pytest.mark.slow
def test_fly_starts_an_arms_bridge_and_sim_never_does():
    assert set(graph.simulation(parse(sim, str(EXAMPLE))).nodes) == ALWAYS | {"playback", "teleop_keyboard"}
    nodes = graph.experiment(parse(fly, f"{EXAMPLE} --controller arm --speed 0.25 --retrace")).nodes
    assert set(nodes) == ALWAYS | {"arm_bridge", "teleop_keyboard"}
    given = {"controller": "arm", "speed": 0.25, "retrace": True, "lesson": nodes["learner"]["lesson"]}
    assert given.items() <= nodes["arm_bridge"].items()


@pytest.mark.slow
def test_a_lesson_alone_resumes_in_its_own_room_and_the_printed_command_does_that(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "hall.yaml").write_text((ROOT / "examples/diagonal.yaml").read_text())
    Lesson(load_scenario("hall.yaml"), path="my lesson.jsonl").close()
    (tmp_path / "hall.yaml").unlink()
    started = []
    monkeypatch.setattr(sim, "supervise", started.append)
    sim.run(parse(sim, "--lesson 'my lesson.jsonl' --online --seed 3"))
    assert {parameters["scenario"] for parameters in started[0].nodes.values() if parameters} == {
        "my lesson.jsonl"
    }
    assert started[0].resuming == "dircorr sim --seed 3 --online --lesson 'my lesson.jsonl'"
    with pytest.raises(InputError, match="hall as stored and mambo_gate differ"):
        sim.run(parse(sim, "mambo_gate --lesson 'my lesson.jsonl'"))


def test_with_a_real_drone_a_simulated_teacher_leaves_the_flying_to_a_person():
    nodes = graph.experiment(parse(fly, "--drone 127.0.0.1 --teacher watcher")).nodes
    assert nodes["sim_teacher"]["drives"] is False
    assert "teleop_keyboard" in nodes


def test_what_was_taught_is_flown_with_a_dispatcher_in_the_learners_place(stored, monkeypatch):
    monkeypatch.chdir(stored(1).parent)
    nodes = graph.experiment(parse(fly, "--drone 127.0.0.1 --taught lesson.jsonl --teacher watcher")).nodes
    assert set(nodes) == {"planner", "dispatcher", "web", "mambo_bridge", "teleop_keyboard"}
    assert nodes["mambo_bridge"]["scenario"] == nodes["planner"]["taught"] == "lesson.jsonl"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fly", "--drone"),
        ("fly arm_game --drone 127.0.0.1", "not a scenario for a drone"),
        (f"fly {EXAMPLE} --drone 127.0.0.1", "--drone is for a drone"),
        (f"fly {EXAMPLE} --speed 25", "speed must be between 0.01 and 1"),
        (f"fly {EXAMPLE} --acceleration nan", "acceleration must be between"),
        ("fly --drone 127.0.0.1 --speed 0.5", "--speed is for an arm"),
        ("sim mambo_gat", "mambo_gate"),
        ("sim --learner mev", "mve"),
        ("sim --teacher missing.csv", "missing.csv"),
        ("sim --namespace 1st", "1st"),
        ("sim --dynamics gian=3", "gain"),
        ("sim arm --dynamics gain=3", "arm"),
        ("sim --rviz", "RViz is not installed"),
        ("sim --taught missing.jsonl", "missing.jsonl"),
        ("sim --taught lesson.jsonl --online", "leave out --online"),
        ("sim --taught lesson.jsonl --lesson new.jsonl", "leave out --lesson"),
        ("sim arm_game --taught lesson.jsonl", "was not taught on arm_game"),
    ],
)
@pytest.mark.slow
def test_bad_input_is_refused_before_any_node_starts(line, cause, stored, monkeypatch, capsys):
    monkeypatch.chdir(stored(1).parent)
    monkeypatch.setenv("PATH", "")
    for command in (sim, fly):
        monkeypatch.setattr(command, "supervise", lambda graph: pytest.fail("nodes were started"))
    assert main(line.split()) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message


def test_launch_arguments_have_the_commands_defaults():
    for command, options in ((sim, graph.SIMULATION_OPTIONS), (fly, graph.EXPERIMENT_OPTIONS)):
        launched = {option.name: option.parse(option.default_text) for option in options}
        assert launched | {"scenario": "mambo_gate"} == vars(parse(command, ""))


@pytest.mark.parametrize(("name", "text"), [("online", "maybe"), ("seed", "1.5"), ("wrong_rate", "lots")])
def test_a_wrong_launch_argument_is_named(name, text):
    (option,) = (option for option in graph.SIMULATION_OPTIONS if option.name == name)
    with pytest.raises(InputError, match=f"{name} must be .*{text}"):
        option.parse(text)


def test_colcon_installs_every_node():
    installed = re.search(r"foreach\(node ([^)]*)\)", (ROOT / "CMakeLists.txt").read_text())[1].split()
    assert installed == list(NODES)
    assert all((ROOT / "dircorr_ros" / "nodes" / f"{name}.py").is_file() for name in NODES)
