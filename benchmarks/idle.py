"""The processor time that a lesson takes while the robot waits for Enter.

python -m benchmarks.idle [--seconds 12]

Each lesson is a whole ``dircorr sim`` in a terminal, with no page open.
"""

import argparse
import os
import sys
import tempfile
import time

import pexpect
import psutil

from dircorr_ros.cli.domains import loopback_only

LESSONS = ("mambo_gate", "mambo_gate --vehicle crazyflie", "examples/arm/arm.yaml", "arm_game")
SETTLING = 4.0  # s after the lesson is ready, in which discovery ends


def name_of(process: psutil.Process) -> str:
    nodes = [word.rpartition(".")[2] for word in process.cmdline() if word.startswith("dircorr_ros.nodes.")]
    return nodes[0] if nodes else "the command"


def shares_at_rest(arguments: str, seconds: float) -> dict[str, float]:
    """Return each process's share of one core."""
    command = ["-m", "dircorr_ros", "sim", *arguments.split(), "--no-browser"]
    with pexpect.spawn(sys.executable, command, timeout=120) as sim:
        sim.expect(r"Enter \w+ this plan")
        sim.expect(pexpect.TIMEOUT, timeout=SETTLING)
        processes = [psutil.Process(sim.pid), *psutil.Process(sim.pid).children(recursive=True)]
        began, before = time.monotonic(), [sum(each.cpu_times()[:2]) for each in processes]
        sim.expect(pexpect.TIMEOUT, timeout=seconds)  # This fails if the lesson ends.
        shares = {
            name_of(each): (sum(each.cpu_times()[:2]) - used) / (time.monotonic() - began)
            for each, used in zip(processes, before, strict=True)
        }
        sim.send("q")
        sim.expect(pexpect.EOF)
    return shares


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=12.0)
    seconds = parser.parse_args().seconds
    print("| Lesson | Share of one core | By process |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as data:
        os.environ.update(loopback_only(), XDG_DATA_HOME=data)
        for arguments in LESSONS:
            shares = shares_at_rest(arguments, seconds)
            parts = ", ".join(f"{name} {100 * share:.1f}" for name, share in shares.items())
            print(f"| `{arguments}` | {100 * sum(shares.values()):.1f} % | {parts} |", flush=True)


if __name__ == "__main__":
    main()
