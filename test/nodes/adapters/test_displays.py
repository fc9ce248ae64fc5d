import math

import pytest
import yaml
from geometry_msgs.msg import Vector3
from nav_msgs.msg import Path
from visualization_msgs.msg import Marker, MarkerArray

from dircorr_ros import msg
from dircorr_ros.nodes.adapters.conversions import to_point
from dircorr_ros.nodes.adapters.runtime import LATCHED
from support import ROOT

pytestmark = pytest.mark.ros

ROOM = """
extends: mambo_gate
steps: 2
gate: {center: [0, 0, 1], width: 0.6, height: 0.6, bar: 0.1, yaw: 1.5707963}
obstacles: [cylinder: {base: [1, 1, 0], radius: 0.2, height: 1}]
"""
KINDS = {"rviz_default_plugins/Path": Path, "rviz_default_plugins/MarkerArray": MarkerArray}


def test_every_display_in_the_rviz_configuration_gets_the_lesson(processes, probe, tmp_path):
    manager = yaml.safe_load((ROOT / "config/dircorr.rviz").read_text())["Visualization Manager"]
    heard = {
        topic["Value"]: probe.watch(
            KINDS[display["Class"]],
            topic["Value"],
            LATCHED if "Transient" in topic["Durability Policy"] else 10,
        )
        for display in manager["Displays"]
        if (topic := display.get("Topic"))
    }
    (tmp_path / "room.yaml").write_text(ROOM)
    processes.node("web", scenario=tmp_path / "room.yaml", port=0)
    for number in (1, 2):
        path = [to_point([step, number, 1]) for step in range(3)]
        probe.publish(msg.Trajectory(plan_id=f"a-{number}", states=[0.0] * 39, path=path))
        probe.wait_until(lambda number=number: len(heard["plan_path"]) == number)
    probe.publish(msg.Trajectory(plan_id="a-3", path=[to_point([math.nan] * 3)]))  # is not shown
    probe.publish(msg.Receipt(id="a", iteration=1, key="slower", position=path[1]))  # has no arrow
    probe.publish(msg.Receipt(id="b", iteration=1, key="up", position=path[1], arrow=Vector3(z=1.0)))
    robot = msg.ExecutionState(plan_id="a-2", run=1, running=True, position=path[1])
    probe.wait_until(lambda: probe.publish(robot) or heard["robot_markers"])
    probe.wait_until(lambda: heard["flown_path"] and heard["flown_path"][-1].poses)
    probe.wait_until(lambda: heard["markers"][-1].markers[-1].ns == "presses")

    assert [pose.pose.position for pose in heard["plan_path"][-1].poses] == path
    assert heard["flown_path"][-1].poses[0].pose.position == path[1]
    assert heard["robot_markers"][-1].markers[0].pose.position == path[1]
    clear, *markers = heard["markers"][-1].markers
    assert clear.action == Marker.DELETEALL
    assert [marker.ns for marker in markers] == [
        *["gates"] * 4,
        "obstacles",
        "fence",
        "start",
        "target",
        "earlier_plans",
        "presses",
    ]
    post = markers[0].pose
    assert (post.position.x, post.position.y, post.orientation.z) == pytest.approx(
        (-0.35, 0, 0.5**0.5), abs=1e-6
    )
    frames = {part.header.frame_id for part in (*markers, heard["plan_path"][-1], heard["flown_path"][-1])}
    assert frames == {manager["Global Options"]["Fixed Frame"]}
