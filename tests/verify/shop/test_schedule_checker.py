from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers.calls import solve_here
from helpers.shop_cases import SMALL, shops
from schedcert import ShopInstance
from schedcert.instances.rows import schedule_from_rows
from schedcert.verify.checkers import evaluate

SHOP = {
    "times": [[2, 3], [4, 0], [1, 1]],
    "machines": [2, 1],
    "jobs": ["A", "B", "C"],
    "stages": ["cut", "sew"],
}
GOOD = [("A", "cut", 1, 0), ("B", "cut", 2, 0), ("C", "cut", 1, 2), ("A", "sew", 1, 2), ("C", "sew", 1, 5)]


def judge(rows, routing="flow", machines=True):
    shop = ShopInstance(**SHOP, routing=routing)
    dicts = [
        {"job": job, "stage": stage, "start": start, **({"machine": machine} if machines else {})}
        for job, stage, machine, start in rows
    ]
    return evaluate(shop, "makespan", schedule_from_rows(shop, dicts))


def changed(at, row):
    return [*GOOD[:at], row, *GOOD[at + 1 :]]


@pytest.mark.parametrize("machines", [True, False])
def test_a_good_schedule_passes_and_a_skipped_stage_counts_for_nothing(machines):
    evaluation = judge([*GOOD, ("B", "sew", 1, 99)], machines=machines)
    assert (evaluation.score, evaluation.violations) == ((6,), ())


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        (GOOD[:-1], {}, "job C, stage sew is missing"),
        ([*GOOD, ("B", "cut", 2, 50)], {}, "job B, stage cut appears 2 times"),
        (changed(1, ("B", "cut", 2, -1)), {}, "job B, stage cut starts at -1, before time 0"),
        (changed(3, ("A", "sew", 1, 1.999)), {}, "starts at 1.999, before the job leaves stage cut at 2"),
        (changed(3, ("A", "sew", 1, 1)), {"routing": "open"}, "a job is at one stage at a time"),
        (changed(2, ("C", "cut", 2, 2)), {}, "job C, stage cut (2 to 3) overlap on machine 2"),
        (changed(2, ("C", "cut", 3, 2)), {}, "is on machine 3, but the stage has 2 machines"),
        (changed(2, ("C", "cut", 1, 1)), {"machines": False}, "while all 2 machines of the stage are busy"),
        (changed(4, ("C", "sew", 1, 4)), {"machines": False}, "while the stage's only machine is busy"),
    ],
)
def test_each_kind_of_damage_is_named(rows, options, words):
    (violation,) = judge(rows, **options).violations
    assert words in violation.message


def test_every_job_that_overlaps_a_long_one_is_listed():
    shop = ShopInstance([[10], [1], [1]])
    rows = [{"job": job, "stage": 1, "machine": 1, "start": start} for job, start in ((1, 0), (2, 2), (3, 5))]
    violations = evaluate(shop, "makespan", schedule_from_rows(shop, rows)).violations
    assert [violation.rows for violation in violations] == [(0, 1), (0, 2)]


def test_a_wrong_end_is_a_violation():
    shop = ShopInstance([[3]])
    rows = [{"job": 1, "stage": 1, "start": 0, "end": 2}]
    evaluation = evaluate(shop, "makespan", schedule_from_rows(shop, rows))
    assert "so it ends at 3, not 2" in evaluation.violations[0].message
    assert evaluation.score == (3,)


def feasible_by_definition(shop, rows):
    for row in rows:
        running = [other for other in rows if other["start"] <= row["start"] < other["end"]]
        if (
            row["start"] < 0
            or sum(o["stage"] == row["stage"] for o in running) > shop.machines[row["stage"] - 1]
        ):
            return False
    for one, other in combinations(sorted(rows, key=lambda row: row["stage"]), 2):
        overlap = one["start"] < other["end"] and other["start"] < one["end"]
        if one["job"] == other["job"] and (
            overlap or (shop.routing == "flow" and other["start"] < one["end"])
        ):
            return False
        if (
            overlap
            and "machine" in one
            and (one["stage"], one["machine"]) == (other["stage"], other["machine"])
        ):
            return False
    return True


@given(shops(SMALL), st.booleans(), st.randoms(use_true_random=False))
def test_the_checker_agrees_with_the_definition_on_shaken_schedules(shop, machines, random):
    schedule = solve_here(shop, "search", iterations=1).schedule
    for _ in range(10):
        rows = [
            {key: value for key, value in row.items() if machines or key != "machine"} for row in schedule
        ]
        for row in random.sample(rows, min(2, len(rows))):
            shift = Fraction(random.randint(-6, 6), 2)
            row["start"], row["end"] = row["start"] + shift, row["end"] + shift
        random.shuffle(rows)
        evaluation = evaluate(shop, "makespan", schedule_from_rows(shop, rows))
        assert (not evaluation.violations) == feasible_by_definition(shop, rows)
        assert evaluation.score == (max([0, *(row["end"] for row in rows)]),)
