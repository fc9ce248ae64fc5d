"""How likely a drag is under each option of a candidate. It says nothing of other places, or of the pace."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.learning.rules.bend import ASKEW, AT_HAND, Bend, Fit
from dircorr_ros.learning.rules.candidates import Candidate
from dircorr_ros.learning.rules.evidence import Evidence
from dircorr_ros.rules.rule import Rule, Scene
from dircorr_ros.rules.settings import contradict

_DELIBERATE = 1000.0  # A drag is so many times less likely than a press to be a slip.
_SPARE, _SPREAD = 0.7, 1.2  # grains by which the place keeps the person's rule: the mean and the deviation
_ROUGH, _OVERSHOT = 0.05, 6.0  # the share of drags that end anywhere; grains over which going too far fades
_PASSED_OVER = 1e-3  # the factor on a rule whose plan did not follow the drag, where another's did
_AGAIN = 10.0  # the factor on a rule that the plan keeps already, against any other
_DROPPED = 1e-4  # the weight of a drag that only undoes a rule, so that any rule beyond that comes first
_TOLERATED = 0.07  # the chance of dragging a plan to where it breaks one's own rule


class DragReading:
    """This holds what one drag may mean: a new or stricter rule, or that those which held the plan go."""

    def __init__(
        self,
        bend: Bend,
        straight: Matrix,
        subjects: Mapping[tuple[str, str, str], Candidate],
        planned: Sequence[Rule],
        confirmed: Collection[Rule],
        passed_over: Collection[Rule],
        earlier: Sequence[DragReading],
        scene: Scene,
    ) -> None:
        """``straight`` (count, 3), in m, is the link's way with nothing to avoid.

        ``subjects`` and ``planned`` are the rules about its places that might be meant, and that it kept.
        """
        self._bend, self._scene, self._planned = bend, scene, {rule.subject for rule in planned}
        self._passed_over = {rule.subject for rule in passed_over}
        fits = () if bend.is_fixed else filter(None, map(bend.tightened, subjects.values()))
        self._fits = {fit.rule.subject: fit for fit in fits if fit.alignment > ASKEW}
        rival = max((fit.plausibility for fit in self._fits.values()), default=0.0)
        held = {} if bend.is_fixed else {rule: bend.loosened(subjects[rule.subject]) for rule in planned}
        against = {
            rule: fit
            for rule, fit in held.items()
            if fit
            and fit.alignment < -ASKEW
            and (fit.plausibility >= rival or (fit.nearness > AT_HAND and fit.alignment < -0.6))
        }
        self.resisting = [rule for rule in against if rule in confirmed]
        # Whoever has put a rule back after dragging against it more likely wants another one beside it.
        self.spares_a_rule = not passed_over and any(
            any(each.was_taken_back(rule) for each in earlier)
            and any(
                fit.plausibility > AT_HAND and not contradict(fit.rule, rule) for fit in self._fits.values()
            )
            for rule in against
        )
        is_kept = self.resisting or self.spares_a_rule
        self.replaced = [] if is_kept else list(against)  # rules that it loosens or drops
        self.dropped = [rule for rule in self.replaced if self._frees(against[rule], straight)]
        self._loosened = {rule.subject: against[rule] for rule in self.replaced if rule not in self.dropped}
        if self._loosened:
            self._fits = self._loosened
        elif self.dropped:  # Only what the plan would break once it is free is a reason to pull further.
            near = (fit for fit in self._fits.values() if fit.nearness > AT_HAND)
            self._fits = {fit.rule.subject: fit for fit in near if bend.spare(fit.rule, straight) < 0}

    def _frees(self, fit: Fit, straight: Matrix) -> bool:
        """Say whether the drag is nearer to a plan without the rule than to any plan with it."""
        bend = self._bend
        has_crossed = bend.alignment(fit.rule, fit.after) > 0
        left = min(bend.margins(fit.rule, fit.after[None]).item(), 0.0)
        return has_crossed or left < bend.spare(fit.rule, straight) / 2 + 0.1 * fit.rule.grain(self._scene)

    def was_taken_back(self, rule: Rule) -> bool:
        """Say whether this drag loosened a rule that is by now nearly as strict again, as ``rule``."""
        old = next((each for each in self.replaced if each.subject == rule.subject), None)
        if old is None:
            return False
        fit, place = self._loosened.get(rule.subject), self._bend.to[None]
        was, now = (self._bend.margins(each, place).item() for each in (old, rule))
        return now - was < (
            (self._bend.margins(fit.rule, place).item() - was) / 4 if fit else old.grain(self._scene)
        )

    def new_fits(self, rules: Sequence[Rule]) -> list[Fit]:
        """Return the fits of those ``rules`` that it brings up or makes stricter."""
        return [self._fits[rule.subject] for rule in rules if rule.subject not in self._loosened]

    def evidence(self, candidate: Candidate) -> Evidence:
        subject, count = candidate.subject.subject, len(candidate.prior)
        silence, meant = np.ones(count), np.zeros((count, 1))
        if any(rule.subject == subject for rule in self.dropped):
            silence[1:][self._grains(candidate, self._bend.to) < 0] = _TOLERATED
            meant[0] = _DELIBERATE * _DROPPED
            return Evidence(silence, meant, np.zeros_like(meant))
        if (fit := self._fits.get(subject)) is None:
            return Evidence(silence, meant, meant)
        spare = self._grains(candidate, fit.after)
        chances = np.exp(-(((spare - _SPARE) / _SPREAD) ** 2) / 2) + _ROUGH * np.exp(
            -spare.clip(0) / _OVERSHOT
        )
        if subject not in self._loosened:
            is_broken = (1 + np.tanh(0.5 - self._grains(candidate, fit.before))) / 2
            chances *= is_broken * fit.plausibility * (_AGAIN if subject in self._planned else 1.0)
        meant[1:, 0] = _DELIBERATE * chances * (_PASSED_OVER if subject in self._passed_over else 1.0)
        return Evidence(silence, meant, np.zeros_like(meant), fit.rule)

    def _grains(self, candidate: Candidate, place: Vector) -> Vector:
        """Return by how many grains (options − 1,) each option is kept at a ``place`` (3,)."""
        rule = candidate.every_option
        margins = self._bend.margins(rule, place[None]) + rule.buffer(self._bend.buffer)
        return np.ravel(margins / rule.grain(self._scene))
