"""Random rooms, tasks and hidden rules for benchmarks.rules. Lengths are in m."""

from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.arm_judges import Judge, MeshJudge, SphereJudge
from benchmarks.motion_bench_maker import OPEN_FINGER
from benchmarks.objects import FENCE, Settings, saved
from benchmarks.published_arms import robot_of
from benchmarks.rule_judge import ArmJudge, DroneJudge, broken, from_outline
from dircorr_ros import InputError, load_scenario

TABLE = {"box": {"center": [0.65, 0, -0.03], "size": [0.9, 1.6, 0.04]}}
GRIPS = (0.0, 0.6, 1.2)  # rad by which the hand is raised from pointing down. A lesson has one of these.
HOMES = {"Panda": [0, 0, 0, -2.1, 0, 2.3, 0.8], "UR5": [-0.2, -1.5, 1.9, -2.2, -1.57, -0.2]}  # rad
_FOLDER = TemporaryDirectory()
_GRASP = (
    '<link name="grasp"/><joint name="grasp_mount" type="fixed">'
    '<parent link="tool0"/><child link="grasp"/><origin xyz="0 0 0.17"/></joint>'
)
POSTURES = 80  # for each grip, from which its tasks are drawn


def box(rng: np.random.Generator, lower: Any, upper: Any, size: list[float]) -> Settings:
    center = [*rng.uniform(lower, upper).round(3).tolist(), size[2] / 2 - 0.01]
    return {"box": {"center": center, "size": size, "rpy": [0, 0, round(rng.uniform(-0.6, 0.6), 2)]}}


def cylinder(rng: np.random.Generator, lower: Any, upper: Any, radius: float, height: float) -> Settings:
    center = [*rng.uniform(lower, upper).round(3).tolist(), height / 2 - 0.01]
    return {"cylinder": {"center": center, "radius": radius, "height": height}}


class Room:
    """A subclass has the ranges from which the numbers of its rules are drawn."""

    settings: Settings
    judge: ArmJudge | DroneJudge
    names: tuple[str, ...]  # of a box and two cylinders, which rules may be about
    ranges: dict[str, tuple[float, float]]
    shortest: float  # that a task may be

    def ends(self, rng: np.random.Generator, grip: int) -> np.ndarray:
        raise NotImplementedError

    def objects(self, rng: np.random.Generator) -> Settings:
        raise NotImplementedError

    def task(self, rng: np.random.Generator, grip: int, ends: np.ndarray | None = None) -> Settings:
        """Draw a start and a target, unless ``ends`` gives them, and objects that leave both clear."""
        while True:
            pair, objects = self.ends(rng, grip) if ends is None else ends, self.objects(rng)
            is_long = np.linalg.norm(np.subtract(*self.judge.places(pair))) > self.shortest
            if is_long and self._stand_apart(objects) and self.judge.is_roomy(pair, objects):
                return {"start": pair[0].tolist(), "target": pair[1].tolist(), "objects": objects}

    def _stand_apart(self, objects: Settings) -> bool:
        posts = [objects[name]["cylinder"] for name in self.names[1:]]
        return all(
            from_outline(np.array([post["center"]]), objects[name])[0] > post["radius"]
            for post, earlier in zip(posts, (self.names[:1], self.names[:2]), strict=True)
            for name in earlier
        )

    def keeps_at_ends(self, task: Settings, rules: list[Settings]) -> bool:
        places = self.judge.places(np.array([task["start"], task["target"]]))
        return not broken(rules, task["objects"], places, np.zeros(2), np.zeros(2))

    def hidden_rules(self, rng: np.random.Generator) -> list[Settings]:
        """Draw one to three rules, each of another of the seven kinds."""

        def number(name: str) -> float:
            return round(rng.uniform(*self.ranges[name]), 3)

        away, over, near = map(str, rng.choice(self.names, 3))
        rules = [
            {"away_from": away, "distance": number("away_from")},
            {"not_over": over, "distance": number("not_over")},
            {"speed": number("near"), "near": near, "within": number("within")},
            *({key: number(key)} for key in ("tilt", "below", "above", "speed")),
        ]
        weights = np.array([3, 3, 3, 2, 1, 1, 1]) / 14  # The first three stand for a rule on each object.
        return [rules[at] for at in rng.choice(7, rng.integers(1, 4), replace=False, p=weights)]


class ArmRoom(Room):
    names, shortest = ("laptop", "vase", "person"), 0.4
    workspace = {"lower": [0.35, -0.55, 0.12], "upper": [0.65, 0.55, 0.42]}
    ranges = {
        **{"away_from": (0.1, 0.25), "not_over": (0.0, 0.1), "near": (0.08, 0.25), "within": (0.15, 0.3)},
        **{"tilt": (0.05, 0.2), "below": (0.35, 0.45), "above": (0.13, 0.22), "speed": (0.2, 0.45)},
    }

    def __init__(self, robot: Settings, contacts: Judge, home: list[float]) -> None:
        self.judge, self._home = ArmJudge(contacts, robot["tip"]), home
        self.settings = {"model": "urdf", "robot": robot, "radius": 0, "workspace": self.workspace}

    @cache  # noqa: B019 (there are two rooms, for the life of the program)
    def _postures(self, grip: int) -> np.ndarray:
        """The hand points away from the base, give or take 0.7 rad."""
        settings = self.settings | {"start": self._home, "target": self._home, "objects": {"table": TABLE}}
        scenario, rng, found = load_scenario(saved(settings)), np.random.default_rng(grip), []
        while len(found) < POSTURES:
            place = rng.uniform(self.workspace["lower"], self.workspace["upper"])
            yaw = np.arctan2(place[1], place[0]) + rng.uniform(-0.7, 0.7)
            turn = Rotation.from_euler("xyz", [np.pi, -GRIPS[grip], yaw]).as_quat()
            with suppress(InputError):
                posture = scenario.task(target={"hand": place, "quaternion": turn}).target
                found += [posture] * bool(np.abs(np.subtract(posture, self._home)).max() < 2.2)
        return np.array(found)

    def ends(self, rng: np.random.Generator, grip: int) -> np.ndarray:
        return rng.choice(self._postures(grip), 2, replace=False)

    def objects(self, rng: np.random.Generator) -> Settings:
        return {
            "table": TABLE,
            "laptop": box(rng, [0.45, -0.4], [0.75, 0.4], [0.22, 0.3, 0.02]),
            "vase": cylinder(rng, [0.45, -0.45], [0.75, 0.45], 0.045, 0.22),
            "person": cylinder(rng, [0.8, -0.6], [0.95, 0.6], 0.15, 0.8),
        }


class DroneRoom(Room):
    names, shortest, judge = ("desk", "plant", "person"), 2.5, DroneJudge()
    workspace = {"lower": [-2.5, -1.5, 0.7], "upper": [2.5, 1.5, 1.9]}
    fence = dict(zip(("lower", "upper"), FENCE.tolist(), strict=True))
    settings = {"extends": "drone_room", "fence": fence, "workspace": workspace}
    ranges = {
        **{"away_from": (0.45, 0.9), "not_over": (0.0, 0.4), "near": (0.15, 0.35), "within": (0.6, 1.2)},
        **{"tilt": (0.02, 0.05), "below": (1.5, 1.9), "above": (0.75, 1.1), "speed": (0.3, 0.55)},
    }

    def ends(self, rng: np.random.Generator, grip: int) -> np.ndarray:
        return rng.uniform(self.workspace["lower"], self.workspace["upper"], (2, 3)).round(2)

    def objects(self, rng: np.random.Generator) -> Settings:
        area = [-1.8, -1.2], [1.8, 1.2]
        return {
            "desk": box(rng, *area, [0.7, 1.2, 0.75]),
            "plant": cylinder(rng, *area, 0.2, 1.1),
            "person": cylinder(rng, *area, 0.25, 1.8),
        }


def _from_meshes(arm: str) -> tuple[Settings, Judge]:
    robot = robot_of("Franka Panda") | {"tip": "panda_hand_tcp"} if arm == "Panda" else robot_of("UR5")
    srdf = Path(robot["file"]).parents[1] / "srdf" / f"{arm.lower()}.srdf"
    return robot | {"srdf": str(srdf)}, MeshJudge(Path(robot["file"]), srdf, [], rest=OPEN_FINGER)


def _from_spheres(arm: str, folder: Path) -> tuple[Settings, Judge]:
    """That UR5 is taken off its pedestal, and is given a link between its fingers."""
    urdf, srdf = folder / f"{arm.lower()}_spherized.urdf", folder / f"{arm.lower()}.srdf"
    robot = {"file": str(urdf), "srdf": str(srdf), "tip": "panda_grasptarget"}
    if arm == "UR5":
        text = urdf.read_text().replace('xyz="0.0 0.0 0.9144" rpy="0 0 1.57"', 'xyz="0 0 0"')
        urdf = Path(_FOLDER.name, "ur5.urdf")
        urdf.write_text(text.replace("</robot>", f"{_GRASP}</robot>"))
        robot |= {"file": str(urdf), "tip": "grasp"}
    return robot, SphereJudge(urdf, srdf, [{"wrist_2_link", "fts_robotside"}])


@cache
def room_of(robot: str, spheres: Path | None = None) -> Room:
    """An arm has its meshes, unless the folder of its model in ``spheres`` is given."""
    if robot == "Drone":
        return DroneRoom()
    return ArmRoom(
        *(_from_spheres(robot, spheres.resolve()) if spheres else _from_meshes(robot)), HOMES[robot]
    )
