"""Which rules a person has in mind, given all that they have said and left unsaid.

A remark is a slip, or is owed to one of the rules, so its chance is a sum with a term for each candidate.
Belief propagation (Pearl, 1988) then gives each candidate's chances with no sampling.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.learning.rules.candidates import Candidate
from dircorr_ros.learning.rules.evidence import Evidence
from dircorr_ros.rules.rule import Rule
from dircorr_ros.rules.settings import contradict

_SLIP = 0.003  # the chance of a press that has no reason
_ROUNDS = 8  # of belief propagation
_EXPLAINED = 0.4  # the chance of being meant at which a remark must get a rule
_SAFE, _BOLD = 0.96, 0.3  # quantiles of strictness: the most that plans use, and one for a task with no room
_AS_GIVEN = 0.4  # the chance at which a person's own numbers still stand


@dataclass(frozen=True)
class Believed:
    """This is a rule to plan with."""

    rule: Rule
    bold: Rule  # the same, with numbers that are rather too loose
    sureness: str


class RuleBelief:
    def __init__(self, candidates: Sequence[Candidate], evidence: Sequence[Sequence[Evidence]]) -> None:
        """``evidence`` has a row for each candidate, with an entry for each viewing."""
        self.candidates = candidates
        self._unpressed = [
            candidate.prior * np.prod([each.silence for each in row], axis=0)
            for candidate, row in zip(candidates, evidence, strict=True)
        ]
        self._meant = [
            _joined(each, [one.meant for one in row]) for each, row in zip(candidates, evidence, strict=True)
        ]
        self._pressed = [
            meant + _joined(each, [one.mistaken for one in row])
            for each, row, meant in zip(candidates, evidence, self._meant, strict=True)
        ]
        self.chances, shares = self._propagated(set())  # (options,) for each candidate
        self.believed: dict[int, Believed] = {}  # by candidate
        self.unexplained = self._choose(
            shares
        )  # the remarks, counted from 0, that no believed rule accounts for

    def _choose(self, shares: Matrix) -> list[int]:
        """Take rules one by one, until every remark that was probably meant has one.

        Three rival explanations may each be under one half, so judging each alone would drop them all.
        """
        chances, taken, barred = self.chances, list[int](), set[int]()
        while True:
            others = [at for at in range(len(chances)) if at not in taken and at not in barred]
            wanting = shares[others].sum(axis=0) > _EXPLAINED
            scores = {at: shares[at, wanting].sum() + 10 * max(0.5 - chances[at][0], 0) for at in others}
            if not any(scores.values()):
                break
            best = max(others, key=scores.__getitem__)
            bold = [self._believed(at, chances[at]).bold for at in (*taken, best)]
            if any(contradict(bold[-1], rule) for rule in bold[:-1]):
                barred.add(best)
                continue
            taken.append(best)
            chances, shares = self._propagated(set(taken))
        self.believed = {at: self._believed(at, chances[at]) for at in taken}
        if any(
            contradict(one.rule, other.rule)
            for one in self.believed.values()
            for other in self.believed.values()
        ):
            self.believed = {
                at: Believed(each.bold, each.bold, each.sureness) for at, each in self.believed.items()
            }
        return np.flatnonzero(shares[taken].sum(axis=0) < 0.2).tolist()

    def _propagated(self, taken: set[int]) -> tuple[list[Vector], Matrix]:
        """Return each candidate's chances, if there surely is a rule for those that are ``taken``.

        Also return the chance (candidates, remarks) that each remark is the right key for each candidate.
        """
        offers = np.array(
            [chances @ pressed for chances, pressed in zip(self._unpressed, self._pressed, strict=True)]
        )
        meant, found = np.zeros_like(offers), []
        for _ in range(_ROUNDS if offers.size else 1):
            found = []
            for at, (unpressed, pressed) in enumerate(zip(self._unpressed, self._pressed, strict=True)):
                factors = _SLIP + (offers.sum(axis=0) - offers[at]).clip(min=0.0) + pressed
                logs = np.log(unpressed.clip(min=1e-300)) + np.log(factors).sum(axis=1)
                logs[0] -= 1e3 * (at in taken)
                chances = np.exp(logs - logs.max())
                found.append(chances / chances.sum())
                without = chances[:, None] / factors  # what each remark knows from all the others
                without /= without.sum(axis=0)
                offers[at], meant[at] = (
                    (without * pressed).sum(axis=0),
                    (without * self._meant[at]).sum(axis=0),
                )
        return found, meant / (_SLIP + offers.sum(axis=0))

    def _believed(self, at: int, chances: Vector) -> Believed:
        """Each number is safely strict, unless that is far beyond its median. It is then put to the test."""
        candidate, present = self.candidates[at], chances[1:] / chances[1:].sum()
        if candidate.trust and present @ candidate.is_as_given > _AS_GIVEN:
            return Believed(
                candidate.subject, candidate.subject, "confirmed" if candidate.trust > 0.9 else "as written"
            )
        chosen, bold, is_settled = [], [], True
        for ladder, rungs in zip(candidate.ladders.values(), candidate.rungs, strict=True):
            least, median, safe = np.searchsorted(
                np.bincount(rungs, present).cumsum(), [_BOLD, 0.5, _SAFE]
            ).tolist()
            chosen.append(min(safe, median + ladder.caution))
            bold.append(least)
            is_settled &= safe <= median + 2 * ladder.caution
        chance = 1 - self.chances[at][0]
        sureness = "sure" if chance > 0.85 and is_settled else "likely" if chance > 0.55 else "a guess"
        return Believed(candidate.rule_at(chosen), candidate.rule_at(bold), sureness)


def _joined(candidate: Candidate, blocks: list[Matrix]) -> Matrix:
    """Return the columns of all viewings, as (options, remarks)."""
    return np.hstack([np.empty((len(candidate.prior), 0)), *blocks])
