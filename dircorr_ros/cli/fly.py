"""``dircorr fly``: the experiments' launch files without a ROS install."""

import argparse

from dircorr_ros.cli import graph, options
from dircorr_ros.cli.supervisor import supervise


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    options.add_options(parser, graph.EXPERIMENT_OPTIONS)


def run(args: argparse.Namespace) -> int:
    return supervise(graph.resumable(graph.experiment(args), "fly", args, graph.EXPERIMENT_OPTIONS))
