import numpy as np

import schedcert
from helpers.workshop_cases import random_workshop
from schedcert.engine.operations.plans import value_of
from schedcert.heuristics.operations.construction import construct, with_choices
from schedcert.instances.dispatching import job_by_job
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options
from schedcert.verify.checkers import evaluate


def test_a_plan_with_given_choices_keeps_them_and_is_feasible():
    for seed in range(30):
        data, objective = random_workshop(seed, ["flow", "jobshop"][seed % 2], jobs=6, steps=3)
        shop = schedcert.read(data)
        last = shop.operations.first_choice[1:] - 1
        plan = with_choices(shop.operations, shop.goal(objective), last)
        assert (plan.choice == last).all()
        assert not evaluate(shop, objective, shop.schedule_of(plan)).violations, seed


def test_an_overloaded_shop_gets_a_better_start_than_due_dates_or_weights_alone_give():
    draw = np.random.default_rng(0)
    times, due, weights = (draw.integers(1, most, 300) for most in (100, 4000, 6))
    shop = schedcert.ShopInstance(times[:, None].tolist(), [3], due=due.tolist(), weights=weights.tolist())
    run, _ = new_run(shop, Options())
    construct(run)
    operations, goal = shop.operations, shop.goal("weighted-tardiness")
    for key in (due, times / weights):
        assert run.value < value_of(operations, goal, job_by_job(operations, np.argsort(key).tolist()))
