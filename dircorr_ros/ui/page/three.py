"""Bring three.js, with which the page draws in 3D, from npm's registry.

Every way of installing runs this file as a script, before any dependency is there. So it imports only the
standard library. A lesson never fetches anything.
"""

from __future__ import annotations

import argparse
import base64
import hashlib
import io
import os
import shutil
import sys
import tarfile
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

VERSION = "0.188.0"
INTEGRITY = "sha512-GaivmqgAanchd5Jcw3qV2BY6HwWjkJsYDIuG7MHFNAiVFqrJJjgUtZR+wfCNNIfoWb7pFGcI5nywzfeyvCamYg=="
MODULES = ("three.module.js", "three.core.js")
FOLDER = Path(__file__).with_name(f"three-{VERSION}")
PATIENCE = 5.0  # s for the registry to answer
_REGISTRY = "https://registry.npmjs.org"
_KEPT = ("package/LICENSE", *(f"package/build/{name}" for name in MODULES))
_MAX_BYTES = 50_000_000


def is_installed(folder: Path | None = None) -> bool:
    """Say whether the pinned three.js is in the package, or else in ``folder``."""
    return all(((folder or FOLDER) / name).is_file() for name in MODULES)


def _download() -> bytes:
    """Return the package's archive. Like npm, this reads its setting in any letter case."""
    from http.client import HTTPException
    from urllib.request import urlopen

    settings = {name.lower(): value for name, value in os.environ.items()}
    url = f"{(settings.get('npm_config_registry') or _REGISTRY).rstrip('/')}/three/-/three-{VERSION}.tgz"
    answers: SimpleQueue[Any] = SimpleQueue()

    def ask() -> None:
        try:
            answers.put(urlopen(url, timeout=4 * PATIENCE))
        except (OSError, ValueError, HTTPException) as error:
            answers.put(error)

    # A socket's timeout does not cover looking up a name, and begins anew for each of its addresses.
    Thread(target=ask, daemon=True).start()
    try:
        if isinstance(answer := answers.get(timeout=PATIENCE), Exception):
            raise answer
        with answer:
            return answer.read(_MAX_BYTES)
    except Empty:
        raise OSError(f"{url} did not answer within {PATIENCE:g} s") from None
    except (OSError, ValueError, HTTPException) as error:
        raise OSError(f"{url} cannot be fetched: {getattr(error, 'reason', error)}") from None


def _unpack(archive: bytes, folder: Path) -> None:
    """Check the archive, and make ``folder`` whole or not at all. It replaces any other version beside it."""
    if f"sha512-{base64.b64encode(hashlib.sha512(archive).digest()).decode()}" != INTEGRITY:
        raise ValueError(f"the archive was refused, as its hash is not that of three {VERSION}")
    draft = folder.with_name(f"three-draft-{os.getpid()}")
    try:
        draft.mkdir(parents=True, exist_ok=True)
        with tarfile.open(fileobj=io.BytesIO(archive)) as members:
            for name in _KEPT:
                member = members.extractfile(name)
                assert member
                (draft / Path(name).name).write_bytes(member.read())
        if not is_installed(folder):  # Another set-up may have been quicker.
            for other in folder.parent.glob("three-[0-9]*"):
                shutil.rmtree(other)
            draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def main(arguments: list[str] | None = None) -> int:
    """Install three.js if it is missing. If that fails, print one warning and return 1."""
    parser = argparse.ArgumentParser(description="Install three.js, with which the page draws in 3D.")
    parser.add_argument("archive", nargs="?", type=Path, help=f"three-{VERSION}.tgz, in place of a download")
    parser.add_argument("--into", type=Path, default=FOLDER.parent, help="the package's folder ui/page")
    given = parser.parse_args(arguments)
    try:
        if not is_installed(folder := given.into / FOLDER.name):
            _unpack(given.archive.read_bytes() if given.archive else _download(), folder)
    except (OSError, ValueError) as error:
        print(
            f"warning: three.js is not installed, so the page will have no 3D view: {error}. "
            "To get it later, run: python -m dircorr_ros.ui.page.three (in a clone, put ./run before that)",
            file=sys.stderr,
        )
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
