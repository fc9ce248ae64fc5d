"""Lessons that are taught by dragging, in Chromium with software WebGL, against the real graph."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest

from benchmarks.browser import pixel_of
from dircorr_ros.teaching.storage.lesson_file import read_lesson
from dircorr_ros.teaching.storage.records import Pressed, Ran
from support import wait_until
from support.browser import PHONE, expect, picture, pixels, ready_for, start, visit

pytestmark = pytest.mark.ros

SMALL_LAPTOP = {"viewport": {"width": 1100, "height": 560}}  # fewer pixels to draw
CALM = {"webgl": True, "reduced_motion": "reduce"}
KEY_NAMES = r"\b(Enter|Space|Esc|Shift|[Cc]lick|[B-Z]|[b-ln-rt-z])\b(?<!3D)|[←→↑↓]"
HELD = "(await import('./main.js')).stage.drag.held"
COUNT_DRAWING = """() => {
    window.drawn = 0;
    const clear = CanvasRenderingContext2D.prototype.clearRect;
    CanvasRenderingContext2D.prototype.clearRect = function (...all) {
        drawn++;
        return clear.apply(this, all);
    };
}"""


def pull(page, view, held, to):
    """Take hold of one place of the world, and pull until the plan has followed to the other."""
    page.mouse.move(*pixel_of(page, view, held))
    page.mouse.down()
    page.mouse.move(*pixel_of(page, view, to), steps=3)
    wait_until(lambda: page.evaluate(f"async () => Boolean({HELD}?.draft)"))


def nearest(page, place):
    return min(page.state["plans"]["path"], key=lambda point: math.dist(point, place))


def scrub(page, share):
    box = page.locator("#timeline").bounding_box()
    page.mouse.click(box["x"] + share * box["width"], box["y"] + box["height"] / 2)


def draws_nothing(page):
    frames = "() => [drawn, document.querySelector('#main-view').dataset.frames]"
    before = page.evaluate(frames)
    page.wait_for_timeout(1500)
    return page.evaluate(frames) == before and before[0] > 0 and int(before[1]) > 0


def records_of(graph, kind):
    path = graph.wait_for(r"saving: (\S+)")[1]
    return [record for record in read_lesson(Path(path))[1] if isinstance(record, kind)]


def gives_and_takes_a_place_of_via(page):
    def comes_to(via):
        def is_there():
            page.wait_for_timeout(20)  # Only then does the test hear of the page's messages.
            lesson, shown = page.state["lesson"], page.state["plans"]["id"]
            is_same = np.round(lesson["tasks"][0]["via"], 1).tolist() == via
            return is_same and lesson["settled"] and lesson["plan_id"] == shown

        wait_until(is_there)
        page.wait_for_timeout(200)  # for the views to draw it

    page.click("#add-via")
    page.wait_for_timeout(200)  # The views now take in the whole fence.
    page.mouse.click(*pixel_of(page, "top", [1, -0.8, 0.8]))
    comes_to([[1, -0.8, 0.8]])
    expect(page.locator("#pad")).to_contain_text("its left")
    pull(page, "side", [1, -0.8, 0.8], [1, -0.8, 1.4])
    page.mouse.up()
    comes_to([[1, -0.8, 1.4]])
    assert math.dist(nearest(page, [1, -0.8, 1.4]), [1, -0.8, 1.4]) < 0.1
    page.mouse.click(*pixel_of(page, "top", [1, -0.8, 1.4]))
    comes_to([])


def test_a_drone_is_dragged_through_its_gate_by_mouse_and_by_finger_and_never_flies(processes, tmp_path):
    gate = [0.0, 0.7, 1.5]
    room = {"extends": "drone_room", "gate": {"center": gate, "width": 0.8, "height": 0.8}}
    (tmp_path / "room.yaml").write_text(json.dumps(room))
    graph, address = start(processes, tmp_path / "room.yaml")
    with visit(address, SMALL_LAPTOP, **CALM) as page:
        page.evaluate(COUNT_DRAWING)
        assert not ready_for(page, 1)
        first = page.state["plans"]["path"]
        crossing = min(first, key=lambda point: abs(point[0]))
        pull(page, "main", crossing, gate)
        expect(page.locator("#verdict")).to_contain_text("✓")
        page.keyboard.press("Enter")  # The plan on screen is not the robot's.
        page.keyboard.press("Escape")
        page.mouse.up()
        expect(page.locator("#verdict")).to_contain_text("Misses")

        pull(page, "main", crossing, gate)
        page.mouse.up()
        assert ready_for(page, 2) and math.dist(nearest(page, gate), gate) < 0.1
        wait_until(lambda: pixels(page, "good", within=40) > 300)  # as seen through the band
        expect(page.locator("#legend .band")).to_be_visible()
        wait_until(lambda: draws_nothing(page), timeout=40)
        page.keyboard.press("u")
        assert not ready_for(page, 1)
        assert np.array(page.state["plans"]["path"]) == pytest.approx(np.array(first), abs=0.002)
        gives_and_takes_a_place_of_via(page)

    with visit(address, PHONE, **CALM) as page:
        ready_for(page, 1)
        screen, ends = (
            page.context.new_cdp_session(page),
            [pixel_of(page, "main", each) for each in (crossing, gate)],
        )
        for kind, points in (
            ("Start", ends[:1]),
            ("Move", [np.mean(ends, axis=0)]),
            ("Move", ends[1:]),
            ("End", []),
        ):
            touches = [{"x": x, "y": y} for x, y in points]
            screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})
        assert ready_for(page, 2) and page.evaluate("scrollY") == 0
        assert not re.search(KEY_NAMES, page.inner_text("body").partition("Learner:")[0])
        page.locator("#saved").scroll_into_view_if_needed()
        for button in ("#undo", "#accept", "#stop", "#land", "#kill"):
            expect(page.locator(button)).to_be_in_viewport(ratio=1)
        page.tap("#more summary")
        page.tap("#quit")
        assert graph.wait(60) == 0
    result = json.loads(graph.out)
    assert (result["success"], result["presses"], records_of(graph, Ran)) == (True, 1, [])


def test_an_arm_is_taught_rules_at_its_ghost_and_its_room_is_rearranged(processes):
    graph, address = start(processes, "cup")
    with visit(address, SMALL_LAPTOP, **CALM) as page:
        state = page.state
        ready_for(page, 1)
        expect(page.locator("#main-view")).to_have_attribute("data-meshes", "all")

        def pink():  # the cup's own colour, and not that of its judged shape
            red, green, blue = np.moveaxis(picture(page), -1, 0)
            return ((red > 120) & (green < 0.55 * red) & (blue > green + 15)).sum()

        wait_until(lambda: pink() > 80)
        page.click("#more summary")
        page.get_by_text("Judged shapes").click()
        page.click("#more summary")
        wait_until(lambda: pink() < 10)

        scrub(page, 0.4)
        page.keyboard.press("v")
        ready_for(page, 2)
        expect(page.locator("#rules")).to_contain_text("Tilts by at most")
        part = state["scene"]["parts"].index("forearm")
        elbow = state["plans"]["stances"][20]["frames"][part][:3]
        pull(page, "side", elbow, np.add(elbow, [0, 0, -0.08]))
        assert page.evaluate(f"async () => {HELD}.name") == "forearm"
        page.keyboard.press("Escape")
        page.mouse.up()
        page.keyboard.press("Escape")
        expect(page.locator("#corrections")).to_be_hidden()

        over = nearest(page, [0.72, -0.08, 0.2])
        pull(page, "top", over, [0.55, *over[1:]])
        page.mouse.up()
        ready_for(page, 3)
        expect(page.locator("#rules")).to_contain_text("laptop")
        assert nearest(page, [0.72, -0.08, 0.2])[0] < 0.6

        pull(page, "top", [0.76, -0.08, 0.02], [0.71, -0.08, 0.02])
        page.mouse.up()
        expect(page.locator("#tasks button").nth(1)).to_have_attribute("aria-pressed", "true")
        assert ready_for(page, 3)
        laptop = next(each["origin"] for each in state["objects"] if each["name"] == "laptop")
        assert laptop == pytest.approx([0.67, -0.08, 0.01], abs=0.02)
        assert not (np.abs(np.subtract(state["plans"]["path"], laptop)) < [0.11, 0.15, 9]).all(axis=1).any()
        page.keyboard.press("q")
        assert graph.wait(60) == 0
    level, drag = records_of(graph, Pressed)
    assert (level.key, level.step, drag.key, records_of(graph, Ran)) == ("level", 20, "drag", [])
