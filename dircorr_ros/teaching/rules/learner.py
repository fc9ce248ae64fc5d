"""From a lesson's records to a belief about rules. It sees the objects, and never a gate or an obstacle."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from dircorr_ros.errors import InputError
from dircorr_ros.geometry.outline import outline_distance
from dircorr_ros.keys import RULE_KEYS
from dircorr_ros.learning.rules.belief import Believed, RuleBelief
from dircorr_ros.learning.rules.bend import Bend
from dircorr_ros.learning.rules.candidates import Candidate
from dircorr_ros.learning.rules.drags import DragReading
from dircorr_ros.learning.rules.evidence import EARLY, Evidence, Remark, Viewing, evidence
from dircorr_ros.rules.rule import Rule, Scene, known_kinds
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.rules.questions import straight_way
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
    drag: DragReading | None  # of the latest remark, if that is a drag
    fitted: list[Rule]  # the rules that have their numbers from that drag

    def fields(self) -> dict[str, Any]:
        """Return a record's ``rules`` and ``sureness``."""
        return {
            "rules": [each.rule.settings() for each in self.believed],
            "sureness": [each.sureness for each in self.believed],
        }


@dataclass(frozen=True, eq=False)
class _Watched:
    index: int  # of the guess that it led to
    seen: Viewing | DragReading
    firsts: list[Pressed]  # the first tap of each remark


@dataclass(frozen=True)
class _Replacement:
    """A person has changed or removed a rule, by an edit or by dragging against it."""

    index: int  # of the guess that this led to
    old: Rule
    may_go: bool  # What was said before no longer shows that there is any such rule.


class RuleLearner:
    def __init__(self, scenario: Scenario, history: History) -> None:
        self._scenario, self._history = scenario, history
        self._scenes = cache(lambda link: _scene(scenario, link))
        self.scene, self._subjects = self._scenes(""), cache(self._subjects_of)
        self._unknown = cache(
            lambda subject, is_struck: Candidate.unknown(subject, self._scenes(subject.link), is_struck)
        )
        self._given = cache(lambda rule, trust: Candidate.given(rule, self.scene, trust))
        self._evidence = lru_cache(20_000)(self._weighed)
        self._viewings: dict[tuple[object, ...], tuple[Viewing, list[Pressed]]] = {}
        self._drags: dict[tuple[object, ...], DragReading] = {}  # only those that were let go

    def conclusion(self, guesses: Sequence[Guess]) -> Conclusion:
        """Weigh the presses, drags, approvals and edits that have led to the last of ``guesses``."""
        watched = list(self._watched(guesses))
        drags = [(each.index, each.seen) for each in watched if isinstance(each.seen, DragReading)]
        changes = [_Replacement(at, self._read(g.edit.old), True) for at, g in enumerate(guesses) if g.edit]
        changes += [_Replacement(at, old, old in drag.dropped) for at, drag in drags for old in drag.replaced]
        changes.sort(key=lambda change: change.index)
        candidates = self._candidates(guesses, changes)
        belief = RuleBelief(candidates, [self._row(each, watched, changes) for each in candidates])
        firsts = [press for each in watched for press in each.firsts]
        before = self._scenario.rule_reader.read_text(guesses[max(len(guesses) - 2, 0)].rules)
        order = {rule.subject: at for at, rule in reversed(list(enumerate(before)))}
        believed = list({each.rule: each for _, each in sorted(belief.believed.items())}.values())
        believed.sort(key=lambda each: order.get(each.rule.subject, len(before)))
        return Conclusion(
            belief,
            believed,
            [firsts[at] for at in belief.unexplained],
            drags[-1][1] if firsts and firsts[-1].to else None,
            [each.rule for each in believed if each.drag == len(firsts) - 1],
        )

    def _read(self, settings: dict[str, object]) -> Rule:
        return self._scenario.rule_reader.read_settings([settings])[0]

    def _subjects_of(self, link: str) -> list[Rule]:
        """Of any link but the one with the robot's position, only the places are in question."""
        rules = (rule for kind in known_kinds().values() for rule in kind.subjects(self._scenes(link)))
        allowed = filter(self._scenario.rule_reader.allows, rules)
        return [replace(rule, link=link) for rule in allowed if not link or is_about_places(rule)]

    def _candidates(self, guesses: Sequence[Guess], changes: Sequence[_Replacement]) -> list[Candidate]:
        given, struck = dict.fromkeys(self._scenario.rules, _WRITTEN), set()
        for change in (change for change in changes if change.may_go):
            old, edit = change.old, guesses[change.index].edit
            given.pop(
                old if old in given else next((r for r in given if r.subject == old.subject), old), None
            )
            if edit and edit.new:
                given[self._read(edit.new)] = _CONFIRMED
            elif edit:
                struck.add(old.subject)
        taken = {rule.subject for rule in given}
        links = dict.fromkeys(["", *(press.link for guess in guesses for press in guess.presses)])
        return [
            *(self._given(rule, trust) for rule, trust in given.items()),
            *(
                self._unknown(each, each.subject in struck)
                for link in links
                for each in self._subjects(link)
                if each.subject not in taken
            ),
        ]

    def _row(
        self, candidate: Candidate, watched: Sequence[_Watched], changes: Sequence[_Replacement]
    ) -> list[Evidence]:
        """Return what each viewing or drag says of a candidate."""
        row, own = [], [change for change in changes if change.old.subject == candidate.subject.subject]
        for each in watched:
            later = [change for change in own if change.index > each.index]
            weigh = self._weighed if self._is_held(each.index, each.firsts) else self._evidence
            row.append(
                weigh(each.seen, candidate, later[0].old if later else None, any(c.may_go for c in later))
            )
        return row

    def _is_held(self, index: int, presses: Sequence[Pressed]) -> bool:
        """Say whether these are a drag that is not yet let go. Nothing is cached for it, as it moves."""
        return index >= len(self._history.guesses) and any(press.to for press in presses)

    def _weighed(
        self, seen: Viewing | DragReading, candidate: Candidate, replaced: Rule | None, may_go: bool
    ) -> Evidence:
        """Once a person has ``replaced`` a rule, earlier viewings say nothing more about its numbers.

        The presses that it explained stay explained, or another rule would spring up in its place.
        """
        if replaced is None:
            return self._plain_evidence(seen, candidate)
        before, ones = self._plain_evidence(seen, Candidate.only(replaced)), np.ones(len(candidate.prior))
        shares = np.append(float(may_go), ones[1:])[:, None]
        # A drag that dropped a rule is explained by there being none.
        meant = before.meant.max(axis=0) if isinstance(seen, DragReading) else before.meant[1]
        return Evidence(ones, shares * meant, shares * before.mistaken[1])

    def _plain_evidence(self, seen: Viewing | DragReading, candidate: Candidate) -> Evidence:
        """Keys move the robot's position, so they never bring up a rule about another link."""
        if isinstance(seen, DragReading):
            return seen.evidence(candidate)
        found, subject = evidence(seen, candidate, self.scene), candidate.subject
        if subject.link and not candidate.trust and all(r.subject != subject.subject for r in seen.rules):
            return Evidence(found.silence, 0 * found.meant, 0 * found.mistaken)
        return found

    def _watched(self, guesses: Sequence[Guess]) -> Iterator[_Watched]:
        approved, drags = set(), list[DragReading]()
        for index, guess in enumerate(guesses):
            if guess.approved and (task := self._history.shown[guess.approved].task) not in approved:
                approved.add(task)  # Approving the very same plan again adds nothing.
                yield _Watched(index, *self._viewing(guess.approved, []))
            keys = (press for press in guess.presses if not press.to)
            for plan, presses in groupby(keys, key=lambda press: press.plan):
                yield _Watched(index, *self._viewing(plan, list(presses)))
            for press in (press for press in guess.presses if press.to):
                key = (press.plan, press.step, press.link, *press.to, str(press.passed_over))
                drag = self._drags.get(key) or self._drag(press, guesses[index - 1], drags)
                if not self._is_held(index, [press]):
                    self._drags[key] = drag
                drags.append(drag)
                yield _Watched(index, drag, [press])

    def _viewing(self, number: int, presses: list[Pressed]) -> tuple[Viewing, list[Pressed]]:
        key = (number, *((press.step, press.key, *press.arrow) for press in presses))
        if key not in self._viewings:
            shown, scenario = self._history.shown[number], self._scenario
            problem = scenario.problem_for(shown.task)
            if (plan := stored_plan(shown.motion, problem, np.empty(0), dt=shown.dt)) is None:
                raise InputError(f"plan {number} of the lesson is damaged. The file was left as it is.")
            firsts = _first_taps(presses, plan.dt)
            remarks = [Remark(each.step * plan.dt, _named_key(each), np.array(each.arrow)) for each in firsts]
            tracks = cache(partial(scenario.robot.track, plan.states, plan.path, plan.dt))
            viewing = Viewing(
                tracks, plan.dt, problem.objects, problem.rules, problem.body.rule_buffer, remarks
            )
            self._viewings[key] = viewing, firsts
        return self._viewings[key]

    def _drag(self, press: Pressed, before: Guess, earlier: Sequence[DragReading]) -> DragReading:
        """Read a drag of the plan that was made for the guess ``before``."""
        viewing, link, scenario = self._viewing(press.plan, [])[0], press.link, self._scenario
        if link not in ("", *scenario.robot.link_names.values()) or not 0 <= press.step < len(
            viewing.tracks("").ups
        ):
            raise InputError(f"a drag of plan {press.plan} is damaged. The file was left as it is.")
        path = viewing.tracks(link).positions
        bend = Bend(path, press.step, np.array(press.to), viewing.objects, viewing.buffer, self.scene)

        def counts(rule: Rule) -> bool:
            return rule.link == link and is_about_places(rule) and rule.applies(viewing.objects)

        known = [rule for rule in (*scenario.rules, *viewing.rules) if counts(rule)]
        subjects = {rule.subject: self._unknown(rule, False) for rule in self._subjects(link) if counts(rule)}
        subjects |= {rule.subject: Candidate.given(rule, self._scenes(link), 0.0) for rule in known}
        sureness = zip(scenario.rule_reader.read_text(before.rules), before.sureness, strict=False)
        way = straight_way(scenario, self._history.shown[press.plan].task, np.linspace(0, 1, 50)[:, None])
        return DragReading(
            bend,
            scenario.robot.track(*way, math.inf, link).positions,
            subjects,
            list(filter(counts, viewing.rules)),
            [rule for rule, word in sureness if word == "confirmed"],
            list(map(self._read, press.passed_over)),
            earlier,
            self.scene,
        )


def is_about_places(rule: Rule) -> bool:
    return rule.unit == "m" and not rule.sets_pace(banks=True)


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


def _scene(scenario: Scenario, link: str) -> Scene:
    """An object that lies under all the tasks, such as a table, is left to the rules on height."""
    robot, tasks = scenario.robot, [scenario.own, *scenario.tasks]
    ends = [list(scenario.places(task).values()) for task in tasks]
    places = np.array(
        [place for task, own in zip(tasks, ends, strict=True) for place in (own[0], *task.via, *own[1:])]
    )
    objects = {
        name: shape for task in tasks[::-1] for name, shape in scenario.builder.objects_for(task).items()
    }
    ways = np.vstack([places, *(np.linspace(one, other, 9) for one, other in pairwise(places))])
    length, heights = max(math.dist(one, places[0]) for one in places), places[:, 2]
    if space := scenario.spec.workspace:
        heights = np.append(heights, [space.lower[2], space.upper[2]])
    if link:
        postures = np.vstack([(task.start, task.target) for task in tasks])
        heights = robot.track(postures, np.vstack(ends), math.inf, link).positions[:, 2]
    size = robot.scale(length)
    names = [
        name
        for name, shape in objects.items()
        if outline_distance(shape, places).max() > 0 or shape.half_size.max() < size / 3
    ]
    nearest = sorted(names, key=lambda name: objects[name].distance(ways).min())[:_MOST_OBJECTS]
    return Scene(size, (heights.min(), heights.max()), [name for name in names if name in nearest])
