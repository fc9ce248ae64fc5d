"""``dircorr reproduce``: the paper's numerical results, beside the published values."""

from __future__ import annotations

import argparse

from dircorr_ros.cli.library_folders import place_matplotlib_cache
from dircorr_ros.errors import InputError
from dircorr_ros.files.folders import user_path

MAX_RUNS = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        default="reproduced",
        metavar="FOLDER",
        help="for the results (default: %(default)s)",
    )
    parser.add_argument(
        "--runs", type=int, default=20, metavar="N", help="lessons behind each curve (default: 20)"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="they take the seeds S, S+1, …")


def run(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    from dircorr_ros.files.figures import results_folder
    from dircorr_ros.research.paper import baseline, convergence, cuts, lessons, published, user_study
    from dircorr_ros.research.paper.findings import describe, write_findings

    if not 1 <= args.runs <= MAX_RUNS:
        raise InputError(f"--runs must be between 1 and {MAX_RUNS}, not {args.runs}")
    if args.seed < 0:
        raise InputError(f"--seed must be 0 or more, not {args.seed}")
    place_matplotlib_cache()
    folder, seeds = results_folder(user_path(args.folder)), range(args.seed, args.seed + args.runs)
    magnitudes = ", ".join(map(str, published.MAGNITUDES))
    total = args.runs * (convergence.LESSONS_PER_SEED + baseline.LESSONS_PER_SEED)
    with tqdm(total=total, desc="simulated lessons", unit="", leave=False, disable=None) as bar:
        findings = {
            "Convergence": convergence.convergence(folder / "convergence.png", seeds, bar.update),
            f"Magnitudes {magnitudes}": baseline.baseline(folder / "baseline.png", seeds, bar.update),
            "Participants' lessons": lessons.lessons(folder / "lessons.png"),
            "Cuts in two dimensions": cuts.cuts(folder / "cuts.png", args.seed),
            "User study, from the printed means and deviations": user_study.user_study(),
        }
    write_findings(folder / "results.csv", findings)
    print(describe(findings))
    print(f"Saved in {folder}: results.csv, convergence.png, baseline.png, lessons.png and cuts.png")
    return 0
