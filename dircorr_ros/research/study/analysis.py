"""From a study's lessons to the paper's three measures, compared between the methods."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from statistics import fmean

from dircorr_ros.research.study.design import GAMES, METHODS, Slot
from dircorr_ros.research.study.folder import Study
from dircorr_ros.research.study.rules import Result
from dircorr_ros.research.study.statistics import Summary, TTest, paired, two_sample

Results = Mapping[str, Mapping[Slot, Result]]  # by participant, in the order of their schedule


@dataclass(frozen=True)
class Measure:
    name: str  # of its column
    title: str
    more_is_better: bool
    of: Callable[[Sequence[Result]], float | None]  # one participant's counted lessons of one part


def _success_percent(lessons: Sequence[Result]) -> float:
    return 100 * fmean(bool(lesson.success) for lesson in lessons)


def _presses_per_success(lessons: Sequence[Result]) -> float | None:
    presses = [lesson.presses for lesson in lessons if lesson.success]
    return fmean(presses) if presses else None


def _early_failures(lessons: Sequence[Result]) -> float:
    """Those before the first success."""
    return len(list(takewhile(lambda lesson: not lesson.success, lessons)))


MEASURES = (
    Measure("success_percent", "Success, %", True, _success_percent),
    Measure("presses_per_success", "Presses per success", False, _presses_per_success),
    Measure("early_failed_lessons", "Early failed lessons", False, _early_failures),
)


@dataclass(frozen=True)
class Comparison:
    """One measure in one game. Its t values are positive where the directional method did better."""

    game: str
    measure: Measure
    values: dict[str, tuple[float | None, ...]]  # by participant, one for each of METHODS

    def summaries(self) -> list[Summary]:
        """One for each of METHODS."""
        return [
            Summary.of([value for values in self.values.values() if (value := values[index]) is not None])
            for index in range(len(METHODS))
        ]

    def tests(self) -> dict[str, TTest | None]:
        way = 1 if self.measure.more_is_better else -1
        pairs = [
            (a, b)
            for a, b in (pair[::way] for pair in self.values.values())
            if a is not None and b is not None
        ]
        return {"two_sample": two_sample(*self.summaries()[::way]), "paired": paired(pairs)}


def read_results(study: Study) -> Results:
    return {
        participant: {slot: study.result(participant, slot) for slot in study.schedule(participant)}
        for participant in study.participants()
    }


def compare(results: Results) -> list[Comparison]:
    """A participant counts in a game once every counted lesson of it is decided, by both methods."""
    comparisons = []
    for game in GAMES:
        parts = {name: [_counted(own, game, method) for method in METHODS] for name, own in results.items()}
        finished = {
            name: both
            for name, both in parts.items()
            if all(lesson.success is not None for part in both for lesson in part)
        }
        comparisons += [
            Comparison(game, measure, {name: tuple(map(measure.of, both)) for name, both in finished.items()})
            for measure in MEASURES
        ]
    return comparisons


def _counted(lessons: Mapping[Slot, Result], game: str, method: str) -> list[Result]:
    return [
        result
        for slot, result in lessons.items()
        if slot.number and (slot.game, slot.method) == (game, method)
    ]
