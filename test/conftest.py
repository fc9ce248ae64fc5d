"""Every test gets scratch folders for data and caches. One marked ``ros`` gets a ROS domain on loopback."""

import os
import shutil
from pathlib import Path

import pytest

from dircorr_ros.cli.domains import loopback_only, reserve_domain
from dircorr_ros.cli.main import use_one_blas_thread
from dircorr_ros.cli.ros_setup import has_ros, ros_wheels_exist, use_ros
from dircorr_ros.errors import DircorrError
from support import DATA, ROOT, SHARED_DATA
from support.processes import Processes

NO_ROS = "ROS TESTS SKIPPED: no ROS is sourced, and PyPI has none for this computer"
PARTS = {
    "quick": "not ros and not realtime and not slow",
    "computing": "not ros and not realtime",
    "realtime": "ros or realtime",
}
NEED_ROS_TO_LOAD = (
    "test/nodes",
    "test/ui/page/test_page.py",
    "test/ui/page/test_dragging.py",
    "test/cli/test_sim.py",
    "test/test_whole_lessons.py",
)
# These are slow to make, and are named by a hash of all that they depend on or belong to a library.
SHARED_CACHES = ("dircorr/kernels", "dircorr/dds", "dircorr/messages-*", "matplotlib", "fontconfig")


def pytest_addoption(parser):
    parser.addoption("--part", choices=PARTS, help="run one part of the tests, as ./run test does")


def pytest_configure(config):
    use_one_blas_thread()
    part, worker = config.getoption("part"), getattr(config, "workerinput", None)
    config.option.markexpr = PARTS.get(part, config.option.markexpr)
    cache = config.cache.mkdir("xdg")
    os.environ.update(loopback_only(), XDG_CACHE_HOME=str(cache))
    if worker is None:
        shutil.rmtree(cache / "dircorr/capsules", ignore_errors=True)
        for name in ("dircorr/kernels", "matplotlib"):
            (cache / name).mkdir(parents=True, exist_ok=True)
    elif part == "realtime" and hasattr(os, "sched_setaffinity"):
        cores, number = sorted(os.sched_getaffinity(0)), int(worker["workerid"].removeprefix("gw"))
        os.sched_setaffinity(0, cores[number % len(cores) :: worker["workercount"]])  # Children inherit this.
    if part != "quick" and (has_ros() or ros_wheels_exist()):
        try:
            use_ros()
        except DircorrError as error:
            raise pytest.UsageError(str(error)) from None


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None


def pytest_ignore_collect(collection_path, config):
    needs_ros = collection_path in [ROOT / name for name in NEED_ROS_TO_LOAD]
    return (needs_ros and config.getoption("part") == "quick") or None


def pytest_collection_modifyitems(items):
    """Begin with the longest tests, so that no core waits for one of them at the end."""
    longest = ("test_whole_lessons.py", "test_manual.py", "test_page.py", "test_dragging.py", "test_study.py")
    items.sort(key=lambda item: item.path.name not in longest)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    """Where there can be no ROS, skip the test modules that import it."""
    report = yield
    if report.failed and not has_ros():
        missing = (
            "No module named 'rcl",
            "_msgs'",
            "_srvs'",
            "cannot import name 'msg'",
            "'dircorr_ros.msg'",
        )
        if any(text in str(report.longrepr) for text in missing):
            report.outcome, report.longrepr = "skipped", (str(collector.path), 0, NO_ROS)
    return report


def pytest_runtest_setup(item):
    if item.get_closest_marker("ros") and not has_ros():
        pytest.skip(NO_ROS)


@pytest.fixture(autouse=True)
def isolation(request, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        home = tmp_path_factory.mktemp("home")
        patch.setenv("XDG_DATA_HOME", str(home / "data"))
        suite_cache, cache = Path(os.environ["XDG_CACHE_HOME"]), home / "cache"
        (cache / "dircorr").mkdir(parents=True)
        for shared in (found for pattern in SHARED_CACHES for found in suite_cache.glob(pattern)):
            (cache / shared.relative_to(suite_cache)).symlink_to(shared)
        patch.setenv("XDG_CACHE_HOME", str(cache))
        patch.setenv("ROS_HOME", str(home / "ros"))
        for name in ("DISPLAY", "WAYLAND_DISPLAY"):  # or a browser would open
            patch.delenv(name, raising=False)
        if not request.node.get_closest_marker("ros"):
            yield
            return
        domain, reservation = reserve_domain()
        with reservation:
            patch.setenv("ROS_DOMAIN_ID", str(domain))
            yield


@pytest.fixture
def processes(isolation, tmp_path_factory):
    """Starts nodes and commands, and ends whatever is left of them after the test."""
    with Processes(tmp_path_factory.mktemp("output")) as processes:
        yield processes


@pytest.fixture
def probe(request, isolation):
    """A ROS node inside the test."""
    assert request.node.get_closest_marker("ros"), "mark this test with pytest.mark.ros"
    from support.probe import Probe

    with Probe() as probe:
        yield probe


@pytest.fixture
def stored(tmp_path):
    """``stored(3)`` is a copy of the lesson that is kept in that format."""
    return lambda format: shutil.copy(DATA / f"lesson_format_{format}.jsonl", tmp_path / "lesson.jsonl")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of published lessons and real flight logs."""
    if not SHARED_DATA.is_dir():
        pytest.skip(f"REFERENCE DATA MISSING: there is no {SHARED_DATA}")
    return SHARED_DATA
