"""Each numbered example is run as a user would run it."""

import re
import subprocess
import sys

import pytest

from dircorr_ros.cli.ros_setup import has_ros
from support import ROOT

PRINTED = {
    "01_teach_with_presses.py": r"(The plan misses.*\n){2,6}The plan passes the gate.\n$",
    "02_save_and_reuse.py": r"From another start, the plan passes the gate.\n 0.0 s: \[-2. +0.3 +1. +\] m",
    "03_plan_with_rules.py": r"(With the vase .* keeps every rule.\nHalfway.*\n){2}$",
    "04_plot_for_a_paper.py": r"The plan clears every object and keeps every rule",
    "05_joint_trajectory.py": r"The plan clears every object.\n.* \d\d points.*\n(  \w+: \S+ rad\n){6}$",
    "06_plan_in_parallel.py": r"(The plan to .* clears every object.\n){4}$",
}


@pytest.mark.slow
@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem)
def test_it_prints_what_it_promises_and_writes_only_the_files_that_it_names(example, tmp_path):
    if "joint_trajectory" in example.name and not has_ros():
        pytest.skip("ROS TESTS SKIPPED: this computer has no ROS messages")
    printed = subprocess.check_output([sys.executable, example], cwd=tmp_path, text=True)
    assert re.match(PRINTED[example.name], printed)
    assert {path.name for path in tmp_path.iterdir()} == set(re.findall(r"[\w-]+\.pdf", printed))
    assert example.name in (ROOT / "docs/reference/python.md").read_text()
