"""Imports run one way, and each kind of robot keeps to its folder, as the manual describes."""

import ast
import re
import subprocess
import sys
from functools import cache
from graphlib import CycleError, TopologicalSorter

import pytest

import dircorr_ros
from support import ROOT

PACKAGE = ROOT / "dircorr_ros"
LAYERS = [
    {"errors", "arrays", "locks", "resources", "generated", "plugins", "protocol", "keys"},
    {"files"},
    {"geometry", "symbolic"},
    {"model", "rules"},
    {"costs", "robots"},
    {"learning", "planning"},
    {"scenarios"},
    {"results"},
    {"teaching", "execution"},
    {"ui"},
    {"research"},
    {"cli", "nodes", "msg", "srv", "__init__", "__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


@cache
def imports(package=PACKAGE):
    """Each file with each dotted name that it imports, be that in a function or only for type checking."""
    found = []
    for path in package.rglob("*.py"):
        file = path.relative_to(package).with_suffix("").as_posix()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                found += [(file, alias.name.split(".")) for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                found += [(file, [*node.module.split("."), alias.name]) for alias in node.names]
    return found


def own_imports(package=PACKAGE):
    """Pairs of a file and another of the package's files that it imports."""
    for file, name in imports(package):
        modules = ("/".join(name[1:end]) for end in (len(name), len(name) - 1))
        if name[0] == package.name and (
            module := next((m for m in modules if (package / f"{m}.py").exists()), "")
        ):
            yield file, module


def circle(edges):
    sorter = TopologicalSorter()
    for importer, imported in edges:
        if importer != imported:
            sorter.add(importer, imported)
    try:
        sorter.prepare()
    except CycleError as error:
        return error.args[1]
    return None


def folder(file):
    return file.split("/")[0]


def test_no_layer_imports_from_one_above():
    ours = list(own_imports())
    assert len(ours) > 1000
    assert [pair for pair in ours if LEVEL[folder(pair[1])] > LEVEL[folder(pair[0])]] == []


def test_no_files_and_no_folders_import_each_other_in_a_circle():
    assert circle(own_imports()) is None
    assert circle((folder(importer), folder(imported)) for importer, imported in own_imports()) is None


@pytest.mark.parametrize(
    "closing",
    [
        "from toy.layer.a import x",
        "def f():\n    from toy.layer import a",
        "if TYPE_CHECKING:\n    import toy.layer.a",
    ],
)
def test_a_circle_inside_one_folder_would_be_seen(tmp_path, closing):
    (layer := tmp_path / "toy/layer").mkdir(parents=True)
    for name, text in {
        "a": "from toy.layer.b import x",
        "b": "from toy.layer.c import x",
        "c": closing,
    }.items():
        (layer / f"{name}.py").write_text(text)
    assert set(circle(own_imports(tmp_path / "toy"))) == {"layer/a", "layer/b", "layer/c"}


def test_only_the_nodes_import_ros_but_for_the_message_that_a_plan_makes_of_itself():
    def is_ros(name):
        ours = name[:2] in (["dircorr_ros", "msg"], ["dircorr_ros", "srv"])
        return ours or name[0] == "rclpy" or name[0].endswith(("_msgs", "_srvs", "_interfaces"))

    others = [(folder(file), name[0]) for file, name in imports() if is_ros(name) and folder(file) != "nodes"]
    assert set(others) == {("results", "trajectory_msgs"), ("results", "builtin_interfaces")}


def test_only_an_arms_own_folders_know_what_it_is_made_of():
    its_own = ("robots/arm/", "execution/arm/")
    assert [
        pair
        for pair in own_imports()
        if pair[1].startswith("robots/arm/") and not pair[0].startswith(its_own)
    ] == []
    asking = re.compile(r"\.chain\b|isinstance\([^)]*\bArm|[=!]= [\"'](urdf|arm)[\"']")
    files = {
        path.relative_to(PACKAGE).as_posix()
        for path in PACKAGE.rglob("*.py")
        if asking.search(path.read_text())
    }
    assert any(file.startswith(its_own) for file in files)
    assert {file for file in files if not file.startswith(its_own)} == {"nodes/arm_bridge.py"}


def test_a_lesson_offers_just_what_the_manual_lists():
    row = next(
        line
        for line in (ROOT / "docs/reference/python.md").read_text().splitlines()
        if line.startswith("| [`Lesson(")
    )
    listed = set(re.findall(r"`(\w+)[(`]", row.split(" | ")[1])) - {"path", "with"}
    lesson = dircorr_ros.Lesson(dircorr_ros.load_scenario("pendulum"))
    assert {name for name in dir(lesson) if not name.startswith("_")} == listed


def test_a_lesson_loads_neither_ros_nor_the_heavy_libraries():
    program = (
        "import sys, dircorr_ros as d; assert 'numpy' not in sys.modules;"
        "lesson = d.Lesson(d.load_scenario('pendulum')); lesson.press(3, 'left'); lesson.update();"
        "print(*{'rclpy', 'cvxpy', 'scipy', 'matplotlib', 'aiohttp', 'pyparrot'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True, cwd=ROOT).strip() == ""


def test_a_drones_library_stays_in_its_folder_and_no_other_layer_knows_a_make():
    def folders(wanted):
        return {file.rpartition("/")[0] for file, name in imports() if wanted(name)}

    assert {file for file, name in imports() if name[0] == "cflib"} == {
        "execution/vehicles/crazyflie/link/client",
        "execution/vehicles/crazyflie/link/packing",
    }
    assert folders(lambda name: name[0] == "pyparrot") == {"execution/vehicles/mambo/link"}
    for make, others in (("mambo", {"cli"}), ("crazyflie", set())):  # dircorr identify fits a Mambo
        users = folders(lambda name, make=make: name[1:4] == ["execution", "vehicles", make])
        assert {user for user in users if not user.startswith(f"execution/vehicles/{make}")} == others


def test_naming_a_drone_loads_no_vendors_library():
    program = (
        "import sys; from dircorr_ros.execution.vehicles.registry import *;"
        "find_drone(FlightSettings('radio://0/80/2M')); print(*{'cflib', 'pyparrot'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True, cwd=ROOT).strip() == ""
