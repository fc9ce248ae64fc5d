"""A CSV file for each flight, written line by line so that a crash loses nothing."""

from __future__ import annotations

import contextlib
import time
from itertools import count
from pathlib import Path
from typing import TextIO

from dircorr_ros.errors import InputError
from dircorr_ros.execution.flight.driver import DroneDriver
from dircorr_ros.execution.flight.pilot import STEERED
from dircorr_ros.files.folders import MOVE_DATA, data_dir, user_path, why_unwritable
from dircorr_ros.protocol import ExecutionState

EXTRAPOLATION = 0.1  # s by which a row's position is carried on from its pose, at most
POSE_COLUMNS = ("t", "x", "y", "z", "yaw")
STICK_COLUMNS = ("roll_cmd", "pitch_cmd", "yaw_cmd", "vertical_cmd")
HEADER = (*POSE_COLUMNS, *STICK_COLUMNS, "ref_x", "ref_y", "ref_z", "pose_age", "battery", "phase", "reason")


def default_folder() -> Path:
    return data_dir() / "flights"


class FlightLog:
    def __init__(self, folder: Path) -> None:
        folder = user_path(folder).absolute()
        if cause := why_unwritable(folder, make=True):
            advice = f"{MOVE_DATA}, or name another log_folder, which comes first."
            raise InputError(f"{folder}: cannot hold flight logs: {cause}. {advice}")
        self.path: Path | None = None  # of the present flight, or the last
        self.failure = ""  # why that log is incomplete; a full disk is no reason to end a flight
        self._folder = folder
        self._file: TextIO | None = None
        self._began: float | None = None

    def record(self, driver: DroneDriver, status: ExecutionState) -> None:
        """Note one decision. Leaving the ground begins a file, and coming to rest ends it."""
        try:
            if self._began is None and not driver.at_rest:
                self._began, self.failure, self.path = driver.demand.time, "", None
                self._file = self._create()
                print(*HEADER, sep=",", file=self._file)
            if self._file is not None and self._began is not None:
                print(*_row(driver, status, self._began), sep=",", file=self._file)
        except OSError as error:
            self.failure = f"the flight log in {self._folder} is incomplete: {error.strerror}"
            self.close()
        if driver.at_rest:
            self._began = None
            self.close()

    def close(self) -> None:
        if self._file is not None:
            with contextlib.suppress(OSError):
                self._file.close()
        self._file = None

    def _create(self) -> TextIO:
        name = time.strftime("%Y%m%d-%H%M%S")
        paths = (self._folder / (f"{name}-{n}.csv" if n > 1 else f"{name}.csv") for n in count(1))
        while True:
            with contextlib.suppress(FileExistsError):
                file = (path := next(paths)).open("x", buffering=1, encoding="utf-8")
                self.path = path
                return file


def _row(driver: DroneDriver, status: ExecutionState, began: float) -> list[object]:
    demand, now, pilot = driver.demand, driver.demand.time, driver.pilot
    pose, reference, age = [""] * 4, [""] * 3, ""
    if (estimate := driver.senses.poses.estimate) is not None:
        position = estimate.position + min(now - estimate.time, EXTRAPOLATION) * estimate.velocity
        pose, age = [f"{value:.4f}" for value in (*position, estimate.yaw)], f"{now - estimate.time:.3f}"
    if pilot.phase in STEERED:
        reference = [f"{value:.4f}" for value in pilot.reference.at(now)]
    sticks = demand.steering.percentages if demand.steering else (0,) * len(STICK_COLUMNS)
    commands = [str(round(stick)) for stick in sticks] or [""] * len(STICK_COLUMNS)
    rest = (age, f"{status.battery:.0f}", pilot.phase.value, status.reason)
    return [f"{now - began:.4f}", *pose, *commands, *reference, *rest]
