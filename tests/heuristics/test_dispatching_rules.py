"""The first schedule, against dispatching rules that are written out here and share no code with it."""

import math
import random
from collections import namedtuple

import pytest

import schedcert
from helpers.workshop_cases import by_job, random_workshop, routes_of, setup_of
from schedcert.heuristics.dispatching.trials import plans_by_rules
from schedcert.heuristics.operations import construction as any_shop
from schedcert.heuristics.permutation import johnson
from schedcert.heuristics.shop import construction as plain_shop
from schedcert.heuristics.single import construct as single_machine
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options
from schedcert.verify.checkers import evaluate

Candidate = namedtuple("Candidate", "job operation time left due weight setup now")


def atcs(one, queue):
    mean_time = sum(each.time for each in queue) / len(queue)
    mean_setup = sum(each.setup for each in queue) / len(queue)
    index = one.weight / one.time * math.exp(-max(one.due - one.now - one.left, 0) / (2 * mean_time))
    return -index * (math.exp(-one.setup / (0.5 * mean_setup)) if mean_setup else 1)


RULES = {
    "SPT": lambda one, _: one.time,
    "WSPT": lambda one, _: one.time / one.weight,
    "LPT": lambda one, _: -one.time,
    "MWKR": lambda one, _: -one.left,
    "LWKR": lambda one, _: one.left,
    "EDD": lambda one, _: one.due,
    "MDD": lambda one, _: max(one.due, one.now + one.left),
    "slack": lambda one, _: one.due - one.now - one.left,
    "ATCS": atcs,
}
USUAL = {
    "makespan": ["SPT", "LPT", "MWKR"],
    "weighted-completion": ["SPT", "WSPT", "LWKR"],
    "weighted-tardiness": ["SPT", "WSPT", "EDD", "MDD", "slack", "ATCS"],
    "late-jobs": ["SPT", "WSPT", "EDD", "MDD", "slack", "ATCS"],
    "max-tardiness": ["EDD", "MDD", "slack"],
}


def case(seed, kind, objective, features):
    """Times are long, and weights and due dates all given, so that no rule meets a tie."""
    data, _ = random_workshop(seed, kind, objective, jobs=9, steps=3, features=features, longest=10**6)
    draw = random.Random(seed)
    weights = [draw.randint(1, 5) for _ in range(9)]
    due = [draw.randint(10**6, 4 * 10**6) for _ in range(9)]
    if kind != "single":
        return data | {"weights": weights, "due": due}
    return data | {
        "jobs": [job | {"w": w, "d": d} for job, w, d in zip(data["jobs"], weights, due, strict=True)]
    }


def cost(data, objective, ends):
    weights = by_job(data, "weights", "w", 1)
    lateness = [end - due for end, due in zip(ends, by_job(data, "due", "d", 0), strict=True)]
    if objective in ("makespan", "max-tardiness"):
        return max(ends if objective == "makespan" else [0, *lateness])
    terms = {
        "weighted-completion": ends,
        "weighted-tardiness": [max(0, late) for late in lateness],
        "late-jobs": [late > 0 for late in lateness],
    }[objective]
    return sum(weight * term for weight, term in zip(weights, terms, strict=True))


def ends_by_rule(data, rule):
    """Whenever a machine is free and work waits for it, it takes what the rule prefers."""
    routes = routes_of(data)
    due = by_job(data, "due", "d", 0)
    weights = by_job(data, "weights", "w", 1)
    ready = list(by_job(data, "release", "r", 0))
    free = {machine: 0 for route in routes for operation in route for machine in operation}
    last = {}
    now = 0
    while any(routes):
        for machine in sorted(free):
            queue = []
            for job, route in enumerate(routes):
                for operation in route if data.get("routing") == "open" else route[:1]:
                    if machine in operation and max(ready[job], free[machine]) <= now:
                        left = sum(min(each.values()) for each in route)
                        setup = setup_of(data, machine[0], last.get(machine), job)
                        facts = operation[machine], left, due[job], weights[job], setup, now
                        queue.append(Candidate(job, operation, *facts))
            if queue:
                taken = min(queue, key=lambda one, queue=queue: rule(one, queue))
                start = max(ready[taken.job], free[machine] + taken.setup)
                ready[taken.job] = free[machine] = start + taken.time
                last[machine] = taken.job
                routes[taken.job].remove(taken.operation)
        now = min(moment for moment in [*ready, *free.values()] if moment > now)
    return ready


def ends_in_sorted_order(data, rule):
    """Every machine takes the jobs in one order, which the rule gives at time 0 from their whole work."""
    jobs = [
        Candidate(job, None, sum(row), sum(row), data["due"][job], data["weights"][job], 0, 0)
        for job, row in enumerate(data["times"])
    ]
    free = [0] * len(data["times"][0])
    ends = [0] * len(jobs)
    for one in sorted(jobs, key=lambda one: rule(one, jobs)):
        for machine, time in enumerate(data["times"][one.job]):
            free[machine] = ends[one.job] = max(free[machine], ends[one.job]) + time
    return ends


def first_value(construct, shop, objective):
    run, _ = new_run(shop, Options(objective=objective))
    construct(run)
    return run.value


def assert_beats_the_rules(construct, kind, objective, features):
    for seed in range(4):
        data = case(seed, kind, objective, features)
        value = first_value(construct, schedcert.read(data), objective)
        for name in USUAL[objective]:
            assert value <= cost(data, objective, ends_by_rule(data, RULES[name])), (seed, name)


@pytest.mark.parametrize("objective", USUAL)
@pytest.mark.parametrize("features", [(), ("release", "setups"), ("choices",)], ids=str)
@pytest.mark.parametrize("kind", ["jobshop", "flow", "open", "single"])
def test_no_usual_rule_beats_the_first_schedule_of_any_shop(kind, features, objective):
    assert_beats_the_rules(any_shop.construct, kind, objective, features)


@pytest.mark.parametrize("kind", ["flow", "open"])
def test_no_usual_rule_beats_the_first_schedule_of_a_plain_shop(kind):
    assert_beats_the_rules(plain_shop.construct, kind, "makespan", ())


@pytest.mark.parametrize("objective", ["weighted-completion", "weighted-tardiness", "late-jobs"])
def test_no_usual_rule_beats_the_first_schedule_of_a_machine_that_is_never_idle(objective):
    assert_beats_the_rules(single_machine.construct, "single", objective, ())


@pytest.mark.parametrize("objective", USUAL)
def test_no_sorted_order_beats_the_first_order_of_a_permutation(objective):
    construct = johnson.construct if objective == "makespan" else any_shop.construct
    for seed in range(8):
        data = case(seed, "permutation", objective, ())
        value = first_value(construct, schedcert.read(data), objective)
        for name in set(USUAL[objective]) - {"MDD", "ATCS"}:
            assert value <= cost(data, objective, ends_in_sorted_order(data, RULES[name])), (seed, name)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("longest", [9, 10**17])
def test_every_rule_gives_a_feasible_schedule(longest):
    for seed in range(30):
        data, objective = random_workshop(
            seed, ["flow", "open", "jobshop"][seed % 3], jobs=4, longest=longest
        )
        shop = schedcert.read(data)
        for plan in plans_by_rules(shop.operations, shop.goal(objective)):
            assert not evaluate(shop, objective, shop.schedule_of(plan)).violations, seed


def test_a_larger_shop_gets_fewer_rules():
    shops = [schedcert.generate("jobshop", jobs=jobs, machines=20) for jobs in (10, 400, 2000)]
    small, large, huge = (len(list(plans_by_rules(each.operations, each.goal("makespan")))) for each in shops)
    assert small > large > huge == 0
