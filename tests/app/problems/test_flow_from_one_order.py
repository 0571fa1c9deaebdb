"""A flow shop with one machine a stage starts from the best common job order."""

import json

import pytest

from helpers.calls import solve_here
from helpers.line_cases import random_line, random_times
from schedcert import ShopInstance


@pytest.mark.parametrize("method", ["auto", "search"])
def test_it_is_no_worse_than_the_permutation(method):
    flow = solve_here(ShopInstance(random_times(2, 120, 20)), method, iterations=300)
    assert flow.objective <= solve_here(random_line(2, 120, 20), "search", iterations=100).objective


def test_three_stages_are_proven_by_the_tree():
    for seed in range(40):
        result = solve_here(ShopInstance(random_times(seed, 12, 3)), iterations=2000)
        assert (result.status, result.evidence) == ("optimal", "checked")
        if '"end-tree"' in json.dumps(json.loads(result.to_json())):
            assert result.objective == solve_here(ShopInstance(random_times(seed, 12, 3)), "cpsat").objective
            return
    pytest.fail("no shop needed the tree")


def test_jobs_may_pass_each_other_and_skip_stages():
    times = [[1, 4, 4, 1], [4, 1, 1, 4], *[[0, 0, 0, 0]] * 8]
    assert solve_here(ShopInstance(times, routing="permutation"), iterations=100).objective == 14
    assert solve_here(ShopInstance(times), "search", iterations=100).objective == 12
