"""A better cost, made here to order, changes new lessons and never a stored one."""

import json
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
import pytest
import yaml

from dircorr_ros import InputError, Lesson, load_scenario, load_taught
from dircorr_ros.costs import term
from dircorr_ros.robots.registry import import_robots
from support import DATA
from support.arms import EXAMPLE


@pytest.fixture
def improve(monkeypatch):
    """``improve(key)`` releases a second version of a term, which costs three times as much."""
    import_robots()
    monkeypatch.setattr(term, "_TERMS", deepcopy(term.known_terms()))

    def release(key):
        @dataclass(frozen=True)
        class Better(term.known_terms()[key][1]):
            version = 2

            def expression(self, context, numbers):
                return 3 * super().expression(context, numbers)

    return release


def header_of(path):
    return json.loads(path.read_text().splitlines()[0])


@pytest.mark.parametrize(
    ("lesson", "key"),
    [
        ("format_1", "cruise"),
        ("format_1", "product"),
        ("format_2", "offset"),
        ("format_3", "hover"),
        ("arm", "arm_in_step"),
    ],
)
@pytest.mark.slow
def test_a_released_lesson_names_no_version_and_keeps_the_first(improve, tmp_path, lesson, key):
    path = DATA / f"lesson_{lesson}.jsonl"
    assert "cost_versions" not in header_of(path)["scenario"]
    before = load_taught(path).plan()
    improve(key)
    assert np.array_equal(load_taught(path).plan().states, before.states)
    changed = load_scenario(path, {"cost_versions": {key: 2}})  # so the second version does make a difference
    assert not np.allclose(
        Lesson(changed).plan().states, Lesson(load_scenario(path)).plan().states, atol=1e-6
    )


@pytest.mark.slow
def test_a_new_lesson_takes_the_latest_version_and_an_older_one_resumes_with_its_own(improve, tmp_path):
    with Lesson(load_scenario("mambo_gate"), path=tmp_path / "old.jsonl") as lesson:
        old = lesson.plan()
    improve("cruise")
    with Lesson(load_scenario("mambo_gate"), path=tmp_path / "new.jsonl") as lesson:
        new = lesson.plan()
        lesson.press(30, "left")
        lesson.update()
        taught = lesson.plan()
    assert np.abs(new.path - old.path).max() > 0.01
    assert [
        header_of(tmp_path / f"{name}.jsonl")["scenario"]["cost_versions"]["cruise"]
        for name in ("old", "new")
    ] == [1, 2]
    with Lesson(load_scenario("mambo_gate"), path=tmp_path / "old.jsonl") as lesson:
        assert lesson.plan().path == pytest.approx(old.path, abs=1e-9)
    assert load_taught(tmp_path / "new.jsonl").save(tmp_path / "pinned.yaml") == []
    assert load_taught(tmp_path / "pinned.yaml").plan().path == pytest.approx(taught.path, abs=1e-6)
    with pytest.raises(InputError, match="differ in cost_versions"):
        Lesson(load_scenario("mambo_gate", {"cost_versions": {"cruise": 2}}), path=tmp_path / "old.jsonl")


def test_a_pinned_scenario_that_names_no_version_keeps_the_first(improve, tmp_path):
    taught, path = load_taught(DATA / "lesson_format_1.jsonl"), tmp_path / "pinned.yaml"
    taught.save(path)
    path.write_text(
        yaml.safe_dump(yaml.safe_load(path.read_text()) | {"cost_versions": None}, sort_keys=False)
    )
    improve("cruise")
    assert load_taught(path).plan().path == pytest.approx(taught.plan().path, abs=1e-6)


@pytest.mark.parametrize("name", ["drone_room", "arm_game", EXAMPLE], ids=["drone", "paper", "arm"])
def test_a_scenario_stores_the_version_of_every_term_that_it_uses(name, monkeypatch):
    asked, version = set(), term.CostVersions.version
    scenario = load_scenario(name)
    stored = scenario.to_settings()["cost_versions"]
    monkeypatch.setattr(term.CostVersions, "version", lambda self, key: asked.add(key) or version(self, key))
    assert scenario.problem and asked <= set(stored) and len(asked) >= len(stored) - 1


@pytest.mark.parametrize(
    ("versions", "cause"),
    [
        ({"cruise": 2}, "is 2, which this release does not have"),
        ({"crusie": 1}, "mean cost_versions.cruise"),
        ({"cruise": 0}, "between"),
        (1, "must hold settings"),
    ],
)
def test_a_version_that_does_not_exist_is_refused(versions, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario("mambo_gate", {"cost_versions": versions})


def test_a_second_term_cannot_take_the_place_of_a_released_one(improve):
    with pytest.raises(TypeError, match="already a version 1 of the cost term cruise"):
        type("Other", (term.known_terms()["cruise"][1],), {})
