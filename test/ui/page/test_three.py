import base64
import hashlib
import io
import socket
import tarfile
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from threading import Thread

import pytest

from dircorr_ros.ui.page import three

FILES = ("LICENSE", "build/three.module.js", "build/three.core.js", "examples/jsm/Addons.js")


@pytest.fixture
def archive(tmp_path, monkeypatch):
    """This stands for the pinned package, and lies where a registry at ``tmp_path`` would have it."""
    (path := tmp_path / f"three/-/three-{three.VERSION}.tgz").parent.mkdir(parents=True)
    with tarfile.open(path, "w:gz") as members:
        for name in FILES:
            member = tarfile.TarInfo(f"package/{name}")
            member.size = len(name)
            members.addfile(member, io.BytesIO(name.encode()))
    digest = base64.b64encode(hashlib.sha512(path.read_bytes()).digest()).decode()
    monkeypatch.setattr(three, "INTEGRITY", f"sha512-{digest}")
    monkeypatch.setattr(three, "FOLDER", tmp_path / "page" / three.FOLDER.name)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("npm_config_registry", (tmp_path / "nothing").as_uri())
    return path


def test_the_core_files_come_from_the_mirror_and_replace_an_older_version(archive, tmp_path, monkeypatch):
    (tmp_path / "page/three-0.1.0").mkdir(parents=True)
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as mirror:
        Thread(target=mirror.handle_request, daemon=True).start()
        monkeypatch.delenv("npm_config_registry")
        monkeypatch.setenv("NPM_CONFIG_REGISTRY", f"http://127.0.0.1:{mirror.server_port}/")
        assert not three.is_installed()
        assert three.main([]) == 0
    assert three.is_installed()
    assert list(three.FOLDER.parent.iterdir()) == [three.FOLDER]
    assert {path.name for path in three.FOLDER.iterdir()} == {"LICENSE", *three.MODULES}
    assert three.main([]) == 0  # with the mirror gone


def test_an_archive_may_be_named_and_one_with_another_hash_is_refused(archive, tmp_path, capsys):
    (other := tmp_path / "other.tgz").write_bytes(archive.read_bytes() + b"\0")
    assert three.main([str(other)]) == 1
    assert "refused" in capsys.readouterr().err
    assert not three.is_installed()
    assert three.main([str(archive)]) == 0
    assert three.is_installed()


@pytest.mark.parametrize(("listens", "cause"), [(False, "cannot be fetched"), (True, "did not answer")])
def test_with_no_registry_one_warning_says_how_to_get_it_later(archive, monkeypatch, capsys, listens, cause):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
            monkeypatch.setattr(three, "PATIENCE", 0.1)
        monkeypatch.setenv("npm_config_registry", f"http://127.0.0.1:{silent.getsockname()[1]}")
        assert three.main([]) == 1
    (warning,) = capsys.readouterr().err.splitlines()
    assert cause in warning and f"python -m {three.__name__}" in warning
