import string

import pytest

from dircorr_ros.keys import action_of
from dircorr_ros.ui.terminal.typed_keys import TypedKeys

# What the letter keys type without Shift, from xkeyboard-config; then what L, and K with Shift, type.
LAYOUTS = {
    "Russian": ("йцукенгшщзхъфывапролджэячсмитьбюё", "д", "Л"),
    "Ukrainian": ("йцукенгшщзхїфівапролджєячсмитьбюґ", "д", "Л"),
    "Greek": (";ςερτυθιοπασδφγηξκλζχψωβνμ", "λ", "Κ"),
    "Hebrew": ("/'קראטוןםפשדגכעיחלךזסבהנמצ", "ך", "K"),
    "Thai": ("ๆไำพะัีรนยฟหกดเ้่าสผปแอิืท", "ส", "ษ"),
    "Arabic": ("ضصثقفغعهخحشسيبلاتنمئءؤرىة،", "م", None),  # the comma is unshifted on a Mac
    "Korean": ("ㅂㅈㄷㄱㅅㅛㅕㅑㅐㅔㅁㄴㅇㄹㅎㅗㅓㅏㅣㅋㅌㅊㅍㅠㅜㅡ", "ㅣ", None),
}


@pytest.fixture(autouse=True)
def english(monkeypatch):
    monkeypatch.setenv("LC_ALL", "en_GB.UTF-8")


def actions(text):
    return [action for key in TypedKeys().read(text.encode()) if (action := action_of(key))]


@pytest.mark.parametrize(("unshifted", "land", "kill"), LAYOUTS.values(), ids=LAYOUTS)
def test_of_a_whole_layout_one_key_lands_and_only_shift_kills(unshifted, land, kill):
    assert actions(unshifted) == actions(land) == actions(land.upper()) == ["land"]
    if kill:
        assert actions(kill) == ["kill"]


def test_no_other_character_flies_or_kills():
    keys, meanings = TypedKeys(), {"fly": "", "repeat": "", "kill": ""}
    for character in map(chr, [*range(0x20, 0xD800), *range(0xE000, 0x10000)]):
        for action in set(map(action_of, keys.read(character.encode()))) & set(meanings):
            meanings[action] += character
    assert meanings == {"fly": "", "repeat": "RrＲｒ", "kill": "KΚЛखษＫ"}


def test_a_latin_letter_keeps_its_meaning():
    text = string.ascii_letters + "éèùçıİğşöüłķ"
    assert TypedKeys().read(text.encode()) == list(text)


def test_full_width_and_other_spaces():
    assert actions("ｌＬｋＫ\u3000\u00a0\u200c") == ["land", "land", "kill", "stop", "stop", "stop"]


@pytest.mark.parametrize("locale", ["sr_RS.UTF-8", "sr_RS@latin", "mk_MK.UTF-8", "bg_BG.UTF-8", "mn_MN"])
def test_where_the_land_key_types_the_russian_kill_it_lands(monkeypatch, locale):
    monkeypatch.setenv("LC_ALL", locale)
    assert actions("лЛдкК") == ["land", "land", "kill"]


def test_a_character_may_be_split_across_reads_with_silence_between():
    keys = TypedKeys()
    read = [key for byte in "дษЛ".encode() for key in keys.read(bytes([byte])) + keys.read(b"")]
    assert read == ["l", "K", "K"]


def test_broken_bytes_and_split_arrows_hide_no_stop():
    keys = TypedKeys()
    assert keys.read(b"\xd0") + keys.read(b" \xff\xe3\x85l\x1b[") + keys.read(b"D") == ["space", "l", "left"]


@pytest.mark.parametrize(
    ("text", "capitals"), [("W", True), ("Д", True), ("W 1\x1b[A", True), ("Ww", False), ("K\x1b[A", False)]
)
def test_capitals_suggest_caps_lock(text, capitals):
    keys = TypedKeys()
    keys.read(text.encode())
    assert keys.capitals == capitals
