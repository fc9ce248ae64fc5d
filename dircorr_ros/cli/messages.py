"""Generates the messages where colcon has not: once, into the user's cache."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from dircorr_ros.errors import DircorrError
from dircorr_ros.files.folders import cache_path
from dircorr_ros.generated import ros_prefixes
from dircorr_ros.resources import share_dir

# A new version of any of these calls for generating again.
ROS_PACKAGES = ("rclpy", "rosidl_generator_py", "rosidl_typesupport_fastrtps_c", "geometry_msgs", "std_msgs")


def interfaces(share: Path) -> dict[str, bytes]:
    """The message and service definitions in a share folder, by file name."""
    files = [*share.glob("msg/*.msg"), *share.glob("srv/*.srv")]
    return {file.name: file.read_bytes() for file in sorted(files)}


def cached_messages() -> Path:
    """A ROS prefix that holds the messages. It exists either whole or not at all."""
    prefix = cache_path(f"messages-{_fingerprint()}")
    cache = prefix.parent
    if prefix.is_dir():
        return prefix
    _require_build_tools()
    import fcntl

    try:
        with (cache / "messages.lock").open("w") as lock:
            print("Generating the ROS messages; this takes about a minute, once.", file=sys.stderr)
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not prefix.is_dir():
                _generate(prefix)
    except OSError as error:
        raise DircorrError(f"cannot write to {cache}: {error.strerror}. Set XDG_CACHE_HOME.") from None
    return prefix


def _fingerprint() -> str:
    from importlib.metadata import version

    manifests = (
        prefix / "share" / name / "package.xml" for name in ROS_PACKAGES for prefix in ros_prefixes()
    )
    ros_versions = [manifest.read_bytes() for manifest in manifests if manifest.is_file()]
    parts = [interfaces(share_dir()), ros_versions, sysconfig.get_config_var("SOABI"), version("numpy")]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _require_build_tools() -> None:
    needs = {
        "build-essential": shutil.which(os.environ.get("CXX", "c++")) and shutil.which("make"),
        "cmake": shutil.which("cmake"),
        "python3-dev": Path(sysconfig.get_path("include"), "Python.h").is_file(),
    }
    if missing := [package for package, found in needs.items() if not found]:
        command = f"sudo apt install {' '.join(missing)}"
        raise DircorrError(f"generating the ROS messages needs more tools. Install them with: {command}")


def _generate(prefix: Path) -> None:
    log = prefix.with_name("messages.log")
    log.write_text("")
    for abandoned in prefix.parent.glob("building-*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    with tempfile.TemporaryDirectory(
        prefix="building-", dir=prefix.parent, ignore_cleanup_errors=True
    ) as name:
        source, build, stage = (Path(name, part) for part in ("source", "build", "stage"))
        for folder in ("msg", "srv"):
            shutil.copytree(share_dir() / folder, source / folder)
        for file in ("CMakeLists.txt", "package.xml"):
            shutil.copy(share_dir() / file, source)
        settings = {
            "MESSAGES_ONLY": "ON",
            "BUILD_TESTING": "OFF",
            "CMAKE_INSTALL_PREFIX": stage,
            "CMAKE_INSTALL_RPATH": "$ORIGIN",
            "CMAKE_PREFIX_PATH": ";".join(map(str, ros_prefixes())),
            "Python3_EXECUTABLE": sys.executable,
        }
        definitions = [f"-D{key}={value}" for key, value in settings.items()]
        _cmake(["-G", "Unix Makefiles", "-S", str(source), "-B", str(build), *definitions], log)
        _cmake(["--build", str(build), "--parallel", str(os.cpu_count() or 1), "--target", "install"], log)
        stage.rename(prefix)


def _cmake(arguments: list[str], log: Path) -> None:
    """Run CMake with its output in the log, and its percentage on a terminal."""
    from tqdm import tqdm

    # ROS's generators start with `#!/usr/bin/env python3`, which has to be this Python.
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with (
        log.open("ab") as file,
        tqdm(total=100, bar_format="{percentage:3.0f}% {bar:40} {elapsed}", disable=None, leave=False) as bar,
        subprocess.Popen(["cmake", *arguments], env=environment, **pipes) as cmake,  # type: ignore[call-overload]
    ):
        for line in cmake.stdout:
            file.write(line)
            if percent := re.match(rb"\[ *(\d+)%\]", line):
                bar.update(max(0, int(percent[1]) - bar.n))
    if cmake.returncode:
        raise DircorrError(f"the ROS messages could not be generated. CMake's output is in {log}")
