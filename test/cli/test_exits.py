import signal

import pytest

from dircorr_ros.cli.exits import failure


@pytest.mark.parametrize(
    ("node", "status", "ending", "said"),
    [
        ("planner", 1, False, "planner failed with status 1"),
        ("web", 2, False, "web failed with status 2"),
        ("sim_drone", -signal.SIGSEGV, False, "sim_drone died of signal 11"),
        ("teleop_keyboard", -signal.SIGKILL, False, "teleop_keyboard died"),
        ("mambo_bridge", 1, True, "mambo_bridge failed"),
        ("mambo_bridge", -signal.SIGKILL, True, "NOT been landed"),
        ("drone_bridge", -signal.SIGKILL, False, "A Crazyflie then lands by itself"),
        ("learner", -signal.SIGKILL, True, "learner died"),
    ],
)
def test_a_node_that_dies_or_loses_work_is_a_failure(node, status, ending, said):
    assert said in failure(node, status, ending)


@pytest.mark.parametrize(
    ("node", "status", "ending"),
    [
        ("learner", 0, False),
        ("rviz2", -signal.SIGSEGV, False),
        ("teleop_keyboard", 2, False),
        ("mambo_bridge", 0, True),
        ("mambo_bridge", -signal.SIGINT, True),
        ("learner", 130, True),
        ("planner", -signal.SIGKILL, True),
    ],
)
def test_a_normal_end_and_ctrl_c_are_none(node, status, ending):
    assert failure(node, status, ending) == ""
