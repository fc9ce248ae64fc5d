"""From a lesson's records to a belief about rules. It sees the objects, and never a gate or an obstacle."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, pairwise

import numpy as np

from dircorr_ros.errors import InputError
from dircorr_ros.geometry.outline import outline_distance
from dircorr_ros.keys import RULE_KEYS
from dircorr_ros.learning.rules.belief import Believed, RuleBelief
from dircorr_ros.learning.rules.candidates import Candidate
from dircorr_ros.learning.rules.evidence import EARLY, Evidence, Remark, Viewing, evidence
from dircorr_ros.rules.rule import Rule, Scene, known_kinds
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.storage.history import Guess, History
from dircorr_ros.teaching.storage.records import Pressed
from dircorr_ros.teaching.storage.replay import stored_plan

_WRITTEN, _CONFIRMED = 0.7, 0.97  # the trust in the numbers of a scenario's rule, and of one set on the page
_MOST_OBJECTS = 30  # about which rules are learned: those nearest to the tasks


@dataclass(frozen=True, eq=False)
class Conclusion:
    """This is what a lesson believes after some of its guesses."""

    belief: RuleBelief
    believed: list[Believed]  # in the order in which the lesson came by them
    unexplained: list[Pressed]


class RuleLearner:
    def __init__(self, scenario: Scenario, history: History) -> None:
        self._scenario, self._history, self.scene = scenario, history, _scene(scenario)
        kinds = known_kinds().values()
        self._subjects = [
            *filter(scenario.rule_reader.allows, (r for kind in kinds for r in kind.subjects(self.scene)))
        ]
        self._links = {"", *(rule.link for rule in scenario.rules)}
        self._unknown = lru_cache(None)(
            lambda subject, is_struck: Candidate.unknown(subject, self.scene, is_struck)
        )
        self._given = lru_cache(None)(lambda rule, trust: Candidate.given(rule, self.scene, trust))
        self._evidence = lru_cache(20_000)(self._weighed)
        self._viewings: dict[tuple[object, ...], tuple[Viewing, list[Pressed]]] = {}

    def conclusion(self, guesses: Sequence[Guess]) -> Conclusion:
        """Weigh the presses, approvals and edits that have led to the last of ``guesses``."""
        candidates, viewings = self._candidates(guesses), list(self._watched(guesses))
        edits = [(at, self._read(guess.edit.old)) for at, guess in enumerate(guesses) if guess.edit]
        rows = []
        for candidate in candidates:
            own = [(at, old) for at, old in edits if old.subject == candidate.subject.subject]
            rows.append(
                [
                    self._evidence(viewing, candidate, next((old for at, old in own if at > index), None))
                    for index, viewing, _ in viewings
                ]
            )
        belief, firsts = (
            RuleBelief(candidates, rows),
            [press for *_, presses in viewings for press in presses],
        )
        before = self._scenario.rule_reader.read_text(guesses[max(len(guesses) - 2, 0)].rules)
        order = {rule.subject: at for at, rule in reversed(list(enumerate(before)))}
        believed = [each for _, each in sorted(belief.believed.items())]
        believed.sort(key=lambda each: order.get(each.rule.subject, len(before)))
        return Conclusion(belief, believed, [firsts[at] for at in belief.unexplained])

    def _read(self, settings: dict[str, object]) -> Rule:
        return self._scenario.rule_reader.read_settings([settings])[0]

    def _candidates(self, guesses: Sequence[Guess]) -> list[Candidate]:
        given, struck = dict.fromkeys(self._scenario.rules, _WRITTEN), set()
        for edit in (guess.edit for guess in guesses if guess.edit):
            old = self._read(edit.old)
            given.pop(
                old if old in given else next((r for r in given if r.subject == old.subject), old), None
            )
            if edit.new:
                given[self._read(edit.new)] = _CONFIRMED
            else:
                struck.add(old.subject)
        taken = {rule.subject for rule in given}
        return [
            *(self._given(rule, trust) for rule, trust in given.items()),
            *(
                self._unknown(each, each.subject in struck)
                for each in self._subjects
                if each.subject not in taken
            ),
        ]

    def _weighed(self, viewing: Viewing, candidate: Candidate, replaced: Rule | None) -> Evidence:
        """Once a person has ``replaced`` a rule, earlier viewings say nothing more about it.

        The presses that it explained stay explained, or another rule would spring up in its place.
        """
        if replaced is None:
            return evidence(viewing, candidate, self.scene)
        before, ones = (
            evidence(viewing, Candidate.only(replaced), self.scene),
            np.ones((len(candidate.prior), 1)),
        )
        return Evidence(ones[:, 0], ones * before.meant[1], ones * before.mistaken[1])

    def _watched(self, guesses: Sequence[Guess]) -> Iterator[tuple[int, Viewing, list[Pressed]]]:
        """Yield each viewing, the index of the guess that it led to, and the first tap of each remark."""
        approved = set()
        for index, guess in enumerate(guesses):
            if guess.approved and (task := self._history.shown[guess.approved].task) not in approved:
                approved.add(task)  # Approving the very same plan again adds nothing.
                yield index, *self._viewing(guess.approved, [])
            for plan, presses in groupby(guess.presses, key=lambda press: press.plan):
                yield index, *self._viewing(plan, list(presses))

    def _viewing(self, number: int, presses: list[Pressed]) -> tuple[Viewing, list[Pressed]]:
        key = (number, *((press.step, press.key, *press.arrow) for press in presses))
        if key not in self._viewings:
            shown, scenario = self._history.shown[number], self._scenario
            problem = scenario.problem_for(shown.task)
            if (plan := stored_plan(shown.motion, problem, np.empty(0), dt=shown.dt)) is None:
                raise InputError(f"plan {number} of the lesson is damaged. The file was left as it is.")
            firsts = _first_taps(presses, plan.dt)
            remarks = [Remark(each.step * plan.dt, _named_key(each), np.array(each.arrow)) for each in firsts]
            tracks = {
                link: scenario.robot.track(plan.states, plan.path, plan.dt, link) for link in self._links
            }
            viewing = Viewing(
                tracks, plan.dt, problem.objects, problem.rules, problem.body.rule_buffer, remarks
            )
            self._viewings[key] = viewing, firsts
        return self._viewings[key]


def _named_key(press: Pressed) -> str:
    return press.key if press.key in RULE_KEYS and not any(press.direction) else ""


def _first_taps(presses: list[Pressed], dt: float) -> list[Pressed]:
    """Presses that mean the same, and follow each other closely, are one remark."""
    firsts: list[Pressed] = []
    for press in sorted(presses, key=lambda each: each.step):
        if not any(
            (press.step - first.step) * dt <= EARLY
            and _named_key(press) == _named_key(first)
            and math.dist(press.arrow, first.arrow) < 0.5
            for first in firsts
        ):
            firsts.append(press)
    return firsts


def _scene(scenario: Scenario) -> Scene:
    """An object that lies under all the tasks, such as a table, is left to the rules on height."""
    robot, tasks = scenario.robot, [scenario.own, *scenario.tasks]
    places = np.array([place for task in tasks for place in scenario.places(task).values()])
    objects = {
        name: shape for task in tasks[::-1] for name, shape in scenario.builder.objects_for(task).items()
    }
    ways = np.vstack([places, *(np.linspace(one, other, 9) for one, other in pairwise(places))])
    length, heights = max(math.dist(one, places[0]) for one in places), places[:, 2]
    if space := scenario.spec.workspace:
        heights = np.append(heights, [space.lower[2], space.upper[2]])
    size = robot.scale(length)
    names = [
        name
        for name, shape in objects.items()
        if outline_distance(shape, places).max() > 0 or shape.half_size.max() < size / 3
    ]
    nearest = sorted(names, key=lambda name: objects[name].distance(ways).min())[:_MOST_OBJECTS]
    return Scene(size, (heights.min(), heights.max()), [name for name in names if name in nearest])
