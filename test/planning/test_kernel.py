import subprocess
import sys

import pytest

from support.disks import DAMAGES, damage

pytestmark = pytest.mark.slow

PROGRAM = """
import casadi as ca
from dircorr_ros.symbolic.compiler import compiled
x = ca.SX.sym("x")
(cube,) = compiled([ca.Function("cube", [x], [x**3])])
print(cube.class_name(), cube(2))
"""


def run_at_once(count):
    command = [sys.executable, "-c", PROGRAM]
    processes = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(count)]
    return [process.communicate()[0].strip() for process in processes]


@pytest.mark.parametrize("how", DAMAGES)
def test_a_damaged_kernel_is_built_again_even_by_two_processes_at_once(how, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert run_at_once(1) == ["External 8"]
    (library,) = (tmp_path / "dircorr" / "kernels").iterdir()
    damage(library, how)
    assert run_at_once(2) == ["External 8"] * 2
    assert list(library.parent.iterdir()) == [library]
    monkeypatch.setenv("PATH", "")  # With no compiler, only the mended file can be loaded.
    assert run_at_once(1) == ["External 8"]
