"""Solves the page's fan in a process of the lowest priority, so that no press and no robot waits for it."""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from threading import Thread
from time import sleep
from typing import Any

import numpy as np

from dircorr_ros.teaching.storage.loading import load_for_lesson
from dircorr_ros.ui.figure import Figure
from dircorr_ros.ui.scene import rounded

REST = 1.0  # s between fans: even at the lowest priority, a busy core slows its twin


class FanWorker:
    """It is started by the first request, and works on one at a time."""

    def __init__(self, scenario: str, lesson: str) -> None:
        self.paths: list[list[list[float]]] = []  # (plans, points, 3), m. Replaced, never changed
        self._command = [sys.executable, "-m", __name__, scenario, lesson]
        self._process: subprocess.Popen[str] | None = None
        self._waiter: Thread | None = None
        self._asked: tuple[list[float], int, str, dict[str, Any]] = [], 1, "", {}

    def want(self, samples: Sequence[float], task: int = 1, features: str = "", **changes: Any) -> None:
        """Ask for the fan of a task with these ``changes``. This does nothing while busy, so keep calling."""
        asked = (list(samples), task, features, changes) if samples else ([], 1, "", {})
        if asked[1:] != self._asked[1:]:
            self.paths = []
        if asked == self._asked or (self._waiter and self._waiter.is_alive()):
            return
        self._asked = asked
        self._waiter = Thread(target=self._ask, name="fan", daemon=True)
        self._waiter.start()

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()

    def _ask(self) -> None:
        try:
            if self._process is None:
                pipe = subprocess.PIPE
                self._process = subprocess.Popen(self._command, stdin=pipe, stdout=pipe, text=True)
                os.setpriority(os.PRIO_PROCESS, self._process.pid, 19)
            assert self._process.stdout
            print(json.dumps(self._asked), file=self._process.stdin, flush=True)
            self.paths = json.loads(self._process.stdout.readline())
        except (OSError, ValueError):  # it has died, and the lesson goes on without a fan
            self.paths = []
        sleep(REST)


def _serve(name: str, lesson: str) -> None:
    """Write a line of paths for each line of weights, until the node is gone."""
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # a model's own code may print
    scenario = load_for_lesson(name, lesson)
    figure, known = Figure(scenario), ""
    for line in sys.stdin:
        weights, task, features, changes = json.loads(line)
        if features not in ("", known):
            scenario, known = scenario.with_features(features), features
            figure = Figure(scenario)
        if "via" in changes:
            changes["via"] = tuple(map(tuple, changes["via"]))
        samples, size = np.array(weights), len(scenario.feature_names)
        fits = samples.size % size == 0 and np.isfinite(samples).all() and 1 <= task <= len(scenario.tasks)
        paths = figure.fan(samples.reshape(-1, size), task, **changes) if fits else []
        print(json.dumps(rounded(paths)), file=answers, flush=True)


if __name__ == "__main__":
    for number in (signal.SIGINT, signal.SIGHUP):  # those are for the node, which may first have to land
        signal.signal(number, signal.SIG_IGN)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    _serve(*sys.argv[1:])
