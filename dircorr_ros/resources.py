"""Where the package's data files are, however it was installed."""

from pathlib import Path

from dircorr_ros.errors import DircorrError


def share_dir() -> Path:
    """Return the folder that holds package.xml, config/, msg/, launch/ and examples/."""
    package = Path(__file__).resolve().parent
    candidates = [
        package / "share",  # pip
        package.parent,  # a checkout, and colcon with --symlink-install
        *(prefix / "share" / "dircorr_ros" for prefix in package.parents),  # colcon
    ]
    for folder in candidates:
        if (folder / "package.xml").is_file():
            return folder
    raise DircorrError(f"the installation in {package} lacks its data files; install it again")
