"""A trajectory as a CSV file. ``plan`` and ``report`` write the same columns."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.files.tables import write_table

Columns = dict[str, list[float]]


def trajectory_columns(
    dt: float, path: Matrix, states: Matrix, inputs: Matrix, joint_names: Sequence[str]
) -> tuple[Columns, list[str]]:
    """Return every column by its name, and the names of those that hold the joints' positions.

    ``path`` is (steps + 1, 3) in m. ``states`` (steps + 1, n_states) and ``inputs`` (steps, n_inputs) have no
    columns if they are unknown.
    """
    times = dt * np.arange(len(path))
    velocities = np.gradient(path, dt, axis=0) if len(path) > 1 else 0 * path
    columns = {
        "t": times,
        "time": times,
        **dict(zip("xyz", path.T.round(6), strict=True)),
        **dict(zip(("vx", "vy", "vz"), velocities.T.round(6), strict=True)),
        **{f"state_{index}": values for index, values in enumerate(states.T)},
        **{f"input_{index}": values for index, values in enumerate(inputs.T)},
    }
    taken = {*columns, "step"}  # A gantry's joints may be called x, y and z.
    names = [f"joint {name}" if name in taken else name for name in joint_names] if states.size else []
    columns |= dict(zip([*names, *(f"{name}_velocity" for name in names)], states.T, strict=False))
    rounded: Columns = {name: (values.round(9) + 0.0).tolist() for name, values in columns.items()}
    return {"step": list(range(len(path))), **rounded}, names


def write_columns(file: Path, columns: Columns, first: Sequence[str], missing: str) -> None:
    """Programs may count columns, so each command keeps its own ``first``. The last row has no inputs."""
    header, count = list(dict.fromkeys([*first, *columns])), len(columns["step"])
    padded = [[*columns[name], *[missing] * (count - len(columns[name]))] for name in header]
    write_table(file, header, zip(*padded, strict=True))
