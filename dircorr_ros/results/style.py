"""The colours and the style of every plot, and a figure that keeps that style when it is saved."""

from __future__ import annotations

import io
from contextlib import AbstractContextManager
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

PLAN, GOOD, PRESS, INK, QUIET = "#1683c7", "#12995b", "#d99000", "#1b2338", "#7a86a3"
GATE, OBSTACLE, OBJECT, TARGET, FAN = "#f2762f", "#e2506e", "#4f9188", "#8c52d9", "#7a6ff0"
_LEFT = 0.75  # inches for the numbers and the name of an axis
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "dircorr",
    "pdf.fonttype": 42,  # Publishers refuse the Type 3 fonts that are the default.
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Arial"],
    "font.size": 9,
    "axes.edgecolor": "#c9d0e0",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titley": 1.0,  # Otherwise its place is worked out from every tick.
    "legend.frameon": False,
}


def styled() -> AbstractContextManager[None]:
    """Use our style inside a ``with`` block, and leave the user's own settings as they were."""
    return matplotlib.style.context(["default", _STYLE])


class Plot(Figure):
    """This figure needs no window and no pyplot, and shows itself in a notebook."""

    def band(self, top: float, bottom: float, right: float = 0.15) -> SubplotSpec:
        """Return a place for axes, given its distances in inches from three edges of the figure.

        Matplotlib's own layout would take twice as long as the drawing.
        """
        width, height = self.get_size_inches()
        edges = {"left": _LEFT / width, "right": 1 - right / width, "top": 1 - top / height}
        return self.add_gridspec(1, 1, bottom=bottom / height, **edges)[0]

    def savefig(self, *args: Any, **options: Any) -> None:
        with matplotlib.rc_context(_STYLE):
            super().savefig(*args, **options)

    def to_svg(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="svg", transparent=True, metadata={"Date": None})
        return picture.getvalue()

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=90)
        return picture.getvalue()
