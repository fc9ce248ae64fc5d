"""Answers each problem on standard input with mplib's way and its time. mplib needs a Python of its own.

Its settings are its defaults, but for a time limit of 10 s. The time that it would take next, to give the
way its velocities, is not counted.
"""

import json
import os
import sys
import tempfile
from pathlib import Path
from time import perf_counter
from xml.etree import ElementTree

import mplib
import numpy as np
from mplib.collision_detection import fcl


def serve(urdf: str, srdf: str, tip: str) -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # The library prints.
    robot = ElementTree.parse(urdf)
    for link in robot.iter("link"):
        for visual in link.findall("visual"):
            link.remove(visual)
    with tempfile.TemporaryDirectory() as folder:
        robot.write(Path(folder, "robot.urdf"))
        planner = mplib.Planner(Path(folder, "robot.urdf"), tip, srdf=srdf)
    mplib.set_global_seed(1)
    world = planner.planning_world
    for problem in map(json.loads, sys.stdin):
        for name in world.get_object_names():
            world.remove_object(name)
        for each in problem["obstacles"]:
            sizes = each["dimensions"]
            shape = fcl.Box(sizes) if each["type"] == "box" else fcl.Cylinder(sizes[1], sizes[0])
            pose = mplib.Pose(each["position"], np.roll(each["quat_xyzw"], 1))
            world.add_object(each["name"], fcl.CollisionObject(shape, pose))
        began = perf_counter()
        status, way = planner.planner.plan(
            np.array(problem["start"]), [np.array(problem["goal"])], time=10, range=0.1
        )
        answer = {
            "seconds": perf_counter() - began,
            "way": way.tolist() if status == "Exact solution" else None,
        }
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    serve(*sys.argv[1:])
