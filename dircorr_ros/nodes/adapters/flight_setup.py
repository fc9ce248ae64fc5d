"""The parameters that the flying nodes share."""

from __future__ import annotations

from dataclasses import asdict

from dircorr_ros.errors import InputError
from dircorr_ros.execution.flight.settings import FlightSettings
from dircorr_ros.nodes.adapters.runtime import GraphNode
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.storage.loading import load_scenario


def flown_scenario(node: GraphNode) -> Scenario:
    scenario = load_scenario(node.setting("scenario", "mambo_gate"))
    if not scenario.flown:
        raise InputError(f"{scenario.name} is not flown by a drone. Use a scenario such as drone_room.")
    return scenario


def flight_settings(node: GraphNode) -> FlightSettings:
    """They are not checked yet."""
    defaults = asdict(FlightSettings())
    return FlightSettings(**{name: node.setting(name, default) for name, default in defaults.items()})
