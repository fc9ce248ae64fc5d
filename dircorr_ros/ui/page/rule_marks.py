"""Rules as the page shows them: where each acts, and where a plan breaks one."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from dircorr_ros.geometry.sweep import SAMPLES_PER_STEP
from dircorr_ros.geometry.world import Objects
from dircorr_ros.robots.robot import Robot
from dircorr_ros.rules.giving_way import kept_margins
from dircorr_ros.rules.rule import Rule
from dircorr_ros.rules.settings import Rules
from dircorr_ros.ui.page.story import ShownPlan


def rule_marks(robot: Robot, rules: Rules, objects: Objects, plan: ShownPlan) -> dict[str, Any]:
    """Describe the ``rules`` that apply, and say for each step of the plan whether one is ``broken``."""
    marks, broken = [], np.zeros(len(plan.path), bool)
    if plan.states is None or not plan.dt > 0:
        return {"rules": [], "broken": []}
    tracks = robot.tracks(plan.states, np.array(plan.path), plan.dt)
    for rule in (rule for rule in rules if rule.applies(objects)):
        margins, zone = kept_margins(rule, tracks(rule.link), objects), rule.zone()
        broken[np.rint(np.flatnonzero(margins < 0) / SAMPLES_PER_STEP).astype(int)] = True
        marks.append(
            {
                "words": _in_short(rule),
                "unit": rule.unit,
                "object": rule.object,
                "zone": zone and asdict(zone),
                "tightest": round(float(margins.argmin() / (len(margins) - 1)), 3),  # a share of the plan
                "broken": bool(margins.min() < 0),
            }
        )
    return {"rules": marks, "broken": broken.tolist() if broken.any() else []}


def _in_short(rule: Rule) -> str:
    """Return a label such as "away from vase: 0.2 m". The whole sentence is in the list of rules."""
    number = getattr(rule, next(iter(rule.units)))
    amount = f"{math.degrees(number):.1f}°" if rule.unit == "rad" else f"{number:.2f} {rule.unit}"
    subject = " ".join(filter(None, [rule.link, rule.key.replace("_", " "), rule.object]))
    return f"{subject}: {amount}" if number else subject
