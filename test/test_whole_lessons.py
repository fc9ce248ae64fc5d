"""The product as a user starts it: whole lessons over the real graph, in real time."""

import csv
import json
import math
import sys
from pathlib import Path

import pytest
from geometry_msgs.msg import Twist

from dircorr_ros import msg
from dircorr_ros.execution.flight.log import default_folder
from support import ROOT
from support.game import Game

pytestmark = pytest.mark.ros


def flown(processes, *arguments):
    sim = processes.dircorr("sim", *arguments, "--teacher", "watcher", "--no-browser", "--json")
    assert sim.wait(280) == 0
    result = json.loads(sim.out)
    assert (result["success"], result["outcome"]) == (True, "accepted")
    assert result["least_clearance"] > 0
    assert "CONTACT" not in sim.err
    assert not processes.alive()
    return result


def test_the_mambo_learns_the_gate_in_flight_with_no_safety_stop(processes):
    """Each press replans the flight under way. The only stop allowed is the halt before a frame."""
    result = flown(processes, "--online")
    records = [json.loads(line) for line in Path(result["lesson"]).read_text().splitlines()]
    joined = {record["plan"] for record in records if record["type"] == "plan" and record["first_step"]}
    finished = {record["plan"] for record in records if record["type"] == "run" and record["last_step"] == 79}
    assert joined & finished
    assert result["presses"] <= 6
    assert set(result["stops"]) <= {"collision_ahead"}
    logs = {record["log"] for record in records if record["type"] == "run"}
    assert logs == {str(path) for path in default_folder().iterdir()}


def test_the_mambo_learns_the_slalom_and_a_crazyflie_flies_it_too(processes):
    result = flown(processes, ROOT / "examples/slalom.yaml")
    assert result["presses"] <= 12
    assert (result["runs"][-1]["preview"], result["runs"][-1]["last_step"]) == (False, 96)

    taught = ("--taught", result["lesson"], "--teacher", "watcher", "--no-browser")
    sim = processes.dircorr("sim", "--vehicle", "crazyflie", *taught)
    assert sim.wait(120) == 0
    assert "CONTACT" not in sim.err
    with max(default_folder().iterdir()).open() as log:
        rows = [row for row in csv.DictReader(log) if row["phase"] == "tracking"]
    squares = [sum((float(row[axis]) - float(row[f"ref_{axis}"])) ** 2 for axis in "xyz") for row in rows]
    assert len(rows) > 80
    assert math.sqrt(sum(squares) / len(squares)) <= 0.03


def test_the_rover_learns_from_the_same_nodes_with_an_executor_of_its_own(processes, probe, tmp_path):
    scenario = tmp_path / "rover.yaml"  # only the pillar, and in less time
    pillar = "[{cylinder: {base: [0, -0.2], radius: 0.15}}]"
    scenario.write_text(f"extends: {ROOT / 'examples/rover/rover.yaml'}\nsteps: 40\nobstacles: {pillar}")
    game, wheels = Game(processes, probe, tmp_path, str(scenario), speed=0), probe.watch(Twist, "cmd_vel")
    processes.dircorr("node", "sim_teacher", "--ros-args", "-p", f"scenario:={scenario}")
    probe.latest(msg.Heartbeat, lambda beat: beat.role == "console")
    executor = processes.start(sys.executable, ROOT / "examples/rover/executor.py")
    result = game.result()
    assert (result["success"], result["outcome"]) == (True, "accepted")
    assert result["presses"] >= 1
    assert max(twist.angular.z for twist in wheels) > 0.1
    assert (wheels[-1], executor.err) == (Twist(), "")
