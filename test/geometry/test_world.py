import re

import numpy as np
import pytest

from dircorr_ros.execution.flight.control.run import halting_step
from dircorr_ros.geometry.shapes import Box, Cylinder, Gate
from dircorr_ros.geometry.verdict import judge
from dircorr_ros.geometry.world import World
from dircorr_ros.protocol import Trajectory

GATE = Gate(np.array([0.0, 0.5, 1.0]), width=0.6, height=0.4, bar=0.1)
PILLAR = Cylinder(np.zeros(3), radius=0.5, height=2.0)
CRATE = Box(np.zeros(3), np.ones(3))


def line(y, z, start=-2.0, end=2.0, steps=8):
    return np.linspace([start, y, z], [end, y, z], steps + 1)


@pytest.mark.parametrize(
    ("shape", "point", "distance"),
    [
        (GATE, [0, 0.5, 1], 0.2),
        (GATE, [0, 0.85, 1], -0.05),
        (GATE, [1, 0.85, 1], 0.95),
        (GATE, [0.05, 0.9, 1.3], 0.0),
        (Gate(np.zeros(3), 0.6, 2.0, 0.1, yaw=np.pi / 2), [0.35, 1, 0], 0.95),
        (PILLAR, [3.3, 4.4, 1], 5.0),
        (PILLAR, [0, 0, 2.5], 0.5),
        (PILLAR, [0.4, 0, 1], -0.1),
        (CRATE, [4, 5, 0.5], 5.0),
        (CRATE, [0.5, 0.5, 0.9], -0.1),
    ],
)
def test_distances(shape, point, distance):
    assert shape.distance(np.array(point, float)) == pytest.approx(distance)


def test_a_gate_is_passed_only_with_its_margin():
    world = World(gates=(GATE,), radius=0.05, margin=0.1)
    assert judge(world, line(0.69, 1.09)).success
    (miss,) = judge(world, line(0.71, 1.0)).misses
    assert miss.text == "misses the centre of the gate: 0.21 m left"
    assert (miss.step, miss.toward.tolist()) == (4, [0, -1, 0])
    assert "0.21 m right" in judge(world, line(0.71, 1.0)[::-1]).text
    assert "1.00 m short of the gate" in judge(world, line(0.5, 1.0, end=-1.0)).text


def test_a_verdict_names_only_what_is_wrong_and_never_as_nothing():
    world = World(gates=(GATE,), obstacles=(PILLAR,), margin=0.1)
    assert judge(World(gates=(GATE,), margin=0.1), line(0.5, 0.5)).text.endswith("gate: 0.50 m low")
    assert judge(world, line(0.599, 1.0)).text == "is 0.01 m too close to the obstacle"


def test_a_path_that_crosses_at_a_slant_must_keep_clear_enough_for_the_bridge():
    world = World(gates=(Gate(np.zeros(3), 0.7, 0.7, 0.04),), radius=0.09, margin=0.18)
    slanted = [
        np.linspace([-1, 0.16 - slope, 0], [1, 0.16 + slope, 0], 41) for slope in np.arange(0, 2, 0.05)
    ]
    passed = [path for path in slanted if judge(world, path).success]
    assert 5 < len(passed) < len(slanted)
    assert all(halting_step(Trajectory("", path, 0.1), world) is None for path in passed)
    assert re.fullmatch(r"cuts close to the gate: 0\.\d\d m left", judge(world, slanted[len(passed)]).text)


def test_a_path_that_comes_back_through_the_frame_fails():
    there_and_back = np.vstack([line(0.5, 1.0), line(0.85, 1.0)[::-1]])
    assert judge(World(gates=(GATE,)), there_and_back).text == "touches the frame of the gate"


def test_an_obstacle_between_two_steps_is_seen_and_the_nearer_way_round_is_given():
    (miss,) = judge(World(obstacles=(PILLAR,)), line(-0.1, 1.0, steps=1)).misses
    assert miss.distance == pytest.approx(0.4)
    assert miss.toward == pytest.approx([0, -1, 0])


def test_the_fence_is_judged_and_an_empty_world_is_not():
    fence = Box(np.array([-3.0, -1, 0]), np.array([3.0, 1, 2]))
    assert judge(World(obstacles=(PILLAR,), fence=fence), line(1.25, 1)).text == "leaves the fence by 0.25 m"
    assert judge(World(fence=fence), line(0, 1)).success is None
