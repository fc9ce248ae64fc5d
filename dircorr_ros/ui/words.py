"""A robot's stops, as a person reads them. Their names are for programs and logs."""

from __future__ import annotations

ASKED_FOR = {
    "teacher_stop": "You stopped it.",
    "stop_requested": "You stopped it.",
    "teacher_land": "You told it to land.",
}
_OWN_WORDS = ASKED_FOR | {
    "killed": "The motors were cut. Look the drone over, and start dircorr again.",
    "no_plan": "It did not start, as the plan changed just then. Try again.",
    "unknown_plan": "It did not start, as the plan changed just then. Try again.",
}
_BRAKING = ("collision_ahead", "fence_ahead", "tracking_error", "late_plan")


def stop_in_words(reason: str, detail: str, is_past: bool = False) -> str:
    """Return the sentence for an ``ExecutionState``'s stop. One that ``is_past`` was on an earlier plan."""
    if not reason or (is_past and reason in _OWN_WORDS):
        return ""
    text = _OWN_WORDS.get(reason) or detail.strip() or reason.replace("_", " ")
    if reason in _BRAKING and text[0].islower() and not is_past:
        text = f"It stopped, as {text}"
    text = text if text[-1] in ".?!" else f"{text}."
    return f"On an earlier plan: {text}" if is_past else text[0].upper() + text[1:]
