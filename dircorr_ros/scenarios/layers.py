"""Finding a scenario's file, and laying its settings over those of the files that it extends."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.files.entries import Entry
from dircorr_ros.files.folders import user_path
from dircorr_ros.files.packages import find_file
from dircorr_ros.files.text import fold, quote
from dircorr_ros.files.yaml_files import read_yaml
from dircorr_ros.geometry.shape_settings import SHAPES, read_shape, with_mesh_read
from dircorr_ros.resources import share_dir
from dircorr_ros.robots.task import ENDS
from dircorr_ros.scenarios.parsing import SETTINGS, is_auto, task_fields
from dircorr_ros.scenarios.scene_file import read_scene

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
    """Find the files that settings name from ``folder``, where those were written.

    The robot's get their full paths. Meshes and scenes are read, and their content stands in their place.
    """
    fields, found = settings.fields(), {}
    if robot := fields.get("robot"):
        own = robot.fields()
        paths = {
            name: replace(own[name], value=str(find_file(own[name], folder)))
            for name in ("file", "srdf", "limits")
            if name in own and (name != "limits" or isinstance(own[name].value, str))
        }
        held = {"holding": with_mesh_read(own["holding"], folder)} if "holding" in own else {}
        found["robot"] = robot.replacing(**paths, **held)
    if objects := fields.get("objects"):
        found["objects"] = objects_from(objects, folder)
    if (obstacles := fields.get("obstacles")) and isinstance(obstacles.value, list):
        found["obstacles"] = replace(
            obstacles, value=[with_mesh_read(each, folder) for each in obstacles.value]
        )
    if (tasks := fields.get("tasks")) and isinstance(tasks.value, list):
        items = [found_from(task, folder) if isinstance(task.value, dict) else task for task in tasks.value]
        found["tasks"] = replace(tasks, value=items)
    return settings.replacing(**found)


def objects_from(entry: Entry, folder: Path) -> Entry:
    """Read the files in the setting ``objects``: names with shapes, a scene's file, or a list of either."""
    objects: dict[str, Entry] = {}
    for part in entry.value if isinstance(entry.value, list) else [entry]:
        if isinstance(part.value, dict) and not (part is not entry and set(part.value) <= set(SHAPES)):
            objects |= {name: with_mesh_read(each, folder) for name, each in part.value.items()}
        elif isinstance(part.value, str) and part.text():
            objects |= read_scene(find_file(part, folder))
        else:
            raise part.error("must give each object a name, such as table: {box: {center: …, size: …}}")
    return replace(entry, value=objects)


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
    inherited start or target that none of them uses. A start, a target or a whole shape replaces the
    inherited one.
    """
    fields = own.fields()
    replaced = {other for name, other in (("gate", "gates"), ("gates", "gate")) if name in fields}
    if is_auto(fields.get("features")) and not is_auto(base.fields().get("features")):
        replaced |= {"detour", "true_weights"}
    if "tasks" in fields:
        replaced |= {end for end in ENDS if all(end in task for task in task_fields(fields["tasks"]))}
    replaced |= set(ENDS) & set(fields)
    kept = {key: entry for key, entry in base.fields().items() if key not in replaced}
    for group, names in (("objects", None), ("robot", ["holding"])):
        if group in fields and group in kept and isinstance(fields[group].value, dict):
            kept[group] = _without_other_shapes(kept[group], fields[group], names)
    return own.over(replace(base, value=kept))


def _without_other_shapes(base: Entry, own: Entry, names: list[str] | None) -> Entry:
    """Drop each of the ``base``'s shapes for which ``own`` gives a whole one, and not a few settings."""
    anew = set()
    for name, entry in own.fields().items():
        if (names is None or name in names) and name in base.fields():
            with suppress(InputError):
                read_shape(entry)
                anew.add(name)
    return replace(base, value={name: entry for name, entry in base.fields().items() if name not in anew})
