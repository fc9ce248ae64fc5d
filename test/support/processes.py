"""Nodes and commands as real processes that cannot outlive their test."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import uuid

import psutil

from dircorr_ros.cli.node import node_command
from support import wait_until

TAG = "DIRCORR_TEST_PROCESSES"  # inherited by every descendant, so that even orphans are found


class Process(subprocess.Popen):
    """A process with no terminal, whose output so far is in ``out`` and ``err``."""

    def __init__(self, command, stem, **options):
        self._out, self._err = stem.with_suffix(".out"), stem.with_suffix(".err")
        with self._out.open("w") as out, self._err.open("w") as err:
            options = {"stdin": subprocess.DEVNULL, "stdout": out, "stderr": err} | options
            super().__init__([str(part) for part in command], start_new_session=True, **options)

    @property
    def out(self):
        return self._out.read_text(errors="replace")

    @property
    def err(self):
        return self._err.read_text(errors="replace")

    def wait_for(self, pattern, timeout=30.0):
        """Wait until the output matches a regular expression, and return the match."""

        def match():
            ended = self.poll() is not None
            found = re.search(pattern, self.out + self.err)
            assert found or not ended, f"exited with status {self.returncode} and never printed {pattern!r}"
            return found

        return wait_until(match, timeout, repr(pattern))

    def node(self, name):
        """The ``psutil.Process`` of one node of the graph that this process runs."""

        def find():
            for child in psutil.Process(self.pid).children(recursive=True):
                with contextlib.suppress(psutil.Error):
                    if f"dircorr_ros.nodes.{name}" in child.cmdline():
                        return child
            return None

        return wait_until(find, what=f"the {name} node")


class Processes(contextlib.AbstractContextManager):
    def __init__(self, folder):
        self._folder = folder
        self._tag = uuid.uuid4().hex
        self._started = []

    @property
    def environment(self):
        """Give this to a process started in another way, such as by pexpect, to have it cleaned up too."""
        return os.environ | {TAG: self._tag, "PYTHONUNBUFFERED": "1"}

    def start(self, *command, env=None, **options):
        stem = self._folder / str(len(self._started))
        self._started.append(Process(command, stem, env=self.environment | (env or {}), **options))
        return self._started[-1]

    def node(self, name, namespace="", **parameters):
        plain = {
            key: str(value) if isinstance(value, os.PathLike) else value for key, value in parameters.items()
        }
        return self.start(*node_command(name, plain, namespace))

    def dircorr(self, *arguments, **options):
        """Start a command. ``dircorr("sim", ...)`` is a whole graph."""
        return self.start(sys.executable, "-m", "dircorr_ros", *arguments, **options)

    def alive(self):
        """Everything started here that still runs, descendants included."""
        found = []
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error):
                if process.environ().get(TAG) == self._tag:
                    found.append(process)
        return found

    def __exit__(self, *_):
        while survivors := self.alive():
            for process in survivors:
                with contextlib.suppress(psutil.Error):
                    process.send_signal(signal.SIGKILL)
        for process in self._started:  # pytest shows this if the test failed
            process.kill()
            print(f"--- {' '.join(process.args)} (status {process.wait()})\n{process.out}{process.err}")
