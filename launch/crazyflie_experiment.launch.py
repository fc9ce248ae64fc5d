"""Teach a real Crazyflie: ros2 launch dircorr_ros crazyflie_experiment.launch.py drone:=radio://0/80/2M"""

from dataclasses import replace

from dircorr_ros.cli import graph
from dircorr_ros.cli.launching import describe


def generate_launch_description():
    options = [
        replace(option, default="crazyflie") if option.name == "vehicle" else option
        for option in graph.DRONE_OPTIONS
    ]
    return describe(options, graph.experiment)
