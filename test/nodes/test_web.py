"""The web node and its page, with the test in place of learner and robot."""

import asyncio
import http.server
import json
import math
import signal
import threading
import time

import aiohttp
import pytest
from geometry_msgs.msg import PoseStamped
from yarl import URL

from dircorr_ros import load_scenario, msg
from dircorr_ros.nodes.adapters.conversions import to_message
from dircorr_ros.nodes.adapters.runtime import LATCHED
from dircorr_ros.planning.planner import Planner
from dircorr_ros.teaching.live.messages import to_trajectory
from dircorr_ros.ui.page.console import LIVE, STALE
from support import wait_until
from support.browser import ADDRESS, PHONE, chromium, expect, pixels, visit

pytestmark = pytest.mark.ros

MARKUP = '<img src=x onerror="document.title=1">'
SECRETS = {
    "learner": "magnitude",
    "path": "/secret.jsonl",
    "doubts": ["secret doubt"],
    "advice": "secret advice",
}


class Console:
    """A web node that hears of a drone in mid-run."""

    def __init__(self, processes, probe, **parameters):
        self._probe = probe
        self.process = processes.node("web", port=0, **parameters)
        self.commands, self.corrections = probe.watch(msg.Command), probe.watch(msg.Correction)
        self.beats = probe.watch(msg.Heartbeat)
        self.lesson = msg.LessonState(
            plan_id="a-1", iteration=1, limit=9, keys=["left", "up"], settled=True, **SECRETS
        )
        self.lesson.verb, self.lesson.flown = "fly", True
        self.lesson.names, self.lesson.weights, self.lesson.log_volumes = [MARKUP], [0.4321], [0.0, -math.inf]
        self.robot = msg.ExecutionState(
            phase="tracking", plan_id="a-1", run=1, running=True, step=12, battery=math.nan
        )
        self.address = self.process.wait_for(ADDRESS)[1]
        probe.publish(self.lesson)
        states = probe.publisher(msg.ExecutionState, "execution_state", LATCHED)
        probe.node.create_timer(0.1, lambda: states.publish(self.robot))
        for topic in ("command", "correction"):
            probe.wait_until(lambda topic=topic: probe.node.count_publishers(topic))

    @property
    def actions(self):
        return [command.action for command in self.commands]

    @property
    def presses(self):
        """Without the copies that are sent for want of a receipt."""
        return list({correction.id: correction for correction in self.corrections}.values())

    def falls_silent(self):
        return self._probe.hears_nothing_for(LIVE / 2, self.beats, "web")


def first_plan(plan_id):
    scenario = load_scenario("mambo_gate")
    plan = to_message(to_trajectory(Planner(scenario.problem).plan(scenario.bounds.center)))
    plan.plan_id = plan_id
    return plan


def test_keys_and_buttons_reach_the_graph(processes, probe):
    console = Console(processes, probe, banner=MARKUP)
    with visit(console.address) as page:
        expect(page.locator("#phase")).to_have_text("on the plan")
        for selector in ("#banner", "#weights span"):
            expect(page.locator(selector)).to_have_text(MARKUP)
        expect(page.locator("#without-3d")).to_contain_text("no 3D view, as this browser has no WebGL")
        expect(page.locator("#advice")).to_contain_text("secret adviceNow doubting: secret doubt")

        page.keyboard.down("ArrowLeft")
        page.wait_for_timeout(200)
        page.keyboard.down("ArrowLeft")  # auto-repeat
        page.keyboard.up("ArrowLeft")
        page.keyboard.down("ArrowUp")
        page.evaluate("dispatchEvent(new Event('blur'))")
        expect(page.locator("#pad .down")).to_have_count(0)
        probe.wait_until(lambda: "up" in [press.key for press in console.presses])
        left, _ = console.presses
        assert (left.key, left.plan_id, left.step) == ("left", "a-1", 12)
        assert left.held >= 0.19

        expected = []
        page.focus("#accept")
        for key, action in (("Space", "stop"), ("l", "land"), ("Shift+K", "kill"), ("+", "widen")):
            page.keyboard.press("Control+u")
            page.keyboard.press("k")
            page.keyboard.press(key)
            expected.append(action)
            probe.wait_until(lambda: console.actions == expected, what=action)
        page.click("#kill")
        page.click("#stop")
        probe.wait_until(lambda: console.actions == [*expected, "stop"])
        page.wait_for_selector("#kill:not(.armed)")
        page.dblclick("#kill")
        probe.wait_until(lambda: console.actions == [*expected, "stop", "kill"])

        console.process.send_signal(signal.SIGINT)
        probe.wait_until(lambda: console.actions[-1] == "land")
        assert [command.cause for command in console.commands if command.cause] == [
            "a console received SIGINT"
        ]
        page.keyboard.press("Shift+K")  # it stays for the landing
        probe.wait_until(lambda: console.actions[-1] == "kill")
        console.robot.phase = "killed"
        assert console.process.wait(30) == 0
        expect(page.locator("#next:not(.alarm)")).to_have_text("dircorr has closed this page.")


def test_a_swipe_is_no_press_and_a_touch_counts_for_the_moment_it_began(processes, probe):
    console = Console(processes, probe)
    with visit(console.address, PHONE) as page:
        screen = page.context.new_cdp_session(page)

        def touch(kind, selector=None, right=0, up=0):
            box = selector and page.locator(selector).bounding_box()
            points = [{"x": box["x"] + 20 + right, "y": box["y"] + 20 - up}] if box else []
            screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

        expect(page.locator("#phase")).to_have_text("on the plan")
        page.clock.install()  # so that a slow computer does not turn these touches into long ones
        page.clock.pause_at(time.time() + 0.5)
        left, up = '#pad [data-key="left"]', '#pad [data-key="up"]'
        touch("Start", left)
        console.robot.step, console.robot.phase, console.robot.running = 79, "hovering", False
        expect(page.locator("#phase")).to_have_text("hovering")
        assert not console.presses
        touch("End")
        (press,) = probe.wait_until(lambda: console.presses)
        assert (press.key, press.plan_id, press.step) == ("left", "a-1", 12)

        console.robot.phase, console.robot.running = "tracking", True
        expect(page.locator("#phase")).to_have_text("on the plan")
        for way in ({"right": 40}, {"up": 40}):
            touch("Start", up)
            for _ in range(3):
                touch("Move", up, **way)
                way = {name: 2 * pixels for name, pixels in way.items()}
            touch("End")
        page.wait_for_function("() => scrollY > 0")
        touch("Start", "#stop")
        probe.wait_until(lambda: console.actions == ["stop"])  # with the finger still down
        assert len(console.presses) == 1

        console.process.kill()
        expect(page.locator("#next.alarm")).to_contain_text("cannot stop the robot")


def test_clicks_y_and_stops_are_about_the_plan_on_screen(processes, probe):
    console, goals = Console(processes, probe), probe.watch(PoseStamped)
    lesson, robot = console.lesson, console.robot
    probe.publish(first_plan("a-1"))

    def publish(**fields):
        for name, value in fields.items():
            setattr(lesson, name, value)
        probe.publish(lesson)

    with visit(console.address, webgl=True, reduced_motion="reduce") as page:
        wait_until(lambda: pixels(page, "plan") > 100)
        publish(plan_id="a-2", settled=False)
        expect(page.locator("#next")).to_contain_text("This plan has been replaced")
        page.keyboard.press("y")
        (accept,) = probe.wait_until(lambda: console.commands)
        assert (accept.action, accept.plan_id, accept.by_hand) == ("accept", "a-1", True)

        publish(plan_id="a-1", settled=True, taught=True)
        robot.reason, robot.detail, robot.stops = "collision_ahead", "Halted.", 1
        robot.phase, robot.running, robot.ready = "hovering", False, True
        expect(page.locator("#remark")).to_have_text("Halted.")
        publish(plan_id="a-2", success=lesson.SUCCEEDS)
        expect(page.locator("#remark")).not_to_contain_text("Halted")
        robot.reason, robot.detail, robot.stops = "joints_frozen", "The readings stand still.", 2
        expect(page.locator("#remark")).to_have_text("The readings stand still.")
        publish(plan_id="a-3", iteration=3)
        expect(page.locator("#iteration")).to_have_text("3")
        assert "stand still" in page.inner_text("#remark")

        probe.wait_until(lambda: probe.node.count_publishers("goal_pose"))
        page.dblclick("#main-view .marks")
        page.click("#main-view .marks", position={"x": 300, "y": 350})
        probe.wait_until(lambda: goals)
        page.wait_for_timeout(1200)  # the target is still being worked out
        page.keyboard.press("Enter")
        page.keyboard.press("k")
        expect(page.locator("#remark")).to_contain_text("typed with Shift")
        publish(plan_id="a-4")
        probe.wait_until(lambda: console.commands[1:])
        assert ([(command.action, command.plan_id) for command in console.commands[1:]], len(goals)) == (
            [("fly", "a-4")],
            1,
        )

        page.click("#main-view .marks", position={"x": 320, "y": 350})
        page.keyboard.press("Enter")
        page.keyboard.press("k")
        probe.wait_until(lambda: goals[1:])
        publish(refusals=1, notice="Cannot go there.")
        expect(page.locator("#remark")).to_contain_text("Cannot go there.")
        page.keyboard.press("Space")
        probe.wait_until(lambda: console.commands[2:])
        assert console.actions[2:] == ["stop"]


def test_safety_keys_work_in_any_layout_and_kill_takes_shift(processes, probe):
    console = Console(processes, probe)
    console.robot.running, console.robot.ready = False, True
    shift, caps, alt_graph = {"shiftKey": True}, {"modifierCapsLock": True}, {"modifierAltGraph": True}
    cases = [
        *((key, "KeyL", {}, "land") for key in (*"lдλךمㅣสｌ", "Process")),
        *((key, "KeyK", shift, "kill") for key in (*"KЛΚ،»ㅏษＫ", "Process")),
        *((key, "KeyK", {}, None) for key in (*"kлκלنㅏาｋ", "Process")),
        *((key, "KeyK", caps, None) for key in "KЛΚＫ"),
        *((key, "Space", {}, "stop") for key in (" ", "\u3000", "\u200c", "Process")),
        ("k", "KeyK", caps | shift, "kill"),
        ("Д", "KeyL", caps, "land"),
        ("л", "KeyL", {}, "land"),  # Serbian
        ("Л", "KeyL", shift, "land"),
        ("l", "KeyP", {}, "land"),  # Dvorak
        ("ｌ", "KeyP", {}, "land"),
        ("K", "KeyV", shift, "kill"),
        ("T", "KeyK", shift, None),
        ("n", "KeyL", {}, None),
        ("a", "KeyQ", {}, None),  # AZERTY
        ("ı", "KeyR", {}, None),  # Turkish F, where the place would mean repeat, and so fly
        ("İ", "KeyK", shift, None),
        ("¶", "KeyR", alt_graph, None),
    ]
    with visit(console.address) as page:
        expect(page.locator("#fly")).to_have_attribute("aria-disabled", "false")
        for key, code, modifiers, action in cases:
            count = len(console.actions)
            for kind in ("keydown", "keyup"):
                page.evaluate(
                    "([kind, init]) => document.body.dispatchEvent(new KeyboardEvent(kind, init))",
                    [kind, {"key": key, "code": code, **modifiers}],
                )
            if not action:
                page.keyboard.press("Space")  # a wrong command would arrive with this one or before it
            probe.wait_until(lambda count=count: console.actions[count:], what=key)
            assert console.actions[count:] == [action or "stop"], (key, code, modifiers)
        page.keyboard.press("k")
        expect(page.locator("#remark")).to_contain_text("typed with Shift")
        assert len(console.actions) == len(cases)


def test_only_a_page_on_screen_is_a_live_console_and_strangers_get_none(processes, probe):
    console = Console(processes, probe)
    elsewhere = http.server.HTTPServer(("127.0.0.1", 0), http.server.BaseHTTPRequestHandler)
    threading.Thread(target=elsewhere.serve_forever, daemon=True).start()
    connect = """address => new Promise((done) => {
        const socket = new WebSocket(`${address.replace("http", "ws")}socket`);
        [socket.onopen, socket.onerror] = [() => done("open"), () => done("refused")];
    })"""
    with elsewhere, chromium() as browser:
        page = browser.new_page()
        assert page.goto(str(URL(console.address).origin())).status == 403
        page.goto(f"http://127.0.0.1:{elsewhere.server_port}/")
        elsewhere.shutdown()
        assert page.evaluate(connect, console.address) == "refused"
        assert not console.beats

        page.goto(console.address)
        assert page.evaluate(connect, console.address) == "open"
        probe.wait_until(lambda: console.beats)
        page.evaluate("Object.defineProperty(document, 'hidden', {value: true})")
        probe.wait_until(console.falls_silent)
        page.reload()
        probe.wait_until(lambda: not console.falls_silent())
        page.evaluate("setTimeout(() => { for (;;); }, 100)")
        probe.wait_until(console.falls_silent)


def test_a_blind_page_is_told_nothing_of_the_learner(processes, probe):
    console = Console(processes, probe, blind=True)
    with visit(console.address) as page:
        state = page.state
        expect(page.locator("#iteration")).to_have_text("1")
        assert page.locator(":is(#tools, #drive) span").all_text_contents() == ["Quit", "Fly", "Land", "Stop"]
        for key in ("u", "U", "r", "y", "+"):
            page.keyboard.press(key)
        expect(page.locator("#remark")).to_contain_text("'+' is not a key")
        page.keyboard.press("Space")
        probe.wait_until(lambda: console.actions)
        assert console.actions == ["stop"]
        assert state["lesson"]["plan_id"] == "a-1"
        console.robot.phase, console.robot.running = "hovering", False
        probe.publish(first_plan("a-1"))
        expect(page.locator("#time")).to_contain_text(" of ")
        expect(page.locator("#phase")).to_have_text("hovering")
        page.click("#timeline")
        page.keyboard.press(".")
        expect(page.locator("#remark")).to_contain_text("'.' is not a key")
        assert page.evaluate("async () => (await import('./main.js')).stage.state.ghost") is None
        assert not page.evaluate("async () => (await import('./main.js')).stage.drag.allows('plan')")
        page.evaluate("async () => (await import('./main.js')).stage.drag.send({type: 'drag', what: 'plan'})")
        expect(page.locator("#remark")).to_have_text("Nothing can be dragged here.")
        for secret in ("magnitude", "secret", "4321", "onerror", "volume", '"fan"'):
            assert secret not in json.dumps(state)


def test_a_page_that_has_fallen_behind_can_stop_the_robot_but_not_start_it(processes, probe):
    console = Console(processes, probe)
    console.robot.running, console.robot.ready = False, True

    async def script():
        async with aiohttp.ClientSession() as session:
            url, state = URL(console.address), {}
            page = await session.ws_connect(url / "socket", origin=str(url.origin()))
            while not ("clock" in state and "lesson" in state and state.get("robot", {}).get("ready")):
                state |= await page.receive_json()
            for event in ({"type": "alive"}, {"type": "down", "key": "enter"}):
                await page.send_json(event | {"clock": state["clock"] - STALE})
            while "fallen behind" not in state["hint"]:
                state |= await page.receive_json()
            await page.send_json({"type": "down", "key": "space", "clock": 0})

    asyncio.run(asyncio.wait_for(script(), 30))
    probe.wait_until(lambda: console.actions)
    assert console.actions == ["stop"]
    assert not console.beats
