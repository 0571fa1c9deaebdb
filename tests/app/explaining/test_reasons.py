"""Every simple reason is a claim about all schedules, and is held against enumeration."""

from fractions import Fraction
from itertools import islice

import pytest

import schedcert
from helpers.constraint_cases import schedules, solved_cases
from helpers.every_start import Oracle
from helpers.workshop_cases import optimum, random_workshop
from schedcert.explaining.bounds.reasons import Reasons
from schedcert.instances.problems import instance_from_json


def best_bound(shop, objective):
    return max((reason.bound for reason in Reasons(shop).of(objective)), default=0)


def test_no_reason_passes_the_optimum_under_any_constraints():
    reached = 0
    for seed, data, objective, best in solved_cases(150, tries=1500):
        bound = best_bound(instance_from_json(data), objective)
        assert best is None or bound <= best, seed
        reached += bool(best) and bound == best
    assert reached > 25


def test_no_reason_passes_the_optimum_of_a_plain_shop():
    reached = 0
    for seed in range(80):
        data, objective = random_workshop(seed, jobs=2 + seed % 2, steps=3 - seed % 2 * 2)
        bound = best_bound(instance_from_json(data), objective)
        best = optimum(data, objective)
        assert bound <= best, seed
        reached += bool(best) and bound == best
    assert reached > 15


def test_an_overload_or_a_job_late_alone_shows_in_every_schedule():
    overloaded = 0
    for seed, data, _, best in solved_cases(90, objective="max-tardiness", tries=1500):
        shop = instance_from_json(data)
        reasons = Reasons(shop)
        if best is None:
            continue
        assert best > 0 or not (reasons.overloads or reasons.late_alone), seed
        overloaded += bool(reasons.overloads)
        oracle = Oracle(data)
        for schedule in islice(schedules(data, 12), 1):
            for operation, key in enumerate(zip(shop.operations.job, shop.operations.step, strict=True)):
                slot = oracle.slot(key, *schedule[key])
                assert reasons.windows.heads[operation] * shop.unit <= slot.start, seed
                assert reasons.windows.soonest_ends[operation] * shop.unit <= slot.end, seed
    assert overloaded > 15


CLOSED = [{"type": "closed", "machine": "A", "spans": [[2, 5]]}]


@pytest.mark.parametrize(
    ("shop", "bound", "words"),
    [
        (schedcert.JobShopInstance([[{"A": 3}], [{"A": 0.5}]]), "3.5", "machine A has 3.5 units of work"),
        (schedcert.JobShopInstance([[{"A": 3}, {"B": 4}], [{"A": 1}]]), 7, "job 1 has 7 units of work"),
        (
            schedcert.JobShopInstance([[{"A": 3}], [{"A": 1}]], constraints=CLOSED),
            7,
            "machine A has 4 units of work, which cannot be done before 7",
        ),
        (
            schedcert.ShopInstance([[1, 5, 2], [2, 5, 3]]),
            13,
            "stage 2 has 10 units of work that cannot start before 1, and at least 2 units must follow it",
        ),
        (
            schedcert.JobShopInstance([[{"A": 3}, {"B": 5}], [{"A": 3}, {"C": 5}], [{"A": 1}]]),
            11,
            "besides other work, machine A has 6 units of work, and at least 5 units must follow it",
        ),
        (
            schedcert.ShopInstance([[2], [2], [3]], routing="permutation", factories=2),
            4,
            "the 2 machines of stage 1 have 7 units of work, which cannot be done before 4",
        ),
        (
            schedcert.ProjectInstance([{"time": 2, "successors": [2]}, {"time": 3}]),
            5,
            "even alone, job 2 must follow job 1, and cannot end before 5",
        ),
        (
            schedcert.ProjectInstance([{"time": 3, "uses": {"Crew": 2}}] * 4, resources={"Crew": 4}),
            6,
            "resource Crew has 24 units of work (time by demand), which cannot be done before 6",
        ),
    ],
)
def test_the_simplest_reason_for_a_makespan(shop, bound, words):
    assert Reasons(shop).best("makespan", Fraction(bound)) == (Fraction(bound), words)


def test_an_overload_may_show_only_with_the_steps_that_follow():
    routes = [[{"A": 3}, {"B": 3}], [{"A": 3}, {"C": 3}]]
    reasons = Reasons(schedcert.JobShopInstance(routes, due=[8, 8]))
    assert [overload.in_words(reasons.wording) for overload in reasons.overloads] == [
        "machine A has 6 units of work to do by 5 if no job is to be late, and is open for 5 units until then"
    ]
    assert not Reasons(schedcert.JobShopInstance(routes, due=[8, 9])).overloads
