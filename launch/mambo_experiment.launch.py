"""Teach a real Mambo: ros2 launch dircorr_ros mambo_experiment.launch.py drone:=... pose_topic:=..."""

from dircorr_ros.cli import graph
from dircorr_ros.cli.launching import describe


def generate_launch_description():
    return describe(graph.DRONE_OPTIONS, graph.experiment)
