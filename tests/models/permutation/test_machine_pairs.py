"""The two-machine bound and its checker."""

from itertools import combinations

import pytest

from helpers.calls import solve_here
from helpers.line_cases import first_order, random_line
from helpers.workshop_cases import optimum, random_workshop
from schedcert import ShopInstance
from schedcert.models.permutation.machine_pairs import post_pair_bound
from schedcert.verify.checkers import derive_bound
from schedcert.verify.fields import CertificateError


def pair(first, second):
    return {"kind": "machine-pair", "first": first, "second": second}


def test_no_pair_passes_the_optimum_and_the_best_is_posted():
    for seed in range(80):
        longest = 10**17 if seed % 10 == 0 else 9
        data, _ = random_workshop(
            seed,
            "permutation",
            "makespan",
            1 + seed % 5,
            2 + seed % 3,
            ["release", "zeros"][: seed % 4],
            longest,
        )
        shop = ShopInstance.from_json(data)
        run = first_order(shop).run
        post_pair_bound(run)
        values = [
            derive_bound(shop, "makespan", pair(*each))[0]
            for each in combinations(range(shop.stage_count), 2)
        ]
        assert run.checked_bound == max(values) <= optimum(data, "makespan")


@pytest.mark.parametrize("routing", ["permutation", "flow"])
def test_two_machines_are_proven_at_any_size(routing):
    result = solve_here(ShopInstance(random_line(0, 11_000, 2).times, routing=routing), iterations=1)
    assert (result.status, result.evidence) == ("optimal", "checked")


def test_it_sees_one_long_job():
    shop = ShopInstance([[50, 50, 50], *[[2, 2, 2]] * 10], routing="permutation")
    assert derive_bound(shop, "makespan", pair(0, 2)) == (170,)
    assert solve_here(shop, iterations=1).bound_source == "two-machine bound"


@pytest.mark.parametrize("machines", [(1, 1), (2, 1), (-1, 2), (0, 4), (0.0, 1), (None, 1)])
def test_a_damaged_pair_fails(machines):
    with pytest.raises(CertificateError):
        derive_bound(random_line(0, 5, 4), "makespan", pair(*machines))


def test_it_says_nothing_where_jobs_may_pass():
    with pytest.raises(CertificateError, match="only where one job order is best"):
        derive_bound(ShopInstance([[1, 4, 4, 1], [4, 1, 1, 4]]), "makespan", pair(0, 3))
