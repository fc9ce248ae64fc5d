"""What is wrong with an arm's task, or may be meant otherwise."""

import math
from collections.abc import Iterator

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.files.entries import pose_hint
from dircorr_ros.model import Task
from dircorr_ros.robots.arm.chain import Chain
from dircorr_ros.robots.arm.costs import BRISK
from dircorr_ros.robots.task import ENDS, TaskEndpoints, in_brackets

MAX_DRIVEN = 32  # joints that a new lesson may plan for. The time of a plan grows with nearly their cube.
MAX_BALL_STEPS = 1_000_000  # an arm's balls times a new lesson's steps. Judging takes about 0.5 kB for each.


def check_task(chain: Chain, task: Task, seconds: float) -> None:
    """Refuse a task that the joints cannot do within their limits, in that time."""
    if not any(chain.moves):
        raise InputError("no joint moves its tip, so there is no path to teach. Name a link further on.")
    task.require(len(chain.names), ", ".join(chain.names))
    for name, positions in (("start", task.start), ("target", task.target)):
        if fault := chain.beyond_limits(positions[None], 1.0):
            hint = pose_hint(positions.tolist()) or degrees_hint(chain, positions)
            raise InputError(f"the {name} {fault}.{hint}")
    ends = np.array([task.start, task.target]) @ chain.gears.T + chain.offsets
    for joint, travel in zip(chain.limited, np.ptp(ends, axis=0), strict=True):
        if (needed := travel / (BRISK * joint.velocity)) > seconds:
            hint = degrees_hint(chain, task.start) or degrees_hint(chain, task.target) or " Raise steps."
            raise InputError(
                f"{joint.name} needs {needed:.3g} s for its way, at {BRISK:g} of its velocity "
                f"limit of {joint.velocity:.3g} {joint.unit}/s, and a plan has {seconds:.3g} s.{hint}"
            )


def degrees_hint(chain: Chain, positions: Vector) -> str:
    """Return a space and a sentence if ``positions`` (n,) go beyond a turn, and would suit as degrees."""
    turns = np.array([joint.unit == "rad" for joint in chain.driven])
    radians = chain.onto_limits(np.where(turns, np.radians(positions), positions))
    if np.abs(positions * turns).max() <= 6.3 or chain.beyond_limits(radians[None], 1.0):
        return ""
    numbers = ", ".join(f"{number:.5g}" for number in radians)
    return f" Angles are in radians. If these are degrees, write [{numbers}]."


def task_warnings(chain: Chain, task: TaskEndpoints) -> Iterator[str]:
    """Yield warnings of a start or target that is within the limits, but may be meant otherwise."""
    for name, numbers in zip(ENDS, (task.start, task.target), strict=True):
        hint = degrees_hint(chain, np.array(numbers)) or (pose_hint(numbers) if name == "target" else "")
        if hint:
            yield f"The {name} {in_brackets(numbers)} is read as joint positions.{hint}"
    for joint, start, target in zip(chain.driven, task.start, task.target, strict=False):
        if joint.type == "continuous" and abs(target - start) > math.pi + 0.01:
            nearest = start + math.remainder(target - start, math.tau)
            yield (
                f"The continuous joint {joint.name} turns {abs(target - start):.3g} rad, the long way from "
                f"{start:g} to {target:g}. For the short way, give it the target {nearest:.5g}."
            )


def too_large(chain: Chain, steps: int) -> str:
    """Say why a new lesson would take too much time or memory, if it would."""
    if len(chain.names) > MAX_DRIVEN:
        return (
            f"has {len(chain.names)} joints to plan for, and the limit is {MAX_DRIVEN}. "
            "Name a tip with fewer before it, or make some of them fixed."
        )
    balls = len(chain.sweep(np.zeros((1, len(chain.names)))).radii)
    if balls * steps > MAX_BALL_STEPS:
        return (
            f"takes {balls:,} balls to hold its shapes, so it can have at most {MAX_BALL_STEPS // balls:,} "
            f"steps, not {steps:,}. Raise dt and lower steps, or give it fewer collision shapes."
        )
    return ""
