import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from dircorr_ros.cli import messages
from dircorr_ros.errors import DircorrError
from support import ROOT
from support.disks import DAMAGES, damage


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


@pytest.fixture
def builds(share, monkeypatch):
    """Counts the builds, in which two small files stand for all that CMake installs."""
    builds = []

    def cmake(arguments, log):
        if arguments[0] == "--build":
            builds.append(stage := Path(arguments[1]).with_name("stage"))
            (stage / "lib").mkdir(parents=True)
            (stage / "lib" / "messages.so").write_text("machine code")
            (stage / "lib" / "messages.py").write_text("NAME = 'messages'")

    monkeypatch.setattr(messages, "_cmake", cmake)
    return builds


def test_messages_are_generated_once_for_each_set_of_definitions(share, builds):
    first = messages.cached_messages()
    assert messages.cached_messages() == first
    (share / "msg" / "Heartbeat.msg").write_text("string name\n")
    assert messages.cached_messages() != first
    assert len(builds) == 2


@pytest.mark.parametrize("name", ["*.so", "*.py", "*.pyc", "checksums"])
@pytest.mark.parametrize("how", [*DAMAGES, "removed"])
def test_damaged_messages_are_generated_again_by_one_of_two_who_find_them(name, how, builds, capsys):
    prefix = messages.cached_messages()
    (file,) = prefix.rglob(name)
    if how == "removed":
        file.unlink()
    else:
        damage(file, how)
    with ThreadPoolExecutor() as pool:
        assert list(pool.map(lambda _: messages.cached_messages(), range(2))) == [prefix] * 2
    assert len(builds) == 2
    assert (prefix / "lib" / "messages.so").read_text() == "machine code"
    assert "the cached ones are damaged" in capsys.readouterr().err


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
