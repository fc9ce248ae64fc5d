"""Make the meshes of a robot's links in a process of the lowest priority, so that the stop key never waits.

Reading a mesh holds Python's lock for seconds, which a thread would take from the page's server.
"""

from __future__ import annotations

import hashlib
import os
import pickle
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from itertools import islice
from pathlib import Path
from threading import Lock, Thread

from dircorr_ros.errors import DircorrError
from dircorr_ros.files.cache import read_checked, write_checked
from dircorr_ros.files.folders import cache_path
from dircorr_ros.robots.look import Visual

BUDGET = 60_000  # triangles of a whole robot, which WebGL draws quickly even with no graphics card
_RECIPE = 3  # Raise it when the meshes come out differently, as they are cached.
_SIZE_BYTES = 4  # before each link's mesh, in the process's answer


class MeshWorker:
    """It is made from a robot's ``link_visuals()``, and starts its process when a mesh is first asked for."""

    def __init__(self, visuals: Sequence[Sequence[Visual]] = ()) -> None:
        self._visuals = visuals
        self._meshes: list[Future[bytes]] = [Future() for _ in visuals]
        self._process: subprocess.Popen[bytes] | None = None
        self._waiter = Thread(target=self._ask, name="meshes", daemon=True)
        self._lock, self._is_closed = Lock(), False
        for mesh in self._meshes:
            mesh.set_running_or_notify_cancel()  # A page that leaves must not cancel it for the others.

    def mesh(self, link: int) -> Future[bytes] | None:
        """Return a link's mesh to come, unless it has no visuals. It is empty if none can be read."""
        if not (0 <= link < len(self._visuals) and self._visuals[link]):
            return None
        if self._waiter.ident is None:
            self._waiter.start()
        return self._meshes[link]

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            if self._process:
                self._process.kill()
        if self._waiter.is_alive():
            self._waiter.join()

    def _ask(self) -> None:
        with suppress(OSError):
            with self._lock:
                if not self._is_closed:
                    command, pipe = [sys.executable, "-m", __name__], subprocess.PIPE
                    self._process = subprocess.Popen(
                        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
                    )
            if self._process:
                with self._process as process:
                    os.setpriority(os.PRIO_PROCESS, process.pid, 19)
                    self._take_meshes(process)
        for mesh in self._meshes:
            if not mesh.done():  # The process has died, and the page draws capsules.
                mesh.set_result(b"")

    def _take_meshes(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdin and process.stdout
        pickle.dump(self._visuals, process.stdin)
        process.stdin.flush()
        for mesh in self._meshes:
            size = int.from_bytes(process.stdout.read(_SIZE_BYTES), "little")
            content = process.stdout.read(size)
            mesh.set_result(content if len(content) == size else b"")


def make_meshes(visuals: Sequence[Sequence[Visual]]) -> list[bytes]:
    """Return the mesh of each link, as ``encoded`` writes it."""
    from dircorr_ros.ui.page.shading import encoded, thinned
    from dircorr_ros.ui.page.visual_parts import PartReader

    reader = PartReader()
    links = [reader.link(own) for own in visuals]
    parts = iter(thinned([part for own in links for part in own], BUDGET))
    return [encoded(list(islice(parts, len(own)))) for own in links]


def _answer(visuals: Sequence[Sequence[Visual]]) -> bytes:
    """Return all meshes, each after its size. They are cached until the visuals or their files change."""
    names = {name for own in visuals for visual in own for name in (visual.file, visual.texture) if name}
    key = repr((_RECIPE, BUDGET, visuals, [_stamps(Path(name)) for name in sorted(names)]))
    name = f"meshes/{hashlib.sha256(key.encode()).hexdigest()[:24]}"
    with suppress(DircorrError):
        if cached := read_checked(cache_path(name)):
            return cached
    answer = b"".join(len(mesh).to_bytes(_SIZE_BYTES, "little") + mesh for mesh in make_meshes(visuals))
    with suppress(DircorrError):
        write_checked(cache_path(name), answer)
    return answer


def _stamps(path: Path) -> list[tuple[str, int, int]]:
    """Return the name, size and time of change of a file and its namesakes, such as an OBJ's materials."""
    with suppress(OSError, ValueError):
        found = {each.name: each.stat() for each in path.parent.iterdir() if each.stem == path.stem}
        return sorted((name, status.st_size, status.st_ctime_ns) for name, status in found.items())
    return []


def _serve() -> None:
    def end_with_the_node() -> None:
        os.read(0, 1)
        os._exit(0)

    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A library may print.
    visuals = pickle.load(sys.stdin.buffer)
    Thread(target=end_with_the_node, daemon=True).start()
    with answers:
        answers.write(_answer(visuals))


if __name__ == "__main__":
    _serve()
