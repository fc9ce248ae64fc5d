import os
import subprocess
import sys

import pytest

from dircorr_ros.cli import main as cli
from dircorr_ros.cli import sim
from dircorr_ros.errors import SolveError

HEAVY = {"aiohttp", "casadi", "cvxpy", "matplotlib", "numpy", "rclpy", "scipy"}


@pytest.mark.parametrize("command", cli.COMMANDS)
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit) as stop:
        cli.main([command, "--help"])
    assert stop.value.code == 0
    assert capsys.readouterr().out.split()[:3] == ["usage:", "dircorr", command]


def test_the_overview_imports_nothing_heavy():
    script = "import sys; from dircorr_ros.cli.main import main; main(['--help']); print(*sys.modules)"
    words = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert words >= set(cli.COMMANDS)
    assert not words & HEAVY


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["simm"], "Did you mean sim?"),
        (["sim", "--teachr=watcher"], "Did you mean --teacher?"),
        (["sim", "--seed", "x"], "--seed"),
        (["sim", "arm", "pendulum"], "pendulum"),
        (["node", "planer"], "Did you mean planner?"),
        (["node", "planner", "scenario:=arm"], "--ros-args"),
    ],
)
def test_a_mistyped_command_gets_one_line_and_status_2(arguments, cause, capsys):
    assert cli.main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("error: ")
    assert cause in line


@pytest.mark.parametrize(
    ("failure", "status", "said"),
    [
        (SolveError("no plan"), 1, "error: no plan\n"),
        (
            ModuleNotFoundError("No module named 'casadi'"),
            1,
            "error: No module named 'casadi'. docs/start/install.md",
        ),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_failures_end_without_a_traceback(failure, status, said, monkeypatch, capsys):
    def run(args):
        raise failure

    monkeypatch.setattr(sim, "run", run)
    assert cli.main(["sim"]) == status
    error = capsys.readouterr().err
    assert error.startswith(said)
    assert error.count("\n") == bool(said)


def test_a_closed_pipe_is_quiet(processes):
    reader, writer = os.pipe()
    os.close(reader)
    command = processes.dircorr("--help", stdout=writer)
    os.close(writer)
    assert command.wait() == 141
    assert command.err == ""
