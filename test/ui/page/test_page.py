"""Whole lessons, taught on the page in headless Chromium against the real graph."""

import json
import math
import re

import pytest

from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.storage.loading import load_scenario
from support import wait_until
from support.arms import EXAMPLE
from support.browser import PHONE, expect, pixels, ready_for, start, visit

pytestmark = pytest.mark.ros

CALM = {"reduced_motion": "reduce"}  # fewer frames to draw
REMEDIES = {"right": "ArrowLeft", "left": "ArrowRight", "low": "ArrowUp", "high": "ArrowDown"}


def press_at(page, percent, keys):
    """Wait inside the page, so that a busy test process makes the presses less late."""
    reached = """async percent => {
        const running = () => document.body.dataset.running === "true";
        const until = async (condition) => {
            const end = Date.now() + 60000;
            while (!condition()) {
                await new Promise((go) => setTimeout(go, 10));
                if (Date.now() > end) throw new Error(document.querySelector("#coach").innerText);
            }
        };
        await until(running);
        await until(() => !running() || document.querySelector("#timeline").ariaValueNow >= percent);
    }"""
    page.evaluate(reached, percent)
    for key in keys:
        page.keyboard.press(key)


def accept(page, graph):
    page.keyboard.press("y")
    expect(page.locator("#next")).to_have_text("Plan accepted. The lesson has ended.", timeout=60_000)
    assert graph.wait(60) == 0
    assert "Traceback" not in graph.err
    return json.loads(graph.out)


def test_the_mambo_is_taught_through_the_gate_with_a_reload_in_flight(processes, probe):
    graph, address = start(processes, "mambo_gate")
    with visit(address, **CALM) as page:
        iteration = 1
        while not ready_for(page, iteration):
            assert iteration <= 8
            misses = re.findall(r"([\d.]+)\sm\s(\w+)", page.inner_text("#verdict"))
            page.keyboard.press("Enter")
            press_at(page, 35, [REMEDIES[way] for metres, way in misses if float(metres) > 0.1] + ["Space"])
            iteration += 1
        presses = page.inner_text("#presses")

        probe.beat("console")  # as the terminal would: on a busy computer a reload can outlast the watchdog
        page.keyboard.press("Enter")
        press_at(page, 15, [])
        expect(page.locator("#phase")).to_have_text("on the plan")
        state = page.state
        state.clear()
        page.reload()
        expect(page.locator("#presses")).to_have_text(presses)
        assert len(state["presses"]) == int(presses) > 0
        assert len(state["plans"]["earlier"]) == iteration - 1
        assert state["trail"][0] == pytest.approx(state["scene"]["start"], abs=0.2)
        expect(page.locator("#phase")).to_have_text("hovering")
        assert (state["robot"]["progress"], state["robot"]["stop"]) == (1, "")
        expect(page.locator("#legend .band")).to_be_visible()
        assert len(state["fan"]) > 12 and not page.is_visible("#weights output")
        assert pixels(page, "good") > 100 and pixels(page, "press") > 20
        result = accept(page, graph)
    assert (result["success"], result["outcome"], result["presses"]) == (True, "accepted", int(presses))
    assert "CONTACT" not in graph.err


def test_the_arm_is_taught_round_the_wall_and_a_wrong_press_is_undone(processes):
    graph, address = start(processes, "arm_game")
    with visit(address, **CALM) as page:
        state = page.state
        assert not ready_for(page, 1)
        page.keyboard.press("p")
        press_at(page, 5, ["ArrowRight", "Space"])
        ready_for(page, 2)
        page.click("#undo")
        expect(page.locator("#remark")).to_contain_text("Took back")
        iteration = 1
        while not ready_for(page, iteration):
            assert iteration <= 8
            assert len(state["presses"]) == iteration - 1
            page.keyboard.press("Enter")  # not the button that was clicked last
            press_at(page, 22, ["ArrowLeft", "Space"])
            iteration += 1
        result = accept(page, graph)
    assert (result["success"], result["presses"]) == (True, iteration - 1)


def test_a_taught_drone_is_sent_on_by_clicking(processes, stored):
    path = stored(2)
    before = path.read_bytes()
    graph, address = start(processes, "--taught", path)
    with visit(address, **CALM) as page:
        state = page.state
        assert ready_for(page, 1)
        view = page.locator("#top-view canvas")
        size = view.bounding_box()
        view.click(position={"x": size["width"] / 2, "y": 0.8 * size["height"]})
        expect(page.locator("#tasks button").nth(1)).to_have_attribute("aria-pressed", "true")
        ready_for(page, 1)
        page.keyboard.press("Enter")
        press_at(page, 1, [])
        expect(page.locator("#phase")).to_have_text("hovering")
        position = state["robot"]["position"]
        page.keyboard.press("q")
        assert graph.wait(60) == 0
    result = json.loads(graph.out)
    own, clicked = result["tasks"]
    assert math.dist(clicked["target"], own["target"]) > 1 and clicked["target"][2] == own["target"][2]
    assert math.dist(position, clicked["target"]) < 0.2
    assert [run["task"] for run in result["runs"]] == [2]
    assert path.read_bytes() == before


def test_a_resumed_lesson_shows_its_past_and_goes_on_by_touch_on_a_phone(processes, tmp_path):
    with LessonEngine(load_scenario("quadrotor_game"), path=tmp_path / "a.jsonl") as lesson:
        lesson.press(20, "s")
        lesson.update()
    graph, address = start(processes, "quadrotor_game", "--lesson", lesson.path, "--online")
    with visit(address, PHONE, **CALM) as page:
        state = page.state
        ready_for(page, 2)
        assert [press["key"] for press in state["presses"]] == ["s"]
        assert len(state["plans"]["earlier"]) == 1
        wait_until(lambda: pixels(page, "press") > 5)
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]

        up = page.locator('#pad [data-key="up"]').bounding_box()
        page.tap("#fly")
        press_at(page, 1, [])
        # page.tap waits for frames to be drawn, which on a busy computer can outlast the run.
        page.touchscreen.tap(up["x"] + up["width"] / 2, up["y"] + up["height"] / 2)
        expect(page.locator("#iteration")).to_have_text("3")
        page.locator("#saved").scroll_into_view_if_needed()
        expect(page.locator("#stop")).to_be_in_viewport(ratio=1)
        page.tap("#more summary")
        page.tap("#quit")
        assert graph.wait(60) == 0
    assert json.loads(graph.out)["presses"] == 2


def test_an_arm_from_a_urdf_is_drawn_and_taught_over_its_crate(processes):
    graph, address = start(processes, EXAMPLE)
    with visit(address, **CALM) as page:
        state = page.state
        ready_for(page, 1)
        stood = state["pose"]["links"]
        page.keyboard.press("p")
        press_at(page, 15, ["Space"])
        expect(page.locator("#next")).to_contain_text("where the preview stopped")
        assert state["pose"]["links"] == stood
        iteration = 1
        while not ready_for(page, iteration):
            assert iteration <= 6
            page.keyboard.press("Enter")
            press_at(page, 28, ["ArrowUp"])
            iteration += 1
        wait_until(lambda: pixels(page, "arm") > 2000 and pixels(page, "good") > 100)
        assert "ollision" not in page.inner_text("#coach")
        result = accept(page, graph)
    assert result["success"] and "collision_ahead" in result["stops"]


def test_rules_are_taught_in_a_preview_edited_and_kept_for_a_clicked_target(processes):
    graph, address = start(processes, "cup")
    with visit(address, **CALM) as page:
        ready_for(page, 1)
        page.keyboard.press("p")
        press_at(page, 35, ["v"])
        press_at(page, 50, ["z", "Space"])
        ready_for(page, 2)
        tilt, speed = (page.locator("#rules li", has_text=words) for words in ("Tilts by at most", "m/s"))
        speed.get_by_text("Strike out").click()
        expect(speed).to_have_count(0)
        tilt.locator("input").fill("5")
        tilt.get_by_text("Change").click()
        expect(tilt).to_contain_text("Tilts by at most 5.0° (confirmed)")
        ready_for(page, 2)
        view = page.locator("#top-view canvas")
        size = view.bounding_box()
        view.click(position={"x": size["width"] / 2, "y": size["height"] / 2})
        expect(page.locator("#tasks button").nth(1)).to_have_attribute("aria-pressed", "true")
        assert ready_for(page, 2)
        page.keyboard.press("q")
        assert graph.wait(60) == 0
    result = json.loads(graph.out)
    assert result["rules"] == [{"tilt": pytest.approx(math.radians(5), abs=1e-4)}]
    assert result["tasks"][1]["verdict"] == "clears every object and keeps its rule"
