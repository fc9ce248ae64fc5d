import signal
import sys

import pytest

pytestmark = pytest.mark.ros

# A node that another thread wakes, and that takes its time to leave, as a drone's bridge does.
NODE = """
import sys, threading
if {classic}:
    sys.modules["rclpy.experimental.events_executor"] = None
from dircorr_ros.nodes.adapters.runtime import GraphNode, run

class Node(GraphNode):
    def __init__(self):
        super().__init__("test")
        threading.Timer(0.3, self.waker(lambda: print("woken in", type(self.spinner).__name__))).start()

    def interrupted(self, signal_name):
        self.create_timer(0.3, lambda: self.finish(7 if self.context.ok() else 1))

run(Node)
"""


@pytest.mark.parametrize("classic", [False, True])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_with_either_executor_a_thread_can_wake_a_node_and_a_signal_leaves_ros_working(
    processes, classic, number
):
    node = processes.start(sys.executable, "-c", NODE.format(classic=classic))
    node.wait_for("woken in SingleThreadedExecutor" if classic else "woken in")
    node.send_signal(number)
    assert node.wait(30) == 7
