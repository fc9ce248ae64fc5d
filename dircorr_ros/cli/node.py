"""``dircorr node NAME``: ``ros2 run dircorr_ros NAME`` without a ROS install."""

import argparse
import json
import runpy
import signal
import sys
from collections.abc import Mapping

from dircorr_ros.cli.options import Value
from dircorr_ros.cli.ros_setup import use_ros
from dircorr_ros.errors import InputError, suggest

NODES = (
    "arm_bridge",
    "dispatcher",
    "drone_bridge",
    "learner",
    "mambo_bridge",
    "planner",
    "playback",
    "sim_drone",
    "sim_teacher",
    "teleop_joy",
    "teleop_keyboard",
    "teleop_wrench",
    "web",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help=", ".join(NODES))
    parser.add_argument(
        "ros_arguments",
        nargs=argparse.REMAINDER,
        metavar="...",
        help="such as --ros-args -p scenario:=arm_game",
    )


def run(args: argparse.Namespace) -> int:
    if args.name not in NODES:
        raise InputError(f"{args.name} is not a node. {suggest(args.name, NODES)}")
    if args.ros_arguments and args.ros_arguments[0] != "--ros-args":
        raise InputError(
            f"a node takes ROS arguments only, as in: {args.name} --ros-args -p scenario:=arm_game"
        )
    use_ros()
    sys.argv[1:] = args.ros_arguments
    # Until a node has its handler it has begun nothing, and an interrupted import would look like a crash.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        runpy.run_module(f"dircorr_ros.nodes.{args.name}", run_name="__main__")
    finally:
        # Python drops its handlers as it exits, and launch would report a late signal as a crash.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    return 0


def node_command(name: str, parameters: Mapping[str, Value], namespace: str = "") -> list[str]:
    """The command line that starts a node, once ``use_ros`` has been called."""
    module = f"dircorr_ros.nodes.{name}"
    return [sys.executable, "-m", module, "--ros-args", *ros_arguments(parameters, namespace)]


def ros_arguments(parameters: Mapping[str, Value], namespace: str = "") -> list[str]:
    """What follows ``--ros-args``. Text is quoted, or ROS would read ``no`` or ``1e3`` as something else."""
    arguments = ["-r", f"__ns:=/{namespace.strip('/')}"] if namespace else []
    for key, value in parameters.items():
        arguments += ["-p", f"{key}:={json.dumps(value, ensure_ascii=False)}"]
    return arguments
