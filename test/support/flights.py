"""Plans and rigs for the flight tests, in the room of ``mambo_gate``."""

import numpy as np

from benchmarks.flight_plans import smooth_path
from dircorr_ros.execution.vehicles.mambo.dynamics import Dynamics
from dircorr_ros.execution.vehicles.mambo.sim.rig import MamboRig
from dircorr_ros.protocol import Trajectory
from dircorr_ros.teaching.storage.loading import load_scenario
from support import ROOT

SCENARIO = load_scenario("mambo_gate")
WORLD, LIMITS = SCENARIO.world, SCENARIO.limits
START, TARGET = np.array(SCENARIO.own.start, float), np.array(SCENARIO.own.target, float)
GATE = WORLD.gates[0].center
SLALOM = load_scenario(str(ROOT / "examples/slalom.yaml")).world


def arc(via=GATE, steps=80):
    return smooth_path(SCENARIO, steps, via)


THROUGH = Trajectory("through", arc(), 0.1)
INTO_THE_FRAME = Trajectory("frame", arc(GATE - [0, 0.32, 0]), 0.1)
BESIDE = Trajectory("beside", arc(np.array([0, -0.3, 1.0])), 0.1)


def make_rig(world=WORLD, actual=None, seed=0, start=START):
    return MamboRig(world, LIMITS, start, actual or Dynamics(), seed)


def flown(rig, plan):
    """Fly ``plan`` until the bridge is idle again."""
    rig.fly(plan)
    rig.wait_until(lambda: rig.status.ready)
    return rig.status


def ended(rig, accepted=""):
    """End the lesson, and tell where the drone has landed."""
    rig.executor.end_lesson(rig.now, accepted)
    rig.wait_until(lambda: rig.status.done)
    assert rig.drone.body.on_floor
    assert rig.drone.contacts == []
    return rig.drone.body.position[:2]
