import numpy as np
import pytest

from dircorr_ros import Belief, InputError, Lesson, load_scenario, load_taught
from dircorr_ros.cli.main import main

PENDULUM = load_scenario("pendulum")


class Shrinking(Belief):
    """It changes itself in place, as people do, and takes shorter steps as it goes."""

    step_size = 0.4

    def updated(self, evidence, weights):
        self.step_size *= 0.8
        normal = evidence[:, :-1].sum(axis=0)
        self.guess = np.clip(
            weights - self.step_size * normal / np.linalg.norm(normal), 0.1, self.bounds.upper
        )
        return self


def corrected(lesson, key="left"):
    lesson.press(5, key)
    return lesson.update()


def test_undo_and_resume_need_nothing_from_it(tmp_path):
    with Lesson(PENDULUM, Shrinking, path=tmp_path / "lesson.jsonl") as lesson:
        guesses = [corrected(lesson, key) for key in ["left", "right"] * 7]
        assert np.linalg.norm(guesses[0] - PENDULUM.bounds.center) == pytest.approx(0.32)
        lesson.undo()
        assert np.array_equal(corrected(lesson, "right"), guesses[-1])
        lesson.undo()
    with Lesson(PENDULUM, Shrinking, path=tmp_path / "lesson.jsonl") as lesson:
        assert corrected(lesson, "right") == pytest.approx(guesses[-1])


@pytest.mark.slow
def test_a_lesson_never_imports_its_learner_and_can_be_used_without_it(tmp_path, monkeypatch):
    path = tmp_path / "lesson.jsonl"
    with Lesson(PENDULUM, Shrinking, path=path) as lesson:
        weights = corrected(lesson)
    (tmp_path / "trap.py").write_text("raise SystemExit('imported')")
    monkeypatch.chdir(tmp_path)
    path.write_text(path.read_text().replace(f"{Shrinking.__module__}:Shrinking", "trap:Shrinking"))
    with pytest.raises(InputError, match="its learner trap:Shrinking is code"):
        Lesson(PENDULUM, path=path)
    assert np.array_equal(load_taught(path).plan().weights, weights)
    assert main(["report", str(path)]) == 0
    assert "a report imports no learner" in path.with_suffix(".html").read_text()


@pytest.mark.parametrize(
    ("update", "cause"),
    [
        (lambda self: None, "must return a Belief from updated, not NoneType"),
        (lambda self: 1 / 0, "failed: ZeroDivisionError"),
        (lambda self: setattr(self, "guess", self.guess + 99) or self, "4 weights within their bounds"),
        (lambda self: setattr(self, "guess", [1.0]) or self, "4 weights within their bounds"),
        (lambda self: setattr(self, "guess", self.guess * np.nan) or self, "4 weights within their bounds"),
    ],
)
def test_a_faulty_update_is_named_and_changes_nothing(update, cause):
    lesson = Lesson(PENDULUM, type("Faulty", (Belief,), {"updated": lambda self, *_: update(self)}))
    with pytest.raises(InputError, match=f"Faulty.* {cause}"):
        corrected(lesson)
    assert np.array_equal(lesson.weights, PENDULUM.bounds.center)


@pytest.mark.parametrize(
    ("learner", "cause"),
    [
        ("nowhere:X", "No module named 'nowhere'"),
        ("json:X", "no attribute 'X'"),
        ("json:dumps", "must be a subclass"),
        (Belief, "abstract"),
        (int, "must be a subclass"),
        (7, "must be a subclass"),
    ],
)
def test_what_is_no_learner_is_refused(learner, cause):
    with pytest.raises(InputError, match=cause):
        Lesson(PENDULUM, learner)
