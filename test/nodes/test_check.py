"""``dircorr check``, and through it the motion-capture subscriber."""

import re
from itertools import count

import pytest
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data

from dircorr_ros import msg
from dircorr_ros.execution.flight.sim.radio import free_port

pytestmark = pytest.mark.ros


def test_it_passes_a_fit_drone_and_reads_odometry_from_a_y_up_room(processes, probe):
    port = free_port()
    processes.node("sim_drone", port=port)
    publisher, ticks = probe.publisher(Odometry, "/room/odometry"), count()

    def publish():
        message = Odometry()
        position = message.pose.pose.position
        position.x, position.y, position.z = -1500.0, 20.0 + next(ticks) % 2, 500.0
        publisher.publish(message)

    probe.node.create_timer(0.03, publish)
    room = (
        "--pose-topic",
        "/room/odometry",
        "--pose-axes",
        "y_up",
        "--pose-unit",
        "mm",
        "--pose-yaw",
        "1.57",
    )
    check = processes.dircorr("check", "--drone", f"127.0.0.1:{port}", *room)
    assert check.wait(60) == 0
    assert [line.split()[0] for line in check.out.splitlines()] == ["pass"] * 10 + ["Ready"]
    assert "(-1.50, -0.50, 0.02) m" in check.out
    assert "90° counter-clockwise" in check.out


@pytest.mark.parametrize(
    ("fault", "options", "status", "line"),
    [
        # The simulator keeps to the nearest of its 0.02 s steps, so it may be 0.01 s ahead of the clock.
        ("pose_late=3", (), 1, r"FIX   delay      the poses arrive (2\.99|3\.0\d) s late"),
        ("stamps_behind=3", ("--pose-delay", "0.01"), 0, r"pass  delay      0\.01 s, as pose_delay says"),
        ("stamps_zero,pose_noisy=0.04", (), 1, r"FIX   noise .* too much.*\npass  delay      cannot be told"),
        ("pose_untracked", (), 1, r"FIX   pose       no usable pose: the body is not tracked"),
    ],
)
def test_it_measures_the_poses(fault, options, status, line, processes, probe):
    port = free_port()
    processes.node("sim_drone", port=port, fault=fault)
    poses = probe.watch(PoseStamped, "pose", qos_profile_sensor_data)
    probe.wait_until(lambda: poses)
    check = processes.dircorr("check", "--drone", f"127.0.0.1:{port}", *options)
    assert check.wait(60) == status
    assert re.search(line, check.out), check.out


def test_it_passes_a_crazyflie_with_a_deck_once_its_estimator_has_settled(processes):
    port = free_port()
    processes.node("sim_drone", port=port, vehicle="crazyflie", pose_source="onboard")
    check = processes.dircorr("check", "--drone", f"udp://127.0.0.1:{port}", "--pose-source", "onboard")
    assert check.wait(60) == 0, check.out
    assert "pass  estimator  settled on its own deck" in check.out
    assert re.search(r"the drone is at \(-2\.00, -?0\.00, 0\.02\) m", check.out)


def test_it_gives_way_to_a_lesson_that_it_only_hears(processes, probe):
    publisher = probe.publisher(msg.ExecutionState)
    probe.node.create_timer(0.1, lambda: publisher.publish(msg.ExecutionState()))
    check = processes.dircorr("check", "--drone", f"127.0.0.1:{free_port()}")
    assert check.wait(60) == 1
    assert "a lesson is running in this ROS domain" in check.err


def test_it_says_what_to_fix_and_which_pose_topics_there_are(processes, probe):
    probe.publisher(Odometry, "/vrpn_mocap/Mambo1/odometry")
    check = processes.dircorr("check", "--drone", f"127.0.0.1:{free_port()}", "--pose-topic", "/mambo/pose")
    assert check.wait(60) == 1
    link, pose, verdict = check.out.splitlines()
    assert link.startswith("FIX") and "Connection refused" in link
    assert pose.endswith("nothing arrives on /mambo/pose. Pose topics seen: /vrpn_mocap/Mambo1/odometry")
    assert verdict == "Not ready to fly."
