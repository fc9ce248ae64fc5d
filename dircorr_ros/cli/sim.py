"""``dircorr sim``: simulation.launch.py without a ROS install."""

import argparse

from dircorr_ros.cli import graph, options
from dircorr_ros.cli.supervisor import supervise


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    options.add_options(parser, graph.SIMULATION_OPTIONS)


def run(args: argparse.Namespace) -> int:
    return supervise(graph.resumable(graph.simulation(args), "sim", args, graph.SIMULATION_OPTIONS))
