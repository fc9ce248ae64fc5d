"""Why a flight was stopped or refused, and what was found before it."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Alarm:
    reason: str  # a name from docs/safety.md
    detail: str  # a sentence for the teacher
    lands: bool = False  # hovering is not enough


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    text: str  # what was found, or what to fix
