import os
import sys

import pytest

from dircorr_ros.cli import ros_setup
from dircorr_ros.cli.main import main
from dircorr_ros.cli.node import ros_arguments

SPEAKER = """
from dircorr_ros.cli.ros_setup import use_ros
use_ros()
from dircorr_ros.nodes.adapters import runtime

class Speaker(runtime.GraphNode):
    def __init__(self):
        super().__init__("speaker")
        self.beat(self.setting("role", ""))

runtime.run(Speaker)
"""


def without_our_messages(variable):
    folders = os.environ.get(variable, "").split(os.pathsep)
    return os.pathsep.join(folder for folder in folders if "/messages-" not in folder)


@pytest.mark.ros
def test_a_process_that_started_without_the_messages_publishes_its_parameter_unchanged(processes, probe):
    from dircorr_ros import msg

    text = 'no: 1e3, "ü" \\ [x] # y'
    bare = {name: without_our_messages(name) for name in ("AMENT_PREFIX_PATH", "LD_LIBRARY_PATH")}
    processes.start(sys.executable, "-c", SPEAKER, "--ros-args", *ros_arguments({"role": text}), env=bare)
    assert probe.latest(msg.Heartbeat).role == text


def test_without_ros_a_command_says_what_to_do(monkeypatch, capsys):
    monkeypatch.setattr(ros_setup, "has_ros", lambda: False)
    assert main(["node", "planner"]) == 1
    assert "needs ROS 2" in capsys.readouterr().err
