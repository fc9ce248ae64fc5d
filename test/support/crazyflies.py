"""Rigs with a simulated Crazyflie, in the room of ``mambo_gate``."""

import pytest

from dircorr_ros.execution.vehicles.crazyflie.link.session import CrazyflieSession
from dircorr_ros.execution.vehicles.crazyflie.sim.body import Airframe
from dircorr_ros.execution.vehicles.crazyflie.sim.rig import CrazyflieRig
from support.flights import LIMITS, START, THROUGH, WORLD

either_source = pytest.mark.parametrize("onboard", [False, True], ids=["mocap", "lighthouse"])


def make_rig(onboard=False, seed=0, fault="", world=WORLD, **airframe):
    rig = CrazyflieRig(world, LIMITS, START, Airframe(**airframe), seed, onboard)
    rig.drone.inject(rig.now, fault)
    return rig


def passing(x, onboard, **settings):
    rig = make_rig(onboard, **settings)
    rig.fly(THROUGH)
    rig.wait_until(lambda: rig.drone.body.position[0] > x)
    return rig


def stopped_at(x, onboard):
    rig = passing(x, onboard)
    rig.executor.halt(rig.now, "stop")
    rig.wait(2.0)
    assert rig.status.phase == "hovering"
    return rig


def reconnect(rig):
    session = rig.session
    rig.session = CrazyflieSession(session._client, session._estimator, session._commander)
    rig._decide_at = max(rig._decide_at, rig.now + 0.08)  # A real link hides the moment without reports.
