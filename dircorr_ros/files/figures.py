"""Plots as files, with no window and no global state."""

from __future__ import annotations

import io
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dircorr_ros.errors import InputError
from dircorr_ros.files.folders import user_path
from dircorr_ros.files.outputs import write_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("pdf", "svg", "png")
COLOURS = {"directional": "#e07b00", "magnitude": "#1f6fb4"}  # orange and blue, as in the paper


def new_figure(
    title: str, rows: int, columns: int, height: float = 3.8, **sharing: Any
) -> tuple[Figure, Any]:
    """A figure and its (rows, columns) panels, each ``height`` inches high."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.2 * columns, height * rows + 0.5), layout="constrained")
    figure.suptitle(title)
    panels = figure.subplots(rows, columns, squeeze=False, **sharing)
    for panel in panels.flat:
        panel.spines[["top", "right"]].set_visible(False)
    return figure, panels


def figure_path(name: str | Path) -> Path:
    """Refuse a file whose suffix names none of the ``FORMATS``."""
    path = user_path(name)
    if path.suffix[1:].lower() not in FORMATS:
        raise InputError(f"{path}: a plot's file must end in one of .{', .'.join(FORMATS)}")
    return path


def save_figure(figure: Figure, path: Path) -> None:
    """Write it in the format that the file's suffix names."""
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower(), dpi=200)
    write_whole(path, picture.getvalue())


def results_folder(path: Path) -> Path:
    """Make the folder now, so that a bad name is refused before any work is done."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made a folder for results: {error.strerror}") from None
    return path
