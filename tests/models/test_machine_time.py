"""The workloads and the total set-up: every bound, refutation and method against enumeration."""

import copy
import math
import random
from fractions import Fraction

import numpy as np
import pytest

import schedcert
from helpers.calls import solve_here
from helpers.every_start import MACHINE_TIME
from helpers.machine_time_cases import (
    machine_objectives_of,
    machine_time_vectors,
    plain_optimum,
    random_machine_time,
)
from schedcert import InputError, JobShopInstance, ShopInstance, SingleInstance
from schedcert.formats.writing import write_instance
from schedcert.models.machine_time import trial
from schedcert.models.machine_time.refuting import Refuter
from schedcert.output.proofs import proof_in_words
from schedcert.verify import check
from soak.damage import altered_within
from soak.two_checkers import as_saved, bounds_of, refutations_of

SIZES = [{}, {"jobs": 3, "steps": 2, "longest": 9}, {"jobs": 5, "steps": 1, "longest": 9}]
THREE_JOBS = JobShopInstance([[{"A": 2, "B": 3}], [{"A": 2, "B": 4}], [{"A": 3, "B": 4}]])


def plain_case(seed):
    return random_machine_time(seed, is_plain=True, **SIZES[seed % len(SIZES)])


def finding_of(shop):
    slices = trial.trial(shop, np.random.default_rng(0), math.inf)
    while True:
        try:
            next(slices)
        except StopIteration as end:
            return end.value


@pytest.mark.parametrize("seed", range(30))
def test_limits_are_refuted_just_if_no_schedule_keeps_them(seed):
    data, _ = plain_case(seed)
    data.pop("constraints", None)
    shop = schedcert.read(data)
    vectors = machine_time_vectors(data)
    names = machine_objectives_of(data)
    places = [MACHINE_TIME.index(name) for name in names]
    draw = random.Random(seed)
    refuter = Refuter(shop)
    for _ in range(3):
        caps = {
            name: min(vector[at] for vector in vectors) + draw.randint(-1, 2)
            for name, at in zip(names, places, strict=True)
        }
        is_kept = any(
            all(vector[at] <= caps[name] for name, at in zip(names, places, strict=True))
            for vector in vectors
        )
        capped = shop.capped(caps)
        refutations = [refuter.refutation(caps)]
        if trial.suits(capped):
            finding = finding_of(capped)
            assert (finding.schedule is not None) == is_kept == (finding.refutation is None)
            refutations.append(finding.refutation)
        for refutation in filter(None, refutations):
            assert not is_kept
            assert refutations_of(capped, "makespan", as_saved(refutation)) == (True, True)


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp", "enumerate"])
def test_exact_methods_find_the_optimum(method):
    for seed in range(100, 115):
        data, objective = plain_case(seed)
        result = solve_here(schedcert.read(data), method, objective=objective, iterations=20_000)
        optimum = plain_optimum(data, objective)
        assert result.objective == optimum
        assert result.status == ("infeasible" if optimum is None else "optimal")
        assert check(result, require="checked" if method == "auto" else None).ok
        assert proof_in_words(result)


def random_setups(seed, count):
    draw = random.Random(seed)
    return [[draw.randint(1, 30) for _ in range(count)] for _ in range(count)]


def least_total_setup(setups):
    """By dynamic programming over the sets of jobs that are done."""
    jobs = range(len(setups))
    least = {(frozenset([job]), job): 0 for job in jobs}
    for _ in jobs[1:]:
        longer = {}
        for (done, last), total in least.items():
            for job in set(jobs) - done:
                key = done | {job}, job
                longer[key] = min(longer.get(key, math.inf), total + setups[last][job])
        least = longer
    return min(least.values())


def test_the_tree_of_cases_proves_the_least_set_up_and_no_more():
    draw = random.Random(0)
    trees = 0
    for seed in range(14):
        setups = random_setups(seed, 8)
        machine = SingleInstance([1] * 8, setups=setups)
        result = solve_here(machine, objective="total-setup", iterations=20_000)
        optimum = (least_total_setup(setups),)
        certificate = as_saved(result.certificate)
        assert bounds_of(machine, "total-setup", certificate) == (optimum, optimum)
        assert bounds_of(machine, "total-setup", certificate | {"refuted": optimum[0]}) == (None, None)
        if certificate["refutation"]["kind"] != "setup-cases":
            continue
        trees += 1
        shorter = copy.deepcopy(certificate)
        shorter["refutation"]["cases"].pop()
        assert bounds_of(machine, "total-setup", shorter) == (None, None)
        for _ in range(15):
            altered = altered_within(certificate["refutation"], draw)
            too_high = {"kind": "capped", "refuted": optimum[0], "refutation": altered}
            assert bounds_of(machine, "total-setup", too_high) == (None, None)
    assert trees >= 2


def test_knapsacks_see_that_work_is_not_split():
    shop = ShopInstance([[4], [4], [5]], [2])
    refuter = Refuter(shop)
    assert refuter.refutation({"max-workload": 7}, is_quick=True) is None
    refutation = as_saved(refuter.refutation({"max-workload": 7}))
    assert refutation["kind"] == "knapsack-clash"
    assert refutations_of(shop.capped({"max-workload": 7}), "makespan", refutation) == (True, True)
    assert refutations_of(shop.capped({"max-workload": 8}), "makespan", refutation) == (False, False)


def test_a_limit_on_the_makespan_limits_each_machine_less_its_head_and_tail():
    shop = JobShopInstance([[{"A": 2}, {"B": 3, "C": 5}, {"D": 1}], [{"E": 2}, {"B": 3, "C": 5}, {"F": 1}]])
    refuter = Refuter(shop)
    assert [refuter.least_workload({"makespan": most}).least for most in (7, 8, 9)] == [math.inf, 14, 12]
    rooms = [budget.most for budget in shop.capped({"makespan": 8, "total-workload": 13}).rules.budgets]
    assert rooms == [13, 4, 5, 5, 3, 4, 3]


def test_like_machines_count_each_for_itself():
    shop = ShopInstance([[3], [1], [2]], [10**6])
    rows = [
        {"job": job, "stage": 1, "start": start, "machine": on}
        for job, start, on in [(1, 0, 70), (2, 3, 70), (3, 0, 9)]
    ]
    result = schedcert.certify(shop, rows, objective="max-workload", iterations=100, workers=1)
    assert (result.objective, result.lower_bound, result.best_known, result.warnings) == (4, 3, 3, ())
    capped = shop.capped({"max-workload": 4})
    assert solve_here(capped, "cpsat", objective="max-workload").objective == 3
    assert schedcert.certify(capped, rows, iterations=100, workers=1).status == "feasible"
    broken = schedcert.certify(shop.capped({"max-workload": 3}), rows, iterations=100, workers=1)
    assert broken.status == "invalid" and "max-workload is 4" in broken.violations[0]


def test_rows_without_machines_are_counted_with_a_warning():
    rows = [{"job": job, "stage": 1, "start": start} for job, start in [(1, 0), (2, 0), (3, 3)]]
    result = schedcert.certify(ShopInstance([[3], [1], [2]], [2]), rows, objective="max-workload", workers=1)
    assert (result.objective, [row["machine"] for row in result.schedule]) == (3, [1, 2, 2])
    assert "free the longest" in result.warnings[0]


def test_balancing_reaches_an_even_share():
    draw = random.Random(1)
    times = [draw.randint(20, 99) for _ in range(40)]
    result = solve_here(
        ShopInstance([[time] for time in times], [5]), "search", objective="max-workload", iterations=500
    )
    assert (result.status, result.objective) == ("optimal", math.ceil(sum(times) / 5))


def test_capped_is_the_instance_with_those_constraints():
    capped = THREE_JOBS.capped({"critical-workload": 4.3, "cmax": 6})
    limits = [("max-workload", Fraction(43, 10)), ("makespan", 6)]
    assert [(each["objective"], each["value"]) for each in capped.replaced().constraints] == limits
    assert THREE_JOBS.constraints == [] and capped.unconstrained.constraints == []


def test_limits_survive_a_workbook(tmp_path):
    capped = THREE_JOBS.capped({"max-workload": 5, "total-workload": 8})
    write_instance(capped, tmp_path / "shop.xlsx")
    assert schedcert.read(tmp_path / "shop.xlsx").constraints == capped.constraints


@pytest.mark.parametrize(
    ("instance", "objective", "words"),
    [
        (schedcert.ProjectInstance([{"time": 1}]), "total-workload", "unknown project objective"),
        (SingleInstance([1, 2]), "max-workload", "unknown single objective"),
        (THREE_JOBS, "total-setup", "needs set-ups"),
    ],
)
def test_what_makes_no_sense_is_refused(instance, objective, words):
    with pytest.raises(InputError, match=words):
        schedcert.solve(instance, objective=objective)
    with pytest.raises(InputError, match=words):
        instance.replaced(constraints=[{"type": "at-most", "objective": objective, "value": 9}])
