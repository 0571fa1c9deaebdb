import random
from itertools import permutations

import numpy as np
import pytest

from helpers.bound_runs import bounds_when_damaged, scaled_up
from helpers.lone_bounds import weighed
from helpers.workshop_cases import KINDS, optimum, random_workshop
from schedcert.models.operations.trails import assignment_duals


@pytest.mark.parametrize("kind", KINDS)
def test_weights_and_trails_never_pass_the_optimum(kind):
    for seed in range(24):
        objective = ("makespan", "max-tardiness", "late-jobs")[seed % 3]
        features = ["choices", "zeros", *["setups"] * (seed % 4 > 0), *["release"] * (seed % 2)]
        data, _ = random_workshop(seed, kind, objective, features=features)
        data = scaled_up(data, 10**16) if seed % 5 == 0 else data
        _, run, board = weighed(data, objective)
        damaged = bounds_when_damaged(run, board.checked.certificate, seed, 4)
        assert max([run.checked_bound, *damaged]) <= optimum(data, objective), seed


def test_the_duals_of_an_assignment_add_up_to_its_least_cost():
    for seed in range(20):
        costs = np.random.default_rng(seed).integers(0, 12, (6, 6)).astype(np.float64)
        rows, columns = assignment_duals(costs)
        assert (np.add.outer(rows, columns) <= costs).all()
        assert rows.sum() + columns.sum() == min(
            costs[range(6), each].sum() for each in permutations(range(6))
        )


def test_machines_of_unequal_speed_share_the_work_by_their_speeds():
    draw = random.Random(0)
    sizes = [draw.randint(1, 9) for _ in range(60)]
    times = [[[2 * size, 3 * size, 6 * size]] for size in sizes]
    quick, run, _ = weighed({"problem": "shop", "machines": [3], "times": times})
    assert quick < run.checked_bound == sum(sizes)


def test_some_machine_must_take_one_job_more():
    quick, run, _ = weighed({"problem": "shop", "machines": [3], "times": [[100], [101], [100], [102]]})
    assert (quick, run.checked_bound) == (135, 200)


def test_only_one_job_can_follow_the_one_that_leaves_no_setup():
    setups = [[0, 0, 0, 0], [9, 0, 9, 9], [9, 9, 0, 9], [9, 9, 9, 0]]
    data = {"problem": "shop", "times": [[5]] * 4, "setups": [setups]}
    quick, run, _ = weighed(data)
    assert quick < run.checked_bound == optimum(data, "makespan") == 38
