"""Both checkers of `price-cases`: the manual's examples, broken rules, and made-up certificates."""

import random
from functools import cache

import pytest

import schedcert
from helpers.bound_runs import scaled_up
from helpers.made_up import Claim, assert_same_verdicts
from helpers.workshop_cases import optimum, random_workshop, with_families
from soak.two_checkers import bounds_of, our_bound
from soak.workshop_forgeries import packed_prices, random_price_cases

TARDINESS = "weighted-tardiness"
LONG_AND_SHORT = {
    "problem": "shop",
    "times": [[3], [1], [1], [1]],
    "release": [0, 0, 2, 4],
    "due": [6, 2, 4, 6],
}
FIRST, MIDDLE, LAST = (packed_prices([int(cell // 2 == part) for cell in range(6)]) for part in range(3))
STEPS = [{"operation": 0, "delay": 0}, FIRST, {"operation": 0, "delay": 2}, MIDDLE, LAST]
CASES = {"kind": "price-cases", "grid": 1, "cells": 6, "block": 1, "joined": 0, "scale": 1, "cases": STEPS}

SETUPS = [[0, 0, 2, 2], [0, 0, 2, 2], [2, 2, 0, 0], [2, 2, 0, 0]]
TWO_FAMILIES = {"problem": "shop", "times": [[3]] * 4, "due": [12] * 4, "setups": [SETUPS]}
BATCH = {"pool": 0, "families": [0, 0, 1, 1], "shares": [5000] * 4}
LEVEL = {
    "kind": "price-cases",
    "grid": 1,
    "cells": 12,
    "block": 12,
    "joined": 0,
    "scale": 4,
    "cases": [packed_prices([3])],
}
TOLLS = LEVEL | {"period": 12, "batches": [BATCH]}


def both(data, certificate, objective=TARDINESS):
    ours, plain = bounds_of(schedcert.read(data), objective, certificate)
    assert ours == plain
    return ours and ours[0]


def test_the_manuals_example_of_cases():
    assert both(LONG_AND_SHORT, CASES) == optimum(LONG_AND_SHORT, TARDINESS) == 1
    for prices in (FIRST, MIDDLE, LAST):
        assert both(LONG_AND_SHORT, CASES | {"cases": [prices]}) == 0


def test_the_manuals_example_of_tolls():
    assert both(TWO_FAMILIES, TOLLS) == optimum(TWO_FAMILIES, TARDINESS) == 2
    assert both(TWO_FAMILIES, LEVEL) == 0


@pytest.mark.parametrize("place", [1, 3, 4])
def test_the_weakest_case_decides(place):
    steps = [*STEPS[:place], packed_prices([0] * 6), *STEPS[place + 1 :]]
    assert both(LONG_AND_SHORT, CASES | {"cases": steps}) == 0


def test_the_first_family_of_each_period_pays_no_set_up():
    """With a period for each family, the tolls would else count two set-ups where one is enough."""
    shares = {"shares": [5000] * 8}
    assert both(TWO_FAMILIES, TOLLS | {"period": 6, "batches": [BATCH | shares]}) == 0


def test_families_that_are_not_the_true_ones_have_no_entry():
    assert both(TWO_FAMILIES, TOLLS | {"batches": [BATCH | {"families": [0, 1, 0, 1]}]}) == 0


@pytest.mark.parametrize(
    "change",
    [
        {"cases": []},
        {"cases": STEPS[:-1]},
        {"cases": [*STEPS, LAST]},
        {"cases": [{"operation": 4, "delay": 0}, FIRST, LAST]},
        {"cases": [{"operation": 0, "delay": 6}, FIRST, LAST]},
        {"cases": [STEPS[0], FIRST, STEPS[0], MIDDLE, LAST]},
        {"cases": ["not base64"]},
        {"cases": [packed_prices([1] * 5)]},
        {"block": 4, "cases": [packed_prices([1])]},
        {"scale": 0},
        {"period": 6, "batches": [BATCH]},
    ],
)
def test_broken_cases_are_refused(change):
    assert both(LONG_AND_SHORT, CASES | change) is None


@pytest.mark.parametrize(
    "change",
    [
        {"batches": [BATCH, BATCH]},
        {"batches": [BATCH | {"shares": [5001, 5000, 5000, 5000]}]},
        {"batches": [BATCH | {"shares": [-1, 5000, 5000, 5000]}]},
        {"batches": [BATCH | {"shares": [2500] * 4, "families": [0] * 4}]},
        {"batches": [BATCH | {"families": [0, 1]}]},
        {"period": 13},
        {"period": 6, "batches": [BATCH | {"shares": [5000, 5001, *[5000] * 6]}]},
    ],
)
def test_broken_batches_are_refused(change):
    assert both(TWO_FAMILIES, TOLLS | change) is None


def test_other_objectives_and_open_shops_are_refused():
    assert both(LONG_AND_SHORT, CASES, "late-jobs") is None
    assert both(LONG_AND_SHORT, CASES, "makespan") is None
    two_stages = {"problem": "shop", "routing": "open", "times": [[1, 2]], "due": [1]}
    assert both(two_stages, CASES | {"cases": [packed_prices([0] * 12)]}) is None


def test_a_tree_that_is_too_deep_is_refused():
    prices = packed_prices([0])

    def chain(depth):
        steps = [step for delay in range(depth) for step in ({"operation": 0, "delay": delay}, prices)]
        certificate = CASES | {"cells": 300, "block": 300, "cases": [*steps, prices]}
        return our_bound(schedcert.read(LONG_AND_SHORT), TARDINESS, certificate)

    assert chain(200) == (0,)
    assert chain(201) is None


@cache
def made_up_claims(kind, seed):
    draw = random.Random(seed)
    data, objective = random_workshop(seed, kind, draw.choice([TARDINESS, "weighted-completion"]))
    data = with_families(data, draw) if seed % 2 else data
    data = scaled_up(data, 10**16) if seed % 7 == 0 else data
    shop = schedcert.read(data)
    best = optimum(data, objective)
    claims = [Claim.of(shop, objective, random_price_cases(shop, draw)) for _ in range(3)]
    assert all(claim.bound <= best for claim in claims), seed
    return claims


@pytest.mark.parametrize("kind", ["flow", "permutation", "jobshop", "single"])
@pytest.mark.parametrize("first", range(0, 30, 10))
def test_made_up_certificates_never_pass_the_optimum(kind, first):
    claims = [claim for seed in range(first, first + 10) for claim in made_up_claims(kind, seed)]
    assert sum(claim.plain is not None for claim in claims) > 20
    assert_same_verdicts(claims)


@cache
def queue_claim(seed):
    """Two families wait for two machines in turn, so that every toll and refund shows in the bound."""
    draw = random.Random(seed)
    families = [0, 1] * 4
    setups = [[0 if one == other else draw.randint(3, 5) for other in families] for one in families]
    data = {
        "problem": "shop",
        "times": [[draw.randint(2, 5), draw.randint(2, 5)] for _ in families],
        "release": [draw.randint(0, 5) for _ in families],
        "due": [draw.randint(5, 15) for _ in families],
        "setups": [setups, setups],
    }
    grid = 1 + seed % 3
    block = draw.choice([1, 2, 3, 6])
    cells = 36 // grid
    blocks = cells // block
    prices = [36 * (blocks - at) // blocks + draw.randint(0, 9) for _ in range(2) for at in range(blocks)]
    batches = [
        {"pool": pool, "families": families, "shares": draw.choices([1500, 2500], k=16)}
        for pool in range(1 + (seed % 4 > 0))
    ]
    certificate = {"kind": "price-cases", "grid": grid, "cells": cells, "block": block, "joined": seed % 2}
    certificate |= {"period": cells // 2, "batches": batches, "cases": [packed_prices(prices)]}
    # With weights this large, no rounding hides a unit of the surplus.
    certificate["scale"] = f"{6 * grid}/1000"
    return Claim.of(schedcert.read(data | {"weights": [1000] * 7 + [1001]}), TARDINESS, certificate)


@pytest.mark.parametrize("first", range(0, 24, 12))
def test_tolls_and_refunds_in_a_queue(first):
    assert_same_verdicts([queue_claim(seed) for seed in range(first, first + 12)])
