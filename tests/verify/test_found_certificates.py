"""A forged certificate seldom proves much. Those that the methods find do, so every term in them counts.

The cases are cached, so that a test which mutants repeat runs only `verify`.
"""

import random
from functools import cache
from itertools import permutations

import pytest

from helpers.bound_runs import scaled_up
from helpers.line_cases import random_line
from helpers.lone_bounds import guides, priced, weighed
from helpers.order_cases import first_incumbent, order_case
from helpers.workshop_cases import FEATURES, KINDS, OBJECTIVES, random_workshop
from soak.two_checkers import as_saved, our_bound, plain_bound


def _prices(seed):
    data, objective = random_workshop(seed, KINDS[seed % 4], OBJECTIVES[seed % 5], jobs=4, steps=2)
    run, board = priced(scaled_up(data, 10**5) if seed % 3 else data, objective, 30)
    yield run, board.checked.certificate


def _weights(seed):
    objective = ("makespan", "max-tardiness", "late-jobs")[seed % 3]
    data, _ = random_workshop(
        seed, KINDS[seed % 4], objective, jobs=8, steps=2, features=FEATURES[seed % 3 :]
    )
    _, run, board = weighed(data, objective)
    yield run, board.checked.certificate


def _guides(seed):
    incumbent = first_incumbent(*order_case(seed, 6, features=FEATURES[: 1 + seed % 4], longest=30))
    for guide in guides(incumbent, seed % 4, 30):
        yield incumbent.run, guide.certificate()


@cache
def found(method, part):
    cases = [each for seed in range(12 * part, 12 * part + 12) for each in method(seed) if each[1]]
    saved = [(run.instance, run.objective, as_saved(certificate)) for run, certificate in cases]
    return [(case, plain_bound(*case)) for case in saved]


@pytest.mark.parametrize("method", [_prices, _weights, _guides])
@pytest.mark.parametrize("part", range(5))
def test_both_checkers_derive_the_same_bound(method, part):
    cases = found(method, part)
    assert sum(plain > (0,) for _, plain in cases) >= 4
    for case, plain in cases:
        assert our_bound(*case) == plain, case


def _least_on_two(times):
    """If only the first and the last of three machines make jobs wait."""

    def makespan(order):
        first = last = 0
        for on_first, delay, on_last in order:
            first += on_first
            last = max(last, first + delay) + on_last
        return last

    return min(map(makespan, permutations(times)))


@pytest.mark.parametrize("seed", range(20))
def test_a_pair_of_machines_gives_the_best_of_all_orders(seed):
    shop = random_line(seed, 4, 3, random.Random(seed).choice([5, 30]))
    least = _least_on_two(shop.durations.tolist()) * shop.unit
    assert our_bound(shop, "makespan", {"kind": "machine-pair", "first": 0, "second": 2}) == (least,)
