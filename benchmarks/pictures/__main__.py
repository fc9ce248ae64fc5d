"""Make the manual's pictures again, in docs/images.

./run python -m benchmarks.pictures [NAME ...]

Each comes from a real simulated lesson, which a script teaches through the page in headless Chromium. All of
them take about six minutes. They need the extra ``test``, and the Panda needs example-robot-data from the
extra ``arms``. The diagram concepts.svg is its own source, and is not made here.
"""

import argparse
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from PIL import Image

from benchmarks.pictures import animation, arms, drones, plots
from benchmarks.pictures.palette import with_palette
from dircorr_ros.cli.domains import loopback_only, reserve_domain

IMAGES = Path(__file__).parents[2] / "docs/images"

# Each function is given an empty folder, and writes these files there. To add a picture, add an entry.
MAKERS: dict[Callable[[Path], None], tuple[str, ...]] = {
    drones.first_lesson: ("drone-start.png", "drone-pressed.png", "drone-passes.png"),
    drones.first_drag: ("drone-drag.png", "drone-report.png"),
    drones.diagonal: ("page.png",),
    drones.lap: ("lap.png",),
    arms.first_lesson: ("arm-start.png", "arm-ghost.png", "cup.png", "arm-question.png", "arm-target.png"),
    arms.shelf: ("shelf.png",),
    arms.panda: ("panda.png",),
    plots.plan_of_the_cup: ("plot.png",),
    plots.learned_pulls: ("pulls.png",),
    animation.drone_lesson: ("lesson.gif",),
}


def publish(picture: Path) -> None:
    """Copy a picture into the manual. A PNG file is reduced to a palette, which makes it much smaller."""
    published = IMAGES / picture.name
    if picture.suffix == ".png":
        with Image.open(picture) as image:
            with_palette([image])[0].save(published, optimize=True)
    else:
        shutil.copy(picture, published)
    print(f"{published}: {published.stat().st_size / 1000:.0f} kB", flush=True)


def main() -> None:
    known = [Path(file).stem for files in MAKERS.values() for file in files]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"by default, all of: {', '.join(known)}")
    names = {Path(name).stem for name in parser.parse_args().names or known}
    if unknown := sorted(names.difference(known)):
        parser.error(f"there is no picture called {unknown[0]}. Choose from: {', '.join(known)}")

    domain, reservation = reserve_domain()
    with reservation:
        os.environ.update(loopback_only(), ROS_DOMAIN_ID=str(domain))
        for make, files in MAKERS.items():
            if not (wanted := [file for file in files if Path(file).stem in names]):
                continue
            with tempfile.TemporaryDirectory() as folder:
                os.environ["XDG_DATA_HOME"] = folder
                try:
                    make(Path(folder))
                except arms.MissingRobot as error:
                    print(f"skipping {', '.join(wanted)}: {error}")
                    continue
                for file in wanted:
                    publish(Path(folder, file))


if __name__ == "__main__":
    main()
