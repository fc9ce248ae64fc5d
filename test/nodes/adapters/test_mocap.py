"""Topics with several bodies. Their drivers' packages are not installed, so the messages are stand-ins."""

from types import SimpleNamespace

import pytest
from geometry_msgs.msg import Point, Pose
from std_msgs.msg import Header

from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.settings import FlightSettings
from dircorr_ros.nodes.adapters.mocap import BODIES, PoseSubscriber

pytestmark = pytest.mark.ros

KINDS = {
    "motion_capture_tracking_interfaces/msg/NamedPoseArray": ("poses", "name"),
    "mocap4r2_msgs/msg/RigidBodies": ("rigidbodies", "rigid_body_name"),
}


def received(probe, kind, body):
    members, name = KINDS[kind]
    bodies = [SimpleNamespace(**{name: str(n)}, pose=Pose(position=Point(x=float(n)))) for n in (1, 2)]
    senses = Senses()
    subscriber = PoseSubscriber(probe.node, FlightSettings(pose_body=body), senses)
    subscriber._bodies = BODIES[kind]
    subscriber._receive(SimpleNamespace(header=Header(), **{members: bodies}))
    return senses.poses.estimate, senses.pose_hint


@pytest.mark.parametrize("kind", KINDS)
def test_only_the_named_body_is_followed(kind, probe):
    assert received(probe, kind, "2")[0].position[0] == 2.0
    assert received(probe, kind, "mambo") == (None, "/pose has no body 'mambo'. Bodies seen: 1, 2")
    assert received(probe, kind, "") == (None, "/pose needs pose_body. Bodies seen: 1, 2")


def test_a_topic_of_another_type_is_named(probe):
    probe.publisher(Point, "pose")
    senses = Senses()
    PoseSubscriber(probe.node, FlightSettings(), senses)
    probe.wait_until(lambda: "carries geometry_msgs/msg/Point" in senses.pose_hint)
