"""Rules from their settings and back. Messages, records and tasks hold them as JSON text."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import MISSING, dataclass, fields
from itertools import combinations

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.files.entries import Entry
from dircorr_ros.files.text import fold, quote
from dircorr_ros.rules.rule import Rule, known_kinds

MAX_RULES = 100
Rules = tuple[Rule, ...]
_EXAMPLE = "{away_from: vase, distance: 0.2}"


@dataclass(frozen=True)
class RuleReader:
    """This reads the rules of one scenario. Whatever is wrong raises ``InputError``, which names the rule."""

    objects: Collection[str]  # the names of all that its tasks have
    links: Mapping[str, str]  # each name that a rule may give for a link, with the link's own
    can_slow: bool  # whether its robot's plans may be slowed down

    def read(self, entry: Entry | None) -> Rules:
        if entry is None:
            return ()
        if not isinstance(entry.value, list):
            raise entry.error(f"must be a list, such as [{_EXAMPLE}]. Begin each rule's line with a dash.")
        items = entry.items(MAX_RULES)
        rules = [self.read_one(item) for item in items]
        for (one, _), (other, item) in combinations(zip(rules, items, strict=True), 2):
            if contradict(one, other):
                raise item.error(f'cannot all hold: no plan both "{one}" and "{other}"')
        return tuple(dict.fromkeys(rules))

    def read_text(self, text: str) -> Rules:
        try:
            settings = json.loads(text)
        except (ValueError, RecursionError):
            raise InputError(f"the rules are not JSON: {quote(text)}") from None
        return self.read_settings(settings)

    def read_settings(self, settings: object) -> Rules:
        return self.read(Entry.of(settings, "the lesson", "rules"))

    def read_one(self, entry: Entry) -> Rule:
        kinds = known_kinds()
        if not isinstance(entry.value, dict):
            raise entry.error(f"must each hold settings, such as {_EXAMPLE}")
        given = entry.fields(
            dict.fromkeys(["link", *(name for each in kinds.values() for name in each.readers)])
        )
        if not (named := [kind for key, kind in kinds.items() if key in given]):
            raise entry.error(f"must each have one of the settings {', '.join(kinds)}")
        kind = max(named, key=lambda each: len(set(each.readers) & set(given)))
        if others := [name for name in given if name not in (*kind.readers, "link")]:
            advice = (
                "Give each rule a line of its own." if others[0] in kinds else _where_it_belongs(others[0])
            )
            raise given[others[0]].error(f"does not go with {kind.key}. {advice}")
        defaults = {each.name: each.default for each in fields(kind) if each.default is not MISSING}
        values = entry.group({**kind.readers, "link": Entry.text}, **defaults)
        if name := kind.object_setting:
            values[name] = _name(given[name], {each: each for each in self.objects}, "objects")
        if "link" in given:
            values["link"] = _name(given["link"], self.links, "links that a rule can be about")
        if not self.allows(rule := kind(**values)):
            raise given[kind.key].error(
                "is only for a drone or an arm from a URDF, whose plans can be slowed"
            )
        return rule

    def allows(self, rule: Rule) -> bool:
        """We know neither how another robot tilts, nor whether it could follow its plan at another pace."""
        return self.can_slow or not rule.sets_pace(banks=True)


def contradict(one: Rule, other: Rule) -> bool:
    return one.contradicts(other) or other.contradicts(one)


def as_text(rules: Iterable[Rule]) -> str:
    return json.dumps([rule.settings() for rule in rules])


def _name(entry: Entry, names: Mapping[str, str], plural: str) -> str:
    known = {fold(name): own for name, own in names.items()}
    if entry.text() in names:
        return names[entry.text()]
    if (name := fold(entry.text())) not in known:
        hint = suggest(name, names) if names else "The scenario has none."
        raise entry.error(f"is {quote(entry.text())}, which is not one of the {plural}. {hint}")
    return known[name]


def _where_it_belongs(setting: str) -> str:
    keys = [key for key, kind in known_kinds().items() if setting in kind.readers]
    return f"It is for {' or '.join(keys)}."
