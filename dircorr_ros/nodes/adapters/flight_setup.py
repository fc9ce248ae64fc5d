"""The parameters that the flying nodes share."""

from __future__ import annotations

from dircorr_ros.errors import InputError
from dircorr_ros.nodes.adapters.runtime import GraphNode
from dircorr_ros.robots.drone import HOW_TO_FLY
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.storage.loading import load_scenario


def flown_scenario(node: GraphNode) -> Scenario:
    scenario = load_scenario(node.setting("scenario", "mambo_gate"))
    if not scenario.robot.flown:
        raise InputError(f"{scenario.name} is not flown by a drone. {HOW_TO_FLY}")
    return scenario
