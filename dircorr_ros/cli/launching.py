"""Turns a graph into a description for ``ros2 launch``."""

import shlex
import shutil
import sys
from argparse import Namespace
from collections.abc import Callable
from difflib import get_close_matches
from typing import Any, NoReturn

from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    GroupAction,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
    UnsetLaunchConfiguration,
)
from launch.logging import get_logger
from launch_ros.actions import Node

from dircorr_ros.cli.domains import Place, find_place
from dircorr_ros.cli.exits import failure
from dircorr_ros.cli.graph import KEYBOARD, LANDING_TIME, NODE_ENVIRONMENT, RVIZ, Graph, ends_graph
from dircorr_ros.cli.main import explain
from dircorr_ros.cli.node import ros_arguments
from dircorr_ros.cli.options import SCENARIO, Option
from dircorr_ros.cli.terminal_state import TerminalState
from dircorr_ros.errors import DircorrError, InputError
from launch import Event, EventHandler, LaunchContext, LaunchDescription

INHERITED = "global_params"  # where launch_ros keeps parameters for every node


class NodeFailed(Event):
    """Only an exception makes launch exit with 1, after it has stopped the other nodes and waited for them.

    It is raised on an event of its own, as it would hide the node's exit from an including file's handlers.
    """

    name = "dircorr_ros.NodeFailed"

    def __init__(self, cause: str) -> None:
        self.cause = cause


def _fail(context: LaunchContext) -> NoReturn:
    raise DircorrError(context.locals.event.cause)


def describe(options: list[Option], make_graph: Callable[[Namespace], Graph]) -> LaunchDescription:
    options = [SCENARIO, *options]
    named: list[bool] = []

    def note_scenario(context: LaunchContext) -> None:
        """Once the arguments are declared, a default looks like something that was given."""
        named.append(SCENARIO.name in context.launch_configurations)

    def start(context: LaunchContext) -> list[Any]:
        try:
            args = _read(options, context)
            args.scenario = str(args.scenario) if named.pop() else SCENARIO.default
            graph = make_graph(args)
            place = find_place(graph.namespace, graph.simulated)
        except (DircorrError, ModuleNotFoundError) as error:
            sys.exit(explain(error))
        context.extend_globals({f"dircorr_place_{id(place)}": place})  # held for as long as launch runs
        notices = [LogInfo(msg=place.notice)] if place.notice else []
        # An including file's SetParameter is for any node that has it. As -p, the others would refuse it.
        inherited = context.launch_configurations.get(INHERITED, [])
        shared: list[Any] = [dict([each]) if isinstance(each, tuple) else each for each in inherited]
        return [*notices, GroupAction([UnsetLaunchConfiguration(INHERITED), *_nodes(graph, place, shared)])]

    arguments = [
        DeclareLaunchArgument(option.name, default_value=option.default_text, description=option.help)
        for option in options
    ]
    on_failure = EventHandler(
        matcher=lambda event: isinstance(event, NodeFailed), entities=[OpaqueFunction(function=_fail)]
    )
    first, last = OpaqueFunction(function=note_scenario), OpaqueFunction(function=start)
    return LaunchDescription([first, *arguments, RegisterEventHandler(on_failure), last])


def _read(options: list[Option], context: LaunchContext) -> Namespace:
    names = [option.name for option in options]
    # Launch ignores an argument it does not know. One that is not like ours may be for another file.
    for typed in (argument.partition(":=")[0] for argument in context.argv):
        if typed not in names and (close := get_close_matches(typed, names, n=1, cutoff=0.8)):
            raise InputError(f"{typed} is not an argument. Did you mean {close[0]}?")
    values = context.launch_configurations
    return Namespace(**{option.name: option.parse(values[option.name]) for option in options})


def _nodes(graph: Graph, place: Place, shared: list[Any]) -> list[Node]:
    """``shared`` holds parameters and their files, which each node gets under ``/**``."""
    # If launch itself is killed, the nodes land and exit.
    prefix = "setpriv --pdeathsig TERM" if shutil.which("setpriv") else None
    terminal = TerminalState()

    def node(package: str, name: str, **settings: Any) -> Node:
        def on_exit(event: Any, context: LaunchContext) -> EmitEvent | None:
            if name == KEYBOARD:
                terminal.restore()
            if name == "learner" and graph.is_saved:
                get_logger().info(
                    f"To go on with this lesson, launch with lesson:={shlex.quote(graph.lesson)}"
                )
            if cause := failure(name, event.returncode, context.is_shutdown):
                return EmitEvent(event=NodeFailed(cause))
            over = ends_graph(name, event.returncode) and not context.is_shutdown
            return Shutdown(reason=f"{name} has exited") if over else None

        return Node(
            package=package,
            executable=name,
            exec_name=name,
            namespace=graph.namespace or None,
            parameters=shared or None,
            prefix=prefix,
            additional_env=NODE_ENVIRONMENT | place.environment,
            output="screen",
            output_format="{line}",
            on_exit=on_exit,
            sigterm_timeout=str(LANDING_TIME),
            **settings,
        )

    nodes = [
        node("dircorr_ros", name, ros_arguments=ros_arguments(values)) for name, values in graph.nodes.items()
    ]
    if graph.rviz_arguments:
        nodes.append(node(RVIZ, RVIZ, arguments=graph.rviz_arguments))
    return nodes
