"""The checker of `factory-orders` judges any prices as trying every order would."""

import json
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import schedcert
from helpers.factory_cases import best_of_all, distributed, random_times, shortest_by_set
from helpers.made_up import Claim, assert_same_verdicts, nudged
from schedcert.verify.checkers import derive_bound
from schedcert.verify.factories.order_walk import rich_sets
from schedcert.verify.fields import CertificateError
from soak.two_checkers import bounds_of

POOLED = Path(__file__).parents[2] / "samples" / "result-1" / "shop-pooled-factories.json"


@cache
def walk_of(seed):
    """The arguments of `rich_sets`, and the sets that it must list."""
    draw = np.random.default_rng(seed)
    longest = int(draw.choice([3, 6, 20]))
    times = random_times(seed, 5, 1 + seed % 4, longest)
    prices = draw.integers(1, 5, 5)
    weights = draw.integers(0, 3, times.shape[1])
    ranking = sorted(range(5), key=lambda job: Fraction(int(times[job] @ weights), int(prices[job])))
    times = times[ranking]
    prices = prices[ranking]
    shortest = shortest_by_set(times.tolist())
    # Some set just fits, and just collects enough.
    tight = frozenset(draw.choice(5, draw.integers(2, 6), replace=False).tolist())
    target = max(shortest[tight], int(times.sum(axis=1).max()))
    least = int(prices[list(tight)].sum())
    rich = [jobs for jobs in shortest if shortest[jobs] <= target and prices[list(jobs)].sum() >= least]
    return (times, prices, weights, target, least, 99), {sum(2**job for job in jobs) for jobs in rich}


@pytest.mark.parametrize("first", range(0, 90, 10))
def test_the_walk_lists_each_set_that_fits_and_collects_enough(first):
    for seed in range(first, first + 10):
        arguments, expected = walk_of(seed)
        assert {each for found in rich_sets(*arguments) for each in found} == expected, seed


def test_the_walk_takes_more_jobs_than_a_vector_holds():
    """Two jobs fit the target only if one is quick at the first stage, and the other at the second."""
    times = np.array([[5, 5]] * 17 + [[1, 5], [5, 1], [2, 5]])
    times[0] = [5, 1]
    found = rich_sets(times, np.ones(20, np.int64), np.zeros(2, np.int64), 10, 2, 99)
    pairs = [(17, 0), (17, 18), (19, 0), (19, 18)]
    assert {each for sets in found for each in sets} == {2**first + 2**second for first, second in pairs}


@cache
def claims_of(seed):
    """Just below the optimum and at it, with `most` around what the richest order collects."""
    draw = np.random.default_rng(seed)
    factories = 2 + seed % 2
    times = random_times(seed, 5, 1 + seed % 3, 8)
    cell = Fraction(1, 2) if seed % 4 == 3 else 1
    shop = schedcert.read(distributed((times * float(cell)).tolist(), factories))
    shortest = shortest_by_set(times.tolist())
    optimum = best_of_all(shortest, 5, factories)
    prices = draw.integers(1, 4, 5)
    fields = {"kind": "factory-orders", "cell": str(cell), "prices": prices.tolist()}
    fields["weights"] = draw.integers(0, 4, times.shape[1]).tolist()
    claims = []
    for target in (optimum - 1, optimum):
        richest = max(int(prices[list(jobs)].sum()) for jobs in shortest if shortest[jobs] <= target)
        for most in (richest - 1, richest, richest + 20):
            claims.append(Claim.of(shop, "makespan", fields | {"target": target, "most": most}))
            holds = times.sum(axis=1).max() > target or (target < optimum and most >= richest)
            assert claims[-1].bound == (optimum * cell if holds and most >= 0 else 0)
    return claims


@pytest.mark.parametrize("first", range(0, 24, 3))
def test_any_prices_refute_just_the_targets_below_the_optimum(first):
    assert_same_verdicts([claim for seed in range(first, first + 3) for claim in claims_of(seed)])


@cache
def nudged_claims():
    return nudged(claims_of(4)[1])


def test_nudged_certificates():
    assert_same_verdicts(nudged_claims())


def test_times_are_rounded_down_to_cells():
    shop = schedcert.read(distributed([[5]] * 3, 2))
    certificate = {"kind": "factory-orders", "cell": 2, "prices": [1] * 3, "weights": [1], "most": 1}
    assert bounds_of(shop, "makespan", certificate | {"target": 3}) == ((8,), (8,))
    assert bounds_of(shop, "makespan", certificate | {"target": 4}) == (None, None)
    for cell in (0, -2):
        assert bounds_of(shop, "makespan", certificate | {"target": 3, "cell": cell}) == (None, None)


def test_jobs_with_no_price_are_left_out():
    shop = schedcert.read(distributed([[99], [5], [5], [5]], 2))
    certificate = {"kind": "factory-orders", "cell": 1, "prices": [0, 1, 1, 1], "weights": [1], "most": 1}
    assert bounds_of(shop, "makespan", certificate | {"target": 9}) == ((10,), (10,))
    assert bounds_of(shop, "makespan", certificate | {"target": 10}) == (None, None)
    assert bounds_of(shop, "makespan", certificate | {"target": 9, "prices": [0] * 4}) == (None, None)


@pytest.mark.parametrize(
    ("factories", "weights", "words"), [(62, [500, 501], "weights sum"), (63, [1, 1], "too many jobs")]
)
def test_weights_and_sets_that_would_overflow_are_refused(factories, weights, words):
    certificate = {"kind": "factory-orders", "cell": 1, "target": 5, "prices": [1] * 63, "most": 1}
    shop = schedcert.read(distributed([[2, 3]] * 63, 62))
    assert bounds_of(shop, "makespan", certificate | {"weights": [500, 500]}) == ((6,), (6,))
    with pytest.raises(CertificateError, match=words):
        derive_bound(shop.replaced(factories=factories), "makespan", certificate | {"weights": weights})


@pytest.mark.parametrize(
    ("objective", "kind", "words"),
    [
        ("weighted-completion", "machine-prices", "says nothing"),
        ("makespan", "end-tree", "no certificate of"),
    ],
)
def test_the_pooled_shop_takes_only_its_own_kinds_on_the_makespan(objective, kind, words):
    with pytest.raises(CertificateError, match=words):
        derive_bound(schedcert.read(POOLED), objective, {"kind": "pooled-factories", "bound": {"kind": kind}})


def test_both_kinds_are_only_for_the_makespan_of_a_permutation():
    pooled = json.loads(POOLED.read_text())
    orders = claims_of(4)[1]
    for shop, certificate in [
        (orders.shop, orders.certificate),
        (schedcert.read(POOLED), pooled["certificate"]),
    ]:
        ours, plain = bounds_of(shop, "makespan", certificate)
        assert ours == plain is not None
        assert bounds_of(shop, "weighted-completion", certificate) == (None, None)
        flow_shop = shop.replaced(routing="flow", factories=None)
        assert bounds_of(flow_shop, "makespan", certificate) == (None, None)
