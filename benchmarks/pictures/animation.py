"""The README's animation: a drone lesson at twice its speed, without the flights back to the start."""

import base64
import contextlib
import io
import time
from bisect import bisect_right
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from benchmarks.pictures.palette import with_palette
from benchmarks.pictures.teacher import Teacher, lesson

SIZE = (960, 580)  # px. At 900 or less, the page takes its layout for phones.
SPEED = 2.0
FRAME = 0.1  # s for which a frame is shown
LAST_FRAME = 1.2  # s
FLIGHTS = [  # the keys of each flight, by the x in m at which they are pressed
    {-1.3: "ArrowUp", -0.3: "ArrowLeft"},
    {-1.2: "ArrowLeft"},
]
# The page does not show a key as it is pressed, so this adds a label that does, and a note on the speed.
LABELS = """(speed) => {
    const add = (style) => {
        const label = document.body.appendChild(document.createElement("p"));
        label.style.cssText = `position: fixed; z-index: 9; border-radius: 12px; ${style}`;
        return label;
    };
    add("left: 340px; top: 16px; color: var(--quiet)").textContent = `Simulated, at ${speed}× speed`;
    const key = add(`left: 24px; top: 96px; padding: 6px 16px; font-size: 28px; font-weight: bold;
        background: var(--press); color: var(--ground); visibility: hidden`);
    let timer;
    addEventListener("keydown", (event) => {
        const name = { ArrowUp: "↑ up", ArrowLeft: "← left" }[event.key];
        if (!name) return;
        [key.textContent, key.style.visibility] = [name, "visible"];
        clearTimeout(timer);
        timer = setTimeout(() => (key.style.visibility = "hidden"), 1100 * speed);
    }, true);
    document.querySelector("#remark").style.display = "none"; // The views would shift as it comes and goes.
}"""


class Film:
    """A film is cut from Chromium's own recording of the page."""

    def __init__(self, teacher: Teacher) -> None:
        self._times: list[float] = []  # s, at which each recorded image appeared
        self._images: list[str] = []  # PNG files in base 64
        self._kept: list[float] = []  # s, the moment of each of the film's frames
        self._session = teacher.page.context.new_cdp_session(teacher.page)
        self._session.on("Page.screencastFrame", self._take)
        self._session.send("Page.startScreencast", {"format": "png"})

    def _take(self, frame: dict[str, Any]) -> None:
        self._times.append(frame["metadata"]["timestamp"])
        self._images.append(frame["data"])
        self._session.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})

    @contextlib.contextmanager
    def scene(self) -> Iterator[None]:
        """Keep what happens within this block."""
        began = time.time()
        yield
        self._kept.extend(np.arange(began, time.time(), SPEED * FRAME))

    def save(self, path: Path) -> None:
        self._session.send("Page.stopScreencast")
        files = (self._images[max(0, bisect_right(self._times, moment) - 1)] for moment in self._kept)
        frames = [Image.open(io.BytesIO(base64.b64decode(file))) for file in files]
        first, *rest = with_palette(frames, size=111)
        durations = [1000 * FRAME] * len(rest) + [1000 * LAST_FRAME]
        first.save(path, save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)


def drone_lesson(folder: Path) -> None:
    with lesson(size=SIZE) as teacher:
        teacher.page.evaluate(LABELS, SPEED)
        teacher.zoom_view(1.35)
        teacher.drag_view(right=-45, down=55, button="right")
        film = Film(teacher)
        for keys in FLIGHTS:
            _set_off(teacher)
            with film.scene():
                with teacher.correcting():
                    for x, key in keys.items():
                        teacher.wait_for_robot(x)
                        teacher.press(key)
                teacher.wait(2.2)
        teacher.wait_for_text("#verdict", "Passes")
        _set_off(teacher)
        with film.scene():
            teacher.wait_for_text("#next", "You did it!")
            teacher.wait(0.3)
        film.save(folder / "lesson.gif")


def _set_off(teacher: Teacher) -> None:
    teacher.press("Enter")
    teacher.wait_for_robot(-1.97)
