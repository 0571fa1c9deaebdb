"""Up to six operations, and ten jobs in one order, `auto` closes any instance with a checked proof."""

import random

import pytest

import schedcert
from helpers.calls import solve_here
from helpers.workshop_cases import KINDS, OBJECTIVES, optimum, random_workshop
from schedcert import ShopInstance

SIZES = [9, 1000, 10**7, 10**13]


def closed(data, objective):
    result = solve_here(schedcert.read(data), objective=objective, time_limit=200)
    assert (result.status, result.evidence) == ("optimal", "checked"), (data, objective)
    return result.objective


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("features", [(), ("weights", "zeros"), None], ids=["plain", "weighted", "mixed"])
def test_six_operations(kind, features):
    for seed in range(20):
        objective = "makespan" if seed % 2 else None
        data, objective = random_workshop(
            seed, kind, objective, features=features, longest=SIZES[seed // 2 % 4]
        )
        assert closed(data, objective) == optimum(data, objective)


@pytest.mark.parametrize("kind", ["single", "permutation"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_ten_jobs_in_one_order(kind, objective):
    for seed, features in enumerate([("weights",), None]):
        data, _ = random_workshop(seed, kind, objective, 10, 3, features, longest=SIZES[3 - 2 * seed])
        assert closed(data, objective) >= 0


@pytest.mark.parametrize("objective", ["weighted-tardiness", "late-jobs"])
def test_ten_plain_jobs_with_six_decimals(objective):
    draw = random.Random(4)
    jobs = [{"p": round(draw.uniform(1, 99), 6), "d": draw.randint(50, 300), "w": at + 1} for at in range(10)]
    data = {"problem": "single", "jobs": jobs}
    assert (
        closed(data, objective)
        == solve_here(schedcert.read(data), "enumerate", objective=objective).objective
    )


def test_a_plan_in_which_nobody_is_late_is_made_short():
    times = schedcert.generate("shop", jobs=7, stages=3, machines=1, seed=3).times
    for routing in ("flow", "permutation"):
        shortest = solve_here(ShopInstance(times, routing=routing), time_limit=200).objective
        result = solve_here(ShopInstance(times, routing=routing, due=[10_000] * 7), iterations=100)
        assert (result.objective, max(row["end"] for row in result.schedule)) == (0, shortest)
