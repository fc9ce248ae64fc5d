import csv

import pytest

from dircorr_ros.research.study.analysis import compare
from dircorr_ros.research.study.design import schedule
from dircorr_ros.research.study.outputs import describe, write_outputs
from dircorr_ros.research.study.rules import Result

LOST = 0


def arm_only(order, **presses):
    """Five counts for each method. Every practice is lost, and the quadrotor game is not begun."""

    def result(slot):
        if slot.game != "arm_game":
            return Result(None, 0)
        count = presses[slot.method][slot.number - 1] if slot.number else LOST
        return Result(None, 1) if count is None else Result(bool(count), count or 20)

    return {slot: result(slot) for slot in schedule(order)}


RESULTS = {
    "A": arm_only(0, directional=[2, 3, LOST, 3, 4], magnitude=[LOST, LOST, 10, LOST, 12]),
    "B": arm_only(1, directional=[2, 2, 2, 2, 2], magnitude=[LOST] * 5),
    "C": arm_only(2, directional=[4, 4, 4, 4, 4], magnitude=[8, 8, 8, 8, 8]),
    "D": arm_only(3, directional=[1, 1, 1, 1, 1], magnitude=[9, 9, 9, 9, None]),
}


def test_the_measures_leave_out_practice_and_unfinished_games():
    success, presses, early, *quadrotor = compare(RESULTS)
    assert success.values == {"A": (80, 40), "B": (100, 0), "C": (100, 100)}
    assert presses.values == {"A": (3, 11), "B": (2, None), "C": (4, 8)}
    assert early.values == {"A": (0, 2), "B": (0, 5), "C": (0, 0)}
    assert [each.values for each in quadrotor] == [{}, {}, {}]


def test_t_is_positive_where_the_directional_method_did_better():
    assert all(test.t > 0 for each in compare(RESULTS)[:3] for test in each.tests().values())


def test_someone_with_no_success_drops_out_of_the_paired_test_only():
    tests = compare(RESULTS)[1].tests()
    assert (tests["two_sample"].freedom, tests["paired"].freedom) == (3, 1)
    assert tests["paired"].t == pytest.approx(3)


def test_the_tables_hold_the_same_figures_and_blanks_for_what_is_undefined(tmp_path):
    paths = write_outputs(tmp_path, RESULTS, compare(RESULTS), simulated=False)
    lessons, people, tests = (list(csv.DictReader(path.read_text().splitlines())) for path in paths[:3])
    assert list(lessons[1].values()) == [
        "participants",
        "A",
        "1",
        "arm_game",
        "directional",
        "1",
        "success",
        "2",
    ]
    assert list(people[4].values()) == ["participants", "B", "arm_game", "presses_per_success", "2.0", ""]
    assert (tests[1]["magnitude_mean"], tests[1]["magnitude_n"], tests[1]["paired_t"]) == ("9.5", "2", "3.0")
    assert (tests[3]["directional_mean"], tests[3]["two_sample_p"]) == ("", "")
    assert "simulated" not in describe(compare(RESULTS), simulated=False).lower()
