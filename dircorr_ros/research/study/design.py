"""Who plays what, and in which order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import permutations, product
from random import Random

GAMES = {"arm_game": "Arm game", "quadrotor_game": "Quadrotor game"}
METHODS = {"directional": "mve", "magnitude": "magnitude"}  # and the learner behind each
COUNTED = 5  # lessons for each game and method, after one for practice

# Either game may come first, and either method within both games. Each order lists its (game, method) parts.
ORDERS = tuple(
    tuple(product(games, methods)) for games, methods in product(permutations(GAMES), permutations(METHODS))
)


@dataclass(frozen=True)
class Slot:
    """One lesson of a participant's schedule. Neither its ``name`` nor its ``title`` tells the method."""

    part: int  # from 1
    game: str
    method: str
    number: int  # 0 is the practice

    @property
    def name(self) -> str:
        return f"part{self.part}-{f'lesson{self.number}' if self.number else 'practice'}"

    @property
    def title(self) -> str:
        lesson = f"lesson {self.number} of {COUNTED}" if self.number else "practice"
        return f"Part {self.part} of {len(ORDERS[0])}, {GAMES[self.game].lower()}, {lesson}"


def schedule(order: int) -> list[Slot]:
    return [
        Slot(part, game, method, number)
        for part, (game, method) in enumerate(ORDERS[order], start=1)
        for number in range(COUNTED + 1)
    ]


def next_order(taken: Iterable[int], chance: Random) -> int:
    """One of the least used orders. It is drawn, so that nobody can work it out from their place in line."""
    counts = Counter(taken)
    fewest = min(counts[order] for order in range(len(ORDERS)))
    return chance.choice([order for order in range(len(ORDERS)) if counts[order] == fewest])
