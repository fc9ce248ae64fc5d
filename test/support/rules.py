"""A drone's room with a desk and a plant, and measures of a plan that share nothing with the rules."""

import numpy as np

from dircorr_ros import load_scenario, load_taught

DESK = {"box": {"center": [-0.6, 0.2, 0.25], "size": [0.6, 0.8, 0.5], "rpy": [0, 0, 0.3]}}
PLANT = {"cylinder": {"center": [0.9, -0.65, 0.75], "radius": 0.15, "height": 1.5}}
ROOM = {
    "fence": {"lower": [-3, -2, 0.3], "upper": [3, 2, 2.5]},
    "start": [-2.2, 0, 1.1],
    "target": [2.2, 0, 1.1],
    "objects": {"desk": DESK, "plant": PLANT},
}
WORKSPACE = {"workspace": {"lower": [-2.4, -1.4, 0.7], "upper": [2.4, 1.4, 1.8]}}


def room(**changes):
    return load_scenario("drone_room", ROOM | changes)


def planner_for(folder, base, **settings):
    """What ``load_taught`` makes of a file with these settings."""
    import yaml

    (folder / "rules.yaml").write_text(yaml.safe_dump({"extends": str(base), **settings}))
    return load_taught(folder / "rules.yaml")


def from_plant(path):
    return np.hypot(*(path[:, :2] - PLANT["cylinder"]["center"][:2]).T) - PLANT["cylinder"]["radius"]


def speeds(plan):
    return np.linalg.norm(np.diff(plan.path, axis=0), axis=1) / plan.dt


def nearest_the_plant(plan):
    return int(from_plant(plan.path).argmin())


def correct(lesson, key, step=None, lead=0.6):
    """Press a little before the plant, or at that step, and learn from it."""
    plan = lesson.plan()
    lesson.press(max(nearest_the_plant(plan) - round(lead / plan.dt), 0) if step is None else step, key)
    lesson.update()
    return lesson.plan()
