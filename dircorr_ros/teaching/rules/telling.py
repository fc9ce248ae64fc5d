"""What a lesson says of its rules, in sentences."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

from dircorr_ros.rules.rule import Rule
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.storage.history import Guess, History
from dircorr_ros.teaching.storage.records import Pressed


def rules_of(scenario: Scenario, guess: Guess) -> Sequence[Rule]:
    return scenario.rule_reader.read_text(guess.rules) if guess.rules else scenario.rules


def sentences(scenario: Scenario, history: History) -> list[str]:
    """Return one for each rule of the latest guess, such as "Keeps 0.24 m from the vase (sure)"."""
    guess = history.guesses[-1]
    return [
        f"{str(rule)[0].upper()}{str(rule)[1:]}{f' ({sureness})' if sureness else ''}"
        for rule, sureness in zip_longest(rules_of(scenario, guess), guess.sureness)
    ]


def news(scenario: Scenario, history: History) -> str:
    """Say how the latest guess differs from the one before, if it does."""
    before, now = (rules_of(scenario, guess) for guess in history.guesses[-2:])
    subjects = {rule.subject for rule in now}
    lines = [
        *(f"It now {rule}." for rule in now if rule not in before),
        *(f'It has dropped the rule "{rule}".' for rule in before if rule.subject not in subjects),
    ]
    return " ".join(lines)


def rule_advice(history: History, unexplained: Sequence[Pressed], is_automatic: bool) -> str:
    """Speak up if presses of the latest update fit no rule."""
    guess = history.guesses[-1]
    if not (latest := [press for press in unexplained if press in guess.presses]):
        return ""
    keys = " and ".join(dict.fromkeys(press.key or "the push" for press in latest))
    features = "automatic features" if is_automatic else "the scenario's features"
    offer = f" + goes on with {features}, and keeps the rules so far." if guess.bounds.free.any() else ""
    return f"No rule fits {keys} there. If you meant it, press it again.{offer}"
