import pytest

from dircorr_ros.ui.page.inbox import BURST, MAX_WAITING, RATE, Allowance, Event, Inbox, parse_event


def test_a_key_is_read_with_what_the_page_showed():
    text = '{"type":"up","key":"left","held":0.25,"plan":"ab-1","step":7,"clock":12}'
    assert parse_event(text) == Event("up", 12, "left", 0.25, "ab-1", 7)


def test_a_click_names_a_task_or_a_place():
    assert parse_event('{"type":"task","task":2}') == Event("task", task=2)
    assert parse_event('{"type":"goal","x":1,"y":-0.5,"z":0.8}') == Event("goal", x=1, y=-0.5, z=0.8)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        "{}",
        "[" * 5000,
        '{"type":"fly"}',
        '{"type":"down","key":3}',
        '{"type":"down","key":"\\ud800"}',
        '{"type":"down","colour":"red"}',
        '{"type":"down","step":1.5}',
        '{"type":"down","step":99999999999}',
        '{"type":"up","held":NaN}',
        '{"type":"up","held":-1}',
        '{"type":"alive","clock":Infinity}',
        '{"type":"task","task":-1}',
        '{"type":"goal","x":NaN}',
        '{"type":"goal","y":"left"}',
    ],
    ids=lambda text: text[:40],
)
def test_anything_else_is_dropped(text):
    assert parse_event(text) is None


def test_the_allowance_runs_out_and_refills():
    allowance = Allowance()
    assert sum(allowance.spend(0.0) for _ in range(1000)) == BURST
    assert sum(allowance.spend(1.0) for _ in range(1000)) == RATE


def test_a_full_inbox_keeps_stop_and_kill_and_lets_no_enter_follow_them():
    inbox = Inbox(lambda: None)
    for key in ["K", "space", "space", *["enter"] * 1000]:
        inbox.put(Event("down", key=key))
    assert [event.key for event in inbox.take()] == ["enter"] * MAX_WAITING + ["space", "K"]
    assert inbox.take() == []
