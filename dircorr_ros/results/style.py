"""The colours and the style of every plot, and a figure that keeps that style when it is saved."""

from __future__ import annotations

import io
from contextlib import AbstractContextManager
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

PLAN, GOOD, PRESS, INK, QUIET = "#1683c7", "#12995b", "#d99000", "#1b2338", "#7a86a3"
GATE, OBSTACLE, OBJECT, TARGET, FAN = "#f2762f", "#e2506e", "#4f9188", "#8c52d9", "#7a6ff0"
WIDTH = 10.5  # inches, of a figure with three views
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "dircorr",
    "pdf.fonttype": 42,  # Publishers refuse the Type 3 fonts that are the default.
    "text.parse_math": False,  # An object's name may hold a dollar sign.
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Arial"],
    "font.size": 9,
    "axes.edgecolor": "#c9d0e0",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "legend.frameon": False,
}


def styled() -> AbstractContextManager[None]:
    """Use our style inside a ``with`` block, and leave the user's own settings as they were."""
    return matplotlib.style.context(["default", _STYLE])


class Plot(Figure):
    """This figure needs no window and no pyplot, and shows itself in a notebook."""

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
