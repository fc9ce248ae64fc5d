"""The paper's numerical examples: do the weights converge on the pendulum and the arm?"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from dircorr_ros.files.figures import COLOURS, new_figure, save_figure
from dircorr_ros.research.paper import published
from dircorr_ros.research.paper.findings import Finding
from dircorr_ros.research.paper.traces import Tick, Traces, draw_curves, trace, updates_until
from dircorr_ros.teaching.storage.loading import load_scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEARNED = 0.01  # ‖θ − θ*‖² = ε²
LESSONS_PER_SEED = len(published.ITERATION_BOUNDS)


def convergence(picture: Path, seeds: Sequence[int], tick: Tick) -> list[Finding]:
    title = f"Learning from a simulated teacher\nMedian and 10th to 90th percentile of {len(seeds)} lessons"
    figure, panels = new_figure(title, 2, 2, height=2.9, sharex="col", gridspec_kw={"height_ratios": (3, 1)})
    findings = []
    for (top, bottom), (name, bound) in zip(panels.T, published.ITERATION_BOUNDS.items(), strict=True):
        scenario = load_scenario(name)
        traces, ours = trace(scenario, "mve", seeds, tick), scenario.most_updates
        learned = int((traces.weight_error[:, -1] < LEARNED).sum())
        typical = np.median(updates_until(traces.weight_error, LEARNED))
        findings += [
            Finding(f"{name}: iteration bound K", str(bound), str(ours), ours == bound),
            Finding(
                f"{name}: ‖θ−θ*‖² < {LEARNED} at K",
                "converges (one lesson shown)",
                f"{learned} of {len(seeds)} lessons, first after a median of {typical:g} updates",
                learned == len(seeds),
            ),
        ]
        draw_curves(top, traces.weight_error, COLOURS["directional"], "weight error")
        top.axhline(LEARNED, color="0.4", linestyle=":", label="learned")
        top.axvline(bound, color="0.4", linestyle="--", label=f"published K = {bound}")
        top.set(title=name, yscale="log", ylabel="‖θ − θ*‖²")
        top.legend(frameon=False, loc="lower left")
        _draw_presses(bottom, traces, scenario.steps, seeds[0])
    save_figure(figure, picture)
    return findings


def _draw_presses(panel: Axes, traces: Traces, steps: int, seed: int) -> None:
    """Each press at its step, as a triangle for each input that points the way of its sign."""
    at = np.array([press.step for press in traces.first_presses])
    for index, signs in enumerate(np.array([press.direction for press in traces.first_presses]).T):
        for marker, chosen in (("^", signs > 0), ("v", signs < 0)):
            updates, colour = np.flatnonzero(chosen) + 1, ("black", "tab:green")[index]
            panel.plot(updates, at[chosen] + 3 * index, marker, color=colour, markersize=3)
    second = "; green: elbow" if index else ""
    panel.set_title(f"Presses of seed {seed} (▲ positive, ▼ negative{second})", fontsize=9)
    panel.set(xlabel="updates", ylabel="step", ylim=(-2, steps + 5))
