"""Which nodes make up a lesson, as data. The launch files and ``dircorr sim|fly`` both start from here."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import sys
from argparse import Namespace
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING

from dircorr_ros.cli import options
from dircorr_ros.cli.options import Option, Value
from dircorr_ros.errors import InputError
from dircorr_ros.execution.arm.settings import ArmSettings
from dircorr_ros.execution.flight.settings import SIMULATED, FlightSettings
from dircorr_ros.execution.flight.sim.radio import free_port
from dircorr_ros.execution.vehicles.registry import find_drone, vehicle_named
from dircorr_ros.files.folders import user_path
from dircorr_ros.protocol import WORLD_FRAME
from dircorr_ros.resources import share_dir
from dircorr_ros.robots.drone import HOW_TO_FLY

if TYPE_CHECKING:
    from dircorr_ros.scenarios.scenario import Scenario

Nodes = dict[str, Mapping[str, Value]]  # each node's parameters

KEYBOARD = "teleop_keyboard"
RVIZ = "rviz2"
BRIDGES = ("mambo_bridge", "drone_bridge")
ARM_BRIDGE = "arm_bridge"
EXECUTORS = (*BRIDGES, ARM_BRIDGE, "playback")
STOOD_DOWN = 3  # the exit status of an arm's bridge that has left the arm to one that the user started
KEEPERS = ("learner", "dispatcher")  # one of them keeps the lesson, and prints its result
LANDING_TIME = 30.0  # s that a node may take to exit while a drone is in the air
NODE_ENVIRONMENT = {"PYTHONUNBUFFERED": "1", "RCUTILS_CONSOLE_OUTPUT_FORMAT": "{name}: {message}"}

SHARED_OPTIONS = [
    *options.lesson_options("keyboard"),
    Option("taught", "", "use what this lesson has taught, and teach nothing", "LESSON"),
    Option("no_browser", False, "do not open the teaching page; its address is still printed"),
    Option("rviz", False, "also show the lesson in RViz"),
    Option("world_frame", WORLD_FRAME, "the name of the frame in which the scenario is measured", "NAME"),
    options.NAMESPACE,
]
SIMULATION_OPTIONS = [
    *SHARED_OPTIONS,
    *(option for option in options.flight_options() if option.name in SIMULATED),
]
DRONE_OPTIONS = [*SHARED_OPTIONS, *options.flight_options()]
ARM_OPTIONS = [*SHARED_OPTIONS, *options.arm_options()]
EXPERIMENT_OPTIONS = [*DRONE_OPTIONS, *options.arm_options()]


@dataclass(frozen=True)
class Graph:
    """Checked, and ready to start."""

    nodes: Nodes
    namespace: str = ""
    simulated: bool = False
    rviz_arguments: list[str] = field(default_factory=list)  # empty for no RViz
    lesson: str = ""  # the file that is being taught
    resuming: str = ""  # the command that goes on with it

    @property
    def is_saved(self) -> bool:
        return bool(self.lesson) and os.path.isfile(user_path(self.lesson))  # noqa: PTH113 (it may raise)


def ends_graph(node: str, status: int) -> bool:
    """Any exit ends the lesson, but that of RViz, a keyboard with no terminal or a bridge that stood down."""
    return node != RVIZ and (node, status) not in (
        (KEYBOARD, InputError.exit_status),
        (ARM_BRIDGE, STOOD_DOWN),
    )


def simulation(args: Namespace) -> Graph:
    """Return the graph with the real bridge flying a simulated drone, or the playback of any other robot."""
    args, scenario = _checked(args)
    if not scenario.robot.flown:
        _refuse(args, options.flight_options(), f"a drone, and {scenario.name} has none. {HOW_TO_FLY}")
        return _lesson(args, {"playback": {"lesson": args.taught or args.lesson}}, simulated=True)
    given, port = {name: getattr(args, name) for name in SIMULATED}, free_port()
    drone = vehicle_named(args.vehicle).sim_address(port)
    vehicle, _ = find_drone(FlightSettings(drone, **given))
    robot: Nodes = {
        vehicle.bridge: {"drone": drone, **given},
        "sim_drone": {"port": port, "seed": args.seed, **given},
    }
    return _lesson(args, robot, simulated=True)


def experiment(args: Namespace) -> Graph:
    """Return the graph with the bridge that the scenario's robot names."""
    args, scenario = _checked(args)
    if not hasattr(args, "drone"):  # as in the arm's launch file
        bridges, refusal = {"arm": _arm_bridge}, "is not an arm from a URDF. Name one with scenario:=FILE."
    else:
        bridges = {"arm": _arm_bridge, "drone": _drone_bridge}
        refusal = f"is not a scenario for a drone. Simulate it instead. {HOW_TO_FLY}"
    if scenario.robot.bridge not in bridges:
        raise InputError(f"{scenario.name} {refusal}")
    return _lesson(args, bridges[scenario.robot.bridge](args, scenario.name), simulated=False)


def _arm_bridge(args: Namespace, name: str) -> Nodes:
    _refuse(args, options.flight_options(), f"a drone, and {name} is an arm")
    settings = ArmSettings(**{key: value for key, value in vars(args).items() if key in vars(ArmSettings())})
    settings.check()
    return {ARM_BRIDGE: asdict(settings) | {"lesson": args.taught or args.lesson, "stands_down": True}}


def _drone_bridge(args: Namespace, name: str) -> Nodes:
    _refuse(args, options.arm_options(), f"an arm, and {name} is for a drone")
    flight = options.flight_settings(args)
    return {find_drone(flight)[0].bridge: asdict(flight)}


def resumable(graph: Graph, command: str, args: Namespace, known: list[Option]) -> Graph:
    """The graph, with the command line that goes on with its lesson. ``args`` are the ``known`` options."""
    words = [os.environ.get("DIRCORR_COMMAND", "dircorr"), command]
    words += [] if isinstance(args.scenario, options.Unnamed) else [args.scenario]
    for option in known:
        value = graph.lesson if option.name == "lesson" else getattr(args, option.name)
        if value != option.default:
            text = str(value)
            given = [f"{option.flag}={text}"] if text.startswith("-") else [option.flag, text]
            words += [option.flag] if value is True else given
    return replace(graph, resuming=shlex.join(words))


def _refuse(args: Namespace, foreign: list[Option], purpose: str) -> None:
    for option in foreign:
        if getattr(args, option.name, option.default) != option.default:
            raise InputError(f"{option.flag} is for {purpose}")


def _checked(args: Namespace) -> tuple[Namespace, Scenario]:
    """The same arguments with the scenario and the lesson's file settled, and that scenario."""
    from dircorr_ros.teaching.storage.lesson_file import new_lesson_path

    settings = options.lesson_settings(args)
    if args.taught:
        from dircorr_ros.teaching.taught import load_taught

        settings.check_for_using()
        name, lesson = _taught_scenario(args), ""
        taught = load_taught(args.taught, name)
        scenario, caveat = taught.scenario, taught.caveat
    else:
        scenario = settings.check()
        name, caveat = settings.scenario, scenario.caveat
        lesson = args.lesson or str(new_lesson_path(scenario.name))
    if caveat:
        print(f"warning: {caveat}", file=sys.stderr)
    return Namespace(**vars(args) | {"scenario": name, "lesson": lesson}), scenario


def _taught_scenario(args: Namespace) -> str:
    """The lesson stands for its own, unless a file is named, as a model of the user's needs."""
    return args.taught if args.scenario == options.SCENARIO.default else args.scenario


def _teaching(args: Namespace, simulated: bool) -> Nodes:
    def given(*names: str) -> dict[str, Value]:
        return {name: getattr(args, name) for name in names}

    nodes: Nodes = {
        "planner": given("lesson"),
        "learner": given("learner", "iterations", "seed", "online", "lesson", "json", "teacher")
        | {"simulated": simulated},
    }
    if args.teacher != "keyboard":
        # With a real drone a simulated teacher only presses. A person starts and watches each flight.
        nodes["sim_teacher"] = given("teacher", "seed", "wrong_rate", "online", "lesson") | {
            "drives": simulated
        }
    return nodes


def _using(args: Namespace, simulated: bool) -> Nodes:
    once = args.teacher != "keyboard"
    nodes: Nodes = {
        "planner": {"taught": args.taught},
        "dispatcher": {"taught": args.taught, "once": once, "json": args.json, "simulated": simulated},
    }
    return nodes | ({"sim_teacher": {"presses": False}} if once and simulated else {})


def _lesson(args: Namespace, robot: Nodes, simulated: bool) -> Graph:
    if not re.fullmatch(r"/?([A-Za-z_]\w*(/[A-Za-z_]\w*)*/?)?", args.namespace, re.ASCII):
        raise InputError(f"namespace {args.namespace!r} is not a ROS name such as lab/mambo1")
    if args.rviz and not shutil.which(RVIZ):
        raise InputError(
            "RViz is not installed. It comes with a system ROS: sudo apt install ros-$ROS_DISTRO-rviz2"
        )
    nodes = (_using if args.taught else _teaching)(args, simulated) | robot
    nodes["web"] = {"lesson": args.taught or args.lesson, "open_browser": not args.no_browser}
    nodes = {name: {"scenario": args.scenario, **parameters} for name, parameters in nodes.items()}
    if args.teacher == "keyboard" or not simulated:
        nodes[KEYBOARD] = {}
    rviz_arguments = ["-d", str(share_dir() / "config" / "dircorr.rviz")] if args.rviz else []
    if args.world_frame != WORLD_FRAME:
        nodes = {name: {**parameters, "world_frame": args.world_frame} for name, parameters in nodes.items()}
        rviz_arguments += ["-f", args.world_frame.lstrip("/")] if args.rviz else []
    return Graph(nodes, args.namespace, simulated, rviz_arguments, args.lesson)
