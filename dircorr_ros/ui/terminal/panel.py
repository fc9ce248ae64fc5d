"""The keyboard's screen, as lines of text."""

from __future__ import annotations

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterable

from dircorr_ros.files.text import counted
from dircorr_ros.keys import (
    APPROVE_KEY,
    ARROWS,
    COMMAND_KEYS,
    NEXT_TASK,
    TEACHING_ACTIONS,
    does,
    rule_keys,
    task_keys,
)
from dircorr_ros.protocol import (
    FLY,
    KILL,
    LAND,
    MISSES,
    SUCCEEDS,
    UNJUDGED,
    WATCHED,
    ExecutionState,
    LessonState,
    Receipt,
)
from dircorr_ros.ui.words import stop_in_words

BOLD, DIM, RED, GREEN, YELLOW, CYAN, INVERSE, PLAIN = (
    f"\x1b[{code}m" for code in (1, 2, 31, 32, 33, 36, 7, 0)
)
_LABEL = 9  # columns
_MESSAGE_LINES = 6
_RULE_LINES = 4  # that are kept free while rules are learned
_BAR = 20
_CAPS_LOCK = f"{DIM}Keep Caps Lock off: with it on, a bare k cuts the motors."
_CAPITALS = f"{BOLD}{YELLOW}Caps Lock seems to be on: a bare k would cut the motors."


def panel(
    lesson: LessonState,
    robot: ExecutionState,
    receipts: Iterable[Receipt],
    hint: str,
    capitals: bool,
    width: int,
    stop_is_past: bool = False,
) -> list[str]:
    """Return the same number of lines for one width and scenario, so that nothing jumps about."""
    title = "── dircorr · waiting for the learner "
    if lesson.plan_id:
        presses = counted(lesson.presses, "press", "presses")
        about = (
            "as taught" if lesson.taught else f"iteration {lesson.iteration} · {presses} · {lesson.learner}"
        )
        title = _safe(f"── {lesson.scenario} · {about} ")
    room = max(20, width - _LABEL)
    commands = [
        (key.capitalize() if len(key) > 1 else key, _safe(lesson.verb or "run") if action == FLY else action)
        for key, action in COMMAND_KEYS.items()
        if not (lesson.taught and action in TEACHING_ACTIONS) and (lesson.flown or action not in (LAND, KILL))
    ]
    if lesson.learns_rules:
        commands = [(key, "use features" if key == "+" else does_what) for key, does_what in commands]
        commands[1:1] = [(APPROVE_KEY, "approve")] * (APPROVE_KEY not in lesson.keys)
    if NEXT_TASK in task_keys(len(lesson.tasks), lesson.keys, lesson.next_task):
        commands += [(NEXT_TASK, "next task")]
        commands += [(f"1-{min(len(lesson.tasks), 9)}", "that task")] * (len(lesson.tasks) > 1)
    brief = "" if lesson.taught else _safe(lesson.brief)
    return [
        CYAN + title.ljust(width, "─"),
        *_section("goal", textwrap.wrap(brief, room, max_lines=2, placeholder=" …")),
        *_section("robot", [_robot(robot)]),
        *_section("task", [_tasks(lesson, room)] * (len(lesson.tasks) > 1 or lesson.learns_rules)),
        *_section("plan", _plan(lesson, room)),
        *_section("rules", _rules(lesson, room)),
        *_section("presses", [] if lesson.taught else [_presses(lesson, receipts, room)]),
        *_section("", _messages(lesson, robot, stop_is_past, hint, room)),
        *_section("correct", [] if lesson.taught else _key_lines(_directions(lesson), room)),
        *_section("command", _key_lines(commands, room)),
        *_section("", [_CAPITALS if capitals else _CAPS_LOCK] if lesson.flown else []),
    ]


def _section(label: str, lines: list[str]) -> list[str]:
    return [f"{DIM}{label if index == 0 else '':<{_LABEL}}{PLAIN}{line}" for index, line in enumerate(lines)]


def _safe(text: str) -> str:
    """Other nodes' words may not steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def _robot(robot: ExecutionState) -> str:
    if not robot.phase:
        return f"{YELLOW}waiting for the robot"
    share = min(max(robot.progress, 0.0), 1.0) if math.isfinite(robot.progress) else 0.0
    bar = ("█" * round(share * _BAR)).ljust(_BAR, "░")
    battery = f"   battery {robot.battery:.0f} %" if math.isfinite(robot.battery) else ""
    phase = _safe(robot.phase).replace("_", " ")
    colour = CYAN if robot.running else DIM
    return f"{BOLD}{phase:<12}{PLAIN}{colour}{bar}{PLAIN} {share:4.0%}  step {robot.step:<3}{battery}"


def _plan(lesson: LessonState, room: int) -> list[str]:
    if lesson.success == UNJUDGED or not lesson.plan_id:
        return ["ready" if lesson.settled else "…", ""]
    mark = f"{GREEN}✓" if lesson.success else f"{RED}✗{PLAIN}"
    first, second, *_ = [
        *textwrap.wrap(_safe(lesson.verdict), room - 2, max_lines=2, placeholder=" …"),
        "",
        "",
    ]
    return [f"{mark} {first}", f"  {second}"]


def _rules(lesson: LessonState, room: int) -> list[str]:
    lines = [textwrap.shorten(_safe(sentence), room, placeholder=" …") for sentence in lesson.rule_sentences]
    if len(lines) > _RULE_LINES:
        lines[_RULE_LINES - 1 :] = [f"{DIM}and {len(lines) - _RULE_LINES + 1} more, which the page shows"]
    return (
        ((lines or [f"{DIM}none yet"]) + [""] * _RULE_LINES)[:_RULE_LINES] if lesson.learns_rules else lines
    )


def _tasks(lesson: LessonState, room: int) -> str:
    """Show as many as fit, round the current one."""
    marks = {SUCCEEDS: f"{GREEN}✓", MISSES: f"{RED}✗"}
    cells = [
        f"{INVERSE if number == lesson.task else ''}{number}{PLAIN}{marks.get(task.success, ' ')}{PLAIN}"
        for number, task in enumerate(lesson.tasks, start=1)
    ]
    fitting = room // 5
    first = max(0, min(lesson.task - fitting // 2, len(cells) - fitting))
    return "  ".join(cells[first : first + fitting])


def _presses(lesson: LessonState, receipts: Iterable[Receipt], room: int) -> str:
    where = "#{0.iteration}, task {0.task}" if len(lesson.tasks) > 1 else "#{0.iteration}"
    taken = [f"{_safe(r.key)} at step {r.step} ({where.format(r)})" for r in receipts if not r.refusal]
    while len(", ".join(taken)) > room:
        del taken[0]
    return ", ".join(taken) or f"{DIM}none yet"


def _messages(
    lesson: LessonState, robot: ExecutionState, stop_is_past: bool, hint: str, room: int
) -> list[str]:
    messages = [
        (BOLD + YELLOW, lesson.notice if lesson.confirming else ""),
        _stop(lesson, robot, stop_is_past),
        (YELLOW, hint),
        (BOLD, "" if lesson.confirming else _next_step(lesson, robot)),
        (PLAIN, "" if lesson.confirming else lesson.notice),
        (YELLOW, lesson.advice),
        (PLAIN, f"Now doubting: {'; '.join(lesson.doubts)}" if lesson.doubts else ""),
    ]
    lines = [colour + line for colour, text in messages for line in textwrap.wrap(_safe(text), room)]
    return (lines + [""] * _MESSAGE_LINES)[:_MESSAGE_LINES]


def _stop(lesson: LessonState, robot: ExecutionState, is_past: bool) -> tuple[str, str]:
    """Return the latest stop, with its colour. An earlier plan's is not shown beside one that passes."""
    words = stop_in_words(robot.reason, robot.detail, is_past)
    if not is_past:
        return YELLOW, words
    return DIM, "" if lesson.success == SUCCEEDS else words


def _next_step(lesson: LessonState, robot: ExecutionState) -> str:
    if lesson.outcome:
        return f"{'Ended' if lesson.taught else 'The lesson has ended'}: {lesson.outcome}."
    if robot.running and robot.plan_id not in (lesson.plan_id, lesson.open_plan):
        return "This plan has been replaced, and takes no presses. Space stops it."
    if robot.running and lesson.learns_rules:
        return "Press a correcting key when it does what you would not want."
    if robot.running:
        return (
            ""
            if lesson.success == SUCCEEDS or lesson.taught
            else "Press the way it should go, just before it goes wrong."
        )
    if not (lesson.settled and robot.ready):
        return ""
    enter = f"Enter {does(lesson.verb)}"
    if lesson.taught:
        return f"{enter} this plan. A click on the page, or a pose on goal_pose, gives another target."
    if lesson.iteration > lesson.limit:
        return f"The updates are used up. {enter} the final plan."
    if lesson.learns_rules and robot.plan_id == lesson.plan_id and robot.progress >= WATCHED:
        return f"Was that fine? {APPROVE_KEY} approves it. Or {enter} it again, for you to correct."
    if lesson.learns_rules and lesson.has_asked_all:
        click = " A click on the page gives another target." if lesson.rule_sentences else ""
        return f"It has nothing more to ask. {enter} this plan, and y ends the lesson.{click}"
    if lesson.learns_rules:
        return f"{enter} this plan, and p previews it. Correct it as it moves."
    if lesson.success == SUCCEEDS and any(task.success == MISSES for task in lesson.tasks):
        return f"{enter} this plan. Task {lesson.next_task} still fails, and comes next."
    return f"{enter} this plan; y accepts it." if lesson.success == SUCCEEDS else f"{enter} this plan."


def _directions(lesson: LessonState) -> list[tuple[str, str]]:
    alike = defaultdict(list)
    caps = ARROWS | {name: character for character, name in rule_keys(lesson.keys).items()}
    for key, hint in zip(lesson.keys, lesson.key_hints, strict=False):
        alike[_safe(hint)].append(caps.get(key, _safe(key)))
    return [("/".join(keys), hint) for hint, keys in alike.items()]


def _key_lines(keys: list[tuple[str, str]], room: int) -> list[str]:
    lines, used = [""], 0
    for key, meaning in keys:
        length = len(key) + len(meaning) + 4
        if used + length - 3 > room:
            lines, used = [*lines, ""], 0
        lines[-1] += f"{BOLD}{key}{PLAIN} {meaning}   "
        used += length
    return [line.rstrip() for line in lines]
