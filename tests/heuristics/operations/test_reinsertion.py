import random

import numpy as np
import pytest

import schedcert
from helpers.bound_runs import fresh_run
from helpers.searches import finished
from helpers.workshop_cases import optimum, random_workshop
from schedcert.engine.operations.plans import offer_plan
from schedcert.engine.pace import Pace
from schedcert.heuristics.operations.packed_shop import PackedShop
from schedcert.heuristics.operations.reinsertion_annealer import ReinsertionAnnealer, suits_reinsertion
from schedcert.heuristics.operations.relinking import shaken
from schedcert.heuristics.operations.team import Team
from schedcert.instances.dispatching import job_by_job
from schedcert.numeric.lanes import random_state
from schedcert.verify.checkers import evaluate


def annealed(data, objective, seconds, seed=0):
    """The verified value of one chain from a random order, which must be the value that it claims."""
    run, _ = fresh_run(data, objective, iterations=10_000)
    shop = run.instance
    offer_plan(run, job_by_job(shop.operations, range(shop.job_count)))
    team = Team(run, Pace(run))
    start = shaken(team.packed, team.best, np.random.default_rng(seed))
    found = finished(ReinsertionAnnealer(team.packed, random_state(seed)).improve(team, start, seconds))
    plan = team.packed.plan(found)
    evaluation = evaluate(shop, objective, shop.schedule_of(plan))
    assert not evaluation.violations
    assert team.packed.solution(plan).value == pytest.approx(found.value)
    return evaluation.score[0]


@pytest.mark.parametrize("kind", ["flow", "jobshop"])
@pytest.mark.parametrize(
    "objective", ["makespan", "max-tardiness", "weighted-completion", "weighted-tardiness"]
)
def test_it_reaches_the_optimum_of_tiny_shops(kind, objective):
    for seed in range(15):
        features = ["setups", *random.Random(seed).sample(["choices", "zeros", "release", "weights"], 2)]
        longest = 10**11 if seed % 8 == 0 else 9
        data, _ = random_workshop(seed, kind, objective, 5, 1, features, longest)
        if schedcert.read(data).operations.has_setups:
            assert annealed(data, objective, 0.005, seed) == optimum(data, objective), seed


def test_it_finds_hidden_sequences_that_need_no_setups():
    draw = random.Random(0)
    jobs = range(40)
    machines = "ABCD"
    hidden = draw.sample(jobs, len(jobs))
    routes = [[{machine: draw.randint(10, 40) for machine in machines}] for _ in jobs]
    setups = {machine: [[draw.randint(1, 30) for _ in jobs] for _ in jobs] for machine in machines}
    for place, job in enumerate(hidden):
        machine = machines[place // 10]
        routes[job][0][machine] = 10
        setups[machine][hidden[place - 1]][job] = 0
    data = {"problem": "jobshop", "machines": list(machines), "routes": routes, "setups": setups}
    assert annealed(data, "makespan", 0.1) == 100


@pytest.mark.parametrize(
    ("objective", "jobs", "setup", "suits"),
    [
        ("makespan", 60, 1, True),
        ("makespan", 60, 0, False),
        ("weighted-tardiness", 50, 1, True),
        ("weighted-tardiness", 60, 1, False),
        ("late-jobs", 10, 1, False),
    ],
)
def test_which_shops_it_takes(objective, jobs, setup, suits):
    data = {"problem": "shop", "machines": [2], "times": [[3]] * jobs, "due": list(range(jobs))}
    shop = schedcert.read(data | {"setups": [[[setup] * jobs] * jobs]})
    assert suits_reinsertion(PackedShop(shop, shop.goal(objective))) == suits
