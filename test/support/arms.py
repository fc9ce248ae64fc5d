"""Arms for tests: descriptions to order, and a simulated trajectory controller."""

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from dircorr_ros import load_scenario
from support import ROOT

EXAMPLE = ROOT / "examples/arm/arm.yaml"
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


class Controller:
    """As ros2_control documents it: cubic splines from the present state, and the last point held."""

    def __init__(self, positions, scaling=1.0):
        self.positions, self.scaling = np.array(positions, dtype=float), scaling
        self._spline, self._time = None, 0.0

    def take(self, times, positions, velocities):
        assert len(times) and times[0] > 0 and (np.diff(times) > 0).all() and not np.any(velocities[-1])
        pace = self._spline(self._time, 1) if self._spline else 0 * self.positions
        self._spline = CubicHermiteSpline([0, *times], [self.positions, *positions], [pace, *velocities])
        self._time = 0.0

    def advance(self, seconds):
        if spline := self._spline:
            self._time = min(self._time + self.scaling * seconds, spline.x[-1])
            self.positions = spline(self._time)
