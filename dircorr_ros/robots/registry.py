"""Finding the model that a scenario names."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Callable
from importlib.metadata import entry_points
from pathlib import Path

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.robots.model import Model, Task

ENTRY_POINT_GROUP = "dircorr_ros.models"
URDF = "urdf"  # the one model that also needs the scenario's robot
BUILT_IN = {
    "pendulum": "dircorr_ros.robots.paper.pendulum:pendulum",
    "arm": "dircorr_ros.robots.paper.two_link_arm:arm",
    "quadrotor": "dircorr_ros.robots.paper.quadrotor:quadrotor",
    "mambo": "dircorr_ros.robots.paper.quadrotor:mambo",
    "drone_room": "dircorr_ros.robots.paper.quadrotor:drone_room",
    URDF: "dircorr_ros.robots.arm.model:urdf",
}
FLOWN = ("mambo", "drone_room")  # the models whose plans the bridge flies
PAPERS = ("pendulum", "arm", "quadrotor")


def build_model(name: str, task: Task, folder: Path | None = None, **more: object) -> Model:
    """Import and call a factory: a built-in one, an entry point, or ``module:factory``.

    The module may lie in ``folder``, beside the scenario. ``more`` is for the factory.
    """
    reference = name if ":" in name else BUILT_IN.get(name) or _entry_point(name)
    if folder is not None and name == reference and str(folder) not in sys.path:
        sys.path.append(str(folder))
    module, _, attribute = reference.partition(":")
    try:
        factory: Callable[..., object] = getattr(importlib.import_module(module), attribute)
        model = factory(task, **more)
    except InputError:
        raise
    except Exception as error:  # someone else's code, so it may raise anything
        raise InputError(f"{name} failed: {type(error).__name__}: {error}") from None
    if not isinstance(model, Model):
        raise InputError(f"{name} must return a dircorr_ros.Model, not {type(model).__name__}")
    return model


def _entry_point(name: str) -> str:
    installed = {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)}
    if name not in installed:
        raise InputError(
            f"{name!r} is not a known model or module:factory. {suggest(name, BUILT_IN | installed)}"
        )
    return installed[name]
