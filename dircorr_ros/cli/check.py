"""``dircorr check``: the pre-flight list, with the motors off."""

import argparse
import os
from dataclasses import asdict

from dircorr_ros.cli import options
from dircorr_ros.cli.node import node_command
from dircorr_ros.cli.ros_setup import use_ros
from dircorr_ros.execution.vehicles.registry import find_drone


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    options.add_options(parser, [*options.flight_options(), options.NAMESPACE])


def run(args: argparse.Namespace) -> int:
    settings = options.flight_settings(args)
    find_drone(settings)
    use_ros()
    command = node_command("check", {"scenario": args.scenario, **asdict(settings)}, args.namespace)
    os.execv(command[0], command)
