import random

import pytest

from helpers.bound_runs import bounds_when_damaged, fresh_run, scaled_up
from helpers.lone_bounds import priced
from helpers.workshop_cases import KINDS, OBJECTIVES, optimum, random_workshop
from schedcert.models.prices import ascent
from schedcert.problems.operations.proofs import PROOFS
from schedcert.verify.checkers import derive_bound
from schedcert.verify.fields import CertificateError


@pytest.fixture
def few_phases(monkeypatch):
    monkeypatch.setattr(ascent, "MAX_PHASES", 6)


@pytest.mark.usefixtures("few_phases")
@pytest.mark.parametrize("kind", KINDS)
def test_prices_come_close_to_the_optimum_and_never_pass_it(kind):
    shares = []
    for seed in range(20):
        data, objective = random_workshop(seed, kind, OBJECTIVES[seed % 5], jobs=3, steps=2)
        data = scaled_up(data, 10**16) if seed % 6 == 0 else data
        best, (run, board) = optimum(data, objective), priced(data, objective, 200)
        assert run.checked_bound <= best, seed
        if run.checked_bound:
            assert max(bounds_when_damaged(run, board.checked.certificate, seed, 5), default=0) <= best, seed
            assert "price" in PROOFS["machine-prices"](run.instance, board.checked.certificate)
            # What the kernel expected is what the checker found.
            assert run.checked_bound >= board.expected * 0.99, seed
            shares.append(run.checked_bound / best)
    assert len(shares) >= 5
    assert sum(shares) / len(shares) > 0.8


@pytest.mark.parametrize("kind", KINDS)
def test_any_prices_on_any_grid_are_sound(kind):
    accepted = 0
    for seed in range(40):
        draw = random.Random(seed)
        data, objective = random_workshop(seed, kind)
        run, best = fresh_run(data, objective)[0], optimum(data, objective)
        operations, unit = run.instance.operations, run.instance.goal(objective).unit
        for grid in (1, 1, 2, 3, 5):
            cells, level = draw.randint(1, 30 // grid), draw.randint(1, 9)
            prices = [max(0, level + draw.randint(-3, 1)) for _ in range(cells * len(operations.pools))]
            trails = [draw.randint(0, 2) for _ in range(len(operations))]
            certificate = {
                "kind": "machine-prices",
                "grid": grid,
                "cells": cells,
                "prices": prices,
                "trails": trails,
            }
            certificate |= {"horizon": int(best / unit), "scale": draw.choice([1, 5, "7/2", 20])}
            try:
                assert derive_bound(run.instance, objective, certificate)[0] <= best, seed
                accepted += 1
            except CertificateError:
                continue
    assert accepted > 120


@pytest.mark.parametrize("objective", ["makespan", "weighted-completion"])
def test_a_coarse_grid_loses_little(objective):
    data, _ = random_workshop(
        3, "jobshop", objective, jobs=8, steps=4, features=["choices", "release"], longest=30
    )
    fine, coarse = (priced(each, objective, 300)[1] for each in (data, scaled_up(data, 10**9)))
    assert fine.checked.certificate["grid"] == 1 < coarse.checked.certificate["grid"]
    assert float(coarse.checked_bound / 10**9) == pytest.approx(float(fine.checked_bound), rel=0.02)


@pytest.mark.parametrize("objective", ["makespan", "weighted-completion"])
def test_times_beyond_int64_are_priced(objective):
    data = {"problem": "shop", "times": [[10**17, "1e-30"], [10**17, 5], [2 * 10**17, 1]]}
    least = {"makespan": 4 * 10**17, "weighted-completion": 7 * 10**17}[objective]
    assert 0.95 * least < priced(data, objective, 200)[0].checked_bound < 1.01 * least


def test_prices_cannot_gain_from_delays_that_the_grid_hides():
    """With delays of whole cells alone, two jobs would seem to need 4 of the first cell's 3 units."""
    certificate = {"kind": "machine-prices", "grid": 3, "cells": 1, "horizon": 0, "prices": [5]}
    run, _ = fresh_run({"problem": "shop", "times": [[2], [2], [1]], "due": [4, 4, 99]}, "max-tardiness")
    assert derive_bound(run.instance, "max-tardiness", certificate) == (0,)


def test_the_same_seed_repeats_the_prices():
    case = random_workshop(1, "flow", "weighted-completion", jobs=10, steps=3)
    first, second = (priced(*case, 100)[1].checked.certificate["prices"].tolist() for _ in range(2))
    assert first == second
