"""Imports run one way, as docs/architecture.md describes."""

import ast
import subprocess
import sys

from support import ROOT

LAYERS = [
    {"errors", "arrays", "locks", "resources", "generated", "plugins", "protocol", "keys"},
    {"files"},
    {"geometry", "symbolic"},
    {"costs", "robots", "learning", "planning", "scenarios"},
    {"teaching", "execution"},
    {"ui"},
    {"research"},
    {"cli", "nodes", "msg", "srv", "__init__", "__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


def imports():
    for path in (ROOT / "dircorr_ros").rglob("*.py"):
        part = path.relative_to(ROOT / "dircorr_ros").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from ((path, part, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                yield from ((path, part, [*node.module.split("."), alias.name]) for alias in node.names)


def test_no_layer_imports_from_one_above():
    ours = [(path, part, name) for path, part, name in imports() if name[0] == "dircorr_ros" and name[1:]]
    assert len(ours) > 100
    assert [(path, name) for path, part, name in ours if LEVEL.get(name[1], len(LAYERS)) > LEVEL[part]] == []


def test_only_the_nodes_import_ros():
    def is_ros(name):
        ours = name[:2] in (["dircorr_ros", "msg"], ["dircorr_ros", "srv"])
        return ours or name[0] == "rclpy" or name[0].endswith(("_msgs", "_srvs", "_interfaces"))

    assert {part for _, part, name in imports() if is_ros(name)} == {"nodes"}


def test_a_lesson_loads_neither_ros_nor_the_heavy_libraries():
    program = (
        "import sys, dircorr_ros as d; assert 'numpy' not in sys.modules;"
        "lesson = d.Lesson(d.load_scenario('pendulum')); lesson.press(3, 'left'); lesson.update();"
        "print(*{'rclpy', 'cvxpy', 'scipy', 'matplotlib', 'aiohttp', 'pyparrot'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True, cwd=ROOT).strip() == ""


def test_a_drones_library_stays_in_its_folder_and_no_other_layer_knows_a_make():
    def folders(wanted):
        return {
            path.parent.relative_to(ROOT / "dircorr_ros").as_posix()
            for path, _, name in imports()
            if wanted(name)
        }

    assert {path.name for path, _, name in imports() if name[0] == "cflib"} == {"client.py"}
    assert folders(lambda name: name[0] == "pyparrot") == {"vehicles/mambo/link"}
    for make, others in (("mambo", {"cli"}), ("crazyflie", set())):  # dircorr identify fits a Mambo
        users = folders(lambda name, make=make: name[1:3] == ["vehicles", make])
        assert {user for user in users if not user.startswith(f"vehicles/{make}")} == others


def test_naming_a_drone_loads_no_vendors_library():
    program = (
        "import sys; from dircorr_ros.execution.vehicles.registry import *; find_drone(FlightSettings('radio://0/80/2M'));"
        "print(*{'cflib', 'pyparrot'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True, cwd=ROOT).strip() == ""
