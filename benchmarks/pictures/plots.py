"""The plots of docs/how-to/results.md. A simulated teacher gives their lessons, with no page."""

import subprocess
from pathlib import Path

from benchmarks.pictures.drones import EXAMPLES
from benchmarks.pictures.teacher import DIRCORR
from dircorr_ros import load_taught
from dircorr_ros.ui.report.account import Account
from dircorr_ros.ui.report.figures import Figures

DPI = 110


def plan_of_the_cup(folder: Path) -> None:
    load_taught(_lesson("cup", folder)).plan().plot().savefig(folder / "plot.png", dpi=DPI)


def learned_pulls(folder: Path) -> None:
    figures = Figures(Account(_lesson(EXAMPLES / "diagonal.yaml", folder)))
    figures.main["pulls"].savefig(folder / "pulls.png", dpi=DPI)


def _lesson(scenario: str | Path, folder: Path) -> Path:
    path = folder / "lesson.jsonl"
    subprocess.run([*DIRCORR, "learn", scenario, "--lesson", path], check=True, stdout=subprocess.DEVNULL)
    return path
