"""What every console does with a key, and the words that each kind of robot gets."""

import re
from dataclasses import replace

import pytest

from dircorr_ros.cli.main import main
from dircorr_ros.protocol import Command, Correction, ExecutionState, LessonState, Receipt
from dircorr_ros.ui.console import PATIENCE, RESEND, Console
from dircorr_ros.ui.gamepad.console import GamepadConsole
from dircorr_ros.ui.gamepad.pad import Gamepad
from dircorr_ros.ui.terminal.panel import panel
from support import DATA
from support.outlet import Recorder

FOR_DRONES = re.compile(r"(?i)\b(fl(y|ies|ight|own)|land(s|ed|ing)?|gates?|motors|kill|drone)\b")
ARM = LessonState(
    plan_id="a-1", settled=True, keys=["left"], key_hints=["left"], limit=9, iteration=1, verb="run"
)
DRONE = replace(ARM, verb="fly", flown=True)


class Everyone:
    def is_complete(self, now):
        return True

    def count(self):
        return 3


def console_with(lesson, robot):
    out = Recorder()
    console = Console(out.outlet, Everyone())
    console.take_lesson(lesson)
    console.take_execution(robot)
    return out, console


def screen(console):
    lines = panel(console.lesson, console.execution, console.receipts, console.hint, True, 120)
    return re.sub(r"\x1b\[\d+m", "", "\n".join(lines))


def test_enter_waits_for_the_plan_but_not_for_ever_and_not_past_a_stop():
    for wait, key, actions in ((1.0, "x", ["fly"]), (PATIENCE + 0.1, "x", []), (1.0, "space", ["stop"])):
        out, console = console_with(replace(ARM, settled=False), ExecutionState("idle", ready=True))
        console.key_down("enter")
        out.now += wait
        console.key_down(key)
        console.take_lesson(ARM)
        assert [command.action for command in out.all(Command)] == actions


def test_a_press_is_sent_again_until_it_has_a_receipt():
    out, console = console_with(ARM, ExecutionState("playing", plan_id="a-1", running=True, step=7))
    console.key_down("left")
    for answers in (False, True, False):
        if answers:
            console.take_receipt(Receipt(out.last(Correction).id, iteration=1))
        out.now += RESEND + 0.1
        console.tick()
    first, copy = out.all(Correction)
    assert first == copy and (first.plan_id, first.step, first.key) == ("a-1", 7, "left")


@pytest.mark.parametrize(
    "lesson",
    [LessonState(), ARM, replace(ARM, taught=True), replace(ARM, success=1), replace(ARM, iteration=10)],
)
@pytest.mark.parametrize("phase", ["idle", "tracking", "braking"])
def test_an_arms_terminal_has_no_words_for_a_drone_though_their_keys_stop_it(lesson, phase):
    out, console = console_with(lesson, ExecutionState(phase, ready=phase == "idle"))
    for key in ("k", "left", "enter", "l", "K"):
        console.key_down(key)
        assert not FOR_DRONES.search(screen(console))
        out.now += PATIENCE + 1
        console.tick()
        assert not FOR_DRONES.search(screen(console))
    assert [command.action for command in out.all(Command)][-2:] == ["land", "kill"]


@pytest.mark.parametrize(("lesson", "phase"), [(DRONE, ""), (LessonState(), "hovering")])
def test_land_and_kill_are_offered_as_soon_as_the_learner_or_the_robot_says_that_it_is_a_drone(lesson, phase):
    shown = screen(console_with(lesson, ExecutionState(phase))[1])
    assert all(words in shown for words in ("Enter fly", "l land", "K kill", "Caps Lock"))


def test_a_gamepad_names_its_landing_button_only_for_a_drone():
    told = []
    console = GamepadConsole(Recorder().outlet, Everyone(), Gamepad(), told.append)
    for lesson in (ARM, ARM, DRONE):
        console.take_lesson(lesson)
        console.take_joy([0.0] * 8, [0] * 13)
    assert [text.partition(": ")[2] for text in told] == [
        "cross starts, circle stops",
        "cross starts, circle stops, triangle lands",
    ]


@pytest.mark.slow
def test_an_arms_report_has_no_words_for_a_drone(tmp_path):
    assert main(["report", str(DATA / "lesson_arm.jsonl"), "-o", str(tmp_path / "arm.html")]) == 0
    text = re.sub(r"(?s)<style.*?</style>|<pre>.*?</pre>|<[^>]*>", " ", (tmp_path / "arm.html").read_text())
    assert "obstacle" in text and not FOR_DRONES.findall(text)
