"""The pip build. Its settings are in setup.cfg; colcon uses CMakeLists.txt instead."""

import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithShare(build_py):
    """Put what colcon installs to share/ inside the package, with what generating the messages needs.

    It also brings three.js, without which the build goes on.
    """

    def run(self) -> None:
        super().run()
        share = Path(self.build_lib, "dircorr_ros", "share")
        shutil.rmtree(share, ignore_errors=True)
        for name in ("config", "examples", "launch", "msg", "srv"):
            if Path(name).is_dir():
                shutil.copytree(name, share / name, ignore=shutil.ignore_patterns("__pycache__"))
        for name in ("CMakeLists.txt", "package.xml"):
            shutil.copy(name, share)
        page = Path("dircorr_ros", "ui", "page")
        into = page if getattr(self, "editable_mode", False) else self.build_lib / page
        subprocess.run([sys.executable, "-I", page / "three.py", "--into", into], check=False)


setup(version=ElementTree.parse("package.xml").findtext("version"), cmdclass={"build_py": BuildWithShare})
