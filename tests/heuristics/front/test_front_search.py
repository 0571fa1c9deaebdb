"""The search for a front, against the verifier and against enumeration."""

import random
from itertools import permutations, product

import pytest

import schedcert
from helpers.constraint_cases import ALL_KINDS, TYPES, random_constrained
from helpers.workshop_cases import OBJECTIVES, by_job, random_workshop, routes_of, setup_of, value_of_ends
from schedcert.engine.front.archive import Archive, is_at_most
from schedcert.engine.pace import Pace
from schedcert.heuristics.front.one_objective import construct, single_searches
from schedcert.heuristics.front.plain_search import PlainFrontSearch
from schedcert.heuristics.front.scope import with_machines_apart
from schedcert.heuristics.front.search import searches
from schedcert.instances.errors import InputError
from schedcert.instances.objectives import MACHINE_OBJECTIVES, WORKLOADS
from schedcert.instances.problems import instance_from_json
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options
from schedcert.verify.checkers import evaluate


def plain_searches(run, pace, archive):
    shop = with_machines_apart(run.instance, archive.objectives)
    return [PlainFrontSearch(run, pace, archive, shop, 0)]


def work_through(started, pace):
    while not pace.over():
        for search in started:
            pace.charge(search.advance())
    for search in started:
        search.conclude()


def front_of(shop, objectives, iterations, start=searches, workers=1):
    """Every point that ever enters is checked."""

    class CheckedArchive(Archive):
        def add(self, values, schedule):
            for name, value in zip(objectives, values, strict=True):
                evaluation = evaluate(shop, name, schedule)
                assert not evaluation.violations
                assert evaluation.score == (value * shop.unit_of(name),), name
            return super().add(values, schedule)

    run, _ = new_run(shop, Options(objective=objectives[0], iterations=iterations, workers=workers))
    pace = Pace(run)
    archive = CheckedArchive(objectives)
    work_through(start(run, pace, archive), pace)
    return [
        tuple(map(lambda value, name: value * shop.unit_of(name), each.values, objectives))
        for each in archive.points
    ]


def some_objectives(shop, draw):
    def is_offered(name):
        try:
            return shop.objective_named(name)
        except InputError:
            return False

    # The objectives on the machines' time are drawn twice as often.
    names = list(filter(is_offered, (*OBJECTIVES, *MACHINE_OBJECTIVES, *MACHINE_OBJECTIVES)))
    return list(dict.fromkeys(draw.sample(names, len(names))))[: draw.choice([2, 3])]


def values_of_list(data, objectives, placings):
    """Each operation in turn goes last on its machine. Nothing here comes from schedcert."""
    ends = list(by_job(data, "release", "r", 0))
    machines = {}
    setups = 0
    for job, machine, time in placings:
        free, before, load = machines.get(machine, (0, None, 0))
        setup = setup_of(data, machine[0], before, job)
        setups += setup
        ends[job] = max(ends[job], free + setup) + time
        machines[machine] = ends[job], job, load + time
    loads = [load for _, _, load in machines.values()]
    sums = {"total-workload": sum(loads), "max-workload": max(loads), "total-setup": setups}
    return tuple(sums[name] if name in sums else value_of_ends(data, name, ends) for name in objectives)


def enumerated_front(data, objectives):
    routes = routes_of(data)
    operations = [(job, step) for job, route in enumerate(routes) for step in range(len(route))]
    if data.get("routing") == "permutation":
        orders = {
            tuple(sorted(operations, key=lambda each: ranks[each[0]]))
            for ranks in permutations(range(len(routes)))
        }
    elif data.get("routing") == "open":
        orders = set(permutations(operations))
    else:
        turns = set(permutations(job for job, _ in operations))
        orders = {tuple((job, jobs[:at].count(job)) for at, job in enumerate(jobs)) for jobs in turns}
    found = set()
    for order in orders:
        ways = [[(job, *way) for way in routes[job][step].items()] for job, step in order]
        found |= {values_of_list(data, objectives, placings) for placings in product(*ways)}
    return sorted(each for each in found if not any(is_at_most(other, each) for other in found - {each}))


def tiny_case(seed):
    draw = random.Random(seed)
    features = ["choices", *draw.sample(["release", "weights", "setups"], 2)]
    kind = draw.choice(["jobshop", "jobshop", "flow", "open", "permutation", "single"])
    jobs, steps = (4, 2) if kind in ("permutation", "single") else draw.choice([(2, 2), (4, 1)])
    data, _ = random_workshop(seed, kind, "weighted-tardiness", jobs, steps, features)
    shop = instance_from_json(data)
    return data, shop, some_objectives(shop, draw)


@pytest.mark.parametrize("seed", range(20))
def test_a_tiny_front_equals_enumeration(seed):
    data, shop, objectives = tiny_case(seed)
    assert front_of(shop, objectives, 40) == enumerated_front(data, objectives)


def test_limits_cut_the_front_and_one_objective_gets_its_best():
    for seed in range(20, 32):
        data, shop, objectives = tiny_case(seed)
        front = enumerated_front(data, objectives)
        middle = front[len(front) // 2]
        capped = shop.capped(dict(zip(objectives[1:], middle[1:], strict=True)))
        allowed = [each for each in front if is_at_most(each[1:], middle[1:])]
        assert front_of(capped, objectives, 30) == allowed, seed
        run, _ = new_run(capped, Options(objective=objectives[0], iterations=30, workers=1))
        pace = Pace(run)
        construct(run)
        work_through(single_searches(run, pace), pace)
        assert run.value == middle[0], seed


def mixed_case(seed, jobs):
    draw = random.Random(seed)
    types = draw.sample(TYPES[:-1], draw.choice([0, 0, 1, 2, 3]))
    kind = ALL_KINDS[seed % len(ALL_KINDS)]
    data, _ = random_constrained(seed, kind, "late-jobs", types, jobs=jobs, steps=3, longest=9)
    shop = instance_from_json(data)
    return shop, some_objectives(shop, draw)


def test_every_point_is_feasible_and_has_its_values_under_any_rules():
    fronts = [front_of(*mixed_case(seed, 7), 6, workers=1 + seed % 2) for seed in range(42)]
    assert sum(len(front) > 1 for front in fronts) > 15


def test_tabu_search_states_true_values_on_flexible_shops():
    sizes = []
    for seed in range(30):
        draw = random.Random(seed)
        features = draw.choice([["choices"], ["choices", "release"], ["choices", "release", "zeros"], []])
        data, _ = random_workshop(seed, draw.choice(["jobshop", "flow"]), "makespan", 8, 4, features)
        if "release" in data:
            data["release"] = [date + 5 for date in data["release"]]
        objectives = draw.sample(["makespan", *WORKLOADS], draw.choice([1, 2, 3, 3]))
        sizes.append(len(front_of(instance_from_json(data), objectives, 25)))
    assert sum(size > 1 for size in sizes) > 4


def test_the_plain_search_states_true_values_too():
    fronts = [front_of(*mixed_case(seed, 4), 15, plain_searches) for seed in range(21)]
    assert sum(len(front) > 1 for front in fronts) > 3


def test_numbers_past_64_bits_still_get_their_front():
    shop = schedcert.JobShopInstance([[{"A": 10**15, "B": 10**15 + 1}], [{"A": "1000000.000001"}]])
    front = front_of(shop, ["makespan", "total-workload"], 30)
    assert [makespan - 10**15 for makespan, _ in front] == [1, pytest.approx(10**6)]


def test_a_seed_repeats():
    data, _ = random_workshop(1, "jobshop", jobs=8, steps=4, features=["choices"])
    fronts = [front_of(instance_from_json(data), ["makespan", *WORKLOADS], 20) for _ in range(2)]
    assert fronts[0] == fronts[1]
