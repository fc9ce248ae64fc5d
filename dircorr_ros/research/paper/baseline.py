"""The paper's comparison with the magnitude learner: the pendulum, at three magnitudes.

The paper does not say how its matrix M is scaled, so its magnitudes have no unit. We keep their ratios, and
make the middle one the average press that the baseline was tuned for. The printed values are tried as well.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, median

import numpy as np

from dircorr_ros.files.figures import COLOURS, new_figure, save_figure
from dircorr_ros.research.paper import published
from dircorr_ros.research.paper.convergence import LEARNED
from dircorr_ros.research.paper.findings import Finding
from dircorr_ros.research.paper.traces import SETTLED, Tick, Traces, draw_curves, settling, trace
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.teaching.teachers.simulated import HELD

LESSONS_PER_SEED = 3 * len(published.MAGNITUDES)
ABOUT = (0.1, 0.001)  # the paper reads "converged" off a plot: somewhere between these shares of the start
OVERSHOOT = 5.0  # an over-correction raises the trajectory error to this many times its least so far
MEASURES = {"weight_error": "‖θ−θ*‖²", "regret": "cost regret", "trajectory_error": "‖ξ−ξ*‖²"}


@dataclass(frozen=True)
class Level:
    """The lessons at one magnitude. All get the same steps to press at."""

    magnitude: float
    directional: Traces
    tuned: Traces  # the baseline
    printed: Traces  # the baseline with the paper's rate and magnitude


def baseline(picture: Path, seeds: Sequence[int], tick: Tick) -> list[Finding]:
    pendulum = load_scenario("pendulum")
    printed = load_scenario("pendulum", {"magnitude": {"rate": published.RATE, "scale": 1.0}})
    levels = [
        Level(
            size,
            trace(pendulum, "mve", seeds, tick, size),
            trace(pendulum, "magnitude", seeds, tick, size / median(published.MAGNITUDES), fmean(HELD)),
            trace(printed, "magnitude", seeds, tick, size),
        )
        for size in published.MAGNITUDES
    ]
    _plot(picture, levels, len(seeds))
    return [*directional_findings(levels), *baseline_findings(levels)]


def directional_findings(levels: Sequence[Level]) -> list[Finding]:
    finals = [median(level.directional.weight_error[:, -1]) for level in levels]
    findings = [
        Finding(
            "directional: median ‖θ−θ*‖² at K", "0 at each magnitude", _listed(finals), max(finals) < LEARNED
        )
    ]
    settled = []
    for name, about in (
        ("weight_error", published.WEIGHT_ITERATIONS),
        ("trajectory_error", published.TRAJECTORY_ITERATIONS),
    ):
        curves = np.vstack([getattr(level.directional, name) for level in levels])
        early, late = (settling(curves, share) for share in ABOUT)
        measured = f"{early:g} (down to {ABOUT[0]:.0%}), {late:g} (to {ABOUT[1]:.1%})"
        quantity = f"directional: updates until {MEASURES[name]} converges"
        findings.append(Finding(quantity, f"around {about}", measured, early <= about <= late))
        settled.append(settling(curves))
    weights, trajectory = settled
    measured = f"{trajectory:g} updates against {weights:g} (to {SETTLED:.0%})"
    quantity = "directional: the trajectory converges before the weights"
    return [*findings, Finding(quantity, "in half the updates", measured, trajectory <= 0.75 * weights)]


def baseline_findings(levels: Sequence[Level]) -> list[Finding]:
    def left(traces: Traces, name: str) -> float:
        curves = getattr(traces, name)
        return float(np.median(np.abs(curves[:, -1] / curves[:, 0])))

    def to_zero(label: str, name: str, lessons: Iterable[Traces]) -> Finding:
        shares = [left(traces, name) for traces in lessons]
        quantity = f"{label}: share of {MEASURES[name]} left at K"
        return Finding(quantity, "0, 0, slower", _listed(shares, ".1%"), max(shares[:2]) < SETTLED)

    tuned = [level.tuned for level in levels]
    finals = [median(traces.weight_error[:, -1]) for traces in tuned]
    ours = [settling(level.directional.trajectory_error) for level in levels]
    theirs = [settling(traces.trajectory_error) for traces in tuned]
    early = [median(traces.trajectory_error[:, 1 : published.WEIGHT_ITERATIONS + 1].flat) for traces in tuned]
    overshoots = [_overshoots(traces) for traces in tuned]
    return [
        Finding("baseline: median ‖θ−θ*‖² at K", "stays above 0", _listed(finals), min(finals) > LEARNED),
        to_zero("baseline", "regret", tuned),
        to_zero("baseline", "trajectory_error", tuned),
        Finding(
            f"baseline: updates until ‖ξ−ξ*‖² is {SETTLED:.0%} of its first value",
            "more than directional",
            _listed(theirs),
            all(own < other for own, other in zip(ours, theirs, strict=True)),
        ),
        Finding(
            f"baseline: median ‖ξ−ξ*‖² over the first {published.WEIGHT_ITERATIONS} updates",
            "lower at larger magnitudes",
            _listed(early),
            early[0] < early[1] < early[2],
        ),
        Finding(
            f"baseline: lessons in which ‖ξ−ξ*‖² rises again, to {OVERSHOOT:g} times its least",
            "only at the largest magnitude",
            _listed(overshoots, ".0%"),
            overshoots[0] >= 0.5 > max(overshoots[1:]),
        ),
        to_zero(
            "baseline, printed η and unscaled M", "trajectory_error", (level.printed for level in levels)
        ),
    ]


def _overshoots(traces: Traces) -> float:
    """The share of the lessons that have one."""
    curves = traces.trajectory_error
    return float((curves > OVERSHOOT * np.minimum.accumulate(curves, axis=1)).any(axis=1).mean())


def _listed(values: Iterable[float], style: str = ".3g") -> str:
    return ", ".join(format(value, style) if math.isfinite(value) else "never" for value in values)


def _plot(picture: Path, levels: Sequence[Level], lessons: int) -> None:
    title = (
        "Directional and magnitude corrections on the pendulum, from a simulated teacher\n"
        f"Median and 10th to 90th percentile of {lessons} lessons"
    )
    figure, panels = new_figure(title, len(MEASURES), len(levels), height=2.6, sharex=True, sharey="row")
    for row, (name, label) in zip(panels, MEASURES.items(), strict=True):
        for panel, level in zip(row, levels, strict=True):
            draw_curves(panel, getattr(level.directional, name), COLOURS["directional"], "directional")
            draw_curves(
                panel,
                getattr(level.tuned, name),
                COLOURS["magnitude"],
                "magnitude, tuned here for the middle column",
            )
            printed = np.median(getattr(level.printed, name), axis=0)
            panel.plot(printed, ":", color=COLOURS["magnitude"], label="magnitude, printed η and unscaled M")
        row[0].set_ylabel(label)
    panels[1][0].set_ylabel("cost regret, without the final cost")
    for top, bottom, level in zip(panels[0], panels[-1], levels, strict=True):
        top.set_title(f"‖a‖ = {level.magnitude}")
        bottom.set_xlabel("updates")
    panels[0][-1].legend(frameon=False, loc="center right", fontsize=8)
    save_figure(figure, picture)
