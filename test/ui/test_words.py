import re

import pytest

from dircorr_ros.ui.words import stop_in_words


@pytest.mark.parametrize(
    ("reason", "detail", "words"),
    [
        ("", "", ""),
        ("teacher_stop", "stopped by the teacher", "You stopped it."),
        ("collision_ahead", "this plan runs into gate 1", "It stopped, as this plan runs into gate 1."),
        ("collision_ahead", "Halted before the crate.", "Halted before the crate."),
        ("bridge_paused", "is the computer overloaded?", "Is the computer overloaded?"),
        ("wheel_slip", " ", "Wheel slip."),  # from a user's own executor
    ],
)
def test_a_stop_is_a_sentence_with_no_name_from_the_code(reason, detail, words):
    assert stop_in_words(reason, detail) == words
    assert not re.search("_", stop_in_words(reason, detail, is_past=True))


def test_a_past_stop_is_recalled_unless_the_person_asked_for_it():
    assert stop_in_words("fence_ahead", "it left", is_past=True) == "On an earlier plan: it left."
    assert stop_in_words("teacher_stop", "stopped by the teacher", is_past=True) == ""
