"""Errors whose message is meant for the user, and is shown without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class DircorrError(Exception):
    """Something failed for a reason that the message explains. Commands exit with status 1."""

    exit_status = 1


class InputError(DircorrError):
    """A file, option or message is wrong. Nothing was changed. Commands exit with status 2."""

    exit_status = 2


class SolveError(DircorrError):
    """No plan was found for some weights."""


class NoWayError(SolveError):
    """The robot cannot get past its objects or itself, whatever the weights."""

    OPENING = "there is no clear plan: "  # by which a node knows it in a trajectory's failure

    def __str__(self) -> str:
        return f"{self.OPENING}{self.args[0]}."


def suggest(word: str, choices: Iterable[str], prefix: str = "") -> str:
    """Return a sentence that offers the choice nearest to a misspelt word, or else lists them all."""
    names = list(choices)
    if close := get_close_matches(word, names, n=1):
        return f"Did you mean {prefix}{close[0]}?"
    return f"Choose from: {', '.join(names)}."
