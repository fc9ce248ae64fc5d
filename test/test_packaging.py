import configparser
import os
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from support import ROOT

SHIPPED = ("config", "examples", "launch", "msg", "srv")


def files(folder):
    found = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {path.relative_to(folder) for path in found}


@pytest.mark.slow
def test_a_build_from_the_sdist_has_every_file_and_finds_its_data(tmp_path, monkeypatch):
    monkeypatch.setenv("npm_config_registry", tmp_path.as_uri())  # A build goes on without three.js.

    def python(*arguments, cwd):
        return subprocess.check_output([sys.executable, *arguments], cwd=cwd, text=True)

    source, library = tmp_path / "source", tmp_path / "library"
    clutter = shutil.ignore_patterns(".*", "*.egg-info", "__pycache__", "build", "install", "log")
    shutil.copytree(ROOT, source, ignore=clutter)
    python("setup.py", "sdist", "--dist-dir", tmp_path, cwd=source)
    (sdist,) = tmp_path.glob("*.tar.gz")
    subprocess.check_call(["tar", "-xf", sdist], cwd=tmp_path)
    python("setup.py", "build", "--build-lib", library, cwd=tmp_path / sdist.name.removesuffix(".tar.gz"))

    share = library / "dircorr_ros" / "share"
    assert files(library / "dircorr_ros") >= files(ROOT / "dircorr_ros")
    assert all(files(share / name) == files(ROOT / name) for name in SHIPPED)
    found = python("-c", "from dircorr_ros.resources import share_dir; print(share_dir())", cwd=library)
    assert found.strip() == str(share.resolve())


def test_the_colcon_route_supplies_every_dependency_and_leaves_the_systems_numpy():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    needed = {re.match(r"[\w-]+", line)[0] for line in setup["options"]["install_requires"].split()}
    keys = [key.text for key in ElementTree.parse(ROOT / "package.xml").iter("exec_depend")]
    renamed = {"python3-yaml": "pyyaml", "python3-pil": "pillow"}
    from_rosdep = {renamed.get(key, key.removeprefix("python3-")) for key in keys}
    (line,) = re.findall(r"pip install (.*--target .*)", (ROOT / "docs/how-to/ros-workspace.md").read_text())
    from_pip = {word.partition("==")[0] for word in line.split()}
    assert needed <= from_rosdep | from_pip
    assert "--no-deps" in from_pip and not from_pip & from_rosdep


@pytest.mark.parametrize(
    ("python", "advice"),
    [("no-such-python", "sudo apt install python3"), ("false", "Python 3.10 or newer")],
)
def test_run_says_how_to_get_a_usable_python(python, advice, processes, tmp_path):
    for name in ("run", "setup.cfg"):
        shutil.copy(ROOT / name, tmp_path)
    run = processes.start("bash", tmp_path / "run", "sim", env={"PYTHON": python})
    assert run.wait() == 1
    assert advice in run.err
    assert not list(tmp_path.glob(".venv*"))


@pytest.fixture
def echoing(tmp_path):
    """This is a clone with an environment whose programs only say how they were called."""
    for name in ("run", "setup.cfg"):
        shutil.copy(ROOT / name, tmp_path)
    (programs := tmp_path / ".venv/bin").mkdir(parents=True)
    for name in ("python", "dircorr"):
        (programs / name).symlink_to(shutil.which("echo"))
    (tmp_path / ".venv/.created-in").write_text(str(tmp_path))


def test_run_tries_for_three_js_once_for_each_version(processes, tmp_path, echoing):
    def tries():
        run = processes.start("bash", tmp_path / "run", "sim", env={"ROS_DISTRO": ""})
        assert run.wait() == 0
        return "three.py" in run.err

    (script := tmp_path / "dircorr_ros/ui/page/three.py").parent.mkdir(parents=True)
    script.touch()
    assert [tries(), tries()] == [True, False]
    os.utime(tmp_path / ".venv/.tried-three", (0, 0))
    assert [tries(), tries()] == [True, False]


@pytest.mark.parametrize(
    ("line", "installs"),
    [
        ("sim --vehicle Crazyflie", True),
        ("check --drone=radio://0/80/2M", True),
        ("node sim_drone --ros-args -p vehicle:=crazyflie", True),
        ("sim --lesson crazyflie.jsonl", False),
    ],
)
def test_run_installs_cflib_only_when_a_crazyflie_is_named(line, installs, processes, tmp_path, echoing):
    runs = []
    for _ in range(2):
        runs.append(processes.start("bash", tmp_path / "run", *line.split(), env={"ROS_DISTRO": ""}))
        assert runs[-1].wait() == 0
    assert [("crazyflie]" in run.err, run.out.strip()) for run in runs] == [(installs, line), (False, line)]
