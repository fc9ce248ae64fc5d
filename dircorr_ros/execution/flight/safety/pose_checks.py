"""Whether the poses are frequent, quiet and prompt enough to fly by."""

from __future__ import annotations

import math

from dircorr_ros.execution.flight.control.pose_timing import PoseTiming
from dircorr_ros.execution.flight.safety.tolerance import Tolerance
from dircorr_ros.execution.flight.signals import Check


def rate_check(gaps: list[float], tolerance: Tolerance, onboard: bool) -> Check:
    if not sum(gaps):
        return Check("rate", False, "too few poses have arrived to tell their rate")
    rate, longest = len(gaps) / sum(gaps), max(gaps)
    text = f"{rate:.0f} Hz, and the longest gap is {longest:.2f} s"
    if rate >= tolerance.least_rate and longest <= tolerance.longest_gap:
        return Check("rate", True, text)
    advice = "Move the radio nearer" if onboard else "Use a cable, or raise the driver's rate"
    needs = f"flying needs {tolerance.least_rate:g} Hz and at most {tolerance.longest_gap:g} s"
    return Check("rate", False, f"poses come at {text}; {needs}. {advice}")


def noise_check(noise: float, tolerance: Tolerance, onboard: bool) -> Check:
    if math.isnan(noise):
        return Check("noise", False, "too few poses have arrived to tell their noise")
    if noise <= tolerance.most_noise:
        return Check("noise", True, f"{1000 * noise:.1f} mm")
    advice = (
        "the deck, and what it sees" if onboard else "pose_unit, the markers and the cameras' calibration"
    )
    return Check(
        "noise",
        False,
        f"{1000 * noise:.0f} mm of noise in the poses is too much to fly with; the limit is "
        f"{1000 * tolerance.most_noise:.0f} mm. Check {advice}",
    )


def delay_check(timing: PoseTiming, delay: float, tolerance: Tolerance) -> Check:
    if delay > tolerance.most_delay + 1e-6:
        limit = f"the limit on delay is {tolerance.most_delay} s"
        text = f"the poses arrive {delay:.2f} s late by their stamps, and {limit}"
        if timing.stamps_tell:
            text += (
                ". A slow clock on the driver's computer looks the same. If only the clock is wrong, "
                "set it right, or give the true delay as pose_delay, such as 0.01"
            )
        return Check("delay", False, text)
    if timing.given:
        return Check("delay", True, f"{timing.given:g} s, as pose_delay says; the stamps' clock is not used")
    if timing.stamps_tell:
        return Check("delay", True, f"{delay:.3f} s since the stamps; a delay before them cannot be told")
    if math.isnan(timing.lag):
        cause = "the stamps are zero or stand still"
    else:
        cause = (
            f"the stamps' clock is {abs(timing.lag):.2f} s {'behind' if timing.lag > 0 else 'ahead of'} ours"
        )
    return Check("delay", True, f"cannot be told, as {cause}; it is tried at take-off")
