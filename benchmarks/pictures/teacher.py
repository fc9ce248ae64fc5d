"""A scripted teacher, who uses the teaching page of a real ``dircorr sim`` by its keys and the mouse."""

import contextlib
import math
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Literal

from playwright.sync_api import Page

from benchmarks.browser import ADDRESS, chromium, mirror, pixel_of
from benchmarks.online import running

Point = Sequence[float]  # x, y and z in m

DIRCORR = [sys.executable, "-m", "dircorr_ros"]
PATIENCE = 120.0  # s for anything that is waited for
SETTLING = 3.0  # s in which the fan is solved and the 3D view is drawn at its full resolution
SKY = (100, 110)  # px, a place in the 3D view where there is nothing to take hold of
_CROSSING = """async ([path, gate]) => {
    const { along, crossingOf } = await import("./views/vector.js");
    return along(path, crossingOf(path, gate));
}"""


class Teacher:
    """``state`` follows what the node sends to the page."""

    def __init__(self, page: Page) -> None:
        self.page, self.state = page, mirror(page)

    def wait(self, seconds: float) -> None:
        """Unlike ``time.sleep``, this keeps ``state`` up to date."""
        self.page.wait_for_timeout(1000 * seconds)

    def wait_until(self, condition: Callable[[], object], what: str) -> None:
        deadline = time.monotonic() + PATIENCE
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError(f"waited in vain for {what}. The page says: {self.text('#coach')}")
            self.wait(0.02)

    def text(self, selector: str) -> str:
        return self.page.inner_text(selector)

    def wait_for_text(self, selector: str, words: str) -> None:
        self.wait_until(lambda: words in self.text(selector), f"{words!r} in {selector}")

    def wait_until_ready(self) -> None:
        """Wait until the plan on screen can be run."""
        self.page.wait_for_selector('#fly[aria-disabled="false"]')

    def wait_for_round(self, number: int) -> None:
        self.wait_until(lambda: self.text("#iteration") == str(number), f"round {number}")
        self.wait_until_ready()

    @contextlib.contextmanager
    def correcting(self) -> Iterator[None]:
        """After this block, wait for the plan that its corrections lead to."""
        next_round = int(self.text("#iteration")) + 1
        yield
        self.wait_for_round(next_round)

    def wait_for_robot(self, x: float) -> None:
        """Wait until the robot is running its plan, and has come as far as ``x``, in m."""
        self.wait_until(
            lambda: self.state["robot"]["running"] and self.state["robot"]["position"][0] >= x,
            f"the robot to reach x = {x} m",
        )

    def press(self, key: str) -> None:
        self.page.keyboard.press(key)

    def run_plan(self) -> None:
        self.press("Enter")
        self.wait_until(lambda: self.state["robot"]["running"], "the run to begin")
        self.wait_until(lambda: not self.state["robot"]["running"], "the run to end")

    def crossing(self, gate: int) -> Point:
        """Return the place of the ring where the plan crosses the plane of that gate, counted from 0."""
        return self.page.evaluate(
            _CROSSING, [self.state["plans"]["path"], self.state["scene"]["gates"][gate]]
        )

    def nearest(self, place: Point) -> Point:
        """Return the point of the plan that is nearest to ``place``."""
        return min(self.state["plans"]["path"], key=lambda point: math.dist(point, place))

    def click(self, view: str, place: Point) -> None:
        self.page.mouse.click(*pixel_of(self.page, view, place))

    def show_ghost(self, share: float) -> None:
        """Click the timeline at that share of the plan's duration."""
        box = self.page.locator("#timeline").bounding_box()
        self.page.mouse.click(box["x"] + share * box["width"], box["y"] + box["height"] / 2)

    def pull(self, view: str, held: Point, to: Point) -> None:
        """Take hold of the plan and pull it, without letting go."""
        self.wait(1)  # The plan glides to its place.
        self.page.mouse.move(*pixel_of(self.page, view, held))
        self.page.mouse.down()
        self.page.mouse.move(*pixel_of(self.page, view, to), steps=5)
        self.wait(2)

    def drag(self, view: str, held: Point, to: Point) -> None:
        with self.correcting():
            self.pull(view, held, to)
            self.page.mouse.up()

    def drag_view(self, right: int, down: int = 0, button: Literal["left", "right"] = "left") -> None:
        """Drag the 3D view's sky by that many pixels. The left button turns it, and the right one slides."""
        x, y = SKY
        self.page.mouse.move(x, y)
        self.page.mouse.down(button=button)
        self.page.mouse.move(x + right, y + down, steps=3)
        self.page.mouse.up(button=button)

    def zoom_view(self, factor: float) -> None:
        self.page.mouse.move(*SKY)
        self.page.mouse.wheel(0, -1000 * math.log(factor))

    def photograph(self, path: Path, settling: float = SETTLING) -> None:
        self.wait(settling)
        self.page.screenshot(path=path)


@contextlib.contextmanager
def lesson(*arguments: str | Path, size: tuple[int, int] = (1280, 760)) -> Iterator[Teacher]:
    """Start ``dircorr sim`` with those arguments, and open its page in a window of that size in pixels."""
    command = [*DIRCORR, "sim", *map(str, arguments), "--no-browser"]
    with (
        running(command, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as sim,
        chromium() as browser,
    ):
        teacher = Teacher(browser.new_page(viewport={"width": size[0], "height": size[1]}))
        teacher.page.set_default_timeout(1000 * PATIENCE)
        teacher.page.goto(_address(sim.stderr))
        teacher.wait_for_round(1)
        drawn = "data-meshes" if teacher.state["scene"]["kind"] == "arm" else "data-frames"
        teacher.page.wait_for_selector(f"#main-view[{drawn}]")
        # This line of the page would name a temporary folder.
        teacher.page.locator("#saved").evaluate("line => (line.style.display = 'none')")
        yield teacher


def _address(lines: Iterator[str]) -> str:
    said = ""
    for line in lines:
        if found := re.search(ADDRESS, line):
            return found[1]
        said += line
    raise RuntimeError(f"the simulation did not start:\n{said}")
