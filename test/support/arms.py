"""Arms for tests, described to order."""

from dircorr_ros import load_scenario
from support import ROOT

EXAMPLE = ROOT / "examples/arm/arm.yaml"
SHELF = ROOT / "examples/arm/shelf.yaml"
LIMIT = '<limit lower="-2.5" upper="2.5" velocity="2" effort="9"/>'


def joint(name, parent, child, kind="revolute", xyz="0 0 0", axis="0 0 1", more=LIMIT, rpy="0 0 0", shape=""):
    """With the link that it moves."""
    return (
        f'<link name="{child}">{shape}</link><joint name="{name}" type="{kind}"><parent link="{parent}"/>'
        f'<child link="{child}"/><origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>{more}</joint>'
    )


def robot(*parts):
    return f'<?xml version="1.0"?>\n<robot name="test"><link name="base"/>{"".join(parts)}</robot>'


def three_joints(waist=LIMIT, elbow=LIMIT, forearm=""):
    """A waist, a shoulder 0.3 m up and an elbow, with 0.4 m to each side of that."""
    return robot(
        joint("Waist", "base", "turret", more=waist),
        joint("shoulder", "turret", "upper", xyz="0 0 0.3", axis="0 1 0"),
        joint("elbow", "upper", "fore", xyz="0 0 0.4", axis="0 1 0", more=elbow, shape=forearm),
        joint("flange", "fore", "hand", "fixed", xyz="0 0 0.4", more=""),
    )


def scenario_in(folder, text, tip="hand", **settings):
    (folder / "arm.urdf").write_text(text)
    (folder / "arm.yaml").write_text(
        f"model: urdf\nrobot: {{file: arm.urdf, tip: {tip}}}\ndt: 0.1\nsteps: 30\n"
        "start: [-0.8, 0.6, 1.7]\ntarget: [0.8, 0.6, 1.7]\nradius: 0.04\n"
    )
    return load_scenario(folder / "arm.yaml", settings)
