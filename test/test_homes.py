"""With a home that is missing or closed, a command works, or names a folder and the setting that moves it."""

import os
import shutil
import sys
from pathlib import Path

import pytest

from dircorr_ros.cli.main import main
from dircorr_ros.cli.messages import cached_messages
from dircorr_ros.errors import DircorrError, InputError
from dircorr_ros.files.folders import cache_path, data_dir, user_path
from support import DATA, ROOT
from support.disks import BOUND

MOVERS = ("XDG_DATA_HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "ROS_HOME", "ROS_LOG_DIR", "MPLCONFIGDIR")
LESSON = DATA / "lesson_format_2.jsonl"


@pytest.fixture
def home(tmp_path):
    (home := tmp_path / "home").mkdir()
    yield home
    home.chmod(0o700)


@pytest.fixture
def dircorr(processes, home, tmp_path):
    def dircorr(*arguments, mode=0o000, **variables):
        home.chmod(mode)
        settings = [
            f"{name}={value}" for name, value in ({"HOME": home, "TMPDIR": tmp_path} | variables).items()
        ]
        environment = ["env", *(f"--unset={name}" for name in MOVERS), *settings]
        command = processes.start(*BOUND, *environment, sys.executable, "-m", "dircorr_ros", *arguments)
        command.wait()
        assert "Traceback" not in command.err
        return command

    return dircorr


@pytest.mark.parametrize(
    ("line", "mode"), [("learn pendulum", 0o500), ("learn pendulum", 0), ("report", 0), ("identify", 0)]
)
@pytest.mark.slow
def test_the_data_folder_and_its_setting_are_named(line, mode, dircorr, home):
    command = dircorr(*line.split(), mode=mode)
    assert command.returncode == 2
    assert f"{home}/.local/share/dircorr" in command.err
    assert "XDG_DATA_HOME" in command.err


@pytest.mark.parametrize(
    "line",
    [
        "learn ~/a.yaml",
        "learn arm --lesson ~/a.jsonl",
        "learn arm --no-save --teacher ~/a.csv",
        "identify ~/a",
    ],
)
@pytest.mark.slow
def test_a_file_in_a_closed_home_is_named(line, dircorr, home):
    command = dircorr(*line.split())
    assert command.returncode == 2
    assert f"{home}/a" in command.err
    assert "Permission denied" in command.err


@pytest.mark.slow
def test_with_the_data_moved_kernels_and_plots_need_no_home(dircorr, tmp_path):
    for line in ("learn pendulum --iterations 2", "report"):
        command = dircorr(*line.split(), XDG_DATA_HOME=tmp_path / "data", DIRCORR_COMPILE=1)
        assert (command.returncode, command.err) == (0, "")
    assert list(tmp_path.glob("data/dircorr/lessons/*.html"))
    assert list(tmp_path.glob("dircorr-*/kernels/*.so"))


@pytest.mark.ros
def test_a_node_starts_without_a_home_and_names_the_folder_for_flight_logs(dircorr, home, tmp_path):
    (tmp_path / "logs").mkdir(mode=0o500)
    bridge = ["node", "mambo_bridge", "--ros-args", "-p", "drone:=127.0.0.1:9"]
    for more, folder in (([], home), (["-p", f"log_folder:={tmp_path}/logs"], tmp_path / "logs")):
        command = dircorr(*bridge, *more)
        assert command.returncode == 2
        assert command.err.startswith(f"error: {folder}")
        assert "XDG_DATA_HOME" in command.err
        assert "log_folder" in command.err
    assert list(tmp_path.glob("dircorr-*/ros-logs/*.log"))
    command = dircorr(*bridge, ROS_LOG_DIR="~/logs")
    assert command.err.startswith(f"error: {home}/logs: cannot hold ROS's logs")
    assert "ROS_LOG_DIR" in command.err


def test_run_names_a_clone_that_it_cannot_write_to(processes, home):
    for name in ("run", "setup.cfg"):
        shutil.copy(ROOT / name, home)
    home.chmod(0o500)
    run = processes.start(*BOUND, "bash", home / "run", "--help")
    assert run.wait() == 1
    assert run.err.startswith(f"error: cannot set up {home}/.venv")


@pytest.fixture
def homeless(monkeypatch, tmp_path):
    """No HOME, and a user whom the system does not know."""
    for name in ("HOME", *MOVERS):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(os, "getuid", lambda: 2**31 - 7)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return tmp_path / f"dircorr-{os.geteuid()}"


def test_a_user_with_no_home_at_all(homeless, monkeypatch):
    with pytest.raises(InputError, match="XDG_DATA_HOME"):
        data_dir()
    with pytest.raises(InputError, match="HOME is not set"):
        user_path("~/lesson.jsonl")
    monkeypatch.setattr("dircorr_ros.cli.messages._generate", Path.mkdir)
    assert cached_messages().parent == homeless


@pytest.mark.parametrize("link", [False, True])
def test_code_is_never_loaded_from_a_temporary_folder_that_others_could_write_to(link, homeless, home):
    if link:
        homeless.symlink_to(home)
    else:
        homeless.mkdir()
        homeless.chmod(0o777)
    with pytest.raises(DircorrError, match="XDG_CACHE_HOME"):
        cache_path("kernels/a.so")


@pytest.mark.slow
def test_a_tilde_that_no_shell_has_expanded(home, monkeypatch, capsys):
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("XDG_DATA_HOME", "~/data")
    assert data_dir() == home / "data/dircorr"
    shutil.copy(LESSON, home / "a.jsonl")
    assert main(["report", "~/a.jsonl", "--output=~/pages"]) == 0
    assert (home / "pages/a.html").is_file()
    for line in ("report", "identify", "learn", "learn arm --lesson", "learn arm --teacher", "study status"):
        assert main([*line.split(), "~nobody-here/a"]) == 2
        assert "there is no user nobody-here" in capsys.readouterr().err
