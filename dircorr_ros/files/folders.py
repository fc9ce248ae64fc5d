"""Where dircorr keeps things, by the XDG conventions, and what it does when the home cannot be used."""

import contextlib
import os
import stat
import tempfile
from pathlib import Path

from dircorr_ros.errors import DircorrError, InputError

MOVE_DATA = "Set XDG_DATA_HOME to a folder that you can write to"


def user_path(text: str | Path) -> Path:
    """A path that a person gave. Only a shell expands ``~``, and not after ``=``."""
    try:
        return Path(text).expanduser()
    except RuntimeError:
        home = Path(text).parts[0]
        cause = "HOME is not set" if home == "~" else f"there is no user {home[1:]}"
        raise InputError(f"{text}: {home} stands for no folder, as {cause}. Give the whole path.") from None


def named_folder(variable: str, default: str) -> Path:
    """The folder that an environment variable names, or else the default."""
    text = os.environ.get(variable) or default
    try:
        return Path(text).expanduser().absolute()
    except RuntimeError:
        raise InputError(f"{text}: there is no such home folder. Set {variable} to a whole path.") from None


def why_unwritable(folder: Path, make: bool = False) -> str:
    """Empty if files can be written there. A missing folder is left so, unless ``make`` is set."""
    try:
        if make:
            folder.mkdir(parents=True, exist_ok=True)
        nearest = next(filter(os.path.lexists, (folder, *folder.parents)), folder)
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        return error.strerror or str(error)
    return ""


def data_dir() -> Path:
    """Lessons and flight logs. They never go to a temporary folder, where they would be lost."""
    return named_folder("XDG_DATA_HOME", "~/.local/share") / "dircorr"


def stored_files(folder: Path, suffix: str) -> list[Path]:
    """The files of one kind in a folder of ``data_dir``, which need not exist yet."""
    try:
        return sorted(path for path in folder.iterdir() if path.suffix.lower() == suffix and path.is_file())
    except FileNotFoundError:
        return []
    except OSError as error:
        advice = "Name a file, or set XDG_DATA_HOME as it was when they were saved."
        raise InputError(f"{folder}: its files cannot be read: {error.strerror}. {advice}") from None


def cache_path(name: str) -> Path:
    """Where something that can be made again is, or can be put: the user's cache, or else a temporary one."""
    try:
        path = named_folder("XDG_CACHE_HOME", "~/.cache") / "dircorr" / name
    except InputError as error:
        problem = str(error)
    else:
        if os.access(path, os.R_OK) or not (cause := why_unwritable(path.parent, make=True)):
            return path
        problem = f"{path.parent}: cannot be written: {cause}. Set XDG_CACHE_HOME to a folder that can."
    with contextlib.suppress(OSError):
        path = _private_temporary_folder() / name
        if not why_unwritable(path.parent, make=True):
            return path
    raise DircorrError(problem)


def _private_temporary_folder() -> Path:
    """The same one each time. We load code from it, so it must be nobody else's to write to."""
    folder = Path(tempfile.gettempdir(), f"dircorr-{os.geteuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.geteuid() or found.st_mode & 0o022:
        raise PermissionError(folder)
    return folder
