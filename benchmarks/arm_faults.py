"""The arm's bridge against a simulated controller and driver, with a fault at a random moment of each run.

Each run draws its own plan, and its own driver: 5 to 100 readings a second that may be relayed with new
stamps, noisy or quantised, late, and wrapped to ±π. Commands are late too, and one in five may be dropped.
All figures are taken from the simulated controller and the plan, and none from the bridge.
"""

from __future__ import annotations

import argparse
from collections import Counter, deque
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

from benchmarks.arm_controller import Controller
from dircorr_ros import load_scenario
from dircorr_ros.arrays import Matrix, Vector, velocities_of
from dircorr_ros.execution.arm.follower import Follower
from dircorr_ros.execution.arm.settings import ArmSettings
from dircorr_ros.geometry.world import World
from dircorr_ros.robots.arm.chain import Chain

STEP, STEPS_PER_TICK, DT = 0.01, 3, 0.1  # s of the simulation; the bridge's period; s per step of a plan
REASONS = {  # those that are right for each fault
    "none": (),
    "stop key": (),
    "one message of zeros": ("joints_jumped", "off_course"),
    "stray publisher": ("joints_jumped", "off_course"),
    "one wild joint": ("joints_jumped", "off_course"),
    "frozen relay": ("joints_frozen", "controller_inactive"),
    "silence": ("no_joint_states", "joints_frozen"),  # a relay's last messages are repeats
    "inactive controller": ("controller_inactive",),
    "slider to zero": ("arm_stalled", "joints_frozen", "controller_inactive"),
}
FAULTS = list(REASONS)


@cache
def example_arm() -> Chain:
    chain = load_scenario(Path(__file__).parents[1] / "examples/arm/arm.yaml").robot.chain
    assert chain
    return chain


def random_plan(rng: np.random.Generator, across_seam: bool) -> Matrix:
    """(steps + 1, 6), rad: a bent path, on which the quickest joint gets to 30 to 98 % of its limit."""
    start, target = rng.uniform(-1.2, 1.2, (2, 6))
    if across_seam:
        start[5], target[5] = np.pi - rng.choice([0.0, rng.uniform(0, 1)]), np.pi + rng.uniform(0, 1)
    bend, top = rng.uniform(-0.5, 0.5, 6), rng.uniform(0.3, 0.98)

    def path(steps: int) -> Matrix:
        shares = np.linspace(0, 1, steps + 1)[:, None]
        return start + (target - start) * shares**2 * (3 - 2 * shares) + bend * np.sin(np.pi * shares) ** 2

    limits = np.array([joint.velocity for joint in example_arm().driven])
    return path(int(np.ceil((np.abs(np.diff(path(200), axis=0)) * 200 / limits).max() / top / DT)))


@dataclass(frozen=True)
class Outcome:
    fault: str
    reasons: list[str]
    right: bool  # whether the arm and the bridge came to rest, and any reason fits the fault
    jump: float  # rad from the arm to the first point of any command
    acceleration: float  # rad/s²
    speed: float  # the largest share of a joint's limit
    off_path: float  # rad from the plan, of the worst joint
    backwards: float  # rad by which the arm went back along the plan
    braking: float  # rad that the joint which went furthest moved after the fault


class Run:
    def __init__(self, seed: int) -> None:
        self.rng = rng = np.random.default_rng(seed)
        self.fault, self.chain = FAULTS[seed % len(FAULTS)], example_arm()
        wraps, wraparound = rng.random(2) < 0.5
        self.plan = random_plan(rng, across_seam=wraps and wraparound)
        self.slider = 1.0 if rng.random() < 0.7 else rng.uniform(0.4, 1)
        self.controller = Controller(self.plan[0], self.slider)
        self.controller.wrapped[5], self.controller.angle_wraparound = wraps, wraparound
        self.controller.active = self.fault != "inactive controller"
        if wraps and not wraparound:  # the plan counts a turn that the driver does not
            self.plan = self.plan + np.eye(6)[5] * 2 * np.pi
            self.controller.positions = self.plan[0].copy()
        self.sampling = rng.choice([1, 3, 20])  # steps between fresh readings
        self.relaying = rng.choice([1, self.sampling])  # steps between messages
        self.quantum = rng.choice([0.0, 2 * np.pi / 4096])
        self.history = deque([self.controller.reading], maxlen=1 + int(rng.integers(0, 5)))
        self.delay, self.dropping = rng.uniform(0, 0.03), rng.choice([0.0, 0.2])
        self.fault_at = 1 + rng.uniform(0, 0.3 + DT * (len(self.plan) - 1))
        self.now, self.struck, self.reading = 0.0, False, self.controller.reading
        self.reasons: list[str] = []
        self.underway: deque[tuple[float, Vector, Matrix]] = deque()
        manner = ArmSettings(angle_wraparound=bool(wraparound))
        self.follower = Follower(self.chain, World(), manner, self._send, self._report)

    def _send(self, times: Vector, positions: Matrix) -> None:
        if self.rng.random() >= self.dropping:
            self.underway.append((self.now + self.delay, times, positions))

    def _report(self, reason: str, detail: str) -> None:
        self.reasons.append(reason)

    def _publish(self, count: int, fault: str) -> None:
        self.history.append(self.controller.reading)
        if count % self.sampling == 0 and fault != "frozen relay":
            late, quantum = self.history[0], self.quantum
            self.reading = (
                np.round(late / quantum) * quantum if quantum else late + self.rng.normal(0, 1e-4, 6)
            )
        messages = [self.reading] if count % self.relaying == 0 and fault != "silence" else []
        if (fault == "stray publisher" and count % 10 == 0) or (
            fault == "one message of zeros" and not self.struck
        ):
            messages.append(np.zeros(6))
        if fault == "one wild joint" and not self.struck:
            messages.append(self.reading + np.eye(6)[self.rng.integers(6)] * self.rng.choice([-3, -1, 1, 2]))
        for message in messages:
            self.follower.sense(self.now, self.chain.names, message.tolist())

    def step(self, count: int) -> None:
        self.now, controller = count * STEP, self.controller
        fault = self.fault if self.now >= self.fault_at else "none"
        if fault == "slider to zero":
            ramps = np.interp(self.now - self.fault_at, [0, 0.5, 4, 4.5], [1, 0, 0, 1])  # and back again
            controller.scaling = self.slider * ramps
        controller.advance(STEP)
        while self.underway and self.underway[0][0] <= self.now:
            _, times, positions = self.underway.popleft()
            controller.take(times, positions, velocities_of(times, positions))
        self._publish(count, fault)
        if count == 99:
            self.follower.start(self.now, self.plan, DT)
        if fault == "stop key" and not self.struck:
            self.follower.hold(self.now)
        if count % STEPS_PER_TICK == 0:
            self.follower.tick(self.now)
        self.struck = fault != "none"


def simulate(seed: int) -> Outcome:
    run = Run(seed)
    seen, quiet = [], 0
    while quiet < 100 and len(seen) < 6000:
        run.step(len(seen))
        seen.append(run.controller.positions)
        at_rest = run.follower.phase == "idle" and np.abs(run.controller.velocities).max() < 1e-6
        quiet = quiet + 1 if at_rest and run.now > 1 and run.controller.scaling else 0
    postures = np.array(seen)

    shares = np.linspace(0, len(run.plan) - 1, 5000)
    path = np.array([np.interp(shares, range(len(run.plan)), joint) for joint in run.plan.T]).T
    offs, places = cKDTree(path).query(postures, p=np.inf)
    backwards = np.abs(path[np.maximum.accumulate(places)] - path[places]).max()
    limits = np.array([joint.velocity for joint in run.chain.driven])
    arrived = np.abs(postures[-1] - run.plan[-1]).max() < 0.07
    expected = REASONS[run.fault]
    said = run.reasons[0] in expected if run.reasons else arrived or run.fault == "stop key"
    after = postures[min(round(run.fault_at / STEP), len(postures) - 1) :]
    return Outcome(
        run.fault,
        run.reasons,
        bool(said and quiet == 100),
        run.controller.largest_jump,
        run.controller.largest_acceleration * run.slider**2,
        float((np.abs(np.diff(postures, axis=0)) / STEP / limits).max()),
        float(offs.max()),
        float(backwards),
        float(np.abs(after - after[0]).max()),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=500)
    parser.add_argument("--first-seed", type=int, default=10_000)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.runs)
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(simulate, seeds))
    figures = ("jump", "acceleration", "speed", "off_path", "backwards", "braking")
    print(f"{'largest':22}{'right':>9}", *(f"{name:>12}" for name in figures), " reasons")
    for fault in [*FAULTS, "all"]:
        group = [outcome for outcome in outcomes if fault in (outcome.fault, "all")]
        largest = (f"{max(getattr(outcome, name) for outcome in group):12.3f}" for name in figures)
        reasons = Counter(reason for outcome in group for reason in outcome.reasons if fault != "all")
        right = f"{sum(outcome.right for outcome in group)}/{len(group)}"
        print(f"{fault:22}{right:>9}", *largest, "", dict(reasons) or "")
    stops = [outcome.braking for outcome in outcomes if outcome.fault == "stop key"]
    print(f"After the stop key the arm went on for {np.median(stops):.2f} rad at the median")
    print(
        "Seeds that went wrong:", [seed for seed, each in zip(seeds, outcomes, strict=True) if not each.right]
    )


if __name__ == "__main__":
    main()
