import pytest

from dircorr_ros.errors import InputError
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.ui.page.story import MAX_PLANS, MAX_PRESSES, MAX_TRAIL, ShownPlan, ShownPress, Story


def test_a_long_lesson_does_not_grow_and_a_long_run_keeps_its_beginning():
    story = Story(spacing=0.01)
    for number in range(2000):
        place = [0.1 * number, 0.0, 0.0]
        story.add_plan(ShownPlan(f"a-{number}", [place, place]))
        story.add_press(ShownPress("", number, 0, "up", place, place))
        story.visit(place)
    assert (len(story.plans), len(story.presses)) == (MAX_PLANS, MAX_PRESSES)
    assert (story.plans[-1].id, story.presses[-1].iteration) == ("a-1999", 1999)
    assert MAX_TRAIL / 2 <= len(story.trail) <= MAX_TRAIL
    assert story.trail[0][0] == 0 and story.trail[-1][0] > 199


def test_a_resumed_lesson_brings_its_plans_and_the_presses_that_count(tmp_path):
    with LessonEngine(load_scenario("arm_game"), path=tmp_path / "a.jsonl") as lesson:
        for key in ("left", "up"):
            lesson.press(10, key, id=key)
            lesson.update()
        lesson.undo()
        current = lesson.plan().path.round(4).tolist()
    story = Story(spacing=0.01)
    story.recall(lesson.path, lesson.plan_id)
    story.add_press(story.presses[0])  # its receipt may come after the file was read
    assert [press.key for press in story.presses] == ["left"]
    assert len(story.plans) >= 2 and story.plans[-1].path == current
    with pytest.raises(InputError, match="another lesson"):
        story.recall(lesson.path, "other-1")
