"""Pictures of drone lessons. The first two functions follow docs/start/first-drone-lesson.md."""

import subprocess
from pathlib import Path

import yaml

from benchmarks.browser import chromium
from benchmarks.pictures.teacher import DIRCORR, Teacher, lesson

EXAMPLES = Path(__file__).parents[2] / "examples"
GATE = (0.0, 0.55, 1.45)  # m, the centre of the gate in mambo_gate
BEFORE_THE_GATE = -0.9  # m along x, about a second and a half ahead of it


def first_lesson(folder: Path) -> None:
    with lesson() as teacher:
        teacher.photograph(folder / "drone-start.png")
        _correct_a_flight(teacher, "ArrowUp")
        teacher.photograph(folder / "drone-pressed.png")
        _correct_a_flight(teacher, "ArrowLeft")
        _correct_a_flight(teacher, "ArrowLeft")
        teacher.wait_for_text("#verdict", "Passes")
        teacher.run_plan()
        teacher.photograph(folder / "drone-passes.png")


def first_drag(folder: Path) -> None:
    with lesson() as teacher:
        teacher.pull("main", teacher.crossing(0), GATE)
        teacher.wait_for_text("#verdict", "Passes")
        teacher.photograph(folder / "drone-drag.png")
        with teacher.correcting():
            teacher.page.mouse.up()
        teacher.wait(2)  # A plan that has only just come would need a second y.
        teacher.press("y")
        teacher.wait_for_text("#next", "The lesson has ended")
    report = folder / "report.html"
    subprocess.run([*DIRCORR, "report", "--output", report], check=True, stdout=subprocess.DEVNULL)
    with chromium(webgl=False) as browser:
        page = browser.new_page(viewport={"width": 1100, "height": 800})
        page.goto(report.as_uri())
        page.screenshot(path=folder / "drone-report.png")


def diagonal(folder: Path) -> None:
    with lesson(EXAMPLES / "diagonal.yaml") as teacher:
        _drag_through_gates(teacher, EXAMPLES / "diagonal.yaml")
        teacher.photograph(folder / "page.png")


def lap(folder: Path) -> None:
    with lesson(EXAMPLES / "lap.yaml") as teacher:
        _drag_through_gates(teacher, EXAMPLES / "lap.yaml")
        teacher.show_ghost(0.72)
        teacher.photograph(folder / "lap.png")


def _correct_a_flight(teacher: Teacher, key: str) -> None:
    with teacher.correcting():
        teacher.press("Enter")
        teacher.wait_for_robot(BEFORE_THE_GATE)
        teacher.press(key)


def _drag_through_gates(teacher: Teacher, scenario: Path) -> None:
    for number, gate in enumerate(yaml.safe_load(scenario.read_text())["gates"]):
        teacher.drag("main", teacher.crossing(number), gate["center"])
    teacher.wait_for_text("#verdict", "Passes")
