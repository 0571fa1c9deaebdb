"""The schedule checker against the definitions, on true and damaged schedules of every mix."""

import json
import random
from fractions import Fraction
from itertools import pairwise, permutations

import numpy as np
import pytest

import schedcert
from helpers.calls import solve_here
from helpers.workshop_cases import KINDS, by_job, random_workshop, routes_of, setup_of, value_of_ends
from schedcert import InputError, JobShopInstance, ShopInstance, SingleInstance
from schedcert.instances.rows import schedule_from_rows
from schedcert.verify import check
from schedcert.verify.checkers import evaluate
from schedcert.verify.claims import FalseClaimError
from schedcert.verify.operations.lateness import check_job_rows, job_rows


def value_by_definition(data, objective, rows):
    """None if the rows break a rule."""
    routes, ends, lanes = routes_of(data), list(by_job(data, "release", "r", 0)), {}
    one_order = data.get("routing") == "permutation"
    position = "start" if data.get("routing") == "open" else "step"
    rows = [{**row, "step": row.get("stage", row.get("operation", 1)) - 1} for row in rows]
    for row in sorted(rows, key=lambda row: row[position]):
        job, on = row["job"] - 1, row.get("machine", 1)
        ways, machine = routes[job][row["step"]], (on, 0) if "operation" in row else (row["step"], on - 1)
        if one_order or any(ways.values()):
            if machine not in ways or row["start"] < ends[job]:
                return None
            ends[job] = row["start"] + ways[machine]
            lanes.setdefault(machine, []).append((row["start"], ends[job], job))

    def fits(machine, lane):
        return all(
            start >= free + setup_of(data, machine[0], before, job)
            for (_, free, before), (start, _, job) in pairwise([(0, 0, None), *lane])
        )

    def in_order(lane, order):
        return sorted(lane, key=order and (lambda each: order.index(each[2])))

    orders = permutations(range(len(routes))) if one_order else [None]
    if any(all(fits(on, in_order(lane, order)) for on, lane in lanes.items()) for order in orders):
        return value_of_ends(data, objective, ends)
    return None


@pytest.mark.parametrize("kind", KINDS)
def test_feasibility_and_value_are_those_of_the_definitions(kind):
    verdicts = set()
    for seed in range(60):
        draw, (data, objective) = random.Random(seed), random_workshop(seed, kind, jobs=3)
        shop = schedcert.read(data)
        if kind == "single" and shop.is_never_idle(objective):
            continue
        true = solve_here(shop, "enumerate", objective=objective, time_limit=0).schedule
        for _ in range(8 * bool(true)):
            rows = [{key: value for key, value in row.items() if key != "end"} for row in true]
            row = draw.choice(rows)
            row["start"] += draw.choice([-9, -2, -1, 0, 1, 3, 20])
            if "machine" in row and draw.random() < 0.3:
                row["machine"] = draw.choice(data["machines"] if kind == "jobshop" else [1, 2, 3])
            found = evaluate(shop, objective, schedule_from_rows(shop, rows))
            value = None if found.violations else found.score[0]
            assert value == value_by_definition(data, objective, rows), (seed, rows)
            verdicts.add(value is None)
    assert verdicts == {True, False}


def schedule_of(shop, *rows):
    fields = (*shop.key_fields, "machine", "start")
    return schedule_from_rows(shop, [dict(zip(fields, row, strict=True)) for row in rows])


def violations(shop, *rows):
    return [each.message for each in evaluate(shop, "makespan", schedule_of(shop, *rows)).violations]


def test_every_machine_of_a_stage_needs_its_setups():
    shop = ShopInstance([[1]] * 3, [2], setups=[[[0, 5, 5], [5, 0, 5], [5, 5, 0]]])
    assert not violations(shop, (1, 1, 1, 0), (2, 1, 2, 0), (3, 1, 2, 6))
    (short,) = violations(shop, (1, 1, 1, 0), (2, 1, 2, 0), (3, 1, 2, 5))
    assert "needs a set-up of 5" in short


def test_a_job_ends_with_its_last_operation_in_any_order_of_rows():
    shop = JobShopInstance([[{"A": 1}, {"B": 2}]], due=[1])
    for rows in permutations([(1, 1, "A", 0), (1, 2, "B", 1)]):
        assert job_rows(shop, schedule_of(shop, *rows)) == [{"job": 1, "end": 3, "due": 1, "lateness": 2}]


def test_a_row_on_a_wrong_machine_has_no_workload():
    shop = JobShopInstance([[{"A": 1}], [{"B": 2}]])
    found = evaluate(shop, "total-workload", schedule_of(shop, (1, 1, "A", 0), (2, 1, "A", 1)))
    assert found.score is None
    assert len(found.violations) == 1


def test_rows_with_no_machine_share_the_load_of_their_stage():
    shop = ShopInstance([[2, 1], [2, 1]], [2, 1])
    starts = {(1, 1): 0, (2, 1): 0, (1, 2): 2, (2, 2): 3}
    rows = [{"job": job, "stage": stage, "start": start} for (job, stage), start in starts.items()]
    assert evaluate(shop, "max-workload", schedule_from_rows(shop, rows)).score == (2,)


def test_each_new_rule_is_named():
    shop = JobShopInstance(
        [[{"Saw": 3}, {"Mill": 4}], [{"Mill": 2}]], release=[1, 0], setups={"Mill": [[0, 2], [1, 0]]}
    )
    assert violations(shop, (1, 1, "Mill", 0), (1, 2, "Mill", 3), (2, 1, "Mill", 8), (2, 2, "Saw", 0)) == [
        "job 2 has 1 operation, not 2",
        "job 1, operation 1 starts at 0, before the job's release at 1",
        "job 1, operation 1 is on machine Mill, which cannot do it",
        "job 2, operation 1 starts at 8, but needs a set-up of 2 after job 1, operation 2 (3 to 7)",
    ]
    shop = ShopInstance([[1, 1], [1, 1]], routing="permutation")
    (overtaking,) = violations(shop, (1, 1, 1, 0), (2, 1, 1, 1), (2, 2, 1, 2), (1, 2, 1, 3))
    assert "a permutation has one job order" in overtaking


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: JobShopInstance([[{"A": 1}, {}]]), "job 1, operation 2: no machine can do it"),
        (lambda: JobShopInstance([[{"A": 0, "B": 2}]]), "job 1, operation 1: its time is 0 on some"),
        (lambda: JobShopInstance([[{"A": -1}]]), "operation 1, machine A: the time -1 is negative"),
        (lambda: JobShopInstance([[("A", 1)]]), "expected machines with their times"),
        (lambda: JobShopInstance([[{"Saw": 1}]], setups={"Saws": [[0]]}), "unknown machine 'Saws'"),
        (
            lambda: JobShopInstance([[{"A": 1}]] * 2, setups={"A": [[0, 1]]}),
            "machine A have 1 row for 2 jobs",
        ),
        (lambda: ShopInstance([[[None, None]]]), "job 1, stage 1: no machine can do it"),
        (lambda: ShopInstance([[[1, 2]]], [3]), "job 1, stage 1: 2 times for 3 machines"),
        (lambda: ShopInstance([[1, 2]], [1, 2], "permutation"), "but stage 2 has 2"),
        (lambda: ShopInstance([[1, 2]], setups=[[[0]]]), "for each of 2 stages"),
        (lambda: ShopInstance([[1]], release=[-1]), "job 1, release: the release date -1 is negative"),
        (lambda: ShopInstance([[1]], due=[1, 2]), "due has 2 values for 1 job"),
        (lambda: ShopInstance([[1]]).objective_named("tardiness"), "needs due dates"),
        (lambda: SingleInstance([1], [1], r=[2]).objective_named("composite"), "release dates need"),
    ],
)
def test_bad_input_names_the_place(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_default_objectives():
    shops = [ShopInstance([[1]]), ShopInstance([[1]], due=[1]), SingleInstance([1], [1])]
    shops += [SingleInstance([1], [1], r=[1]), SingleInstance([1], first_setups=[1])]
    assert [shop.objective_named(None) for shop in shops] == [
        *("makespan", "weighted-tardiness", "composite", "weighted-tardiness", "weighted-completion")
    ]


def test_a_result_lists_lateness_and_verify_derives_it():
    shop = ShopInstance([[2, 1.5], [1, 1], [4, 0]], due=[4, 1, None], jobs=list("ABC"))
    result = solve_here(shop, "enumerate")
    assert result.jobs == [
        {"job": "A", "end": 4.5, "due": 4, "lateness": 0.5},
        {"job": "B", "end": 2, "due": 1, "lateness": 1},
    ]
    saved = json.loads(result.to_json())
    assert check(saved)
    assert not check({**saved, "jobs": saved["jobs"][1:]})


def test_altered_lateness_is_refused():
    shop = ShopInstance([[2.5], [1], [4], [0]], due=[4, 1, None, 2], release=[0, 0, 0, 3], jobs=list("ABCD"))
    schedule = shop.schedule_from_starts(np.array([[2], [0], [7], [20]]))
    rows = [
        {"job": "A", "end": Fraction(7, 2), "due": 4, "lateness": Fraction(-1, 2)},
        {"job": "B", "end": 1, "due": 1, "lateness": 0},
        {"job": "D", "end": 3, "due": 2, "lateness": 1},
    ]
    check_job_rows(rows, shop, schedule)
    check_job_rows([{**rows[0], "end": 3.5, "end_exact": "7/2"}, *rows[1:]], shop, schedule)
    damages = {"lateness": 1}, {"end": 4}, {"due": 2}, {"job": "C"}, {"early": 1}, {"end": True}
    damages += ({"job_exact": "B"},)
    for wrong in (rows[:2], tuple(rows), *([rows[0], rows[1] | each, rows[2]] for each in damages)):
        with pytest.raises((FalseClaimError, InputError)):
            check_job_rows(wrong, shop, schedule)


@pytest.mark.parametrize(("starts", "is_valid"), [([3, 7], True), ([2, 7], False), ([3, 6], False)])
def test_a_setup_may_not_be_one_step_short(starts, is_valid):
    shop = ShopInstance([[2], [1]], setups=[[[0, 2], [0, 0]]], first_setups=[[3, 0]])
    rows = [{"job": job, "stage": 1, "machine": 1, "start": start} for job, start in enumerate(starts, 1)]
    assert (not evaluate(shop, "makespan", schedule_from_rows(shop, rows)).violations) == is_valid
