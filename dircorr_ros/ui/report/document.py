"""The report's page. It has no scripts, and asks for nothing outside itself."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from pathlib import Path

import matplotlib.style
import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.robots.task import in_brackets
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.rules.telling import sentences
from dircorr_ros.teaching.storage import records
from dircorr_ros.ui.report import figures
from dircorr_ros.ui.report.account import Account, Chapter
from dircorr_ros.ui.report.fans import Fans
from dircorr_ros.ui.report.markup import Html, picture, table, tag
from dircorr_ros.ui.report.views import STYLE
from dircorr_ros.ui.words import stop_in_words

MAX_OVERLAID = 40  # plans in the first figure
MAX_THUMBNAILS = 16
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_LEGEND = (
    "plan",
    "successful plan",
    "still possible",
    "path taken",
    "press",
    "gate",
    "obstacle",
    "object",
    "target",
)


def document(account: Account, scenario: Scenario | None = None) -> str:
    """``scenario`` is the lesson's own, for a model that is not built in."""
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", **{"http-equiv": "Content-Security-Policy"}, content=_POLICY),
        tag("title", f"{account.header.name} · dircorr lesson"),
        tag("style", Html(Path(__file__).with_name("report.css").read_text(encoding="utf-8"))),
    )
    with matplotlib.style.context(["default", STYLE]):
        body = tag(
            "body",
            _summary(account),
            _rules(account),
            _tasks(account),
            _section("Paths", *_paths(account, scenario)),
            tag(
                "div", _search_space(account), _section("Tracking error", *_tracking(account)), class_="pair"
            ),
            _section("Stops", _stops(account)),
            _section("Plan by plan", _log(account)),
            tag("details", tag("summary", "Weights"), _weights(account)),
            tag("details", tag("summary", "Scenario"), tag("pre", _settings(account))),
        )
    return f"<!doctype html>\n{tag('html', head, body, lang='en')}\n"


def _section(title: str, *parts: object) -> Html:
    return tag("section", tag("h2", title), *parts)


def _note(text: str) -> Html:
    return tag("p", text, class_="note")


def _summary(account: Account) -> Html:
    header, history, plan = account.header, account.history, account.final and account.final.plan
    facts = [
        header.created,
        f"learner {header.learner}",
        f"teacher {header.teacher}",
        f"seed {header.seed}",
        f"ended: {account.outcome}" if account.outcome else "not ended: cut off, or still running",
    ]
    counts = {
        ("update", "updates"): history.updates,
        ("press", "presses"): len(history.presses),
        ("run", "runs"): len(account.flights),
        ("stop", "stops"): len(account.stops),
    }
    tiles = [tag("div", tag("b", count), nouns[count != 1]) for nouns, count in counts.items()]
    successes = [each for task, (each, _) in enumerate(account.standings, 1) if task not in history.made_up]
    if len(successes) > 1 and any(success is not None for success in successes):
        text = f"{successes.count(True)} of {len(successes)} tasks pass."
        tiles.insert(0, tag("div", text, class_="good" if all(successes) else "bad"))
    elif plan and plan.verdict:
        tiles.insert(
            0, tag("div", f"The last plan {plan.verdict}.", class_="good" if plan.success else "bad")
        )
    caveat = tag("p", account.caveat, class_="caveat") if account.caveat else ""
    return tag(
        "header", tag("h1", header.name), _note(" · ".join(facts)), tag("div", *tiles, class_="tiles"), caveat
    )


def _rules(account: Account) -> Html:
    said = sentences(account.scenario, account.history)
    if not (said or account.history.guesses[0].learns_rules):
        return Html()
    return _section(
        "Rules", tag("ul", *(tag("li", each) for each in said)) if said else _note("There are none.")
    )


def _tasks(account: Account) -> Html:
    history = account.history
    rows = [
        (
            task,
            in_brackets(endpoints.start),
            in_brackets(endpoints.target),
            sum(press.task == task for press in history.presses),
            verdict,
        )
        for task, (endpoints, (_, verdict)) in enumerate(
            zip(history.tasks, account.standings, strict=True), start=1
        )
    ]
    columns = ("Task", "Start", "Target", "Presses", "As the lesson stands")
    return _section("Tasks", table(columns, rows)) if len(rows) > 1 else Html()


def _spread(chapters: Sequence[Chapter], most: int) -> list[Chapter]:
    """Choose chapters that are evenly spaced, with the first and the last."""
    return [chapters[round(at)] for at in np.linspace(0, len(chapters) - 1, min(most, len(chapters)))]


def _label(account: Account, chapter: Chapter) -> str:
    plan = chapter.plan
    remarks = [f"task {plan.task}"] * (len(account.history.tasks) > 1)
    remarks += [f"from step {plan.first_step}"] * bool(plan.first_step) + ["undone"] * chapter.undone
    return ", ".join([f"Iteration {plan.iteration}", *remarks])


def _paths(account: Account, scenario: Scenario | None) -> list[Html]:
    made_up, own = account.history.made_up, account.scenario.own.objects
    in_place = [each for each in account.kept if each.plan.task not in made_up or each.task.objects == own]
    overlaid, shown = _spread(in_place, MAX_OVERLAID), _spread(account.chapters, MAX_THUMBNAILS)
    fans = Fans(account, shown, scenario)
    thumbnails = [
        tag(
            "figure",
            picture(
                figures.thumbnail(account, chapter, shown, fans.of_plan.get(chapter.plan.plan, [])),
                _label(account, chapter),
            ),
            tag("figcaption", tag("b", _label(account, chapter)), chapter.plan.verdict),
        )
        for chapter in shown
    ]
    lacking = {"gate": not account.scenario.world.gates, "object": not account.scenario.world.objects}
    legend = [name for name in _LEGEND if not lacking.get(name)]
    parts = [
        tag(
            "div",
            picture(figures.paths(account, overlaid, fans.last), "The plans, the later the stronger"),
            class_="wide",
        ),
        tag("p", *(tag("span", name, class_=name.split()[0]) for name in legend), class_="legend"),
        tag("div", *thumbnails, class_="gallery"),
    ]
    if fans.lack:
        parts.append(_note(fans.lack))
    if len(in_place) < len(account.kept):
        parts.append(_note("The first figure leaves out the plans among rearranged objects."))
    if shown and not account.planar:
        parts.append(_note("Each plan is shown from above, then from the side."))
    if len(shown) < len(account.chapters):
        parts.append(_note(f"These are {len(shown)} of {len(account.chapters)} plans, evenly spaced."))
    return parts


def _weights(account: Account) -> Html:
    if not account.history.of_weights:
        return _note("The lesson has learned rules, and no weights.")
    guesses = account.history.of_weights
    series, bounds = np.array([guess.weights for guess in guesses], dtype=float).T, guesses[-1].bounds
    rows = [
        (
            name,
            tag("b", f"{values[-1]:.4g}"),
            f"{values[0]:.4g}",
            f"{lower:g} to {upper:g}" if lower < upper else "pinned",
            _sparkline(values, lower, upper),
        )
        for name, values, lower, upper in zip(
            account.scenario.feature_names, series, bounds.lower, bounds.upper, strict=True
        )
    ]
    return table(("Weight", "Learned", "First guess", "Bounds", "Guess by guess, within the bounds"), rows)


def _sparkline(values: Vector, lower: float, upper: float) -> Html:
    heights = (upper - values) / (upper - lower) if lower < upper else np.full(len(values), 0.5)
    treads = "".join(f"{'V' if at else 'M0 '}{height:.3f}h1" for at, height in enumerate(heights))
    return tag("svg", tag("path", d=treads), viewBox=f"0 0 {len(values)} 1", preserveAspectRatio="none")


def _search_space(account: Account) -> Html:
    if not account.history.of_weights:
        return Html()
    power = min(account.history.guesses[-1].log_volume / math.log(10), 0)
    left = f"{100 * 10**power:.3g} %" if power > -4 else f"About 1e{power:.0f}"
    chart = picture(figures.search_space(account), "The search space's volume, guess by guess")
    return _section("Search space", chart, _note(f"{left} of the box's volume is still in question."))


def _tracking(account: Account) -> list[Html]:
    if not account.flights:
        return [_note("No plan was run on a robot.")]
    peak = max(run.peak_error for run in account.flights)
    if not peak:
        return [_note("No run reported any, as when plans are played back.")]
    gaps = [run.clearance for run in account.flights if run.clearance is not None]
    nearest = f" The least gap to {account.scenario.world.a_solid} was {min(gaps):.3f} m." if gaps else ""
    chart = picture(figures.tracking(account), "Tracking error, run by run")
    return [chart, _note(f"The largest error was {peak:.3f} m.{nearest}")]


def _stops(account: Account) -> Html:
    rows = [
        (
            stop.iteration,
            stop_in_words(stop.reason, stop.detail),
            ", ".join(f"{at:.2f}" for at in stop.position or ()),
        )
        for stop in account.stops
    ]
    return table(("Iteration", "Why", "Position (m)"), rows) if rows else _note("There were none.")


def _log(account: Account) -> Html:
    rows = [
        (
            _label(account, chapter),
            chapter.plan.verdict,
            tag("ul", *(_event(account, event) for event in chapter.events)),
        )
        for chapter in account.chapters
    ]
    return table(("Plan", "Verdict", "What happened"), rows) if rows else _note("Nothing has happened yet.")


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
            text = f"{'Preview' if event.preview else 'Run'} to step {event.last_step}{error}"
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


def _settings(account: Account) -> str:
    settings = account.scenario.to_settings(spelt_out=True)
    if "robot" in settings:  # Its look names the teacher's own folders, and a report gets passed on.
        settings["robot"] = {name: value for name, value in settings["robot"].items() if name != "look"}
    return "\n".join(f"{name}: {json.dumps(value, ensure_ascii=False)}" for name, value in settings.items())
