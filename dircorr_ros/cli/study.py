"""``dircorr study``: run the paper's user study, and analyse it."""

from __future__ import annotations

import argparse
import os
import signal
import sys
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING

from dircorr_ros.cli.library_folders import place_matplotlib_cache
from dircorr_ros.errors import InputError, suggest
from dircorr_ros.files.folders import user_path
from dircorr_ros.files.text import counted

if TYPE_CHECKING:
    from dircorr_ros.cli.graph import Graph
    from dircorr_ros.research.study.design import Slot
    from dircorr_ros.research.study.folder import Study

USAGE = """
  dircorr study play FOLDER ID   a participant plays, or carries on where they stopped
  dircorr study status FOLDER    how far each participant is; it names no method
  dircorr study analyse FOLDER   the measures and t-tests, as CSV files and a plot
  dircorr study dry-run FOLDER   a whole study with simulated teachers, and its analysis"""
ACTIONS = ("play", "status", "analyse", "dry-run")
OPTION_OF = {"no_browser": "play", "participants": "dry-run", "seed": "dry-run"}
MOST_SIMULATED = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = USAGE
    parser.add_argument("action", metavar="ACTION", help=", ".join(ACTIONS))
    parser.add_argument("folder", metavar="FOLDER", help="holds one study; play and dry-run make it")
    parser.add_argument("id", nargs="?", metavar="ID", help="a code for the participant, such as P01")
    parser.add_argument(
        "--no-browser", action="store_true", default=None, help="only print each page's address"
    )
    parser.add_argument("--participants", type=int, metavar="N", help="simulated ones (default: 17)")
    parser.add_argument("--seed", type=int, metavar="S", help="of the dry run (default: 0)")


def run(args: argparse.Namespace) -> int:
    from dircorr_ros.research.study.folder import Study, participant_id

    action, folder = _checked_action(args), user_path(args.folder)
    if action == "play":
        participant = participant_id(args.id)
        return _play(Study.begin(folder, simulated=False), participant, not args.no_browser)
    if action == "status":
        _status(Study(folder))
    elif action == "analyse":
        _analyse(Study(folder))
    else:
        _analyse(_dry_run(folder, 17 if args.participants is None else args.participants, args.seed or 0))
    return 0


def _checked_action(args: argparse.Namespace) -> str:
    action = {"analyze": "analyse"}.get(args.action, args.action)
    if action not in ACTIONS:
        raise InputError(f"{action} is not something a study does. {suggest(action, ACTIONS)}")
    if action == "play" and args.id is None:
        raise InputError("play needs a code for the participant, as in: dircorr study play FOLDER P01")
    if action != "play" and args.id is not None:
        raise InputError(f"{action} takes a folder and nothing after it, unlike {args.id}")
    for name, owner in OPTION_OF.items():
        if getattr(args, name) is not None and action != owner:
            raise InputError(f"--{name.replace('_', '-')} is an option of {owner}, not of {action}")
    return action


def _play(study: Study, participant: str, browser: bool) -> int:
    if study.enrol(participant, Random()):
        print(f"{participant} is new to this study.")
    while slots := study.open_slots(participant):
        print(f"\n{participant}: {slots[0].title}", flush=True)
        with study.lesson(participant, slots[0]) as lesson:
            lesson.update()  # with the presses of a run that was interrupted
        status = _run_blind(lesson_graph(study, participant, slots[0], browser))
        result = study.result(participant, slots[0])
        if result.success is not None:
            presses = counted(result.presses, "press", "presses")
            print(f"{'Success' if result.success else 'No success'} after {presses}.")
        if result.success is None or status >= 128:  # a signal
            print("Paused, with every press saved. The same command carries on.")
            return status
    print(f"\n{participant} has played every lesson. Thank you!")
    return 0


def lesson_graph(study: Study, participant: str, slot: Slot, browser: bool) -> Graph:
    """The graph of ``dircorr sim``, with a referee, and with the page as its only console."""
    from dircorr_ros.cli.graph import Graph

    path, cap = str(study.path(participant, slot).absolute()), study.cap(slot.game)
    game = {"scenario": str((study.folder / f"{slot.game}.yaml").absolute())}
    banner = f"{slot.title}. Use as few presses as you can, and at most {cap}."
    return Graph(
        {
            "planner": game,
            "learner": {**game, "lesson": path},
            "playback": game,
            "referee": {"cap": cap},
            "web": {**game, "blind": True, "banner": banner, "open_browser": browser},
        },
        simulated=True,
    )


def _run_blind(graph: Graph) -> int:
    """Without the learner's summary on standard output: its weights and advice would tell the method."""
    from dircorr_ros.cli.supervisor import supervise

    endings = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)
    output, handlers = os.dup(1), {number: signal.getsignal(number) for number in endings}
    try:
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        return supervise(graph)
    finally:
        os.dup2(output, 1)
        os.close(output)
        for number, handler in handlers.items():  # or Ctrl-C between two lessons would be lost
            signal.signal(number, handler)


def _status(study: Study) -> None:
    print(counted(len(study.participants()), f"{'SIMULATED ' if study.simulated else ''}participant"))
    for participant in study.participants():
        left, total = study.open_slots(participant), len(study.schedule(participant))
        following = f" Next: {left[0].title}." if left else ""
        print(f"{participant}: {total - len(left)} of {total} lessons played.{following}")


def _dry_run(folder: Path, count: int, seed: int) -> Study:
    from tqdm import trange

    from dircorr_ros.research.study.dry_run import simulate
    from dircorr_ros.research.study.folder import Study

    if not 1 <= count <= MOST_SIMULATED:
        raise InputError(f"--participants must be between 1 and {MOST_SIMULATED}, not {count}")
    study = Study.begin(folder, simulated=True)
    if played := len(study.participants()):
        print(
            f"Keeping the lessons of the {counted(played, 'simulated participant')} already there.",
            file=sys.stderr,
        )
    for number in trange(1, count + 1, desc="simulated participants", leave=False, disable=None):
        simulate(study, number, seed)
    return study


def _analyse(study: Study) -> None:
    from dircorr_ros.files.figures import results_folder
    from dircorr_ros.research.study.analysis import compare, read_results
    from dircorr_ros.research.study.outputs import describe, write_outputs

    place_matplotlib_cache()
    results = read_results(study)
    comparisons = compare(results)
    paths = write_outputs(results_folder(study.folder / "results"), results, comparisons, study.simulated)
    print(describe(comparisons, study.simulated))
    if waiting := [name for name in results if any(name not in each.values for each in comparisons)]:
        print(f"Left out of the games that they have not finished: {', '.join(waiting)}")
    print("", *(f"Saved: {path}" for path in paths), sep="\n")
