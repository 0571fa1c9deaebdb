"""The recursion over tails and its checker, against enumeration and the plain checker."""

import random
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from hypothesis import given

from helpers.calls import solve_here
from helpers.single_cases import example, instances, optimum, random_instance
from schedcert.engine.single.job_costs import Costs
from schedcert.engine.single.sequencing import Jobs
from schedcert.instances.single import SingleInstance
from schedcert.models.single import falling_prices
from schedcert.models.single.falling_prices import FallingPrices, TardinessJobs
from schedcert.models.single.tails import certificate, sweep
from schedcert.problems.single import tardiness
from schedcert.verify.checkers import derive_bound
from schedcert.verify.fields import CertificateError
from schedcert.verify.single import suffixes, tails
from soak.two_checkers import our_bound, plain_bound

TARDINESS = "weighted-tardiness"


def priced(instance, steps):
    costs = Costs.of(Jobs.of(instance, TARDINESS))
    return costs, FallingPrices.free(TardinessJobs.of(costs)).refined(steps, 1.0, bool)


def enumerated(instance):
    return solve_here(instance, "enumerate", objective=TARDINESS, time_limit=100).objective


def holds(instance, proof):
    try:
        return bool(derive_bound(instance, TARDINESS, proof))
    except CertificateError:
        return False


@given(instances(most=6))
def test_a_wide_sweep_is_exact_and_a_narrow_one_is_a_bound(instance):
    unit, best = instance.unit * instance.weight_unit, optimum(instance, TARDINESS)[0]
    costs, prices = priced(instance, 4)
    for width, searching in ((1, True), (1, False), (99, False)):
        found = sweep(prices, best // unit + 3, width, bool, searching=searching)
        assert derive_bound(instance, TARDINESS, certificate(prices, found.bound)) <= (best,)
    assert found.bound * unit == costs.value(found.order) * unit == best


@cache
def made_up_prices(seed):
    draw, cases = random.Random(seed), []
    for _ in range(25):
        instance = random_instance(draw.randint(2, 8), draw.random(), *draw.choice([(2, 2), (9, 5)]))
        best = enumerated(instance) // (instance.unit * instance.weight_unit)
        knots = sorted({draw.randrange(instance.durations.sum()) for _ in range(5)} - {0})
        prices = sorted((draw.randint(0, 40) for _ in range(len(knots) + 1)), reverse=True)
        proof = {"kind": "tails", "scale": draw.randint(14, 20), "knots": knots, "prices": prices}
        for bound in (best, best + 1):
            assert bool(plain_bound(instance, TARDINESS, proof | {"bound": bound})) == (bound == best)
        cases.append((instance, proof, best))
    return cases


@pytest.mark.parametrize("seed", range(3))
def test_no_prices_lose_the_optimum_or_prove_more(seed):
    for instance, proof, best in made_up_prices(seed):
        worth = instance.unit * instance.weight_unit
        assert our_bound(instance, TARDINESS, proof | {"bound": best}) == (best * worth,)
        assert not holds(instance, proof | {"bound": best + 1})


def test_a_job_that_is_overdue_from_the_start_need_not_go_last():
    instance = SingleInstance([3, 2], [-5, 4], [1, 1])
    proof = {"kind": "tails", "scale": 1, "knots": [], "prices": [0]}
    assert our_bound(instance, TARDINESS, proof | {"bound": 9}) == (9,)
    assert not holds(instance, proof | {"bound": 10})


def test_a_full_table_proves_nothing(monkeypatch):
    monkeypatch.setattr(tails, "MAX_SUFFIXES", 1)
    instance = SingleInstance([3, 2, 1], [0, 0, 0], [3, 2, 1])
    with pytest.raises(CertificateError, match="too long"):
        derive_bound(
            instance, TARDINESS, {"kind": "tails", "bound": 99, "scale": 1, "knots": [], "prices": [0]}
        )


def test_two_sets_with_one_hash_are_kept_apart():
    found = np.zeros((2, suffixes.FOUND_COLUMNS), np.int64)
    found[:, suffixes.JOB] = [0, 1]
    old_flags = np.full((1, 3), suffixes.LEFT, np.int8)
    room = np.zeros((2, suffixes.SUFFIX_COLUMNS), np.int64), np.zeros((2, 3), np.int8)
    assert suffixes.cheapest_of_each_set(found, old_flags, *room, np.full(4, suffixes.EMPTY_SLOT)) == 2


def test_a_narrow_sweep_needs_no_more_room_in_the_checker(monkeypatch):
    instance = random_instance(60, 3, longest=100)
    costs, prices = priced(instance, 12)
    found = sweep(prices, costs.value(prices.jobs.numbers), 5, bool, searching=True)
    assert prices.value < found.bound * prices.jobs.scale and found.bound < costs.value(found.order)
    monkeypatch.setattr(tails, "MAX_SUFFIXES", 20)
    assert holds(instance, certificate(prices, found.bound))
    with pytest.raises(CertificateError, match="too long"):
        derive_bound(instance, TARDINESS, certificate(prices, costs.value(found.order)))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"prices": [1, 2, 0]}, "knots must rise"),
        ({"knots": [20, 20]}, "knots must rise"),
        ({"knots": [20, 66]}, "'knots' must be"),
        ({"prices": [2, 1]}, "3 values"),
        ({"prices": [2, 1, -1]}, "'prices' must be"),
        ({"prices": [2**59, 1, 0]}, "'prices' must be"),
        ({"scale": 2**50}, "too large"),
        ({"bound": 2**61}, "'bound' must be"),
        ({"bound": 10**6}, "costs less"),
    ],
)
def test_damage_is_refused(change, reason):
    proof = {"kind": "tails", "bound": 100, "scale": 1, "knots": [20, 40], "prices": [2, 1, 0]}
    assert derive_bound(example(), TARDINESS, proof) == (100,)
    with pytest.raises(CertificateError, match=reason):
        derive_bound(example(), TARDINESS, proof | change)


def test_sixty_times_of_six_decimals_are_proven():
    whole = random_instance(60, 1, longest=10**8)
    instance = SingleInstance(*([Fraction(x, 10**6) for x in each] for each in (whole.p, whole.d)), whole.w)
    result = solve_here(instance, objective=TARDINESS, time_limit=100)
    assert (result.status, result.evidence, result.certificate["kind"]) == ("optimal", "checked", "tails")


@pytest.mark.parametrize("seed", range(3))
def test_numbers_beyond_64_bits_are_rounded_at_a_slight_loss(seed):
    instance = random_instance(40, seed, longest=10**16, heaviest=10 ** (1 + 5 * seed))
    result = solve_here(instance, objective=TARDINESS, iterations=3)
    assert (result.evidence, result.certificate["kind"]) == ("checked", "tails")
    assert result.certificate["grid"] > 1 and 0 < result.gap < 1e-3


@pytest.mark.parametrize(
    ("module", "name", "value"), [(falling_prices, "MAX_JOBS", 0), (tardiness, "width_for", lambda *_: 1)]
)
def test_paths_take_over_where_tails_fall_short(module, name, value, monkeypatch):
    instance = random_instance(30, 2, longest=50)
    expected = solve_here(instance, objective=TARDINESS, time_limit=100).objective
    monkeypatch.setattr(module, name, value)
    result = solve_here(instance, objective=TARDINESS, time_limit=100, workers=2)
    assert (result.status, result.objective, result.certificate["kind"]) == ("optimal", expected, "paths")
