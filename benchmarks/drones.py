"""The simulated drones that the flight benchmarks fly, by the names that ``--drone`` takes."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from dircorr_ros.execution.flight.sim.rig import Rig
from dircorr_ros.execution.vehicles.crazyflie.sim.body import Airframe
from dircorr_ros.execution.vehicles.mambo.dynamics import REAL_FLIGHTS, Dynamics
from dircorr_ros.execution.vehicles.mambo.sim.rig import MamboRig


@dataclass(frozen=True)
class Drone:
    rig: Callable[..., Rig]  # from a world, limits, a start, a build and a seed
    usual: tuple[Any, ...]  # builds; the first is the nominal one
    spans: Mapping[str, tuple[float, float]]  # of the builds that must be flown with no tuning

    @property
    def corners(self) -> list[Any]:
        return [self._build(values) for values in product(*self.spans.values())]

    def any_build(self, rng: np.random.Generator) -> Any:
        return self._build([rng.uniform(*span) for span in self.spans.values()])

    def _build(self, values: Any) -> Any:
        return type(self.usual[0])(**dict(zip(self.spans, values, strict=True)))


def _crazyflie_rig(*arguments: Any, onboard: bool = False) -> Rig:
    from dircorr_ros.execution.vehicles.crazyflie.sim.rig import CrazyflieRig  # only this needs cflib

    return CrazyflieRig(*arguments, onboard=onboard)


MAMBO = Drone(
    MamboRig,
    (Dynamics(), REAL_FLIGHTS),
    {"gain": (2.8, 4.8), "delay": (0.15, 0.35), "drag": (0.15, 0.5), "climb": (2.0, 2.6)},
)
AIRFRAMES = {"thrust": (0.85, 1.6), "lag": (0.07, 0.14), "drag": (0.1, 0.5)}
DRONES = {
    "mambo": MAMBO,
    "crazyflie": Drone(_crazyflie_rig, (Airframe(),), AIRFRAMES),
    "lighthouse": Drone(partial(_crazyflie_rig, onboard=True), (Airframe(),), AIRFRAMES),
}


def add_drone(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--drone", choices=DRONES, default="mambo", help="lighthouse is a Crazyflie with that deck"
    )
