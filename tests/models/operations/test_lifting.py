"""Prices with cases and tolls, as the solver finds them."""

import random

import pytest

from helpers.bound_runs import bounds_when_damaged, fresh_run, scaled_up
from helpers.lone_bounds import priced
from helpers.workshop_cases import optimum, random_workshop, with_families
from schedcert.models.prices import ascent, lifting
from schedcert.models.prices.case_pricing import CasePricer, Phase
from schedcert.models.prices.grid import DelayWindow
from schedcert.models.prices.relaxation import Relaxation
from schedcert.problems.operations.proofs import PROOFS
from soak.two_checkers import as_saved, our_bound, plain_bound

SUMS = ("weighted-completion", "weighted-tardiness")


def lifted(data, objective, iterations=300):
    return priced(data, objective, iterations, lifting.LiftedPrices)


@pytest.mark.parametrize("kind", ["flow", "permutation", "jobshop", "single"])
def test_lifted_prices_never_pass_the_optimum_and_both_checkers_agree(kind, monkeypatch):
    # Plain prices close most shops as small as these, and would leave nothing for the cases to post.
    monkeypatch.setattr(ascent.PriceAscent, "_post", lambda _: 0.0)
    certificates = 0
    for seed in range(10):
        data, objective = random_workshop(seed, kind, SUMS[seed % 2], jobs=4, steps=2)
        data = with_families(data, random.Random(seed)) if seed % 3 == 1 else data
        data = scaled_up(data, 10**16) if seed % 4 == 0 else data
        best = optimum(data, objective)
        run, board = lifted(data, objective, 150)
        certificate = board.checked.certificate
        assert run.checked_bound <= best, seed
        if certificate["kind"] == "price-cases":
            certificates += 1
            assert plain_bound(run.instance, objective, as_saved(certificate)) == (run.checked_bound,), seed
            assert max(bounds_when_damaged(run, certificate, seed), default=0) <= best, seed
            assert run.checked_bound >= board.expected * 0.98, seed
    assert certificates >= 3


def test_cases_close_a_gap_that_prices_leave():
    data = {
        "problem": "shop",
        "times": [[30], [10], [10], [11]],
        "release": [0, 0, 20, 40],
        "due": [61, 20, 40, 61],
    }
    objective = "weighted-tardiness"
    run, board = lifted(data, objective)
    assert priced(data, objective, 300)[0].checked_bound < run.checked_bound == optimum(data, objective)
    assert "cases" in PROOFS["price-cases"](run.instance, board.checked.certificate)


def _one_machine_with_families():
    jobs = range(24)
    setups = [[0 if before % 4 == job % 4 else 7 for job in jobs] for before in jobs]
    return {"problem": "shop", "times": [[5]] * 24, "due": [120] * 24, "setups": [setups]}


@pytest.mark.parametrize("factor", [1, 10**9])
def test_tolls_see_set_ups_that_leads_miss(factor):
    """The work alone ends just in time. Three set-ups make the last five jobs late by 55 in all."""
    data = _one_machine_with_families()
    if factor > 1:
        data = scaled_up(data, factor)
    assert priced(data, SUMS[1], 100)[0].checked_bound < factor
    run, board = lifted(data, SUMS[1])
    assert 5 * factor < run.checked_bound <= 55 * factor
    assert "family" in PROOFS["price-cases"](run.instance, board.checked.certificate)


def test_a_certificate_keeps_to_its_size(monkeypatch):
    monkeypatch.setattr(lifting, "MAX_PRICES", 3000)
    certificate = lifted(*random_workshop(2, "jobshop", SUMS[0], 10, 4, ["weights"]))[1].checked.certificate
    tables = [step for step in certificate["cases"] if isinstance(step, str)]
    assert len(tables) > 1
    assert sum(map(len, tables)) < 3 * 3000


def test_the_same_seed_repeats_the_cases():
    case = random_workshop(2, "jobshop", SUMS[0], 10, 4, ["weights"])
    first, second = (lifted(*case, 200)[1].checked.certificate["cases"] for _ in range(2))
    assert first == second


def test_a_case_without_a_schedule_does_not_drown_the_others():
    """Its prices would rise without end, and round those of all other cases to nothing."""
    run, _ = fresh_run({"problem": "shop", "times": [[5], [6], [7]]}, SUMS[0])
    relaxation = Relaxation(run.instance.operations, run.instance.goal(SUMS[0]), None)
    pricer = CasePricer(relaxation, relaxation.first_guess(0), 1, seconds=1, seed=0)

    def priced_within(start, windows):
        work = pricer.improved(start, windows, [Phase(1500, 0.02, 15.0), Phase(1500, 0.003, 15.0)])
        while True:
            try:
                next(work)
            except StopIteration as end:
                return end.value

    root = priced_within(pricer.first_prices, [])
    pricer.cap_prices(root)
    clash = priced_within(root.prices, [DelayWindow(0, 0, 1), DelayWindow(1, 0, 1)])
    steps = [pricer.split_step(0, 1), pricer.split_step(1, 1), clash.prices, root.prices, root.prices]
    assert clash.bound > 34
    assert our_bound(run.instance, SUMS[0], pricer.certificate(steps)) == (34,)
