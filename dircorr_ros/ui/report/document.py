"""The report's page. It has no scripts, and asks for nothing outside itself."""

from __future__ import annotations

import json
import math
from pathlib import Path

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.results.markup import Html, note, picture, table, tag
from dircorr_ros.results.style import Plot
from dircorr_ros.robots.task import in_brackets
from dircorr_ros.teaching.rules.telling import sentences
from dircorr_ros.ui.report.account import Account
from dircorr_ros.ui.report.events import plan_by_plan
from dircorr_ros.ui.report.figures import Figures
from dircorr_ros.ui.words import stop_in_words

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def document(figures: Figures) -> str:
    account = figures.account
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", **{"http-equiv": "Content-Security-Policy"}, content=_POLICY),
        tag("title", f"{account.header.name} · dircorr lesson"),
        tag("style", Html(Path(__file__).with_name("report.css").read_text(encoding="utf-8"))),
    )
    body = tag(
        "body",
        _summary(figures),
        _rules(account),
        _section("Paths", *_paths(figures)),
        _tasks(figures),
        _charts(figures),
        _pulls(figures),
        tag("div", _search_space(figures), _section("Tracking error", *_tracking(figures)), class_="pair"),
        _section("Stops", _stops(account)),
        _section("Plan by plan", *_gallery(figures), plan_by_plan(account)),
        tag("details", tag("summary", "Weights"), *_weights(account)),
        tag("details", tag("summary", "Scenario"), tag("pre", _settings(account))),
    )
    return f"<!doctype html>\n{tag('html', head, body, lang='en')}\n"


def _section(title: str, *parts: object) -> Html:
    return tag("section", tag("h2", title), *parts)


def _wide(figure: Plot, description: str) -> Html:
    return tag("div", picture(figure.to_svg(), description), class_="wide")


def _card(figure: Plot, title: str, verdict: str) -> Html:
    return tag("figure", picture(figure.to_svg(), title), tag("figcaption", tag("b", title), verdict))


def _standings(figures: Figures) -> list[tuple[bool | None, str]]:
    """Return each task's success and verdict. Where a final plan is drawn, they are that plan's."""
    drawn = {number: (final.success, final.verdict) for number, final in figures.finals.items()}
    return [drawn.get(number, recorded) for number, recorded in enumerate(figures.account.standings, start=1)]


def _summary(figures: Figures) -> Html:
    account = figures.account
    header, history, plan = account.header, account.history, figures.finals.get(figures.charted)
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
    successes = [each for task, (each, _) in enumerate(_standings(figures), 1) if task not in history.made_up]
    if len(successes) > 1 and any(success is not None for success in successes):
        text = f"{successes.count(True)} of {len(successes)} tasks pass."
        tiles.insert(0, tag("div", text, class_="good" if all(successes) else "bad"))
    elif plan and plan.verdict:
        tiles.insert(
            0, tag("div", f"The final plan {plan.verdict}.", class_="good" if plan.success else "bad")
        )
    caveat = tag("p", account.caveat, class_="caveat") if account.caveat else ""
    return tag(
        "header", tag("h1", header.name), note(" · ".join(facts)), tag("div", *tiles, class_="tiles"), caveat
    )


def _rules(account: Account) -> Html:
    said = sentences(account.scenario, account.history)
    if not (said or account.history.guesses[0].learns_rules):
        return Html()
    return _section(
        "Rules", tag("ul", *(tag("li", each) for each in said)) if said else note("There are none.")
    )


def _paths(figures: Figures) -> list[Html]:
    parts = [_wide(figures.main["paths"], "The final plans in bold, and the plans before them")]
    if figures.fans.lack:
        parts.append(note(figures.fans.lack))
    if len(figures.in_place) < len(figures.account.kept):
        parts.append(note("This figure leaves out the plans among rearranged objects."))
    if len({final.task.objects for final in figures.finals.values()}) > 1:
        parts.append(note(f"The objects stand as in task {figures.charted}. Each task is shown alone below."))
    return parts


def _tasks(figures: Figures) -> Html:
    history = figures.account.history
    if len(history.tasks) == 1:
        return Html()
    rows = [
        (
            number,
            in_brackets(task.start),
            in_brackets(task.target),
            sum(press.task == number for press in history.presses),
            "made up by the lesson" if number in history.made_up and success is None else verdict,
        )
        for number, (task, (success, verdict)) in enumerate(
            zip(history.tasks, _standings(figures), strict=True), 1
        )
    ]
    cards = [
        _card(figure, f"Task {number}, final plan", figures.finals[number].verdict)
        for number, figure in figures.of_tasks.items()
    ]
    parts = [table(("Task", "Start", "Target", "Presses", "As the lesson stands"), rows)]
    parts.append(tag("div", *cards, class_="gallery"))
    if missing := [str(number) for number, *_ in rows if number not in {*figures.finals, *history.made_up}]:
        cause = (
            "none was found" if figures.has_model else "that needs the scenario file, named with --scenario"
        )
        parts.append(note(f"No final plan is drawn for task {', '.join(missing)}, as {cause}."))
    return _section("Tasks", *parts)


def _charts(figures: Figures) -> Html:
    if "charts" not in figures.main:
        return Html()
    which = f" of task {figures.charted}" if len(figures.account.history.tasks) > 1 else ""
    return _section(
        f"The final plan{which} against time", _wide(figures.main["charts"], "Speed and clearance")
    )


def _pulls(figures: Figures) -> Html:
    if "pulls" not in figures.main:
        return Html()
    meaning = note(
        "Each arrow shows which way, and how hard, the lesson has taught the cost to pull a plan there."
    )
    return _section("What was learned", _wide(figures.main["pulls"], "The learned pulls, as arrows"), meaning)


def _gallery(figures: Figures) -> list[Html]:
    account, shown = figures.account, figures.shown
    cards = (
        _card(figure, account.label(chapter), chapter.plan.verdict)
        for chapter, figure in zip(shown, figures.of_chapters, strict=True)
    )
    parts = [tag("div", *cards, class_="gallery")]
    if shown and not account.planar:
        parts.append(note("Each plan is shown from above, then from the side."))
    if len(shown) < len(account.chapters):
        parts.append(note(f"These are {len(shown)} of {len(account.chapters)} plans, evenly spaced."))
    return parts


def _weights(account: Account) -> list[Html]:
    """The weights of automatic features mean nothing to a person, and are shown as a picture instead."""
    if not account.history.of_weights:
        return [note("The lesson has learned rules, and no weights.")]
    guesses, features = account.history.of_weights, account.scenario.builder.features
    series, bounds = np.array([guess.weights for guess in guesses], dtype=float).T, guesses[-1].bounds
    rows = [
        (
            feature.name,
            tag("b", f"{values[-1]:.4g}"),
            f"{values[0]:.4g}",
            f"{lower:g} to {upper:g}" if lower < upper else "pinned",
            _sparkline(values, lower, upper),
        )
        for feature, values, lower, upper in zip(features, series, bounds.lower, bounds.upper, strict=True)
        if not feature.term.is_automatic
    ]
    parts = [table(("Weight", "Learned", "First guess", "Bounds", "Guess by guess, within the bounds"), rows)]
    if len(rows) < len(features):
        parts.append(note("The weights of the automatic features are in the CSV file beside this page."))
    return parts


def _sparkline(values: Vector, lower: float, upper: float) -> Html:
    heights = (upper - values) / (upper - lower) if lower < upper else np.full(len(values), 0.5)
    treads = "".join(f"{'V' if at else 'M0 '}{height:.3f}h1" for at, height in enumerate(heights))
    return tag("svg", tag("path", d=treads), viewBox=f"0 0 {len(values)} 1", preserveAspectRatio="none")


def _search_space(figures: Figures) -> Html:
    if "search-space" not in figures.main:
        return Html()
    power = min(figures.account.history.guesses[-1].log_volume / math.log(10), 0)
    left = f"{100 * 10**power:.3g} %" if power > -4 else f"About 1e{power:.0f}"
    chart = picture(figures.main["search-space"].to_svg(), "The search space's volume, guess by guess")
    return _section("Search space", chart, note(f"{left} of the box's volume is still in question."))


def _tracking(figures: Figures) -> list[Html]:
    account = figures.account
    if not account.flights:
        return [note("No plan was run on a robot.")]
    if "tracking" not in figures.main:
        return [note("No run reported any, as when plans are played back.")]
    peak = max(run.peak_error for run in account.flights)
    gaps = [run.clearance for run in account.flights if run.clearance is not None]
    nearest = f" The least gap to {account.scenario.world.a_solid} was {min(gaps):.3f} m." if gaps else ""
    chart = picture(figures.main["tracking"].to_svg(), "Tracking error, run by run")
    return [chart, note(f"The largest error was {peak:.3f} m.{nearest}")]


def _stops(account: Account) -> Html:
    rows = [
        (
            stop.iteration,
            stop_in_words(stop.reason, stop.detail),
            ", ".join(f"{at:.2f}" for at in stop.position or ()),
        )
        for stop in account.stops
    ]
    return table(("Iteration", "Why", "Position (m)"), rows) if rows else note("There were none.")


def _settings(account: Account) -> str:
    settings = account.scenario.to_settings(spelt_out=True)
    if "robot" in settings:  # Its look names the teacher's own folders, and a report gets passed on.
        settings["robot"] = {name: value for name, value in settings["robot"].items() if name != "look"}
    return "\n".join(f"{name}: {json.dumps(value, ensure_ascii=False)}" for name, value in settings.items())
