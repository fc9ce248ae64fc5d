"""The gamepads that need no map. A Joy message names no pad, so they are known by their counts and triggers.

The numbers are from ROS 2's joy package and from SDL's controller database, not from real pads.
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import dataclass

_CENTRED, _AT_END = 0.3, 0.9


@dataclass(frozen=True)
class Layout:
    name: str
    lands: str  # the control that lands a drone
    axes: Container[int]  # how many it may have
    buttons: Container[int]
    triggers: tuple[int, ...]  # the axes that rest at +1
    map: str


_LEFT_STICK = "axis0+=left axis0-=right axis1+=up axis1-=down"
_CROSS = "axis6+=left axis6-=right axis7+=up axis7-=down"
_IN_ORDER = (
    f"{_LEFT_STICK} {_CROSS} axis3+=a axis3-=d axis4+=w axis4-=s "
    "button0=enter button1=space button2=l button3=y button4=u button5=p"
)


def _for_rules(triggers: tuple[int, int], level: int, approve: int) -> str:
    """The triggers mean slower and faster, and the two small buttons in the middle level and approve."""
    return f" axis{triggers[0]}-=slower axis{triggers[1]}-=faster button{level}=level button{approve}=approve"


LAYOUTS = (
    Layout(
        "an Xbox pad on a cable or receiver: A starts, B stops",
        lands="X",
        axes=(8,),
        buttons=(*range(7, 13), 15, 16),
        triggers=(2, 5),
        map=_IN_ORDER + _for_rules((2, 5), level=6, approve=7),
    ),
    Layout(
        "an Xbox pad over Bluetooth: A starts, B stops",
        lands="X",
        axes=(8,),
        buttons=(15, 16),
        triggers=(4, 5),
        map=f"{_LEFT_STICK} {_CROSS} axis2+=a axis2-=d axis3+=w axis3-=s "
        "button0=enter button1=space button3=l button4=y button6=u button7=p"
        + _for_rules((5, 4), level=10, approve=11)
        + " button15=level",
    ),
    Layout(
        "a PlayStation pad: cross starts, circle stops",
        lands="triangle",
        axes=(8,),
        buttons=(13,),
        triggers=(2, 5),
        map=_IN_ORDER + _for_rules((2, 5), level=8, approve=9),
    ),
    Layout(
        "a pad under game_controller_node: A or cross starts, B or circle stops",
        lands="X or square",
        axes=(6,),
        buttons=(21,),
        triggers=(),
        map=f"{_LEFT_STICK} button13=left button14=right button11=up button12=down "
        "axis2+=a axis2-=d axis3+=w axis3-=s "
        "button0=enter button1=space button2=l button3=y button9=u button10=p"
        + _for_rules((4, 5), level=4, approve=6),
    ),
    Layout(
        "a device with few buttons: 0 starts, 1 stops",
        lands="2",
        axes=range(9),
        buttons=range(2, 7),
        triggers=(),
        map=_IN_ORDER,
    ),
)


def candidates(axes: Sequence[float], buttons: Sequence[int]) -> list[Layout]:
    """Return the layouts that have this many axes and buttons."""
    return [layout for layout in LAYOUTS if len(axes) in layout.axes and len(buttons) in layout.buttons]


def recognise(axes: Sequence[float], buttons: Sequence[int]) -> Layout | None:
    """Return the only layout that fits this message, if there is just one."""
    alike = candidates(axes, buttons)
    if triggers := _resting_triggers(axes):
        alike = [layout for layout in alike if layout.triggers in (triggers, ())]
    return alike[0] if len(alike) == 1 else None


def _resting_triggers(axes: Sequence[float]) -> tuple[int, ...]:
    """Two of axes 2 to 5 are the right stick. Empty unless it is centred and the other two are at +1.

    A driver may report 0 for a trigger that has not been moved yet.
    """
    moved = tuple(index for index, value in enumerate(axes[2:6], 2) if not abs(value) < _CENTRED)
    return moved if len(moved) == 2 and all(axes[index] > _AT_END for index in moved) else ()
