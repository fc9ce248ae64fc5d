"""When a study's lesson is won or lost. Its records alone decide, so an interruption changes nothing."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from dircorr_ros.teaching.storage.records import Ended, Planned, Pressed, Record

DEAD_ENDS = ("converged", "unsolvable")  # outcomes after which the learner takes no more presses


@dataclass(frozen=True)
class Result:
    success: bool | None  # None while the lesson is open
    presses: int  # up to the moment it was decided


def is_lost(presses: int, cap: int, plan_fails: bool) -> bool:
    """``plan_fails`` means that every press so far has been learned from, and the plan still misses."""
    return presses > cap or (presses == cap and plan_fails)


def decide(records: Iterable[Record], cap: int) -> Result:
    """A lesson is won by the first plan that succeeds within ``cap`` presses."""
    presses, learned_from = 0, True
    plan = 0  # the latest
    for record in records:
        match record:
            case Pressed():
                presses, learned_from = presses + 1, False
            case Planned(success=True):
                return Result(True, presses)
            case Planned() if record.plan != plan:  # a resumed lesson records its plan again
                plan, learned_from = record.plan, True
            case Ended() if record.outcome in DEAD_ENDS:
                return Result(False, presses)
        if is_lost(presses, cap, learned_from):
            return Result(False, presses)
    return Result(None, presses)
