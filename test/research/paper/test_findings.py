"""The verdicts are computed: they follow the numbers, whichever way those go."""

import numpy as np
import pytest

from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.learning.space import SearchSpace
from dircorr_ros.research.paper import published
from dircorr_ros.research.paper.baseline import Level, baseline_findings
from dircorr_ros.research.paper.cuts import area
from dircorr_ros.research.paper.lessons import compare_weights, replay
from dircorr_ros.research.paper.traces import Traces, settling
from dircorr_ros.research.paper.user_study import user_study
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.teaching.teachers.press_file import read_presses


@pytest.mark.parametrize("game", published.LESSONS)
def test_the_packaged_presses_are_the_published_ones(game, shared_data):
    presses = read_presses(shared_data / "published_lessons" / f"{game}.csv", load_scenario(game))
    assert (
        tuple(tuple((each.step, each.key) for each in own) for own in presses)
        == published.LESSONS[game].presses
    )


@pytest.mark.parametrize(("game", "misprints"), [("arm_game", []), ("quadrotor_game", ["−2.45"])])
@pytest.mark.slow
def test_the_replayed_lessons_give_the_published_weights(game, misprints):
    lesson, plans = replay(game)
    ours, theirs = np.array([plan.weights for plan in plans]), np.array(published.LESSONS[game].weights)
    names = lesson.scenario.feature_names
    assert [
        each.published for each in compare_weights(game, names, ours, theirs) if not each.agrees
    ] == misprints
    assert not any(each.agrees for each in compare_weights(game, names, ours + 0.04, theirs))
    assert lesson.verdict.success


def test_one_published_t_does_not_follow_from_its_summaries():
    findings = user_study()
    assert [each.measured[:8] for each in findings[:3]] == ["t = 2.25", "t = 7.27", "t = 2.38"]
    assert [each.published for each in findings if not each.agrees] == ["t = 2.24"]


def test_curves_like_the_papers_agree_and_flat_ones_do_not():
    def decaying(factor, spike=1.0):
        curve = factor ** np.arange(56.0)[None]
        curve[0, 35] *= spike
        return Traces(1 + curve, curve, curve, [])

    baselines = decaying(0.8, spike=100), decaying(0.85), decaying(0.9)
    assert all(each.agrees for each in baseline_findings([Level(0, decaying(0.5), b, b) for b in baselines]))
    flat = Level(0, decaying(0.5), decaying(1.0), decaying(1.0))
    assert [each.agrees for each in baseline_findings([flat] * 3)] == [
        True,
        False,
        False,
        True,
        False,
        False,
        False,
    ]


def test_settling_is_the_median_first_time_below_a_hundredth():
    assert settling(np.array([[10, 0.05, 9], [10, 1, -0.05], [10, 5, 5]])) == 2
    assert settling(np.array([[10.0, 5, 5]])) == np.inf


def test_the_area_of_a_square_and_of_its_half():
    square = SearchSpace.box(Bounds(np.zeros(2), np.full(2, 3.0)))
    assert (area(square), area(square.cut(np.ones(2), -3.0))) == pytest.approx((9, 4.5))
