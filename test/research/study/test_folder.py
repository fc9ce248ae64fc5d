import shutil
from random import Random

import pytest

from dircorr_ros.errors import InputError
from dircorr_ros.research.study.folder import Study, participant_id
from dircorr_ros.research.study.rules import Result
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.teachers.simulated import Watcher


def begin(folder, simulated=False):
    study = Study.begin(folder, simulated)
    study.enrol("P", Random(0))
    return study


@pytest.fixture
def study(tmp_path):
    return begin(tmp_path / "real")


@pytest.fixture
def slot(study):
    return next(
        slot for slot in study.schedule("P") if (slot.game, slot.method) == ("arm_game", "directional")
    )


def test_the_caps_are_the_papers(study):
    assert (study.cap("arm_game"), study.cap("quadrotor_game")) == (20, 15)


def test_a_study_carries_on_from_its_files(study, slot):
    for step, key in ((11, "left"), (16, "left"), (34, "down")):
        study = Study.begin(study.folder, simulated=False)
        assert not study.enrol("P", Random(step))
        with study.lesson("P", slot) as lesson:
            lesson.press(step, key)
            lesson.update()
            lesson.plan()
        if step == 11:
            assert study.result("P", slot) == Result(None, 1)
    assert study.result("P", slot).success
    assert study.open_slots("P") == [other for other in study.schedule("P") if other != slot]


@pytest.mark.parametrize("simulated", [False, True])
def test_a_folder_takes_one_kind_of_study(tmp_path, simulated):
    Study.begin(tmp_path, simulated)
    with pytest.raises(InputError, match="needs another folder"):
        Study.begin(tmp_path, not simulated)


def test_a_simulated_lesson_copied_into_a_real_study_is_refused(study, slot, tmp_path):
    dry = begin(tmp_path / "dry", simulated=True)
    dry.lesson("P", slot).close()
    shutil.copy(dry.path("P", slot), study.path("P", slot))
    with pytest.raises(InputError, match="not taught as part of a study with real participants"):
        study.result("P", slot)


def test_a_real_lesson_finished_by_a_simulated_teacher_is_refused(study, slot):
    study.lesson("P", slot).close()
    scenario = study.games[slot.game]
    with LessonEngine(scenario, path=study.path("P", slot)) as lesson:
        teach(lesson, Watcher(scenario, 0), 20)
    with pytest.raises(InputError, match="not taught as part of a study with real participants"):
        study.result("P", slot)


def test_a_lesson_in_the_wrong_part_is_refused(study, slot):
    study.lesson("P", slot).close()
    other = next(each for each in study.schedule("P") if (each.game, each.method) == (slot.game, "magnitude"))
    study.path("P", slot).rename(study.path("P", other))
    with pytest.raises(InputError, match="another part"):
        study.result("P", other)


def test_a_game_cannot_change_once_it_has_been_played(study, slot):
    study.lesson("P", slot).close()
    path = study.folder / "arm_game.yaml"
    path.write_text(path.read_text().replace("iterations: 20", "iterations: 30"))
    with pytest.raises(InputError, match=r"before arm_game\.yaml was changed"):
        Study(study.folder).result("P", slot)


def test_a_laboratory_may_bring_its_own_game(tmp_path):
    (tmp_path / "arm_game.yaml").write_text("extends: arm_game\niterations: 12\n")
    assert Study.begin(tmp_path, simulated=False).cap("arm_game") == 12


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(InputError, match="holds other files"):
        Study.begin(tmp_path, simulated=False)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]


@pytest.mark.parametrize("text", ["", "[1]", '{"order": 4}', '{"order": true}', '{"order"'])
def test_a_damaged_order_is_refused_and_not_drawn_again(study, text):
    (study.folder / "participants/P/order.json").write_text(text)
    assert not study.enrol("P", Random(0))
    with pytest.raises(InputError, match=r"order\.json"):
        study.schedule("P")


def test_ids_ignore_case_and_stay_inside_the_folder():
    assert participant_id(" p01") == "P01"
    for text in ("", "../P01", "a b", "-x", "x" * 33):
        with pytest.raises(InputError, match="cannot name a participant"):
            participant_id(text)


def test_a_lesson_cut_off_in_its_first_line_begins_again(study, slot):
    study.path("P", slot).write_text('{"type":"lesson","for')
    assert study.result("P", slot) == Result(None, 0)
    study.lesson("P", slot).close()
    assert study.result("P", slot) == Result(None, 0)
