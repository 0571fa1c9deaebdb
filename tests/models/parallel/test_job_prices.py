import random

import pytest

import schedcert
from helpers.bound_runs import bounds_when_damaged, fresh_run, scaled_up
from helpers.calls import solve_here
from helpers.lone_bounds import walked
from helpers.workshop_cases import OBJECTIVES, optimum, random_workshop
from schedcert.engine.pace import Pace
from schedcert.models.parallel.walk_sizes import affordable_cells
from soak.two_checkers import as_saved, plain_bound


def unrelated(jobs, machines, seed=0):
    draw = random.Random(seed)
    names = [f"M{number}" for number in range(machines)]
    routes = [[{name: draw.randint(1, 99) for name in names}] for _ in range(jobs)]
    setups = {name: [[draw.randint(1, 99) for _ in routes] for _ in routes] for name in names}
    return {"problem": "jobshop", "machines": names, "routes": routes, "setups": setups}


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_bound_never_passes_the_optimum_and_mostly_nears_it(objective):
    shares = []
    for seed in range(20):
        others = random.Random(seed).sample(["choices", "zeros", "release", "weights"], 3)
        data, _ = random_workshop(seed, ["flow", "jobshop"][seed % 2], objective, 5, 1, ["setups", *others])
        if seed % 5 == 0:
            data = scaled_up(data, 10**16)
        run, board = walked(data, objective, iterations=30)
        certificate = board.checked.certificate
        least = optimum(data, objective)
        assert max([run.checked_bound, *bounds_when_damaged(run, certificate, seed, 4)]) <= least, seed
        assert plain_bound(run.instance, objective, as_saved(certificate)) == (run.checked_bound,), seed
        if least and run.instance.operations.has_setups:
            shares.append(run.checked_bound / least)
    assert sum(shares) / len(shares) > 0.9


def test_auto_certifies_unrelated_machines_with_setups_closely():
    result = solve_here(schedcert.read(unrelated(40, 8)), iterations=600)
    assert result.certificate["kind"] == "machine-walks"
    assert result.checked_bound >= 0.88 * result.objective


def test_it_ends_once_it_gains_no_more():
    data = unrelated(12, 3)
    assert walked(data, iterations=10**9)[0].checked_bound == walked(data)[0].checked_bound > 0


@pytest.mark.parametrize(
    "data",
    [
        {"problem": "shop", "machines": [2], "times": [[3], [4], [5]]},
        {"problem": "shop", "times": [[3, 1], [4, 1]], "setups": [[[0, 1], [2, 0]], None]},
    ],
    ids=["no set-ups", "two stages"],
)
def test_other_shops_are_left_to_other_bounds(data):
    run, _ = fresh_run(data, "makespan")
    assert affordable_cells(run, Pace(run)) == 0


def test_a_short_run_gets_a_coarser_grid_or_none():
    runs = [fresh_run(unrelated(60, 4), "makespan", iterations=count)[0] for count in (1, 60, 10_000)]
    none, coarse, fine = (affordable_cells(run, Pace(run)) for run in runs)
    assert 0 == none < coarse < fine
