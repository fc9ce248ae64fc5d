"""What the tests share. The fixtures that hand it out are in conftest.py."""

import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "test" / "data"
SHARED_DATA = ROOT.parent / "shared" / "data"


def wait_until(condition, timeout=30.0, what=None):
    """Poll until ``condition()`` gives something true, and return that."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited {timeout} s for {what or condition}"
        time.sleep(0.01)
    return result
