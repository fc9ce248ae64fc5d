"""``Lesson`` takes a file's name in place of a scenario."""

import pytest

from dircorr_ros import InputError, Lesson, load_taught
from support import ROOT


def test_a_lesson_file_is_resumed_and_stays_finished_if_it_is_only_looked_at(stored):
    path = stored(3)
    taught = load_taught(path)
    with Lesson(str(path)) as lesson:
        assert lesson.plan().success and lesson.weights.tolist() == taught.weights.tolist()
    assert load_taught(path).plan().warnings == ()

    with Lesson(path) as lesson:
        lesson.press(30, "up")
        weights = lesson.update()
    lesson.close()
    assert load_taught(path).weights.tolist() == weights.tolist() != taught.weights.tolist()
    assert load_taught(path).caveat == ""


def test_a_lesson_that_an_error_cuts_off_says_so(tmp_path):
    with pytest.raises(ZeroDivisionError), Lesson("mambo_gate", path=tmp_path / "a.jsonl") as lesson:
        lesson.press(30, "up")
        lesson.update()
        lesson.press(1 // 0, "up")
    assert "cut off" in load_taught(tmp_path / "a.jsonl").caveat


def test_with_a_path_of_its_own_a_new_lesson_only_borrows_the_scenario(stored, tmp_path):
    before = (path := stored(1)).read_bytes()
    with Lesson(path, path=tmp_path / "new.jsonl") as lesson:
        assert lesson.plan().success is False
    assert path.read_bytes() == before


def test_what_cannot_be_opened_says_what_to_call(tmp_path):
    Lesson(ROOT / "examples/rover/rover.yaml", path=tmp_path / "rover.jsonl").close()
    for given, advice in (
        (tmp_path / "missing.jsonl", r"no such lesson. To begin it, call Lesson\(SCENARIO, path="),
        (tmp_path / "rover.jsonl", r"may not import. Call Lesson\(SCENARIO, path="),
        ("mambo_gat", "Did you mean mambo_gate"),
        (load_taught("mambo_gate"), "not a Taught. load_scenario"),
    ):
        with pytest.raises(InputError, match=advice):
            Lesson(given)
    assert [path.name for path in tmp_path.iterdir()] == ["rover.jsonl"]
