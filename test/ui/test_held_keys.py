import numpy as np
import pytest

from dircorr_ros.ui.terminal.held_keys import HeldKeys


def events(*typed):
    keys, seen, typed = HeldKeys(), [], {round(time * 100): key for time, key in typed}
    for tick in range(500):
        seen += keys.typed(typed[tick], tick / 100) if tick in typed else keys.elapsed(tick / 100)
    return [event.key for event in seen if event.down], [event.held for event in seen if not event.down]


@pytest.mark.parametrize(("delay", "period"), [(0.25, 0.03), (0.5, 0.03), (0.66, 0.04), (0.5, 0.1)])
def test_a_held_key_counts_once_and_its_time_is_measured(delay, period):
    pressed, held = events((0, "up"), *((time, "up") for time in np.arange(delay, 2.001, period)))
    assert pressed == ["up"]
    assert held == [pytest.approx(2, abs=period)]


@pytest.mark.parametrize("gap", [0.2, 0.5, 1.0])
def test_taps_count_one_each(gap):
    assert events((0, "up"), (gap, "up"), (2 * gap, "up")) == (["up"] * 3, [0] * 3)


def test_other_keys_count_at_once_and_in_order():
    assert events((0, "up"), (0.3, "up"), (0.32, "left"), (0.34, "up"))[0] == ["up", "up", "left", "up"]


@pytest.mark.parametrize("key", ["space", "l", "L", "K"])
def test_a_safety_key_is_never_held_back_and_no_doubtful_enter_follows_it(key):
    assert events((0, "enter"), (0.3, "enter"), (0.32, key), (0.35, key))[0] == ["enter", key, key]
