import shutil

import pytest

from dircorr_ros.cli import messages
from dircorr_ros.errors import DircorrError
from support import ROOT


@pytest.fixture
def share(tmp_path, monkeypatch):
    """A copy of the definitions, and an empty cache."""
    for name in ("msg", "srv"):
        shutil.copytree(ROOT / name, tmp_path / "share" / name)
    for name in ("CMakeLists.txt", "package.xml"):
        shutil.copy(ROOT / name, tmp_path / "share")
    monkeypatch.setattr(messages, "share_dir", lambda: tmp_path / "share")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "share"


def test_messages_are_generated_once_for_each_set_of_definitions(share, monkeypatch):
    generated = []
    monkeypatch.setattr(messages, "_generate", lambda prefix: generated.append(prefix) or prefix.mkdir())
    first = messages.cached_messages()
    assert messages.cached_messages() == first
    (share / "msg" / "Heartbeat.msg").write_text("string name\n")
    assert generated == [first, messages.cached_messages()]


def test_missing_tools_are_named_with_the_command_that_installs_them(share, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(DircorrError, match="sudo apt install build-essential cmake"):
        messages.cached_messages()


def test_a_failed_generation_leaves_its_log_and_nothing_that_looks_usable(share, tmp_path):
    (share / "CMakeLists.txt").write_text('message(FATAL_ERROR "out of order")\n')
    with pytest.raises(DircorrError, match=r"messages\.log"):
        messages.cached_messages()
    cache = tmp_path / "cache" / "dircorr"
    assert "out of order" in (cache / "messages.log").read_text()
    assert not [path for path in cache.iterdir() if path.is_dir()]
