"""From any `subtours`, both checkers derive the same bound, and no order is shorter."""

import random
from functools import cache

import pytest

import schedcert
from helpers.made_up import Claim, assert_same_verdicts, at_the_edge, nudged
from helpers.no_wait_cases import best_of_all_orders, no_wait, random_shop
from soak.two_checkers import bounds_of


def _duals(draw, size, set_count, reach):
    numbers = draw.sample(range(set_count), draw.randint(0, set_count))
    return {
        "prices": [draw.randint(-reach, reach) for _ in range(size)],
        "sets": numbers,
        "penalties": [draw.randint(0, reach) for _ in numbers],
    }


def _cases(draw, size, set_count, reach, depth):
    if depth == 0 or draw.random() < 0.15:
        return [_duals(draw, size, set_count, reach)]
    halves = [_cases(draw, size, set_count, reach, depth - 1) for _ in range(2)]
    return [{"arc": draw.sample(range(size), 2)}, *halves[0], *halves[1]]


@cache
def claims_of(seed):
    """The root alone, and a tree at the highest target that it reaches."""
    draw = random.Random(seed)
    size = 2 + seed % 4
    longest = draw.choice([5, 30, 30, 30, 30, 10**18])
    shop = schedcert.read(random_shop(seed, size - 1, draw.randint(1, 3), longest))
    optimum = best_of_all_orders(shop, "makespan")
    scale = draw.choice([1, 1, 3])
    reach = scale * longest // 4
    sets = [draw.sample(range(size), draw.randint(1, size - 1)) for _ in range(3)]
    root = {"kind": "subtours", "scale": scale, "sets": sets, "root": _duals(draw, size, 3, reach)}
    tree = root | {"cases": _cases(draw, size, 3, reach, 3)}
    most = int(optimum / shop.unit)
    claims = at_the_edge(shop, "makespan", lambda below: tree | {"target": below + 1}, most)
    claims.append(Claim.of(shop, "makespan", root))
    assert all(claim.bound <= optimum for claim in claims)
    return claims


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_any_prices_penalties_and_trees(first):
    assert_same_verdicts([claim for seed in range(first, first + 20) for claim in claims_of(seed)])


@cache
def nudged_claims():
    return [each for claim in claims_of(2) for each in nudged(claim)]


def test_nudged_certificates():
    assert_same_verdicts(nudged_claims())


@pytest.mark.parametrize(
    ("data", "price"),
    [
        (no_wait([[1], [1]], setups=[[[0, 99], [99, 0]]]), 0),
        (no_wait([[1, 1, 1]] * 2, {"type": "transport", "times": [[99] * 3] * 3}), 0),
        (no_wait([[1], [1]]), -99),
        (no_wait([[1], [1]]), 0),
    ],
)
def test_a_dear_arc_is_not_taken_for_a_missing_one(data, price):
    """The tree has a leaf for each of the two tours, and three with no tour."""
    shop = schedcert.read(data)
    optimum = int(best_of_all_orders(shop, "makespan"))
    free = {"prices": [0] * 3, "sets": [], "penalties": []}
    tour = free | {"prices": [0, 0, price]}
    # With neither job before the other, one of them is left with no arc.
    neither = [{"arc": [0, 2]}, free, free]
    cases = [{"arc": [0, 1]}, {"arc": [1, 0]}, *neither, tour, {"arc": [1, 0]}, tour, free]
    certificate = {"kind": "subtours", "scale": 1, "sets": [], "root": free, "cases": cases}
    assert bounds_of(shop, "makespan", certificate | {"target": optimum}) == ((optimum,), (optimum,))
    assert bounds_of(shop, "makespan", certificate | {"target": optimum + 1}) == (None, None)


def test_no_set_holds_every_node():
    shop, objective, certificate, _ = claims_of(2)[-1]
    whole = {"sets": [[0, 1, 2, 3]], "root": {"prices": [0] * 4, "sets": [0], "penalties": [1000]}}
    assert bounds_of(shop, objective, certificate | whole) == (None, None)


def test_it_is_only_for_the_makespan_where_no_job_waits():
    shop, _, certificate, _ = claims_of(2)[-1]
    assert bounds_of(shop, "weighted-completion", certificate) == (None, None)
    assert bounds_of(shop.unconstrained, "makespan", certificate) == (None, None)
