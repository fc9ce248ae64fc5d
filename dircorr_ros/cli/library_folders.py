"""ROS and Matplotlib write to the home. Where they could not, these give them another folder."""

import contextlib
import os

from dircorr_ros.errors import InputError
from dircorr_ros.files.folders import cache_path, named_folder, why_unwritable


def place_ros_logs() -> None:
    """For this process and those it starts. Call before ``rclpy.init``, which fails without the folder."""
    for variable, below in (("ROS_LOG_DIR", ""), ("ROS_HOME", "log")):
        if os.environ.get(variable):
            folder = named_folder(variable, "") / below
            if cause := why_unwritable(folder):
                raise InputError(
                    f"{folder}: cannot hold ROS's logs: {cause}. Set {variable} to another folder."
                )
            if os.environ[variable].startswith("~"):  # ROS expands it by HOME alone
                os.environ["ROS_LOG_DIR"] = str(folder)
            return
    if not os.environ.get("HOME") or why_unwritable(named_folder("HOME", "") / ".ros" / "log"):
        os.environ["ROS_LOG_DIR"] = _spare("ros-logs")


def place_matplotlib_cache() -> None:
    """Call before Matplotlib loads. It would warn and list the fonts anew each time, or fail with no home."""
    if os.environ.get("MPLCONFIGDIR"):
        return
    usual = (("XDG_CONFIG_HOME", "~/.config"), ("XDG_CACHE_HOME", "~/.cache"))
    with contextlib.suppress(InputError):
        if not any(why_unwritable(named_folder(*place) / "matplotlib") for place in usual):
            return
    os.environ["MPLCONFIGDIR"] = _spare("matplotlib")


def _spare(name: str) -> str:
    """A folder of the cache in which a new file can be put."""
    return str(cache_path(f"{name}/new").parent)
