import socket
from urllib.parse import urlsplit

import pytest

from dircorr_ros.errors import InputError
from dircorr_ros.ui.page.access import Door, open_browser
from support import wait_until


@pytest.fixture
def door():
    door = Door("127.0.0.1", 0)
    with door.socket:
        yield door


@pytest.mark.parametrize(
    ("headers", "admitted"),
    [
        ({"Host": "127.0.0.1:8642"}, True),
        ({"Host": "LocalHost:9000"}, True),  # the near end of a tunnel
        ({"Host": "localhost:9000", "Origin": "http://localhost:9000", "Upgrade": "websocket"}, True),
        ({}, False),
        ({"Host": "[::"}, False),
        ({"Host": "site.example"}, False),
        ({"Host": "localhost.site.example"}, False),
        ({"Host": "site.example", "Origin": "http://site.example", "Upgrade": "websocket"}, False),
        ({"Host": "localhost:9000", "Origin": "http://localhost:9001"}, False),
        ({"Host": "localhost:9000", "Origin": "null"}, False),
        ({"Host": "localhost:9000", "Upgrade": "websocket"}, False),
    ],
)
def test_only_our_own_host_and_origin_are_admitted(door, headers, admitted):
    assert (not door.refusal(urlsplit(door.address).path, headers, "127.0.0.1")) == admitted


def test_the_whole_token_is_needed(door):
    token = urlsplit(door.address).path.strip("/")
    for path in ("/", "/socket", f"/{token[:-1]}/", f"/{token}x/", f"/x/{token}/", "/é\ud800/"):
        assert "token" in door.refusal(path, {"Host": "localhost"}, "127.0.0.1")


def test_a_second_lesson_gets_its_own_port_and_token(door):
    first = urlsplit(door.address)
    other = Door("127.0.0.1", first.port)
    with other.socket, socket.create_connection(("127.0.0.1", urlsplit(other.address).port)):
        assert urlsplit(other.address).port != first.port
        assert urlsplit(other.address).path != first.path


@pytest.mark.parametrize(("host", "port", "cause"), [("127.0.0.1", 70000, "port"), ("", 0, "host is empty")])
def test_a_bad_place_is_refused_by_name(host, port, cause):
    with pytest.raises(InputError, match=cause):
        Door(host, port)


def test_the_browser_opens_only_where_there_is_a_display(tmp_path, monkeypatch):
    browser, opened = tmp_path / "browser", tmp_path / "opened"
    browser.write_text(f'#!/bin/sh\necho "$1" >> {opened}\n')
    browser.chmod(0o755)
    monkeypatch.setenv("BROWSER", str(browser))
    open_browser("http://127.0.0.1/without/")
    monkeypatch.setenv("DISPLAY", ":999")
    open_browser("http://127.0.0.1/with/")
    wait_until(lambda: opened.exists() and "/with/" in opened.read_text())
    assert "without" not in opened.read_text()
