"""Finds the generated ``dircorr_ros.msg``, which a checkout or a pip install does not contain."""

import os
import sys
from pathlib import Path


def ros_prefixes() -> list[Path]:
    """Return the sourced ROS installations and workspaces, the topmost first."""
    return [Path(part) for part in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep) if part]


def generated_folders() -> list[str]:
    """Return the ``dircorr_ros`` folders in them that hold messages for this Python, for ``__path__``."""
    python = f"python{sys.version_info.major}.{sys.version_info.minor}"
    layouts = (f"lib/{python}/site-packages", f"local/lib/{python}/dist-packages")
    folders = (prefix / layout / "dircorr_ros" for prefix in ros_prefixes() for layout in layouts)
    return [str(folder) for folder in folders if (folder / "msg").is_dir()]
