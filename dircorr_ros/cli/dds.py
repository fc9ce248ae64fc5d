"""Our settings for Fast DDS. config/fastdds.xml says why they are needed."""

import os
from pathlib import Path

from dircorr_ros.resources import share_dir

VARIABLE, OLD_VARIABLE = "FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE"
LOCAL_PROFILES = Path("DEFAULT_FASTDDS_PROFILES.xml")  # Fast DDS reads this from the working directory


def use_dds_profile() -> None:
    """For this process and those it starts, unless the user has a profile. Call before ``rclpy.init``."""
    if not (os.environ.get(VARIABLE) or os.environ.get(OLD_VARIABLE) or os.access(LOCAL_PROFILES, os.R_OK)):
        os.environ[VARIABLE] = str(share_dir() / "config" / "fastdds.xml")
