from dircorr_ros.ui.early_stop import KEPT, EarlyStop


def test_it_is_sent_again_for_each_new_listener_until_it_is_old():
    early = EarlyStop()
    assert early.due(1, 0) == ""
    early.keep("stop", 1, 0)
    assert [early.due(listeners, 1) for listeners in (1, 2, 2, 1, 2)] == ["", "stop", "", "", "stop"]
    assert early.due(3, KEPT) == ""


def test_the_gravest_stays_until_it_is_forgotten():
    early = EarlyStop()
    for action, listeners in (("stop", 1), ("kill", 1), ("land", 2)):
        early.keep(action, listeners, 0)
    assert early.due(2, 1) == "kill"
    early.forget()
    assert early.due(3, 1) == ""
    early.keep("stop", 3, 2)
    assert early.due(4, 2) == "stop"
