"""Where a path crosses the plane of each gate, and which crossing is its attempt at that gate."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.shapes import Gate
from dircorr_ros.geometry.world import World


@dataclass(frozen=True, eq=False)
class Crossing:
    sample: int  # the last one before the plane
    offset: Vector  # (2,), m from the centre: to the gate's left, and up
    excess: Vector  # (2,), m by which that is too far. It is negative where the path fits
    is_forwards: bool  # along the gate's yaw
    fault: str = ""  # why it is no pass even if it fits, with {} for the gate

    @property
    def passes(self) -> bool:
        return bool(self.excess.max() <= 0 and not self.fault)


def attempts(world: World, path: Matrix) -> list[Crossing | None]:
    """Return the crossing of ``path`` (count, 3) by which each gate is judged, if it has any."""
    every = [_crossings(world, gate, path) for gate in world.gates]
    best = [min(own, key=lambda each: (not each.passes, each.excess.max()), default=None) for own in every]
    if world.gate_order != "listed":
        return best
    return [chosen or _out_of_turn(own) for chosen, own in zip(_in_order(world, every), best, strict=True)]


def _crossings(world: World, gate: Gate, path: Matrix) -> list[Crossing]:
    local = gate.local(path)
    before = np.flatnonzero((local[:-1, 0] < 0) != (local[1:, 0] < 0))
    share = local[before, :1] / (local[before, :1] - local[before + 1, :1])
    offsets = local[before, 1:] + share * (local[before + 1, 1:] - local[before, 1:])
    excess = np.abs(offsets) - (gate.half_opening - max(world.margin, world.radius))
    faults = _faults(world, gate, local, before, offsets)
    return [
        Crossing(int(sample), offsets[at], excess[at], bool(local[sample, 0] < 0), faults[at])
        for at, sample in enumerate(before)
    ]


def _faults(world: World, gate: Gate, local: Matrix, before: np.ndarray, offsets: Matrix) -> list[str]:
    """Say for each crossing why the path does not go in at one side and leave by the other, if it does not.

    One that returns through the frame must first get as far from the centre as the opening's diagonal.
    """
    faults, sides = [""] * len(before), np.split(local, before + 1)
    is_within = [(np.abs(offset) < gate.half_opening + gate.bar).all() for offset in offsets]
    for at in range(len(before) - 1):
        is_near = np.linalg.norm(sides[at + 1], axis=1).max() < np.hypot(gate.width, gate.height)
        if is_within[at] and is_within[at + 1] and is_near and not faults[at]:
            faults[at] = faults[at + 1] = "only pokes into {}, and backs out"
    for end, verb in ((0, "starts"), (-1, "ends")):
        if faults and np.abs(sides[end][:, 0]).max() < gate.bar / 2 + world.radius:
            faults[end] = f"{verb} inside {{}}"
    return faults


def _in_order(world: World, every: list[list[Crossing]]) -> list[Crossing | None]:
    """Choose forward crossings, one after another, that miss by the least in all. A gate may get none."""
    choices: dict[int, tuple[float, list[Crossing | None]]] = {-1: (0.0, [])}  # by their last sample
    for gate, own in zip(world.gates, every, strict=True):
        skipping = 2 * float(np.hypot(gate.width, gate.height))  # m: a wider miss is no attempt
        earlier = choices
        choices = {last: (cost + skipping, [*chosen, None]) for last, (cost, chosen) in earlier.items()}
        for crossing in (each for each in own if each.is_forwards):
            options = (option for last, option in earlier.items() if last < crossing.sample)
            cost, chosen = min(options, key=lambda option: option[0])
            cost += 0.0 if crossing.passes else 1e-3 + max(float(crossing.excess.max()), 0.0)
            if crossing.sample not in choices or cost < choices[crossing.sample][0]:
                choices[crossing.sample] = cost, [*chosen, crossing]
    return min(choices.values(), key=lambda choice: choice[0])[1]


def _out_of_turn(crossing: Crossing | None) -> Crossing | None:
    if crossing is None or crossing.fault:
        return crossing
    fault = "passes {} out of its turn" if crossing.is_forwards else "passes {} backwards"
    return replace(crossing, fault=fault)
