"""Both checkers of `machine-walks`, against the manual's rules written out walk by walk."""

import math
import random
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

import schedcert
from helpers.bound_runs import scaled_up
from helpers.made_up import Claim, assert_same_verdicts
from helpers.workshop_cases import KINDS, OBJECTIVES, optimum, random_workshop
from schedcert.verify.checkers import derive_bound
from schedcert.verify.fields import TooCostly
from schedcert.verify.operations import machine_walks
from soak.two_checkers import bounds_of
from soak.workshop_forgeries import random_machine_walks

# The worked example of the manual.
EXAMPLE = {
    "problem": "jobshop",
    "machines": ["A", "B"],
    "routes": [[{"A": 2, "B": 5}], [{"A": 3, "B": 4}], [{"A": 4, "B": 7}]],
    "setups": {"A": [[0, 1, 3], [2, 0, 1], [2, 2, 0]], "B": [[0, 1, 1], [1, 0, 1], [1, 1, 0]]},
}
EXAMPLE_CERTIFICATE = {"kind": "machine-walks", "grid": 1, "cells": 7, "horizon": 6, "prices": [1, 1, 2]}


def by_the_rules(shop, objective, certificate):
    operations = shop.operations
    goal = shop.goal(objective)
    grid = certificate["grid"]
    cells = certificate["cells"]
    scale = Fraction(certificate["scale"])
    release = operations.release.tolist()
    origin = min(release[job] for job in operations.job)

    def cost(job, end):
        late = max(0, end - int(goal.due[job]))
        return int(goal.weights[job]) * (min(late, 1) if goal.counts_jobs else late)

    def charge(job, cell):
        full = cost(job, origin + cell * grid)
        if goal.is_max:
            return math.inf if full > certificate["horizon"] else 0
        return math.floor(scale * max(0, full - cost(job, release[job])))

    given = zip(operations.job.tolist(), certificate["prices"], strict=True)
    prices = {job: min(price, charge(job, cells)) for job, price in given}

    def best_walk(pool, times):
        def step(before, job):
            return (pool.setup(before, job) + times[job]) // grid

        spare = sum(any(step(other, job) == 0 for other in times if other != job) for job in times)

        @cache
        def onwards(two_back, before, cell):
            worths = [0]
            for job in times.keys() - {two_back, before}:
                end = (release[job] + times[job] - origin) // grid
                if before < 0:
                    end = max(end, (pool.setup(-1, job) + times[job] - origin) // grid)
                else:
                    end = max(end, cell + max(1, step(before, job)))
                if end < cells + spare:
                    gain = max(0, prices[job] - charge(job, max(0, end - spare)))
                    worths.append(gain + onwards(before, job, end))
            return max(worths)

        return onwards(-1, -1, 0)

    excess = sum(prices.values())
    choices = list(zip(operations.job[operations.owner].tolist(), operations.time.tolist(), strict=True))
    for number, pool in enumerate(operations.pools):
        times = dict(choice for choice, at in zip(choices, operations.pool, strict=True) if at == number)
        excess -= pool.capacity * best_walk(pool, times)
    if goal.is_max:
        return (certificate["horizon"] + 1) * (excess > 0) * goal.unit
    unavoidable = sum(cost(job, date) for job, date in enumerate(release))
    return (unavoidable + max(0, math.ceil(excess / scale))) * goal.unit


@cache
def forgeries(seed):
    """For a random shop, and whether one of them proves its optimum. None may prove more."""
    draw = random.Random(seed)
    kind = KINDS[seed % len(KINDS)]
    data, objective = random_workshop(seed, kind, jobs=draw.randint(1, 5), steps=1)
    if seed % 7 == 0:
        data = scaled_up(data, 10**16)
    shop = schedcert.read(data)
    if not len(shop.operations):
        return [], False
    least = optimum(data, objective)
    claims = []
    for _ in range(3):
        forged = random_machine_walks(shop, int(least / shop.goal(objective).unit), draw)
        claims.append(Claim.of(shop, objective, forged))
        assert claims[-1].plain == (by_the_rules(shop, objective, forged),), (seed, forged)
    best = max(claim.bound for claim in claims)
    assert best <= least, seed
    return claims, best == least > 0


@pytest.mark.parametrize("first", range(0, 120, 10))
def test_forgeries_prove_what_the_rules_say_and_never_pass_the_optimum(first):
    assert_same_verdicts([claim for seed in range(first, first + 10) for claim in forgeries(seed)[0]])


def test_many_forgeries_prove_the_optimum():
    assert sum(forgeries(seed)[1] for seed in range(120)) > 20


@cache
def queue_claim(seed):
    """Six jobs wait for one machine, at prices near their costs. So the best walk shows in the bound."""
    draw = random.Random(seed)
    features = ["release", "setups"]
    data, objective = random_workshop(seed, "single", "weighted-completion", 6, features=features, longest=3)
    for job in data["jobs"]:
        job["r"] += 2
    certificate = {"kind": "machine-walks", "grid": draw.choice([1, 1, 2, 3]), "cells": 14, "scale": "3/2"}
    certificate["prices"] = [draw.randint(6, 16) for _ in range(6)]
    return Claim.of(schedcert.read(data), objective, certificate)


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_the_best_walk_through_a_queue(first):
    assert_same_verdicts([queue_claim(seed) for seed in range(first, first + 20)])


@cache
def walk_table(seed):
    """The arguments of the kernel, and the best of all walks. Gains that rise too make jobs wait."""
    draw = np.random.default_rng(seed)
    gains = draw.integers(0, 9, (9, 3)) ** 2
    opening, soonest = draw.integers(0, 3, (2, 3))
    steps = draw.integers(1, 3, (3, 3))
    np.fill_diagonal(steps, 99)

    @cache
    def onwards(two_back, before, cell):
        worths = [0]
        for job in {0, 1, 2} - {two_back, before}:
            first = max(soonest[job], opening[job] if before is None else cell + steps[job, before])
            worths += [gains[end, job] + onwards(before, job, end) for end in range(first, len(gains))]
        return max(worths)

    return (gains, opening, soonest, steps, np.argsort(steps, axis=1)), onwards(None, None, 0)


def test_the_best_walk_is_the_best_of_all():
    for seed in range(100):
        arguments, best = walk_table(seed)
        assert machine_walks._best_walk(*arguments) == best, seed


def test_the_example_of_the_manual():
    shop = schedcert.read(EXAMPLE)
    assert optimum(EXAMPLE, "makespan") == 7
    assert bounds_of(shop, "makespan", EXAMPLE_CERTIFICATE) == ((7,), (7,))
    assert bounds_of(shop, "makespan", EXAMPLE_CERTIFICATE | {"prices": [1, 1, 1]}) == ((0,), (0,))
    assert bounds_of(shop, "makespan", EXAMPLE_CERTIFICATE | {"horizon": 7, "cells": 8}) == ((0,), (0,))


def test_the_example_of_the_manual_for_a_sum():
    certificate = {"kind": "machine-walks", "grid": 1, "cells": 11, "scale": 1, "prices": [8, 8, 11]}
    assert optimum(EXAMPLE, "weighted-completion") == 15
    assert bounds_of(schedcert.read(EXAMPLE), "weighted-completion", certificate) == ((15,), (15,))


def test_too_few_cells_cannot_shut_jobs_out():
    assert bounds_of(schedcert.read(EXAMPLE), "makespan", EXAMPLE_CERTIFICATE | {"horizon": 7}) == (
        (0,),
        (0,),
    )


def test_a_job_with_no_price_may_bridge_a_long_setup():
    setups = [[0, 0, 50], [50, 0, 0], [50, 50, 0]]
    data = {"problem": "shop", "times": [[2], [1], [2]], "setups": [setups]}
    certificate = {"kind": "machine-walks", "grid": 1, "cells": 6, "horizon": 5, "prices": [1, 0, 1]}
    assert bounds_of(schedcert.read(data), "makespan", certificate) == ((0,), (0,))
    assert bounds_of(schedcert.read(data), "makespan", certificate | {"horizon": 4}) == ((5,), (5,))


def test_jobs_shorter_than_a_cell_still_fit():
    shop = schedcert.read({"problem": "shop", "times": [[1]] * 6})
    certificate = {"kind": "machine-walks", "grid": 7, "cells": 1, "horizon": 6, "prices": [1] * 6}
    assert bounds_of(shop, "makespan", certificate) == ((0,), (0,))


@pytest.mark.parametrize(
    "change",
    [
        {"prices": [1, 1]},
        {"prices": [1, 1, -1]},
        {"prices": [1, 1, 10**9 + 1]},
        {"prices": [1, 1, 1.5]},
        {"grid": 0},
        {"cells": 0},
        {"cells": 10**6 + 1},
        {"horizon": -1, "scale": 0},
        {"horizon": None, "scale": "-1/2"},
    ],
    ids=str,
)
@pytest.mark.parametrize("objective", OBJECTIVES[:2])
def test_a_malformed_certificate_is_refused(change, objective):
    certificate = EXAMPLE_CERTIFICATE | {"scale": 1} | change
    assert bounds_of(schedcert.read(EXAMPLE), objective, certificate) == (None, None)


def test_a_job_of_two_operations_is_refused():
    shop = schedcert.read({"problem": "jobshop", "routes": [[{"A": 2}, {"B": 2}], [{"A": 3}]]})
    assert bounds_of(shop, "makespan", EXAMPLE_CERTIFICATE) == (None, None)


def test_a_grid_too_large_to_check_is_refused_at_once():
    shop = schedcert.read({"problem": "shop", "times": [[1]] * 50})
    with pytest.raises(TooCostly):
        derive_bound(shop, "makespan", EXAMPLE_CERTIFICATE | {"cells": 10**6, "prices": [1] * 50})
