"""The two-ended tree and its checker agree with enumeration."""

import numpy as np
import pytest

from helpers.calls import solve_here
from helpers.line_cases import first_order, random_line, tree_at
from helpers.workshop_cases import optimum, random_workshop, value_of_order
from schedcert import ShopInstance
from schedcert.models.permutation import end_tree
from schedcert.models.permutation.end_tree_bound import EndTreeBound, TimeShares
from schedcert.verify.checkers import derive_bound


def small_case(seed, longest):
    features = [("zeros",), ("release",), ("zeros", "release"), ()][seed % 4]
    jobs, machines = 1 + seed % 5, [1, 2, 3, 5, 16, 17, 35][seed % 7]
    data, _ = random_workshop(seed, "permutation", "makespan", jobs, machines, features, longest)
    return data, ShopInstance.from_json(data)


@pytest.mark.parametrize("longest", [9, 3000])
def test_the_optimum_is_reached_and_one_less_is_refuted(longest):
    for seed in range(70):
        data, shop = small_case(seed, longest)
        least, split, parts = optimum(data, "makespan"), seed % 3, 1 + seed % 4
        target = int(least / shop.unit)
        assert value_of_order(data, "makespan", tree_at(shop, target, split, parts).found_order()) == least
        if target > shop.durations.sum(axis=0).max():
            certificate = tree_at(shop, target - 1, split, parts).certificate()
            assert derive_bound(shop, "makespan", certificate) == (least,)


@pytest.mark.parametrize("longest", [99, 10**11, 10**17])
def test_the_ladder_alone_solves_a_small_shop(longest):
    shop = random_line(3, 7, 4, longest)
    least, best = solve_here(shop, "enumerate").objective, first_order(shop)
    bound = EndTreeBound(best, TimeShares(usual=1, raised=1, is_stale=lambda: False))
    for _ in range(1000):
        best.pace.charge(bound.advance())
    bound.conclude()
    assert bound.finished
    assert best.run.value == least
    # The largest times are rounded down.
    assert least - least * (longest > 10**11) / 10**12 <= best.run.checked_bound <= least


@pytest.mark.parametrize(("jobs", "machines"), [(14, 12), (33, 5), (70, 6)])
def test_sharing_the_tree_out_changes_no_node(jobs, machines, monkeypatch):
    shop = random_line(1, jobs, machines)
    result = solve_here(shop, iterations=3000)
    assert result.lower_bound == result.objective
    whole = tree_at(shop, int(result.objective) - 1)
    # So small a record is written out again and again.
    monkeypatch.setattr(end_tree, "RECORD_BYTES", jobs)
    shared = tree_at(shop, int(result.objective) - 1, split=2, parts=3)
    assert np.array_equal(whole.widths(), shared.widths())
    assert derive_bound(shop, "makespan", shared.certificate()) == (result.objective,)
