"""Generates the messages where colcon has not: once, into the user's cache."""

import compileall
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from py_compile import PycInvalidationMode

from dircorr_ros.errors import DircorrError
from dircorr_ros.files.cache import read_checked, write_checked
from dircorr_ros.files.folders import cache_path
from dircorr_ros.generated import ros_prefixes
from dircorr_ros.resources import share_dir

# A new version of any of these calls for generating again.
ROS_PACKAGES = (
    "rclpy",
    "rosidl_generator_py",
    "rosidl_typesupport_fastrtps_c",
    "geometry_msgs",
    "std_msgs",
    "trajectory_msgs",
)
_CHECKSUMS = "checksums"  # the file in a prefix that lists all the others


def interfaces(share: Path) -> dict[str, bytes]:
    """The message and service definitions in a share folder, by file name."""
    files = [*share.glob("msg/*.msg"), *share.glob("srv/*.srv")]
    return {file.name: file.read_bytes() for file in sorted(files)}


def cached_messages() -> Path:
    """A ROS prefix that holds the messages. One that has been damaged is generated again."""
    prefix = cache_path(f"messages-{_fingerprint()}")
    cache = prefix.parent
    if _is_whole(prefix):
        return prefix
    _require_build_tools()
    import fcntl

    try:
        with (cache / "messages.lock").open("w") as lock:
            why = " again, as the cached ones are damaged" if prefix.exists() else ""
            print(f"Generating the ROS messages{why}; this takes about a minute, once.", file=sys.stderr)
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not _is_whole(prefix):  # Another process may have done it meanwhile.
                _generate(prefix)
    except OSError as error:
        raise DircorrError(f"cannot write to {cache}: {error.strerror}. Set XDG_CACHE_HOME.") from None
    return prefix


def _is_whole(prefix: Path) -> bool:
    """Whether every file is as it was generated. Loading a damaged library would kill the process."""
    listing = read_checked(prefix / _CHECKSUMS)
    try:
        return listing is not None and all(
            _checksum(prefix / name) == checksum for name, checksum in json.loads(listing).items()
        )
    except OSError:
        return False


def _record_checksums(prefix: Path) -> None:
    # Python never rewrites bytecode of this kind, so it can be checked like the rest.
    compileall.compile_dir(prefix, force=True, quiet=2, invalidation_mode=PycInvalidationMode.UNCHECKED_HASH)
    files = {str(path.relative_to(prefix)): _checksum(path) for path in prefix.rglob("*") if path.is_file()}
    write_checked(prefix / _CHECKSUMS, json.dumps(files).encode())


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _fingerprint() -> str:
    from importlib.metadata import version

    manifests = (
        prefix / "share" / name / "package.xml" for name in ROS_PACKAGES for prefix in ros_prefixes()
    )
    ros_versions = [manifest.read_bytes() for manifest in manifests if manifest.is_file()]
    parts = [interfaces(share_dir()), ros_versions, sysconfig.get_config_var("SOABI"), version("numpy")]
    return hashlib.sha256(repr([*parts, _CHECKSUMS]).encode()).hexdigest()[:16]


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
        _record_checksums(stage)
        if os.path.lexists(prefix):
            prefix.rename(Path(name, "damaged"))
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
