"""Which nodes make up a lesson, as data. The launch files and ``dircorr sim|fly`` both start from here."""

import re
import shutil
from argparse import Namespace
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field

from dircorr_ros.cli import options
from dircorr_ros.cli.options import Option, Value
from dircorr_ros.errors import InputError
from dircorr_ros.flight.dynamics import Dynamics
from dircorr_ros.flight.link.address import LOOPBACK, free_port
from dircorr_ros.resources import share_dir

KEYBOARD = "teleop_keyboard"
RVIZ = "rviz2"
EXECUTORS = ("mambo_bridge", "playback")
LANDING_TIME = 30.0  # s that a node may take to exit while a drone is in the air
NODE_ENVIRONMENT = {"PYTHONUNBUFFERED": "1", "RCUTILS_CONSOLE_OUTPUT_FORMAT": "{name}: {message}"}

SHARED_OPTIONS = [
    *options.lesson_options("keyboard"),
    Option("no_browser", False, "do not open the teaching page; its address is still printed"),
    Option("rviz", False, "also show the lesson in RViz"),
    options.NAMESPACE,
]
SIMULATION_OPTIONS = [
    *SHARED_OPTIONS,
    *(option for option in options.flight_options() if option.name == "dynamics"),
]
EXPERIMENT_OPTIONS = [*SHARED_OPTIONS, *options.flight_options()]


@dataclass(frozen=True)
class Graph:
    """Checked, and ready to start."""

    nodes: dict[str, Mapping[str, Value]]  # each node's parameters
    namespace: str = ""
    simulated: bool = False
    rviz_arguments: list[str] = field(default_factory=list)  # empty for no RViz


def ends_graph(node: str, status: int) -> bool:
    """Any node's exit ends the lesson, except RViz's, and that of a keyboard which found no terminal."""
    return node != RVIZ and (node, status) != (KEYBOARD, InputError.exit_status)


def simulation(args: Namespace) -> Graph:
    """The real bridge flying a simulated Mambo, or the playback of any other robot."""
    scenario = options.lesson_settings(args).check()
    Dynamics.parse(args.dynamics)
    robot: dict[str, Mapping[str, Value]]
    if scenario.flown:
        port = free_port()
        robot = {
            "mambo_bridge": {"drone": f"{LOOPBACK}:{port}", "dynamics": args.dynamics},
            "sim_drone": {"port": port, "dynamics": args.dynamics, "seed": args.seed},
        }
    elif args.dynamics:
        raise InputError(f"dynamics describes a Mambo, and {scenario.name} has none")
    else:
        robot = {"playback": {}}
    return _lesson(args, robot, simulated=True)


def experiment(args: Namespace) -> Graph:
    """The bridge flying the drone that the options name."""
    flight = options.flight_settings(args)
    flight.check()
    scenario = options.lesson_settings(args).check()
    if not scenario.flown:
        raise InputError(f"{scenario.name} is not a scenario for the Mambo. Simulate it instead.")
    return _lesson(args, {"mambo_bridge": asdict(flight)}, simulated=False)


def _lesson(args: Namespace, robot: dict[str, Mapping[str, Value]], simulated: bool) -> Graph:
    def given(*names: str) -> dict[str, Value]:
        return {name: getattr(args, name) for name in names}

    if not re.fullmatch(r"/?([A-Za-z_]\w*(/[A-Za-z_]\w*)*/?)?", args.namespace, re.ASCII):
        raise InputError(f"namespace {args.namespace!r} is not a ROS name such as lab/mambo1")
    if args.rviz and not shutil.which(RVIZ):
        raise InputError(
            "RViz is not installed. It comes with a system ROS: sudo apt install ros-$ROS_DISTRO-rviz2"
        )
    nodes = {
        "planner": given("lesson"),
        "learner": given("learner", "iterations", "seed", "online", "lesson", "json", "teacher"),
        **robot,
        "web": given("lesson") | {"open_browser": not args.no_browser},
    }
    nodes = {name: {"scenario": args.scenario, **parameters} for name, parameters in nodes.items()}
    if args.teacher != "keyboard":
        # With a real drone a simulated teacher only presses. A person starts and watches each flight.
        teacher = given("scenario", "teacher", "seed", "wrong_rate", "online", "lesson")
        nodes["sim_teacher"] = teacher | {"drives": simulated}
    if args.teacher == "keyboard" or not simulated:
        nodes[KEYBOARD] = {}
    rviz_arguments = ["-d", str(share_dir() / "config" / "dircorr.rviz")] if args.rviz else []
    return Graph(nodes, args.namespace, simulated, rviz_arguments)
