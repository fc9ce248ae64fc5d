"""The rules that a person might have in mind, and how likely each is before any press."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.rules.rule import Ladder, Rule, Scene

_KIND, _MOST = 0.3, 0.12  # the prior chance of any rule of one kind, and the most for a single one
_STRUCK = 0.003  # the same for a rule that a person has struck out
_NEARBY = 6.0  # rungs over which the prior falls by a factor of e, about a number that a person gave


@dataclass(frozen=True, eq=False)
class Candidate:
    """A candidate is one subject, such as the distance from the vase, with every choice of its numbers.

    Each choice is an *option*. Option 0 is that there is no such rule.
    """

    subject: Rule  # with any numbers, or with those that a person gave
    ladders: dict[str, Ladder]
    chance: float  # that there is such a rule, beforehand
    trust: float = 0.0  # the chance that the numbers of ``subject`` are the right ones

    @classmethod
    def unknown(cls, subject: Rule, scene: Scene, is_struck: bool) -> Candidate:
        chance = min(_KIND / len(scene.objects), _MOST) if subject.object else _MOST
        ladders = {name: _rounded(ladder) for name, ladder in subject.ladders(scene).items()}
        return cls(subject, ladders, _STRUCK if is_struck else chance)

    @classmethod
    def given(cls, rule: Rule, scene: Scene, trust: float) -> Candidate:
        """Return the candidate for a rule that a person has written, changed or confirmed."""
        ladders = {name: _about(each, getattr(rule, name)) for name, each in rule.ladders(scene).items()}
        return cls(rule, ladders, 1 - (1 - trust) / 15, trust)

    @classmethod
    def only(cls, rule: Rule) -> Candidate:
        """Return a candidate whose one option is this rule."""
        return cls(
            rule, {name: Ladder(np.array([getattr(rule, name)]), np.ones(1), 0) for name in rule.units}, 1.0
        )

    @cached_property
    def rungs(self) -> Any:
        """These say where each option but the first is on each ladder, as (ladders, options − 1)."""
        return np.indices([len(ladder.values) for ladder in self.ladders.values()]).reshape(
            len(self.ladders), -1
        )

    def options(self, chosen: Any) -> Rule:
        """Return a rule with arrays (chosen, 1, 1) for its numbers, which measures those options at once.

        ``chosen`` is an index into the options less the first.
        """
        pairs = zip(self.ladders.items(), self.rungs[:, chosen], strict=True)
        numbers: dict[str, Any] = {name: each.values[rungs, None, None] for (name, each), rungs in pairs}
        return replace(self.subject, **numbers)

    @cached_property
    def every_option(self) -> Rule:
        return self.options(slice(None))

    @cached_property
    def is_as_given(self) -> Vector:
        """This is 1 for the option with the numbers of ``subject``, as (options − 1,)."""
        same = [
            getattr(self.every_option, name).ravel() == getattr(self.subject, name) for name in self.ladders
        ]
        return np.all(same, axis=0).astype(float)

    @cached_property
    def prior(self) -> Vector:
        shares = np.prod(
            [each.prior[at] for each, at in zip(self.ladders.values(), self.rungs, strict=True)], 0
        )
        present = (self.chance - self.trust) * shares / shares.sum() + self.trust * self.is_as_given
        return np.append(1 - self.chance, present)

    @cached_property
    def likeliest(self) -> Rule:
        """This is the rule with the numbers that are likeliest beforehand."""
        return self.rule_at([int(ladder.prior.argmax()) for ladder in self.ladders.values()])

    def rule_at(self, rungs: list[int]) -> Rule:
        pairs = zip(self.ladders.items(), rungs, strict=True)
        numbers: dict[str, Any] = {name: float(each.values[rung]) for (name, each), rung in pairs}
        return replace(self.subject, **numbers)


def _rounded(ladder: Ladder) -> Ladder:
    """Give each value no more decimals than it takes to tell it from its neighbours."""
    decimals = np.ceil(-np.log10(np.abs(np.gradient(ladder.values))) - 1e-6).astype(int).tolist()
    return replace(ladder, values=np.array(list(map(round, ladder.values.tolist(), decimals))) + 0.0)


def _about(ladder: Ladder, value: float) -> Ladder:
    """Return the ladder with a rung at ``value``, and with its prior about that."""
    values = np.unique(np.append(_rounded(ladder).values, value))
    values = values if ladder.values[0] < ladder.values[-1] else values[::-1]
    steps = np.abs(np.arange(len(values)) - np.flatnonzero(values == value)[0])
    return Ladder(values, np.exp(-steps / _NEARBY), ladder.caution)
