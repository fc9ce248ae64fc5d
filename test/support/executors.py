"""Executors of an arm on a clock that the test moves: with playback, and with a simulated controller."""

import numpy as np

from benchmarks.arm_controller import Controller
from dircorr_ros import load_scenario
from dircorr_ros.arrays import velocities_of
from dircorr_ros.execution.arm.driver import ArmDriver
from dircorr_ros.execution.arm.settings import ArmSettings
from dircorr_ros.execution.executor import Executor
from dircorr_ros.execution.playback import Playback
from support.arms import EXAMPLE

ARM = load_scenario(EXAMPLE)


class PlaybackRig:
    def __init__(self, scenario=ARM, driver=None):
        self.now, self.executor = 0.0, Executor(driver or Playback(scenario=scenario))
        self.status = self.executor.status

    def step(self):
        self.now += 0.02
        self.executor.tick(self.now)

    def wait(self, seconds):
        for _ in range(round(seconds / 0.02)):
            self.step()


class ArmRig(PlaybackRig):
    def __init__(self, scenario=ARM, settings=None):
        self._joints = scenario.robot.joint_names
        self.arm = Controller(np.array(scenario.own.start))
        super().__init__(
            scenario, ArmDriver(scenario, settings or ArmSettings(), self, has_rival=lambda: False)
        )

    def send(self, times, positions):
        self.arm.take(times, positions, velocities_of(times, positions))

    def fault(self, now):
        return None

    def joint_publishers(self):
        return ["driver"]

    def step(self):
        driver = self.executor.driver
        self.arm.advance(0.02)
        driver.follower.sense(self.now, self._joints, self.arm.positions.tolist())
        driver.watched_at = self.now
        super().step()
