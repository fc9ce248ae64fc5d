"""Teach a robot by pressing direction keys.

The names below are the Python API, described in docs/reference/python.md.
Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dircorr_ros.errors import DircorrError, InputError, SolveError
from dircorr_ros.generated import generated_folders

if TYPE_CHECKING:
    from dircorr_ros.learning.belief import Belief
    from dircorr_ros.model import Model, Task
    from dircorr_ros.results.plan import Plan, TaughtPlan
    from dircorr_ros.scenarios.scenario import Scenario, make_scenario
    from dircorr_ros.teaching.lesson import Lesson
    from dircorr_ros.teaching.storage.loading import load_scenario
    from dircorr_ros.teaching.taught import Taught, load_taught

__all__ = [
    "Belief",
    "DircorrError",
    "InputError",
    "Lesson",
    "Model",
    "Plan",
    "Scenario",
    "SolveError",
    "Task",
    "Taught",
    "TaughtPlan",
    "load_scenario",
    "load_taught",
    "make_scenario",
]
__path__ += generated_folders()

# Imported on first use, so that `dircorr --help` does not wait for NumPy and CasADi.
_MODULES = {
    "Lesson": "teaching.lesson",
    "load_scenario": "teaching.storage.loading",
    "Belief": "learning.belief",
    **dict.fromkeys(("Plan", "TaughtPlan"), "results.plan"),
    **dict.fromkeys(("Taught", "load_taught"), "teaching.taught"),
    **dict.fromkeys(("Model", "Task"), "model"),
    **dict.fromkeys(("Scenario", "make_scenario"), "scenarios.scenario"),
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
