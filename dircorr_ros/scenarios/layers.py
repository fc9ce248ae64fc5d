"""Finding a scenario's file, and laying its settings over those of the files that it extends."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.files.entries import Entry
from dircorr_ros.files.folders import user_path
from dircorr_ros.files.packages import find_file
from dircorr_ros.files.text import fold, quote
from dircorr_ros.files.yaml_files import read_yaml
from dircorr_ros.resources import share_dir
from dircorr_ros.robots.task import ENDS
from dircorr_ros.scenarios.parsing import SETTINGS, is_auto, task_fields

MAX_EXTENDS = 10


def built_in_scenarios() -> dict[str, Path]:
    return {path.stem: path for path in sorted((share_dir() / "config").glob("*.yaml"))}


def find_scenario(name: str, folder: Path = Path()) -> Path:
    """Return the file of a built-in scenario, or the file ``name`` as seen from ``folder``."""
    built_in = built_in_scenarios()
    if not name.strip():
        raise InputError(f"the scenario's name is empty. {suggest('', built_in)}")
    if fold(name) in built_in:
        return built_in[fold(name)]
    try:
        path = folder / user_path(name.replace("\\", "/"))
        if path.exists():
            return path
    except PermissionError as error:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}") from None
    except (OSError, ValueError):
        raise InputError(f"{quote(name)} is not a file name") from None
    if path.suffix:
        raise InputError(f"{path}: there is no such scenario file")
    raise InputError(f"{quote(name)} is not a built-in scenario or a file. {suggest(fold(name), built_in)}")


def found_from(settings: Entry, folder: Path) -> Entry:
    """Find the robot's file from ``folder``, where these settings were written, and put in its path."""
    robot = settings.fields().get("robot")
    if robot is None or "file" not in (fields := robot.fields()):
        return settings
    file = replace(fields["file"], value=str(find_file(fields["file"], folder)))
    return settings.replacing(robot=robot.replacing(file=file))


def read_settings(path: Path, extended_by: tuple[Path, ...] = ()) -> tuple[Entry, Path]:
    """Return a file's settings laid over those it extends, and the folder of the file naming the model."""
    own = found_from(read_yaml(path), path.resolve().parent)
    fields = own.fields([*SETTINGS, "extends"])
    if "extends" not in fields:
        return own, path.resolve().parent
    extends, chain = fields["extends"], (*extended_by, path)
    name = extends.text()
    try:
        parent = find_scenario(name, path.parent)
    except InputError as error:
        raise extends.error(f"cannot be followed: {error}") from None
    if any(parent.samefile(earlier) for earlier in chain):
        raise extends.error(f"is circular: {' -> '.join(link.name for link in (*chain, parent))}")
    if len(chain) > MAX_EXTENDS:
        raise extends.error(f"goes more than {MAX_EXTENDS} files deep")
    base, folder = read_settings(parent, chain)
    return lay_over(own, base), path.resolve().parent if "model" in fields else folder


def lay_over(own: Entry, base: Entry) -> Entry:
    """Lay settings over others as ``Entry.over`` does, but ``gate`` and ``gates`` replace each other.

    Asking for automatic features drops what was written for the inherited ones, and tasks drop an
    inherited start or target that none of them uses.
    """
    fields = own.fields()
    replaced = {other for name, other in (("gate", "gates"), ("gates", "gate")) if name in fields}
    if is_auto(fields.get("features")) and not is_auto(base.fields().get("features")):
        replaced |= {"detour", "true_weights"}
    if "tasks" in fields:
        replaced |= {end for end in ENDS if all(end in task for task in task_fields(fields["tasks"]))}
    return own.over(replace(base, value={k: v for k, v in base.fields().items() if k not in replaced}))
