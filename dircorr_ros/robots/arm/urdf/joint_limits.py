"""The limits that a URDF gives a joint besides the position and velocity in its <limit>."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from dircorr_ros.errors import InputError
from dircorr_ros.robots.arm.joints import Joint
from dircorr_ros.robots.arm.urdf.elements import Element, Warnings
from dircorr_ros.robots.arm.urdf.reader import rate_limit

_FULL_TURN = 6.2  # rad, as files round it


def further_limits(joint: Joint, elements: Sequence[Element], warnings: Warnings) -> dict[str, float]:
    """Return those of ``lower``, ``upper``, ``velocity`` and ``acceleration`` that narrow the joint's own.

    ``elements`` are its <joint>, and then those of the same name in <ros2_control>.
    """
    own, *controls = elements
    limit, safety = own.child("limit"), own.child("safety_controller")
    _warn_of_doubts(joint, own, warnings)
    rates = {"velocity": joint.velocity}
    rates["acceleration"] = min(rate_limit(limit, "acceleration"), rate_limit(limit, "deceleration"))
    ranges = [
        (limit.number("lower", -math.inf), limit.number("upper", math.inf)),
        (safety.number("soft_lower_limit", -math.inf), safety.number("soft_upper_limit", math.inf)),
    ]
    for control in controls:
        for kind, least, most in _command_ranges(control, warnings):
            if kind == "position":
                ranges.append((least, most))
            else:
                rates[kind] = min(rates[kind], abs(least) or math.inf, abs(most) or math.inf)
        if not joint.mimic and any(each.get("name") == "mimic" for each in control.children("param")):
            warnings.add("Only <ros2_control> says that {} mimics a joint. Add a <mimic>.", joint.name)

    ranges = [each for each in ranges if each != (0.0, 0.0)]  # which exporters write for none
    lower = max([joint.lower, *(least for least, _ in ranges)])
    upper = min([joint.upper, *(most for _, most in ranges)])
    if joint.type == "continuous":
        if 0 < upper - lower < _FULL_TURN:
            warnings.add("The position limits of {} are ignored, as its type is continuous.", joint.name)
        lower, upper = joint.lower, joint.upper
    elif lower >= upper:
        raise InputError(
            f"the joint {joint.name} has no position within its <limit>, its <safety_controller> "
            "and its <ros2_control> limits at once"
        )
    found = {"lower": lower, "upper": upper, **rates}
    return {name: value for name, value in found.items() if value != getattr(joint, name)}


def _warn_of_doubts(joint: Joint, element: Element, warnings: Warnings) -> None:
    if joint.type != "continuous" and not element.children("limit"):
        warnings.add("There is no <limit> for {}, so plans keep none.", joint.name)
    if math.isfinite(rate_limit(element.child("limit"), "jerk")):
        warnings.add("The jerk limit of {} is not kept.", joint.name)
    widest = max(abs(joint.lower), abs(joint.upper))
    if joint.type == "revolute" and 20 <= widest <= 360 and widest.is_integer():
        warnings.add("The limits of {} look like degrees, but are read as radians.", joint.name)


def _command_ranges(control: Element, warnings: Warnings) -> Iterator[tuple[str, float, float]]:
    """Yield the name, min and max of each command interface that limits a motion."""
    for interface in control.children("command_interface"):
        kind = interface.get("name")
        is_off = "false" in (each.child("limits").get("enable").lower() for each in (control, interface))
        if is_off or kind not in ("position", "velocity", "acceleration"):
            continue
        ends = {"min": -math.inf, "max": math.inf}
        for parameter in interface.children("param"):
            if parameter.get("name") not in ends:
                continue
            try:
                value = float(parameter.text)
            except ValueError:
                value = math.nan
            if math.isnan(value):
                sentence = "A min or max in <ros2_control> is not a number, and is ignored, in {}."
                warnings.add(sentence, control.owner)
            else:
                ends[parameter.get("name")] = value
        yield kind, ends["min"], ends["max"]
