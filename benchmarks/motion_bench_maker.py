"""Arms among objects, on the MotionBenchMaker problems of Rice University's Kavraki Lab.

pip install -e ".[arms]"
python -m benchmarks.motion_bench_maker FOLDER [--arm panda] [--scenes held-out] [--mplib PYTHON]

FOLDER has the problems and the arms' spheres, as docs/explanation/figures.md describes.
PYTHON is one that has mplib.
"""

import argparse
import json
import subprocess
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any
from xml.etree import ElementTree

import numpy as np

from benchmarks.arm_judges import Judge, MeshJudge, SphereJudge
from benchmarks.objects import saved
from benchmarks.published_arms import robot_of
from dircorr_ros import DircorrError, load_taught

TUNED_ON = ("bookshelf_small", "box", "cage")
ARMS = ("panda", "ur5", "panda-meshes")
OPEN_FINGER = 0.04  # m

Problem = dict[str, Any]


def hard_limits(urdf: Path) -> dict[str, Any]:
    """Four of the Panda's goals lie beyond its soft limits, which plans keep unless told otherwise."""
    joints = (joint for joint in ElementTree.parse(urdf).findall("joint") if joint.get("type") == "revolute")
    return {
        joint.get("name"): {end: joint.find("limit").get(end) for end in ("lower", "upper")}
        for joint in joints
    }


def robot_and_judge(arm: str, folder: Path) -> tuple[dict[str, Any], Judge]:
    if arm == "panda-meshes":
        urdf = Path(robot_of("Franka Panda")["file"])
        srdf, fingers = urdf.parent.parent / "srdf/panda.srdf", dict.fromkeys(("lower", "upper"), OPEN_FINGER)
        robot = {
            "file": str(urdf),
            "srdf": str(srdf),
            "tip": "panda_hand",
            "limits": hard_limits(urdf) | {"panda_finger_joint1": fingers},
        }
        return robot, MeshJudge(urdf, srdf, [], rest=OPEN_FINGER)
    urdf, srdf = folder / f"{arm}_spherized.urdf", folder / f"{arm}.srdf"
    tip = "panda_grasptarget" if arm == "panda" else "robotiq_85_base_link"
    always = [{"wrist_2_link", "fts_robotside"}]  # The planner must find that out for itself.
    return {"file": str(urdf), "srdf": str(srdf), "tip": tip, "limits": hard_limits(urdf)}, SphereJudge(
        urdf, srdf, always
    )


def problems_of(arm: str, folder: Path, scenes: str) -> list[Problem]:
    problems = map(json.loads, (folder / f"{arm.split('-')[0]}.jsonl").read_text().splitlines())
    return [
        each for each in problems if scenes == "all" or (each["scene"] in TUNED_ON) == (scenes == "tuned")
    ]


def objects_of(problem: Problem) -> dict[str, Any]:
    objects = {}
    for each in problem["obstacles"]:
        sizes = each["dimensions"]
        own = {"size": sizes} if each["type"] == "box" else {"height": sizes[0], "radius": sizes[1]}
        objects[each["name"]] = {
            each["type"]: own | {"center": each["position"], "quaternion": each["quat_xyzw"]}
        }
    return objects


def settings_for(robot: dict[str, Any], problem: Problem) -> dict[str, Any]:
    ends = {"start": problem["start"], "target": problem["goal"]}
    return {"model": "urdf", "robot": robot, "radius": 0, "margin": 0, **ends}


def mplib_for(python: str, robot: dict[str, Any]) -> Callable[[Problem], dict[str, Any]]:
    command = [
        python,
        str(Path(__file__).with_name("mplib_server.py")),
        robot["file"],
        robot["srdf"],
        robot["tip"],
    ]
    server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def ask(problem: Problem) -> dict[str, Any]:
        print(json.dumps(problem), file=server.stdin, flush=True)
        return json.loads(server.stdout.readline())

    return ask


def length(way: np.ndarray) -> float:
    return float(np.linalg.norm(np.diff(way, axis=0), axis=1).sum())


def row(name: str, counts: Counter, seconds: list[float], lengths: list[float]) -> str:
    median, late = np.percentile(seconds, [50, 95]) * 1000
    times = f"{median:.0f} ms | {late:.0f} ms | {np.median(lengths):.2f} rad | {np.mean(lengths):.2f} rad"
    return f"| {name} | {len(seconds)} | {counts['solved']} | {counts['false']} | {times} |"


def measure(arm: str, folder: Path, scenes: str, mplib: str) -> None:
    robot, judge = robot_and_judge(arm, folder)
    problems = problems_of(arm, folder, scenes)
    problems = [
        each
        for each in problems
        if judge.is_clear(np.array([each["start"], each["goal"]]), each["obstacles"])
    ]
    taught, rival = (
        load_taught(saved(settings_for(robot, problems[0]))),
        mplib_for(mplib, robot) if mplib else None,
    )
    taught.plan()  # This compiles what is needed.
    ours, theirs = (Counter(), [], []), (Counter(), [], [])
    for problem in problems:
        objects, began = objects_of(problem), perf_counter()
        try:
            plan = taught.plan(problem["start"], problem["goal"], objects)
            failure = "" if plan.success else plan.verdict
        except DircorrError as error:
            failure = str(error)
        ours[1].append(perf_counter() - began)
        if not failure:
            way = plan.states[:, : len(problem["start"])]
            failure = judge.fault(way, plan.dt, problem)
            ours[0]["false" if failure else "solved"] += 1
            ours[2].append(length(way))
        if failure:
            print(f"{arm}, {problem['scene']} {problem['index']}: {failure}", flush=True)
        if rival:
            answer = rival(problem)
            theirs[1].append(answer["seconds"])
            if answer["way"]:
                way = np.array(answer["way"])
                theirs[0]["solved" if judge.way_is_clear(way, problem["obstacles"]) else "false"] += 1
                theirs[2].append(length(way))
    print(row(arm, *ours), *([row(f"{arm}, by mplib", *theirs)] if rival else []), sep="\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--arm", choices=ARMS)
    parser.add_argument("--scenes", choices=("held-out", "tuned", "all"), default="held-out")
    parser.add_argument("--mplib", default="", metavar="PYTHON")
    args = parser.parse_args()
    print(
        "| Arm | Ends clear | Solved | False successes | Median | 95th percentile | Median way | Mean way |"
    )
    print("|---" * 8 + "|")
    for arm in [args.arm] if args.arm else ARMS:
        measure(arm, args.folder.resolve(), args.scenes, args.mplib if arm == "panda" else "")


if __name__ == "__main__":
    main()
