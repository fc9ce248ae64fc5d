import sys

import numpy as np
import psutil
import pytest

from dircorr_ros import load_scenario
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.progress import FAN, progress
from dircorr_ros.ui.figure import Figure
from dircorr_ros.ui.page.fan_worker import FanWorker
from support import wait_until

ROOM = load_scenario("drone_room")


def sideways_at_the_middle(lesson):
    fan = Figure(lesson.scenario).fan(progress(lesson).samples)
    return np.array([path[np.abs(path[:, 0]).argmin(), 1] for path in fan])


@pytest.mark.parametrize("learner", ["robust", "mve"])
@pytest.mark.slow
def test_the_fan_narrows_where_the_person_teaches(learner):
    lesson = LessonEngine(ROOM, learner)
    before = sideways_at_the_middle(lesson)
    for _ in range(6):
        path = lesson.plan().path
        step = int(np.abs(path[:, 0]).argmin())
        lesson.press(step - 6, "left" if path[step, 1] < 0.4 else "right")
        lesson.update()
    after = sideways_at_the_middle(lesson)
    assert len(before) == len(after) == FAN
    assert after.std() < 0.7 * before.std()
    assert after.min() < 0.4 < after.max()


def test_a_learner_that_rules_nothing_out_has_no_fan():
    assert progress(LessonEngine(ROOM, "magnitude")).samples.shape == (0, len(ROOM.feature_names))


@pytest.mark.slow
def test_the_worker_gives_the_latest_fan_at_the_lowest_priority_and_may_die():
    samples, worker = progress(LessonEngine(ROOM)).samples, FanWorker("drone_room", "")

    def answers(rows, count):
        wait_until(lambda: worker.want(rows.ravel().tolist()) or len(worker.paths) == count, 120)

    try:
        answers(samples[:3], 3)
        assert np.array(worker.paths) == pytest.approx(np.array(Figure(ROOM).fan(samples[:3])), abs=1e-3)
        (child,) = (each for each in psutil.Process().children() if FanWorker.__module__ in each.cmdline())
        assert (child.nice(), child.cmdline()[0]) == (19, sys.executable)
        answers(samples[0, :-1], 0)  # those of another scenario
        answers(samples[:2], 2)
        child.kill()
        answers(samples[:4], 0)
    finally:
        worker.close()
