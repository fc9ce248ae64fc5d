"""Finding the kind of robot that a scenario names. Each is a file here, or a folder with a robot.py."""

from dircorr_ros.plugins import import_all
from dircorr_ros.robots.robot import BY_KIND, BY_MODEL, Robot


def robot_class(model: str, kind: str | None = None) -> type[Robot]:
    """Return the robot of a built-in model, or else that ``kind``, or else the generic one."""
    return BY_MODEL[model] if is_built_in(model) else BY_KIND.get(kind or "", Robot)


def is_built_in(model: str) -> bool:
    import_robots()
    return model in BY_MODEL


def import_robots() -> None:
    """Import every robot, which registers it and its cost terms."""
    import_all("dircorr_ros.robots", "robot")
