"""The papers' methods on a permutation shop, and on a single machine that may wait."""

import numpy as np
import pytest

import schedcert
from helpers.calls import solve_here
from helpers.line_cases import random_line, random_times
from helpers.workshop_cases import FEATURES, OBJECTIVES, optimum, random_workshop, value_of_order
from schedcert import InputError, ShopInstance
from schedcert.heuristics.permutation.paper_encoding import LineOrders
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options


def case(seed, jobs=4, longest=9):
    kind, features = [("permutation", None), ("permutation", FEATURES), ("single", ["release", "setups"])][
        seed % 3
    ]
    data, objective = random_workshop(seed, kind, OBJECTIVES[seed % 5], jobs, 3, features, longest)
    return data, objective, schedcert.read(data)


@pytest.mark.parametrize("seed", range(30))
def test_scores_are_the_objective(seed):
    data, objective, shop = case(seed, jobs=7)
    orders = LineOrders(new_run(shop, Options("auto", objective=objective))[0])
    members = orders.draw(10)
    expected = [value_of_order(data, objective, member) for member in members]
    assert [orders.value(score) for score in orders.scores(members)] == expected


@pytest.mark.parametrize("method", ["hpso", "pso", "ga"])
def test_the_populations_solve_small_cases(method):
    for seed in range(15):
        data, objective, shop = case(seed, jobs=1 + seed % 4, longest=10**16 if seed == 7 else 9)
        result = solve_here(shop, method, objective=objective, iterations=40)
        assert result.objective == optimum(data, objective)


def inserted_in_turn(data, objective, turns):
    order = []
    for job in turns:
        tries = [[*order[:place], job, *order[place:]] for place in range(len(order) + 1)]
        order = min(tries, key=lambda each: value_of_order(data, objective, each))
    return value_of_order(data, objective, order)


@pytest.mark.parametrize("objective", OBJECTIVES[:3])
@pytest.mark.parametrize("setups", [False, True])
def test_neh_is_the_textbook_s(objective, setups):
    times, due = random_times(4, 12, 5), random_times(5, 1, 12, 700)[0]
    data = {"problem": "shop", "routing": "permutation", "times": times, "due": due}
    data |= {"setups": [random_times(stage, 12, 12, 40) for stage in range(5)]} if setups else {}
    keys = {"makespan": -np.sum(times, axis=1), "weighted-completion": np.sum(times, axis=1)}
    turns = np.argsort(keys.get(objective, due), kind="stable")
    result = solve_here(schedcert.read(data), "neh", objective=objective)
    assert result.objective == inserted_in_turn(data, objective, turns)


@pytest.mark.parametrize("method", ["hpso", "pso", "ga"])
def test_a_start_is_improved_and_a_seed_repeats(method):
    shop = random_line(0, 20, 8)
    start, before = (
        shop.schedule_from_order(range(20)),
        value_of_order({"problem": "shop", "times": shop.times}, "makespan", range(20)),
    )
    one, two = (solve_here(shop, method, start=start, iterations=5) for _ in range(2))
    assert one.objective < before
    assert one.schedule == two.schedule


def test_they_are_refused_by_name_elsewhere():
    with pytest.raises(InputError, match="the method pso does not take this instance"):
        solve_here(ShopInstance([[1, 2], [2, 1]]), "pso")
