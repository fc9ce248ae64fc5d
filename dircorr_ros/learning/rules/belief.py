"""Which rules a person has in mind, given all that they have said and left unsaid.

A remark is a slip, or is owed to one of the rules, so its chance is a sum with a term for each candidate.
Belief propagation (Pearl, 1988) then gives each candidate's chances with no sampling.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.learning.rules.candidates import Candidate
from dircorr_ros.learning.rules.evidence import Evidence
from dircorr_ros.rules.rule import Rule
from dircorr_ros.rules.settings import contradict

_SLIP = 0.003  # the chance of a press that has no reason
_ROUNDS = 8  # of belief propagation
_EXPLAINED = 0.4  # the chance of being meant at which a remark must get a rule
_BOLD, _SAFE, _SAFEST = 0.3, 0.96, 0.995  # quantiles of strictness, for the three choices of Believed
_LAST_CAUTION = 1  # further rung, once no more tasks will put a number to the test
_AS_GIVEN = 0.4  # the chance at which a person's own numbers still stand
_OWED = 0.3  # the chance of being meant for a rule from which a remark is taken to be about it


@dataclass(frozen=True)
class Believed:
    """This is a rule that is believed, with three choices of its numbers."""

    rule: Rule  # to plan with while the lesson goes on, and can put them to the test
    final: Rule  # safer, for when it has nothing more to ask
    bold: Rule  # rather too loose, for a task that has no room
    sureness: str
    drag: int | None = None  # the remark that gave it its numbers, if that was a drag


@dataclass(frozen=True, eq=False)
class _Posterior:
    chances: list[Vector]  # (options,) for each candidate
    for_rule: Matrix  # (candidates, remarks): the chance that a remark is the right key for that rule
    against: Vector  # (remarks,): the chance that it goes against a rule which the person does not have


class RuleBelief:
    def __init__(self, candidates: Sequence[Candidate], evidence: Sequence[Sequence[Evidence]]) -> None:
        """``evidence`` has a row for each candidate, with an entry for each viewing."""
        self.candidates = candidates
        self._unpressed, self._meant, self._pressed = list[Vector](), list[Matrix](), list[Matrix]()
        self._fitted = [[each.fitted for each in row for _ in each.meant.T] for row in evidence]  # by remark
        for candidate, row in zip(candidates, evidence, strict=True):
            self._unpressed.append(candidate.prior * np.prod([each.silence for each in row], axis=0))
            self._meant.append(_joined(candidate, [each.meant for each in row]))
            self._pressed.append(self._meant[-1] + _joined(candidate, [each.mistaken for each in row]))
        posterior = self._propagated([])
        self.chances = posterior.chances
        taken, posterior = self._choose(posterior)
        self.believed = {at: self._believed(at, posterior) for at in taken}  # by candidate
        if any(contradict(one.final, other.final) for one, other in combinations(self.believed.values(), 2)):
            self.believed = {
                at: replace(each, rule=each.bold, final=each.bold) for at, each in self.believed.items()
            }
        # These are the remarks, counted from 0, that nothing which is believed accounts for.
        self.unexplained = np.flatnonzero(
            posterior.for_rule[taken].sum(axis=0) + posterior.against < 0.2
        ).tolist()

    def _choose(self, posterior: _Posterior) -> tuple[list[int], _Posterior]:
        """Take rules one by one, until every remark that was probably meant has one.

        Three rival explanations may each be under one half, so judging each alone would drop them all.
        """
        taken, others = list[int](), list(range(len(self.candidates)))
        while others:
            shares = posterior.for_rule[others]
            scores = shares[:, shares.sum(axis=0) > _EXPLAINED].sum(axis=1)
            scores += [10 * max(0.5 - posterior.chances[at][0], 0) for at in others]
            if not scores.any():
                break
            best = others.pop(int(scores.argmax()))
            *earlier, new = (self._believed(at, posterior).bold for at in (*taken, best))
            if not any(contradict(new, rule) for rule in earlier):
                taken.append(best)
                posterior = self._propagated(taken)
        return taken, posterior

    def _propagated(self, taken: list[int]) -> _Posterior:
        """Return the posterior, if there surely is a rule for each of the candidates that are ``taken``."""
        terms = list(zip(self._unpressed, self._pressed, self._meant, strict=True))
        offers = np.array([unpressed @ pressed for unpressed, pressed, _ in terms])  # (candidates, remarks)
        for_rule, against, found = np.zeros_like(offers), np.zeros_like(offers), list[Vector]()
        for _ in range(_ROUNDS if offers.size else 1):
            found = []
            for at, (unpressed, pressed, meant) in enumerate(terms):
                factors = _SLIP + (offers.sum(axis=0) - offers[at]).clip(min=0.0) + pressed
                logs = np.log(unpressed.clip(min=1e-300)) + np.log(factors).sum(axis=1)
                logs[0] -= 1e3 * (at in taken)
                chances = np.exp(logs - logs.max())
                found.append(chances / chances.sum())
                without = chances[:, None] / factors  # what each remark knows from all the others
                without /= without.sum(axis=0)
                offers[at], against[at] = (without * pressed).sum(axis=0), without[0] * meant[0]
                for_rule[at] = (without[1:] * meant[1:]).sum(axis=0)
        totals = _SLIP + offers.sum(axis=0)
        return _Posterior(found, for_rule / totals, against.sum(axis=0) / totals)

    def _believed(self, at: int, posterior: _Posterior) -> Believed:
        """Each number is safely strict, unless that is far beyond its median.

        If the latest remark about the rule was a drag, the rule has just the numbers that it asked for.
        """
        chances, owed = posterior.chances[at], np.flatnonzero(posterior.for_rule[at] > _OWED).tolist()
        candidate, present = self.candidates[at], chances[1:] / chances[1:].sum()
        fitted = self._fitted[at][owed[-1]] if owed else None
        if not fitted and candidate.trust and present @ candidate.is_as_given > _AS_GIVEN:
            given = candidate.subject
            return Believed(given, given, given, "confirmed" if candidate.trust > 0.9 else "as written")
        choices, is_settled, loosenings = [], True, np.count_nonzero(self._meant[at][0])
        for ladder, rungs in zip(candidate.ladders.values(), candidate.rungs, strict=True):
            totals = np.bincount(rungs, present).cumsum()
            bold, median, safe, safest = np.searchsorted(totals, [_BOLD, 0.5, _SAFE, _SAFEST]).tolist()
            # Caution must not bring back what the person has pressed against.
            caution = int(ladder.caution / (1 + 1.2 * loosenings))
            last = caution if loosenings else caution + _LAST_CAUTION
            choices.append([min(safe, median + caution), min(safest, median + last), bold])
            is_settled &= safe <= median + ladder.caution + _LAST_CAUTION
        chance, is_settled = 1 - self.chances[at][0], is_settled or bool(fitted)
        sureness = "sure" if chance > 0.85 and is_settled else "likely" if chance > 0.55 else "a guess"
        rule, final, bold_rule = map(candidate.rule_at, np.transpose(choices).tolist())
        if fitted:
            return Believed(fitted, fitted, bold_rule, sureness, owed[-1])
        return Believed(rule, final, bold_rule, sureness)


def _joined(candidate: Candidate, blocks: list[Matrix]) -> Matrix:
    """Return the columns of all viewings, as (options, remarks)."""
    return np.hstack([np.empty((len(candidate.prior), 0)), *blocks])
