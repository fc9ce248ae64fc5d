import sys

import pytest

pytestmark = pytest.mark.realtime


@pytest.mark.parametrize("status", [0, 2])
def test_a_process_stuck_in_native_code_exits_with_its_status(processes, status):
    stuck = "import ctypes; ctypes.PyDLL(None).sleep(600)"  # PyDLL keeps the GIL
    program = (
        f"from dircorr_ros.nodes.adapters.deadline import exit_within; exit_within(1, {status}); {stuck}"
    )
    process = processes.start(sys.executable, "-c", program)
    assert (process.wait(60), process.err) == (status, "")
