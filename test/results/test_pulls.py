import numpy as np
import pytest

from dircorr_ros import Lesson, load_scenario
from dircorr_ros.results.pulls import learned_pulls


@pytest.mark.parametrize("route", [{}, {"via": [[0, -0.6, 1.0]]}], ids=["line", "route"])
@pytest.mark.parametrize("shift", [[0, 0.4, 0], [0, -0.3, 0], [0, 0, 0.5]], ids=["left", "right", "up"])
def test_the_strongest_pull_is_where_the_plan_was_dragged_and_points_that_way(route, shift):
    lesson = Lesson(load_scenario("drone_room", route))
    first, plan = lesson.weights, lesson.plan()
    step = int(np.abs(plan.path[:, 0]).argmin())
    assert lesson.drag(step, plan.path[step] + shift).reached

    scenario = lesson._engine.scenario
    stations, pulls = learned_pulls(scenario, scenario.tasks, lesson.weights - first)
    strongest = np.linalg.norm(pulls, axis=1).argmax()
    assert np.linalg.norm(stations[strongest] - plan.path[step]) < 0.7
    assert pulls[strongest] @ shift > 0.9 * np.linalg.norm(pulls[strongest]) * np.linalg.norm(shift)


def test_features_that_are_listed_by_name_have_no_pulls():
    scenario = load_scenario("mambo_gate")
    assert learned_pulls(scenario, scenario.tasks, np.ones(len(scenario.feature_names)))[1].shape == (0, 3)
