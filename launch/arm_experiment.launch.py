"""Teach a real arm: ros2 launch dircorr_ros arm_experiment.launch.py scenario:=arm.yaml controller:=..."""

from dircorr_ros.cli import graph
from dircorr_ros.cli.launching import describe


def generate_launch_description():
    return describe(graph.ARM_OPTIONS, graph.experiment)
