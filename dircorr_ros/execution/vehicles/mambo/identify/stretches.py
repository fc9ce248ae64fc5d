"""The stretches of a flight log in which the sticks, and not the firmware, flew the drone."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.execution.flight.log import EXTRAPOLATION
from dircorr_ros.execution.flight.pilot import STEERED, Phase
from dircorr_ros.files.tables import Row, read_table

GRID = 0.02  # s
SHORTEST = 6.0  # s
LONGEST_GAP = 0.5  # s between rows; the firmware takes over in a longer one
OLDEST_POSE = 0.4  # s
MOST_SPEED = 15.0  # m/s, twice a Mambo's
COLUMNS = ("t", "x", "y", "z", "yaw", "roll_cmd", "pitch_cmd", "vertical_cmd")
PHASES = {phase.value: phase for phase in Phase}


@dataclass(frozen=True, eq=False)
class Stretch:
    """These are samples ``GRID`` apart, in the world frame. Horizontal vectors are complex numbers x + iy."""

    place: NDArray[np.complex128]  # (n,), m
    height: Vector  # (n,), m
    tilt: NDArray[np.complex128]  # (n,), share of full stick, held until the next sample
    climb: Vector  # (n,), likewise


def read_stretches(path: Path) -> list[Stretch]:
    """Return the stretches of at least ``SHORTEST`` seconds; there may be none."""
    groups: list[list[list[float]]] = [[]]
    last: list[float] | None = None
    for row in read_table(path, COLUMNS, optional=("phase", "pose_age")):
        if not _steered(row):
            groups.append([])
            continue
        values = [row.number(column) for column in COLUMNS]
        _check(row, values, last)
        if last is not None and values[0] - last[0] > LONGEST_GAP:
            groups.append([])
        age = row.number("pose_age") if row.cells.get("pose_age") else 0.0
        groups[-1].append([*(last := values), values[0] - max(age - EXTRAPOLATION, 0.0)])
    return [
        _resample(np.array(group)) for group in groups if group and group[-1][0] - group[0][0] >= SHORTEST
    ]


def _steered(row: Row) -> bool:
    if row.cells.get("phase") and not any(map(row.cells.get, COLUMNS[5:])):  # a drone that has no sticks
        return False
    if row.cells.get("phase"):
        phase = PHASES.get(row.text("phase").lower())
        if phase is None:
            raise row.error(f"phase must be one of {', '.join(PHASES)}")
        if phase not in STEERED:
            return False
    return not row.cells.get("pose_age") or row.number("pose_age") <= OLDEST_POSE


def _check(row: Row, values: list[float], last: list[float] | None) -> None:
    if max(map(abs, values[5:])) > 100:
        raise row.error("commands are percentages, from -100 to 100")
    if abs(values[4]) > 10:
        raise row.error(f"yaw is in radians, so it cannot be {values[4]:g}")
    if last is None:
        return
    if values[0] < last[0]:
        raise row.error(f"t must rise from row to row, but {values[0]:g} follows {last[0]:g}")
    if np.abs(np.subtract(values, last)[1:4]).max() > MOST_SPEED * max(values[0] - last[0], GRID):
        raise row.error("the position jumps. It must be in metres, and t in seconds.")


def _resample(rows: np.ndarray) -> Stretch:
    t, x, y, z, yaw, roll, pitch, vertical, seen = rows.T
    seen = np.maximum.accumulate(seen)  # when the drone was where each row says
    grid = np.arange(t[0], seen[-1], GRID)
    tilt = (pitch - 1j * roll) / 100 * np.exp(1j * yaw)

    def held(command: np.ndarray) -> np.ndarray:
        """Return the command's mean over each interval of the grid, so that no time is lost to rounding."""
        total = np.append(0.0, (command[:-1] * np.diff(t)).cumsum())
        return (np.interp(grid + GRID, t, total) - np.interp(grid, t, total)) / GRID

    return Stretch(
        np.interp(grid, seen, x + 1j * y), np.interp(grid, seen, z), held(tilt), held(vertical / 100)
    )


def find_logs(paths: list[Path]) -> list[Path]:
    """Return the files named, and the CSV files in the folders named, each once."""
    found: dict[Path, Path] = {}
    for path in paths:
        try:
            logs = [path]
            if path.is_dir():
                logs = sorted(log for log in path.iterdir() if log.suffix.lower() == ".csv")
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        if not logs:
            raise InputError(f"{path}: holds no flight log (*.csv)")
        found |= {log.resolve(): log for log in logs}
    return list(found.values())
