"""Runs a graph's processes without ``ros2 launch``, and ends them in an order that lets a drone land."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping

from dircorr_ros.cli.domains import find_place
from dircorr_ros.cli.exits import failure
from dircorr_ros.cli.graph import (
    EXECUTORS,
    KEEPERS,
    KEYBOARD,
    LANDING_TIME,
    NODE_ENVIRONMENT,
    RVIZ,
    Graph,
    ends_graph,
)
from dircorr_ros.cli.node import node_command, ros_arguments
from dircorr_ros.cli.ros_setup import use_ros
from dircorr_ros.cli.terminal_state import TerminalState
from dircorr_ros.errors import DircorrError

STDOUT, STDERR = 1, 2
EXIT_TIME = 10.0  # s for a node that has nothing to land
PR_SET_PDEATHSIG = 1


def supervise(graph: Graph) -> int:
    """Run a graph until one of its nodes exits or we are interrupted. Returns the exit status."""
    if sys.platform != "linux":
        raise DircorrError("starting the nodes needs Linux. `dircorr learn` works anywhere.")
    use_ros()
    place = find_place(graph.namespace, graph.simulated)
    if place.notice:
        print(place.notice, file=sys.stderr)
    commands = {name: node_command(name, values, graph.namespace) for name, values in graph.nodes.items()}
    if graph.rviz_arguments:
        commands[RVIZ] = [RVIZ, *graph.rviz_arguments, "--ros-args", *ros_arguments({}, graph.namespace)]
    status = Supervisor().run(commands, NODE_ENVIRONMENT | os.environ | place.environment)
    if graph.resuming and graph.is_saved:
        _write(STDERR, os.fsencode(f"To go on with this lesson: {graph.resuming}\n"))
    return status


class Output:
    """One stream of a child. It is a file, not a pipe, so writing never blocks or fails, whatever we do."""

    def __init__(self, destination: int) -> None:
        self.file = tempfile.TemporaryFile(mode="a+b")  # noqa: SIM115
        self._destination = destination
        self._passed = 0

    def pass_on(self, ended: bool) -> None:
        """Whole lines only, so that nodes do not break into each other's, until the child has ended."""
        unread = os.fstat(self.file.fileno()).st_size - self._passed
        text = os.pread(self.file.fileno(), unread, self._passed)
        if not ended:
            text = text[: text.rfind(b"\n") + 1]
        self._passed += len(text)
        _write(self._destination, text)


def _write(destination: int, text: bytes) -> None:
    with contextlib.suppress(OSError):  # a closed terminal or pipe must not cut a landing short
        while text:
            text = text[os.write(destination, text) :]


class Child(subprocess.Popen):
    """A node's process. Only the result goes to our standard output; only the keyboard has our terminal."""

    def __init__(self, name: str, command: list[str], environment: Mapping[str, str]) -> None:
        self.name = name
        self.outputs = [Output(STDOUT if name in KEEPERS else STDERR), Output(STDERR)]
        parent, prctl = os.getpid(), ctypes.CDLL(None).prctl

        def prepare() -> None:
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # until the node has its handler: no traceback
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            prctl(PR_SET_PDEATHSIG, signal.SIGTERM)  # even if we are killed, the node lands and exits
            if os.getppid() != parent:
                os._exit(1)

        super().__init__(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=self.outputs[0].file,
            stderr=self.outputs[1].file,
            start_new_session=name != KEYBOARD,
            preexec_fn=prepare,
        )


class Supervisor:
    def __init__(self) -> None:
        self._running: list[Child] = []
        self._ending = False
        self._status = 0
        self._terminal = TerminalState()

    def run(self, commands: Mapping[str, list[str]], environment: Mapping[str, str]) -> int:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT):
            signal.signal(number, lambda number, _: self._end(128 + number))
        try:
            for name, command in commands.items():
                self._running.append(Child(name, command, environment))
            while not self._ending:
                self._watch()
        finally:
            self._ending = True
            # The motion capture, the consoles with their kill key, and the lesson all outlast the landing.
            self._stop([child for child in self._running if child.name in EXECUTORS], LANDING_TIME)
            self._stop(self._running[:], EXIT_TIME)
        return self._status

    def _end(self, status: int) -> None:
        self._ending = True
        self._status = self._status or status

    def _stop(self, children: list[Child], patience: float) -> None:
        for child in children:
            child.terminate()
        deadline = time.monotonic() + patience
        while left := [child for child in children if child in self._running]:
            if time.monotonic() > deadline:
                for child in left:
                    child.kill()
            self._watch()

    def _watch(self) -> None:
        time.sleep(0.05)
        for child in self._running[:]:
            status = child.poll()
            for output in child.outputs:
                output.pass_on(ended=status is not None)
            if status is not None:
                self._running.remove(child)
                self._exited(child.name, status)

    def _exited(self, name: str, status: int) -> None:
        if name == KEYBOARD:
            self._terminal.restore()
        if not ends_graph(name, status):
            return
        if status < 0 and (death := failure(name, status, self._ending)):  # else the node has said why
            _write(STDERR, f"error: {death}\n".encode())
            status = 1
        self._end(max(status, 0))
