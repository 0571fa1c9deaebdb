"""Repair, and the decoding of orders, under constraints."""

from dataclasses import replace

import numpy as np
import pytest

import schedcert
from helpers.constraint_cases import random_constrained
from helpers.factory_orders import plan_of_factory_orders
from schedcert.engine.constrained.plans import plan_as_it_stands
from schedcert.heuristics.constrained.plain_search import construct
from schedcert.instances.errors import InputError
from schedcert.instances.machine_orders import schedule_on
from schedcert.instances.problems import instance_from_json
from schedcert.instances.schedule import Schedule
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options
from schedcert.solving.repairing import repaired
from schedcert.verify.checkers import evaluate

ROUTES = [[{"Saw": 3}, {"Oven": 4}], [{"Saw": 2}, {"Oven": 1}]]


def mended_starts(constraint, *starts):
    shop = schedcert.JobShopInstance(ROUTES, constraints=[constraint])
    given = Schedule((np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1])), np.array(starts), shop.unit)
    return repaired(shop, "makespan", given).start.tolist()


def feasible_cases(count):
    for seed in range(count):
        data, objective = random_constrained(seed, jobs=4)
        shop = instance_from_json(data)
        run, _ = new_run(shop, Options(objective=objective, workers=1))
        construct(run)
        if run.best is not None:
            yield seed, shop, objective, shop.completed(run.best)


def test_a_schedule_at_half_its_starts_is_mended_and_gets_no_later_than_it_was():
    mended_count = 0
    for seed, shop, objective, schedule in feasible_cases(150):
        # Who gets a resource first is no part of the machines' orders.
        if shop.rules.resources:
            continue
        mended = repaired(shop, objective, replace(schedule, unit=schedule.unit / 2))
        assert not evaluate(shop, objective, mended).violations, seed
        assert (plan_as_it_stands(shop, mended).start <= plan_as_it_stands(shop, schedule).start).all(), seed
        mended_count += 1
    assert mended_count > 40


def test_an_operation_waits_so_that_the_next_need_not():
    assert mended_starts({"type": "no-wait"}, 0, 3, 3, 7) == [0, 3, 5, 7]


def test_a_resource_serves_the_earlier_operation_first():
    crew = {"type": "resource", "name": "Crew", "capacity": 1, "demands": [[0, 1], [1, 0]]}
    assert mended_starts(crew, 0, 3, 4, 7) == [0, 3, 7, 9]


@pytest.mark.parametrize(
    "constraint",
    [
        {"type": "precedence", "before": {"job": 2}, "after": {"job": 1}},
        {"type": "window", "job": 2, "latest_end": 7},
    ],
)
def test_the_constraint_in_the_way_is_named(constraint):
    with pytest.raises(InputError, match=rf"constraint 1 \({constraint['type']}\)"):
        mended_starts(constraint, 0, 3, 3, 7)


def test_a_job_order_and_machine_orders_keep_closed_times_and_blocking():
    closed = {"type": "closed", "machine": "Oven", "spans": [[3, 6]]}
    shop = schedcert.JobShopInstance(ROUTES, constraints=[closed, {"type": "blocking"}])
    assert shop.schedule_from_order([0, 1]).start.tolist() == [0, 6, 6, 10]
    assert schedule_on(shop, np.array([0, 1, 0, 1]), [0, 2, 1, 3]).start.tolist() == [0, 6, 6, 10]


def test_each_factory_takes_its_own_order():
    shop = schedcert.ShopInstance([[3, 4], [2, 1], [1, 1]], routing="permutation", factories=2)
    plan = plan_of_factory_orders(shop, [[2, 0], [1]])
    assert plan.start.tolist() == [1, 4, 0, 2, 0, 1]
    assert not evaluate(shop, "makespan", shop.schedule_of(plan)).violations
