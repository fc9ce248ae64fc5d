"""Published robots from example-robot-data, and what Pinocchio and MuJoCo make of their URDFs."""

import re
from importlib.metadata import distribution
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import mujoco
import numpy as np
import pinocchio
from scipy.interpolate import CubicHermiteSpline

from dircorr_ros.arrays import Matrix
from dircorr_ros.geometry.shapes import Box, Shape

SHARE = Path(str(distribution("example-robot-data").locate_file("cmeel.prefix/share")))
ROBOTS = {  # the file, and the tip
    "Franka Panda": ("panda_description/urdf/panda.urdf", "panda_hand"),
    "UR5": ("ur_description/urdf/ur5_robot.urdf", "tool0"),
    "UR10": ("ur_description/urdf/ur10_robot.urdf", "tool0"),
    "Kinova Jaco 2, with continuous joints": (
        "kinova_description/robots/kinova.urdf",
        "j2s6s200_end_effector",
    ),
    "UFactory xArm 7": ("xarm_description/urdf/xarm7.urdf", "link_eef"),
    "Unitree Z1": ("z1_description/urdf/z1.urdf", "link06"),
    "SO-101": ("so_arm_description/urdf/so101.urdf", "gripper_frame_link"),
    "Baxter, to a finger that mimics": ("baxter_description/urdf/baxter.urdf", "l_gripper_r_finger"),
    "PR2, with a sliding torso": ("pr2_description/urdf/pr2.urdf", "r_gripper_r_finger_tip_link"),
    "TIAGo": ("tiago_description/robots/tiago.urdf", "arm_tool_link"),
    "Talos": ("talos_data/robots/talos_full_v2.urdf", "gripper_left_base_link"),
    "Unitree G1": ("g1_description/urdf/g1_29dof_rev_1_0.urdf", "right_wrist_yaw_link"),
}
STIFFNESS, DAMPING = 2500.0, 100.0  # 1/s² and 1/s, of the computed-torque law with which MuJoCo follows


def robot_of(title: str) -> dict[str, str]:
    """As a scenario has it."""
    file, tip = ROBOTS[title]
    return {"file": str(SHARE / "example-robot-data/robots" / file), "tip": tip}


def pinocchio_hands(robot: dict[str, str], names: list[str], positions: Matrix) -> Matrix:
    """(count, 3) in m, for ``positions`` (count, n) of the joints with these ``names``."""
    model = pinocchio.buildModelFromUrdf(robot["file"])
    data, hands = model.createData(), []
    mimics = list(ElementTree.parse(robot["file"]).iterfind("joint[mimic]"))
    for row in positions:
        values = dict(zip(names, row, strict=True))
        for joint in mimics * 2:  # one may mimic another that comes later
            mimic: dict[str, Any] = {"multiplier": 1, "offset": 0} | joint.findall("mimic")[0].attrib
            followed = values.get(mimic["joint"], 0.0)
            values[joint.attrib["name"]] = float(mimic["multiplier"]) * followed + float(mimic["offset"])
        step = np.zeros(model.nv)
        for name in filter(model.existJointName, values):
            step[model.joints[model.getJointId(name)].idx_v] = values[name]
        pinocchio.framesForwardKinematics(
            model, data, pinocchio.integrate(model, pinocchio.neutral(model), step)
        )
        hands.append(data.oMf[model.getFrameId(robot["tip"], pinocchio.BODY)].translation.copy())
    return np.array(hands)


def mujoco_follows(
    robot: dict[str, str], names: list[str], positions: Matrix, dt: float, obstacle: Shape
) -> tuple[float, float]:
    """The least gap in m between the robot's own collision shapes and the obstacle, and the worst lag in rad.

    The gap is negative at a contact. Fingers are held wide open.
    """
    text = Path(robot["file"]).read_text().replace("package://", f"{SHARE}/")
    options = '<mujoco><compiler strippath="false" balanceinertia="true" discardvisual="true"/></mujoco>'
    spec = mujoco.MjSpec.from_string(re.sub(r"(?=</robot>)", options, text))
    for geom in spec.geoms:  # the arm may touch the obstacle, but not itself
        geom.contype, geom.conaffinity = 1, 0
    is_box = isinstance(obstacle, Box)
    spec.worldbody.add_geom(
        name="obstacle",
        type=mujoco.mjtGeom.mjGEOM_BOX if is_box else mujoco.mjtGeom.mjGEOM_CYLINDER,
        size=(obstacle.upper - obstacle.lower) / 2 if is_box else [obstacle.radius, obstacle.height / 2, 0],
        pos=obstacle.center,
        contype=0,
        conaffinity=1,
    )
    model = spec.compile()
    data, solid = mujoco.MjData(model), model.geom("obstacle").id
    at = [model.joint(name).qposadr[0] for name in names]
    whole = np.tile(model.jnt_range[:, 1], (len(positions), 1))
    whole[:, at] = positions
    way = CubicHermiteSpline(dt * np.arange(len(whole)), whole, np.gradient(whole, dt, axis=0))
    data.qpos[:], gap, lag, force = whole[0], np.inf, 0.0, np.zeros(model.nv)
    for step, now in enumerate(np.arange(0, way.x[-1], model.opt.timestep)):
        mujoco.mj_step1(model, data)
        wanted = way(now, 2) + DAMPING * (way(now, 1) - data.qvel) + STIFFNESS * (way(now) - data.qpos)
        mujoco.mj_mulM(model, data, force, wanted)
        data.qfrc_applied[:] = force + data.qfrc_bias - data.qfrc_passive
        lag = max(lag, np.abs(way(now) - data.qpos)[at].max())
        mujoco.mj_step2(model, data)
        gap = min([gap, *data.contact.dist])
        if not step % 5:
            others = (geom for geom in range(model.ngeom) if geom != solid)
            gap = min(gap, *(mujoco.mj_geomDistance(model, data, geom, solid, 1.0, None) for geom in others))
    return float(gap), float(lag)
