import math
import string

import pytest

from dircorr_ros.errors import InputError
from dircorr_ros.ui.gamepad.pad import SILENCE, STEADY, Gamepad

CABLE, BLUETOOTH, UNTOUCHED = [0, 0, 1, 0, 0, 1, 0, 0], [0, 0, 0, 0, 1, 1, 0, 0], [0] * 8
KEYS = ["enter", "space", "l", "y", "u", "p"]


def press(pad, axes, count, *buttons, moved=None, now=0.0):
    """The keys that go down with one message."""
    axes = [(moved or {}).get(index, value) for index, value in enumerate(axes)]
    events = pad.read(axes, [int(index in buttons) for index in range(count)], now)
    return [event.key for event in events if event.down]


@pytest.mark.parametrize(
    ("axes", "count", "buttons", "stick"),
    [
        *((UNTOUCHED, count, [0, 1, 2, 3, 4, 5], 3) for count in (6, 10, 11, 12, 13)),
        *((CABLE, count, [0, 1, 2, 3, 4, 5], 3) for count in (6, 11, 13, 15, 16)),
        *((BLUETOOTH, count, [0, 1, 3, 4, 6, 7], 2) for count in (15, 16)),
        ([0] * 6, 21, [0, 1, 2, 3, 9, 10], 2),
    ],
)
def test_each_layout_gives_the_same_controls_the_same_keys(axes, count, buttons, stick):
    pad = Gamepad()
    assert press(pad, axes, count) == []
    assert pad.live(0) and not pad.live(SILENCE) and not pad.warning
    assert [key for button in buttons for key in press(pad, axes, count, button)] == KEYS
    moves = [{axis: sign} for axis in (0, 1, stick, stick + 1) for sign in (1, -1)]
    pressed = [key for moved in moves for key in press(pad, axes, count, moved=moved)]
    assert pressed == ["left", "right", "up", "down", *"adws"]
    squeezed = []
    for trigger in {2, 3, 4, 5} - {stick, stick + 1}:
        assert not any(press(pad, axes, count, moved={trigger: value}) for value in (1, 0, 1))
        squeezed += [key for value in (-1, 0, 1) for key in press(pad, axes, count, moved={trigger: value})]
    assert sorted(squeezed) == (["faster", "slower"] if count > 6 else [])


def test_game_controller_nodes_cross_is_buttons():
    pad = Gamepad()
    assert press(pad, [0] * 6, 21) == []
    pressed = [key for button in range(4, 21) for key in press(pad, [0] * 6, 21, button)]
    assert pressed == ["level", "approve", "u", "p", "up", "down", "left", "right"]


def test_a_pedal_board_goes_by_its_numbers():
    pad = Gamepad()
    assert [key for button in range(-1, 3) for key in press(pad, [], 3, button)] == KEYS[:3]
    assert pad.live(0)


def test_in_a_first_message_only_stop_land_and_kill_count():
    pad = Gamepad("button0=enter button1=space button2=L button3=y button4=K button5=r axis0+=left")
    assert press(pad, [1], 6, *range(6)) == ["space", "L", "K"]
    assert press(pad, [1], 6, *range(6)) == press(pad, [0], 6) == []
    assert press(pad, [0], 6, 0) == ["enter"]


def test_fly_needs_a_release_first():
    pad = Gamepad()
    assert [press(pad, CABLE, 11, button) for button in (0, 0, -1, 0)] == [[], [], [], ["enter"]]


def test_a_resting_trigger_neither_kills_nor_flies():
    pad = Gamepad("axis0+=K axis0+=enter")
    assert not any(press(pad, [value], 0) for value in (1, 1, math.nan, 1))


@pytest.mark.parametrize("key", ["space", "l", "K"])
def test_a_squeezed_trigger_counts_even_in_the_first_message(key):
    assert press(Gamepad(f"axis5-={key}"), CABLE, 11) == []
    assert press(Gamepad(f"axis5-={key}"), CABLE, 11, moved={5: -1}) == [key]


def test_pressed_together_the_gravest_comes_last_and_fly_is_dropped():
    pad = Gamepad("button0=K button1=l button2=space button3=enter button4=r button5=left")
    press(pad, [], 6)
    assert press(pad, [], 6, *range(6)) == ["left", "space", "l", "K"]


@pytest.mark.parametrize(
    ("axes", "count"), [(CABLE, 17), (UNTOUCHED, 14), ([0] * 6, 12), ([0] * 6, 15), ([0] * 9, 16)]
)
def test_an_unknown_pad_can_only_stop_and_land_and_says_how_to_give_a_map(axes, count):
    pad = Gamepad()
    assert [key for button in range(-1, count) for key in press(pad, axes, count, button)] == ["space", "l"]
    assert not pad.live(0)
    assert f"{len(axes)} axes and {count} buttons" in pad.warning and "-p map:=" in pad.warning


def test_an_empty_message_is_no_console():
    pad = Gamepad()
    assert press(pad, [], 0) == [] and not pad.live(0)


@pytest.mark.parametrize(
    ("axes", "count"), [(UNTOUCHED, 15), (UNTOUCHED, 16), ([0, 0, 0, 1, 1, 0, 0, 0], 15)]
)
def test_a_pad_in_doubt_lands_on_either_button_that_may_be_x(axes, count):
    pad = Gamepad()
    pressed = {button: keys for button in range(-1, count) if (keys := press(pad, axes, count, button))}
    assert pressed == {1: ["space"], 2: ["l"], 3: ["l"]}
    assert not pad.live(0) and "Squeeze both triggers" in pad.warning


def settle(pad, axes, count, start):
    """Leave the pad alone for as long as it takes to be recognised."""
    for part in (0, 0.5, 1):
        assert press(pad, axes, count, now=start + part * STEADY) == []


def test_the_triggers_settle_the_doubt():
    pad = Gamepad()
    press(pad, UNTOUCHED, 15)
    settle(pad, BLUETOOTH, 15, 0)
    assert press(pad, BLUETOOTH, 15, 4, now=STEADY) == ["y"]
    assert pad.live(STEADY) and not pad.warning and "Bluetooth" in pad.status


def test_a_stick_and_a_half_squeezed_trigger_do_not_turn_land_into_accept():
    pad = Gamepad()
    settle(pad, BLUETOOTH, 15, 0)
    assert press(pad, CABLE, 15, now=STEADY) + press(pad, CABLE, 15, 3, now=1.5 * STEADY) == ["a", "l"]


def test_a_pad_that_was_mistaken_is_put_right_by_its_triggers():
    pad = Gamepad()
    press(pad, CABLE, 15)  # a stick to the left, and only one trigger moved so far
    press(pad, BLUETOOTH, 15)
    settle(pad, BLUETOOTH, 15, 0)
    assert press(pad, BLUETOOTH, 15, 3, now=STEADY) == ["l"]


def test_a_stick_that_looks_like_a_trigger_does_not_lose_a_known_pad():
    pad = Gamepad()
    press(pad, UNTOUCHED, 11)
    assert press(pad, BLUETOOTH, 11, 2) == ["w", "l"]


def test_a_swapped_pad_begins_afresh():
    pad, count = Gamepad(), 11
    press(pad, CABLE, count)
    assert press(pad, CABLE, count, moved={0: 1}) == ["left"]
    events = pad.read(BLUETOOTH, [1, 0, 0, 1] + [0] * 11, 0.0)
    assert [(event.key, event.down) for event in events] == [("left", False), ("l", True)]
    assert press(pad, [0] * 6, 12, 3) == [] and not pad.live(0)


def test_a_pad_that_comes_back_begins_afresh():
    pad = Gamepad()
    assert press(pad, CABLE, 15, 1) + press(pad, CABLE, 15, 1) == ["space"]
    assert press(pad, CABLE, 15, 0, 1, now=5) == ["space"]
    assert press(pad, UNTOUCHED, 15, now=10) + press(pad, UNTOUCHED, 15, 0, now=10) == []


def test_a_driver_that_sends_only_changes_may_pause():
    pad = Gamepad()
    assert press(pad, CABLE, 11) + press(pad, CABLE, 11, 0, now=60) == ["enter"]


def test_a_map_of_ones_own_is_used_as_given():
    pad = Gamepad("button3=y button20=space")
    assert press(pad, BLUETOOTH, 15) + press(pad, BLUETOOTH, 15, 1, 3) == ["y"]
    assert pad.live(0) and "no control that stops" in pad.warning
    assert press(pad, [], 21, 20) == ["space"] and not pad.warning


def test_every_key_that_could_mean_something_is_taken():
    characters = (string.ascii_letters + string.digits + string.punctuation).replace("k", "")
    for key in (*characters, "Enter", "SPACE", "Left", "down"):
        pad = Gamepad(f"button0={key}")
        assert press(pad, [], 1) + press(pad, [], 1, 0) == [key]


@pytest.mark.parametrize(
    ("word", "said"),
    [
        ("button1=stop", "Did you mean space, the key for stop?"),
        ("button1=Land", "Did you mean l,"),
        ("button1=kil", "Did you mean K,"),
        ("button1=k", "Did you mean K,"),
        ("button1=spcae", "Did you mean space?"),
        ("axis0+=lfet", "Did you mean left?"),
        ("button1=д", "one ASCII character"),
        ("button1=space,button2=l", "is not a key"),
        ("axis1=up", "is not like axis1+=up"),
        ("button1=", "is not like"),
    ],
)
def test_a_word_that_means_nothing_is_refused(word, said):
    with pytest.raises(InputError, match="parameter map") as error:
        Gamepad(f"button0=enter {word}")
    assert word in str(error.value) and said in str(error.value)
