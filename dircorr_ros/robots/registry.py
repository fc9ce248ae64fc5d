"""Finding the kind of robot that a scenario names. Each is a file here, or a folder with a robot.py."""

from dircorr_ros.plugins import import_all
from dircorr_ros.robots.robot import BY_KIND, BY_MODEL, Robot


def robot_class(model: str, kind: str | None = None) -> type[Robot]:
    """Return the robot of a built-in model, or else that ``kind``, or else the generic one."""
    return BY_MODEL[model] if is_built_in(model) else BY_KIND.get(kind or "", Robot)


def is_built_in(model: str) -> bool:
    return model in robots()[0]


def robots() -> tuple[dict[str, type[Robot]], dict[str, type[Robot]]]:
    """Import every robot, and return them by model and by kind."""
    import_all("dircorr_ros.robots", "robot")
    return BY_MODEL, BY_KIND
