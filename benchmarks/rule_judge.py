"""Judges of whether a plan keeps some rules and touches nothing. They share no code with dircorr_ros.

Rules and objects are as a scenario writes them. Objects are upright boxes and cylinders, with a ``center``.
"""

from typing import Any

import numpy as np
import pinocchio
from scipy.spatial.transform import Rotation

from benchmarks.arm_judges import Judge
from benchmarks.objects import Settings, distances, path_fault

FINE = 6  # samples in each step
POSTURES_APART = 0.02  # rad, in the check for contact


def finely(rows: np.ndarray) -> np.ndarray:
    at = np.linspace(0, len(rows) - 1, FINE * (len(rows) - 1) + 1)
    return np.column_stack([np.interp(at, np.arange(len(rows)), column) for column in rows.T])


def from_outline(points: np.ndarray, shape: Settings) -> np.ndarray:
    """Return the distance in m from the outline as seen from above, which is negative within it."""
    ((kind, settings),) = shape.items()
    local = (
        Rotation.from_euler("xyz", settings.get("rpy", [0, 0, 0])).inv().apply(points - settings["center"])
    )
    if kind == "cylinder":
        return np.hypot(*local.T[:2]) - settings["radius"]
    beyond = np.abs(local[:, :2]) - np.divide(settings["size"][:2], 2)
    return np.linalg.norm(beyond.clip(min=0), axis=1) + beyond.max(axis=1).clip(max=0)


def broken(
    rules: list[Settings], objects: Settings, path: np.ndarray, tilts: np.ndarray, speeds: Any
) -> list[str]:
    """Name the rules that are broken at any of the samples, by however little."""
    found = []
    for rule in rules:
        if "away_from" in rule:
            excess = rule["distance"] - distances(path, {"": objects[rule["away_from"]]})
        elif "not_over" in rule:
            excess = rule["distance"] - from_outline(path, objects[rule["not_over"]])
        elif "near" in rule:
            excess = speeds * (distances(path, {"": objects[rule["near"]]}) < rule["within"]) - rule["speed"]
        else:
            ((key, limit),) = rule.items()
            excess = {"tilt": tilts, "speed": speeds, "below": path[:, 2], "above": -path[:, 2]}[key]
            excess = excess - (-limit if key == "above" else limit)
        if excess.max() > 0:
            found.append(f"{rule} by {excess.max():.3f}")
    return found


def speeds_of(path: np.ndarray, dt: float) -> np.ndarray:
    hops = np.linalg.norm(np.diff(path, axis=0), axis=1) / (dt / FINE)
    return np.maximum(np.append(hops, 0), np.append(0, hops))


class DroneJudge:
    def places(self, ends: np.ndarray) -> np.ndarray:
        return ends

    def is_roomy(self, ends: np.ndarray, objects: Settings) -> bool:
        return bool(distances(ends, objects).min() > 0.35)

    def faults(self, plan: Any, target: np.ndarray, rules: list[Settings], objects: Settings) -> list[str]:
        thrusts = np.diff(plan.path, 2, axis=0) / plan.dt**2 + [0, 0, 9.81]
        path, tilts = finely(plan.path), np.arctan2(np.hypot(*thrusts.T[:2]), thrusts[:, 2])
        other = path_fault(plan.path, plan.dt, objects, target)
        return broken(rules, objects, path, tilts, speeds_of(path, plan.dt)) + [other] * bool(other)


class ArmJudge:
    """Pinocchio places the hand, and a judge of ``arm_judges`` looks for contact."""

    def __init__(self, contacts: Judge, tip: str) -> None:
        self.model, self.data, self.rest, self.is_clear = (
            contacts.model,
            contacts.data,
            contacts.rest,
            contacts.is_clear,
        )
        self._tip = self.model.getFrameId(tip, pinocchio.BODY)

    def hands(self, postures: np.ndarray) -> np.ndarray:
        """Return the hand's frames (count, 4, 4)."""
        frames, spare = [], [self.rest] * (self.model.nq - postures.shape[1])
        for posture in postures:
            pinocchio.framesForwardKinematics(self.model, self.data, np.append(posture, spare))
            frames.append(self.data.oMf[self._tip].homogeneous)
        return np.array(frames)

    def places(self, ends: np.ndarray) -> np.ndarray:
        return self.hands(ends)[:, :3, 3]

    def is_roomy(self, ends: np.ndarray, objects: Settings) -> bool:
        return self.is_clear(ends, _solids(objects, swelling=0.03))

    def faults(self, plan: Any, target: np.ndarray, rules: list[Settings], objects: Settings) -> list[str]:
        way = plan.states[:, : len(target)]
        fine = finely(way)
        frames = self.hands(fine)
        path, tilts = frames[:, :3, 3], np.arccos((frames[:, 2, :3] @ frames[0, 2, :3]).clip(-1, 1))
        along = np.append(0, np.linalg.norm(np.diff(fine, axis=0), axis=1).cumsum())
        checked = fine[np.unique(along // POSTURES_APART, return_index=True)[1]]
        at_rest = np.vstack([way[:1], way, way[-1:]])
        others = {
            "does not arrive": np.abs(way[-1] - target).max() > 0.001,
            "velocity": (
                np.abs(np.diff(way, axis=0)) / plan.dt > self.model.velocityLimit[: len(target)]
            ).any(),
            "acceleration": np.abs(np.diff(at_rest, 2, axis=0)).max() / plan.dt**2 > 2.002,
            "contact": not self.is_clear(checked, _solids(objects)),
        }
        found = broken(rules, objects, path, tilts, speeds_of(path, plan.dt))
        return found + [name for name, is_so in others.items() if is_so]


def _solids(objects: Settings, swelling: float = 0.0) -> list[Settings]:
    solids = []
    for ((kind, shape),) in (each.items() for each in objects.values()):
        sizes = shape["size"] if kind == "box" else [shape["height"], shape["radius"]]
        grown = np.add(sizes, 2 * swelling if kind == "box" else [2 * swelling, swelling]).tolist()
        turn = Rotation.from_euler("xyz", shape.get("rpy", [0, 0, 0])).as_quat()
        solids.append({"type": kind, "dimensions": grown, "position": shape["center"], "quat_xyzw": turn})
    return solids
