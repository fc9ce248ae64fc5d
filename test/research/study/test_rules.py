import pytest

from dircorr_ros.research.study.rules import Result, decide
from dircorr_ros.teaching.storage.records import Ended, Planned, Pressed

PRESS = Pressed("", 1, 1, 0, "up", [], 0.0, [], [], [])


def plan(number, success=False):
    return Planned(number, number, [], 0, [], success, "")


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        ([], Result(None, 0)),
        ([plan(1), PRESS, plan(2), Ended("quit", [], [])], Result(None, 1)),
        ([plan(1), PRESS, plan(2), Ended("accepted", [], [])], Result(None, 1)),
        ([plan(1), PRESS, plan(2, True), PRESS, plan(3), PRESS, PRESS], Result(True, 1)),
        ([plan(1), PRESS, PRESS, PRESS, plan(2, True)], Result(True, 3)),
        ([plan(1), PRESS, PRESS, PRESS, plan(2)], Result(False, 3)),
        ([plan(1), PRESS, PRESS, PRESS, PRESS, plan(2, True)], Result(False, 4)),
        ([plan(1), PRESS, PRESS, PRESS, Ended("interrupted", [], []), plan(1)], Result(None, 3)),
        ([plan(1), PRESS, Ended("unsolvable", [], [])], Result(False, 1)),
    ],
    ids=[
        "not begun",
        "quitting is a pause",
        "accepting a miss wins nothing",
        "presses after the success do not count",
        "the last allowed press may win",
        "or lose",
        "one press too many",
        "resumed before the last presses were learned from",
        "a dead end",
    ],
)
def test_a_lesson_with_a_cap_of_three(records, expected):
    assert decide(records, cap=3) == expected
