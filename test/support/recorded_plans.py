"""The plans of the stored lessons and of the scenarios that we ship, made through the public API alone.

``test/data/recorded_plans.npz`` holds them as they were at commit 558d9c3.
"""

import shutil

from dircorr_ros import Lesson, load_scenario, load_taught
from support import DATA, ROOT

RECORDING = DATA / "recorded_plans.npz"
LESSONS = ("lesson_format_1", "lesson_format_2", "lesson_format_3", "lesson_arm", "lesson_arm_tasks")
BUILT_IN = ("pendulum", "arm", "arm_game", "quadrotor_game", "mambo_gate", "drone_room")
EXAMPLES = ("diagonal", "slalom", "five_starts", "rover/rover", "arm/arm")


def plans_of_lesson(name, folder):
    """Each task's plan, one for a task nearby, and the plan after resuming with one more press."""
    path = shutil.copy(DATA / f"{name}.jsonl", folder)
    taught = load_taught(path)
    plans = [taught.plan(task.start, task.target) for task in taught.scenario.tasks]
    plans.append(taught.plan(target=[number + 0.05 for number in plans[0].target]))
    with Lesson(load_scenario(path), path=path) as lesson:
        return plans + plans_after_presses(lesson, [(0.4, "up")])


def scenario_named(name):
    as_then = {"cost_versions": {"arm_pace": 1}} if name == "arm/arm" else None
    return load_scenario(name if name in BUILT_IN else ROOT / f"examples/{name}.yaml", as_then)


def plans_of_scenario(name):
    """The first plan, and those after two presses."""
    keys = ("w", "up") if name == "quadrotor_game" else ("left", "right")
    return plans_after_presses(Lesson(scenario_named(name)), zip((0.3, 0.6), keys, strict=True))


def plans_after_presses(lesson, presses):
    plans = [lesson.plan()]
    for share, key in presses:
        lesson.press(int(share * plans[-1].steps), key)
        lesson.update()
        plans.append(lesson.plan())
    return plans


def as_arrays(name, plans):
    parts = ("weights", "states", "inputs")
    return {
        f"{name} {index} {part}": getattr(plan, part) for index, plan in enumerate(plans) for part in parts
    }
