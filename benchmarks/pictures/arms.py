"""Pictures of arm lessons. The first function follows docs/start/first-arm-lesson.md."""

from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

import yaml

from benchmarks.pictures.drones import EXAMPLES
from benchmarks.pictures.teacher import Teacher, lesson


class MissingRobot(Exception):
    """A picture needs a robot model that is not installed."""


def first_lesson(folder: Path) -> None:
    with lesson("cup") as teacher:
        teacher.photograph(folder / "arm-start.png")
        teacher.run_plan()
        teacher.show_ghost(0.5)
        teacher.photograph(folder / "arm-ghost.png")
        _press_at_the_ghost(teacher, 0.5, "v", "Tilts by at most")
        _press_at_the_ghost(teacher, 0.5, "s", "over the laptop")
        _press_at_the_ghost(teacher, 0.8, "z", "of the vase")
        teacher.press("Escape")
        teacher.photograph(folder / "cup.png")
        _approve(teacher)
        teacher.photograph(folder / "arm-question.png")
        while not teacher.state["lesson"]["has_asked_all"]:
            _approve(teacher)
        teacher.press("1")
        teacher.wait(3)
        teacher.run_plan()
        teacher.click("top", (0.7, -0.45, 0.2))
        teacher.photograph(folder / "arm-target.png", settling=6)


def shelf(folder: Path) -> None:
    with lesson(EXAMPLES / "arm/shelf.yaml") as teacher:
        teacher.drag_view(right=-100)
        teacher.show_ghost(0.97)
        teacher.photograph(folder / "shelf.png")


def panda(folder: Path) -> None:
    scenario = folder / "panda.yaml"
    scenario.write_text(yaml.safe_dump(_panda_with_a_cup(), sort_keys=False))
    with lesson(scenario) as teacher:
        x, y, z = teacher.nearest((0.72, 0.25, 0.2))
        teacher.drag("top", (x, y, z), (x - 0.1, y - 0.03, z))
        teacher.wait_for_text("#rules", "from the vase")
        teacher.drag_view(right=45)
        teacher.show_ghost(0.62)
        teacher.photograph(folder / "panda.png")


def _press_at_the_ghost(teacher: Teacher, share: float, key: str, rule: str) -> None:
    teacher.show_ghost(share)
    with teacher.correcting():
        teacher.press(key)
    teacher.wait_for_text("#rules", rule)


def _approve(teacher: Teacher) -> None:
    teacher.run_plan()
    teacher.wait_for_text("#next", "Was that fine?")
    teacher.press("o")
    teacher.wait_until(lambda: "Was that fine?" not in teacher.text("#next"), "the next question")
    teacher.wait(2)
    teacher.wait_until_ready()


def _panda_with_a_cup() -> dict[str, object]:
    try:
        share = Path(str(distribution("example-robot-data").locate_file("cmeel.prefix/share")))
    except PackageNotFoundError:
        raise MissingRobot("the Panda needs: ./run python -m pip install example-robot-data") from None
    model = share / "example-robot-data/robots/panda_description"
    return {
        "model": "urdf",
        "robot": {
            "file": str(model / "urdf/panda.urdf"),
            "srdf": str(model / "srdf/panda.srdf"),
            "tip": "panda_hand_tcp",
            "holding": {"cylinder": {"center": [0, 0, 0.03], "radius": 0.03, "height": 0.1}},
        },
        "start": {"hand": [0.45, -0.45, 0.2], "rpy": [3.14, 0, 0]},
        "target": {"hand": [0.45, 0.45, 0.2], "rpy": [3.14, 0, 0]},
        "radius": 0,
        "margin": 0.01,
        "objects": {
            "table": {"box": {"center": [0.4, 0, -0.03], "size": [1.3, 1.5, 0.04]}},
            "laptop": {"box": {"center": [0.66, -0.15, 0], "size": [0.22, 0.3, 0.02], "rpy": [0, 0, 0.2]}},
            "vase": {"cylinder": {"base": [0.76, 0.2, 0], "radius": 0.045, "height": 0.25}},
        },
    }
