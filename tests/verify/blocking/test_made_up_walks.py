"""From any `neighbours`, both checkers derive the same bound, and no order is shorter."""

from functools import cache

import numpy as np
import pytest

import schedcert
from helpers.blocking_cases import best_of_all_orders, blocking, random_shop
from helpers.made_up import Claim, assert_same_verdicts, nudged
from soak.two_checkers import bounds_of


@cache
def claim_of(seed):
    draw = np.random.default_rng(seed)
    jobs = 1 + seed % 7
    machines = int(draw.integers(1, 5))
    paths = int(draw.choice([1, 1, 3]))
    grid = int(draw.choice([1, 1, 1, 7]))
    shop = random_shop(seed, jobs, machines, 100 * grid)
    ends = np.unique([0, jobs, *draw.integers(0, jobs, seed % 4)])
    runs = []
    for count in np.diff(ends).tolist():
        levels = draw.multinomial(paths, [1 / (machines + 1)] * (machines + 1))
        runs.append({"paths": levels.tolist(), "positions": count})
        if draw.random() < 0.5:
            runs[-1]["rate"] = int(draw.integers(90 * paths))
    share = draw.choice([0.5, 0.8, 1])
    certificate = {
        "kind": "neighbours",
        "grid": grid,
        "paths": paths,
        "runs": runs,
        "near": [np.flatnonzero(draw.random(jobs) < share).tolist() for _ in range(jobs)],
        "prices": draw.integers(-20, 20, jobs).tolist(),
    }
    claim = Claim.of(shop, "makespan", certificate)
    assert claim.bound <= best_of_all_orders(shop)
    return claim


@pytest.mark.parametrize("first", range(0, 140, 35))
def test_any_paths_prices_and_rates(first):
    claims = [claim_of(seed) for seed in range(first, first + 35)]
    assert sum(claim.plain is not None for claim in claims) >= 18
    assert_same_verdicts(claims)


@cache
def nudged_claims():
    proven = (claim for seed in range(3, 140, 7) if (claim := claim_of(seed)).bound)
    return nudged(next(claim for claim in proven if len(claim.certificate["runs"]) > 1))


def test_nudged_certificates():
    assert_same_verdicts(nudged_claims())


def test_it_is_only_for_the_makespan_under_blocking():
    shop, _, certificate, _ = next(claim for claim in nudged_claims() if claim.bound)
    assert bounds_of(shop, "weighted-completion", certificate) == (None, None)
    assert bounds_of(shop.unconstrained, "makespan", certificate) == (None, None)


@pytest.mark.parametrize(("time", "is_refused"), [(2**16, False), (2**16 + 1, True)])
def test_no_job_may_have_so_many_cells_that_the_tables_overflow(time, is_refused):
    shop = schedcert.read(blocking([[1, 1], [2**16, time]]))
    runs = [{"paths": [0, 1024, 0], "positions": 2}]
    certificate = {"kind": "neighbours", "grid": 1, "paths": 1024, "runs": runs, "near": [[], []]}
    ours, plain = bounds_of(shop, "makespan", certificate | {"prices": [0, 0]})
    assert ours == plain
    assert (ours is None) == is_refused
