"""A study played by simulated teachers, to try the analysis. It says nothing about people."""

from __future__ import annotations

from contextlib import suppress
from random import Random

from dircorr_ros.errors import SolveError
from dircorr_ros.research.study.folder import Study
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.teachers.simulated import Fallible, Watcher, at_random

MOST_WRONG = 0.15  # each simulated participant reverses a share of presses, drawn between 0 and this


def simulate(study: Study, number: int, seed: int) -> None:
    """Enrol the simulated participant ``number``, and play whatever is left of their schedule."""
    assert study.simulated
    participant = f"SIMULATED-{number:02d}"
    study.enrol(participant, Random(f"{seed} {number} order"))
    wrong_rate = Random(f"{seed} {number} rate").uniform(0, MOST_WRONG)
    for slot in study.open_slots(participant):
        scenario, own_seed = study.games[slot.game], Random(f"{seed} {number} {slot.name}").getrandbits(32)
        teacher = Fallible(Watcher(scenario, own_seed), scenario.controls, at_random(wrong_rate, own_seed))
        with study.lesson(participant, slot, own_seed) as lesson, suppress(SolveError):  # which loses it
            teach(lesson, teacher, study.cap(slot.game))
