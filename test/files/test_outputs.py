import os
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from dircorr_ros.cli.main import main
from dircorr_ros.errors import InputError
from dircorr_ros.files.outputs import write_whole
from dircorr_ros.research.study.folder import _create
from support.disks import BOUND, full_after

LIMIT = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"


@pytest.fixture
def earlier(tmp_path):
    (tmp_path / "folder").mkdir()
    (path := tmp_path / "folder" / "way.csv").write_text("earlier")
    yield path
    path.parent.chmod(0o700)


def write_elsewhere(path, text, first="pass", **options):
    """In another process, which permissions bind."""
    imports = "from pathlib import Path; from dircorr_ros.files.outputs import write_whole"
    program = f"{imports}; {first}; write_whole(Path({str(path)!r}), {text!r})"
    return subprocess.run(
        [*BOUND, sys.executable, "-c", program], stderr=subprocess.PIPE, text=True, check=False, **options
    )


@pytest.mark.parametrize(
    "line",
    [
        *(f"plan lesson.jsonl --out out/way.{suffix}" for suffix in ("csv", "json", "png", "svg", "yaml")),
        "report lesson.jsonl --output out",
    ],
)
@pytest.mark.slow
def test_a_full_disk_costs_a_command_no_earlier_file(line, stored, monkeypatch, capsys):
    monkeypatch.chdir(stored(3).parent)
    assert main(line.split()) == 0
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    with full_after(100):
        status = main(line.split())
    assert status == 2
    assert "cannot be written: File too large" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_a_full_disk_leaves_a_study_no_half_of_a_game(tmp_path):
    with full_after(100), pytest.raises(InputError, match="cannot be written"):
        _create(tmp_path, simulated=True)
    assert not list(tmp_path.iterdir())


def test_a_writer_that_is_killed_halfway_leaves_the_earlier_file(earlier):
    deadly = f"{LIMIT}; import signal; signal.signal(signal.SIGXFSZ, signal.SIG_DFL)"
    assert write_elsewhere(earlier, "x" * 500, deadly, cwd=earlier.parent).returncode == -signal.SIGXFSZ
    assert earlier.read_text() == "earlier"


def test_links_and_permissions_are_kept(earlier, tmp_path):
    earlier.chmod(0o640)
    (link := tmp_path / "link.csv").symlink_to("folder/way.csv")
    (dangling := tmp_path / "dangling.csv").symlink_to("folder/new.csv")
    write_whole(link, "é")
    write_whole(dangling, b"new")
    assert (link.is_symlink(), dangling.is_symlink()) == (True, True)
    assert (earlier.read_bytes(), stat.S_IMODE(earlier.stat().st_mode)) == ("é".encode(), 0o640)
    (usual := tmp_path / "usual").touch()
    assert earlier.with_name("new.csv").stat().st_mode == usual.stat().st_mode


def test_a_pipe_is_written_to(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.csv")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_whole(pipe, "through")
        assert reader.read() == b"through"
    assert pipe.is_fifo()


def test_standard_output_is_written_to_wherever_it_leads(earlier, tmp_path):
    (link := tmp_path / "out.csv").symlink_to("/dev/stdout")
    assert write_elsewhere(link, "piped", stdout=subprocess.PIPE).stdout == "piped"
    with earlier.open("r+") as redirected:
        write_elsewhere(link, "redirected", stdout=redirected)
        assert redirected.read() == "redirected"


def test_a_protected_file_is_refused(earlier):
    earlier.chmod(0o444)
    assert "way.csv: cannot be written: Permission denied" in write_elsewhere(earlier, "later").stderr
    assert earlier.read_text() == "earlier"


def test_a_read_only_folder_takes_no_new_file_but_its_writable_one_is_written(earlier):
    earlier.parent.chmod(0o500)
    refused = write_elsewhere(earlier.with_name("new.csv"), "later")
    assert "new.csv: cannot be written: Permission denied" in refused.stderr
    assert "File too large" in write_elsewhere(earlier, "x" * 500, LIMIT).stderr
    assert earlier.read_text() == "earlier"
    for text in ("longer than before", "short"):
        assert write_elsewhere(earlier, text).returncode == 0
        assert earlier.read_text() == text
