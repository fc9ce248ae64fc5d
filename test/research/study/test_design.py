from collections import Counter
from random import Random

import pytest

from dircorr_ros.research.study.design import GAMES, METHODS, ORDERS, next_order, schedule


@pytest.mark.parametrize("order", range(len(ORDERS)))
def test_every_game_and_method_gets_a_practice_and_then_five_lessons(order):
    slots = schedule(order)
    for game in GAMES:
        for method in METHODS:
            numbers = [slot.number for slot in slots if (slot.game, slot.method) == (game, method)]
            assert numbers == [0, 1, 2, 3, 4, 5]
    assert len({slot.name for slot in slots}) == 24


def test_each_game_and_method_comes_equally_often_in_each_place():
    places = Counter((place, part) for order in ORDERS for place, part in enumerate(order))
    assert len(places) == 16
    assert set(places.values()) == {1}


def test_orders_stay_balanced_and_cannot_be_foretold():
    firsts = set()
    for seed in range(30):
        taken, chance = [], Random(seed)
        for _ in range(17):
            taken.append(next_order(taken, chance))
        assert sorted(Counter(taken).values()) == [4, 4, 4, 5]
        firsts.add(taken[0])
    assert len(firsts) == 4


def test_names_and_titles_are_the_same_whichever_method_comes_first():
    one, other = schedule(0), schedule(1)
    assert all(a.method != b.method for a, b in zip(one, other, strict=True))
    assert [(slot.name, slot.title) for slot in one] == [(slot.name, slot.title) for slot in other]
