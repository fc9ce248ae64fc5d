"""The report's table of all that happened, plan by plan."""

from __future__ import annotations

from pathlib import Path

from dircorr_ros.results.markup import Html, note, table, tag
from dircorr_ros.robots.task import in_brackets
from dircorr_ros.teaching.storage import records
from dircorr_ros.ui.report.account import Account
from dircorr_ros.ui.words import stop_in_words


def plan_by_plan(account: Account) -> Html:
    rows = [
        (
            account.label(chapter),
            chapter.plan.verdict,
            tag("ul", *(_event(account, event) for event in chapter.events)),
        )
        for chapter in account.chapters
    ]
    return table(("Plan", "Verdict", "What happened"), rows) if rows else note("Nothing has happened yet.")


def _event(account: Account, event: records.Record) -> Html:
    match event:
        case records.Pressed():
            text = f"{event.key or 'a push'} at step {event.step}"
            if event.to:
                text = f"{event.link or 'the plan'} at step {event.step} to {in_brackets(event.to)}"
            counts, kind = account.counts(event), "Drag: " if event.to else "Press: "
            return tag(
                "li", kind, tag("b", text) if counts else tag("s", text), "" if counts else " (undone)"
            )
        case records.Ran():
            error = f", RMS error {event.rms_error:.3f} m" if event.rms_error else ""
            log = f", logged in {Path(event.log).name}" if event.log else ""
            text = f"{'Preview' if event.preview else 'Run'} to step {event.last_step}{error}{log}"
        case records.Stopped():
            text = stop_in_words(event.reason, event.detail)
        case records.Replanned():
            text = f"Planned again: {event.reason}"
        case records.Ended():
            text = f"End: {event.outcome}"
        case records.Reread():
            text = "Every press was read again, for features: auto"
        case records.Rerouted():
            text = f"The route now passes {', '.join(map(in_brackets, event.via)) or 'no place'}"
        case records.Relaid():
            text = "The route has other stations"
        case records.Switched():
            text = f"On to task {event.task}"
        case records.Updated() | records.Approved() | records.Edited() if event.rules is not None:
            done = {records.Updated: "Learned", records.Approved: "Approved", records.Edited: "Edited"}[
                type(event)
            ]
            rules = account.scenario.rule_reader.read_settings(event.rules)
            text = f"{done}. It {'; '.join(map(str, rules)) or 'has no rule'}"
        case records.Updated():
            return Html()
        case _:
            text = records.TYPES[type(event)].capitalize()
    return tag("li", text)
