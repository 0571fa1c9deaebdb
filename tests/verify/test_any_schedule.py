"""The schedule checkers against the plain definitions, on schedules that are feasible or nearly so."""

import random
from fractions import Fraction
from functools import cache
from itertools import accumulate, combinations

import pytest

from schedcert import SingleInstance
from schedcert.instances.rows import schedule_from_rows
from schedcert.verify.checkers import evaluate
from soak.alterations import truths
from soak.oracles import curve_at, single_score

PARTS = 4


def single_rows(case, draw):
    order = draw.sample(range(len(case.jobs)), len(case.jobs))
    starts = accumulate((case.jobs[job][0] for job in order), initial=0)
    return [({"job": job + 1}, start, case.jobs[job][0]) for job, start in zip(order, starts, strict=False)]


def single_truth(case, rows):
    rows = sorted(rows, key=lambda row: row[1])
    if [start for _, start, _ in rows] != [0, *(start + length for _, start, length in rows[:-1])]:
        return None
    order = [case.jobs[key["job"] - 1] for key, _, _ in rows]
    return tuple(term * case.unit for term in single_score(order, case.objective))


def shop_rows(case, draw):
    operations = [
        (job, stage) for job, row in enumerate(case.times) for stage, time in enumerate(row) if time
    ]
    draw.shuffle(operations)
    if case.routing == "flow" and draw.random() < 0.9:
        operations.sort(key=lambda operation: operation[1])
    ready, free, rows, named = {}, {}, [], draw.random() < 0.5
    for job, stage in operations:
        machine = draw.randint(1, case.machines[stage] + (draw.random() < 0.05))
        start, length = max(ready.get(job, 0), free.get((stage, machine), 0)), case.times[job][stage]
        ready[job] = free[stage, machine] = start + length
        key = {"job": job + 1, "stage": stage + 1, **({"machine": machine} if named else {})}
        rows.append((key, start, length))
    return rows


def shop_truth(case, rows):
    for key, start, _ in rows:
        busy = [
            at for other, at, length in rows if other["stage"] == key["stage"] and at <= start < at + length
        ]
        if start < 0 or max(len(busy), key.get("machine", 1)) > case.machines[key["stage"] - 1]:
            return None
    for (one, start, length), (other, later, _) in combinations(sorted(rows, key=lambda row: row[1]), 2):
        shared = "machine" in one and (one["stage"], one["machine"]) == (other["stage"], other["machine"])
        if (shared or one["job"] == other["job"]) and later < start + length:
            return None
        if case.routing == "flow" and one["job"] == other["job"] and one["stage"] > other["stage"]:
            return None
    return (max((start + length for _, start, length in rows), default=0) * case.step,)


def cyclic_rows(case, draw):
    rows, ends = [], []
    for number, cycle in enumerate(case.cycles, 1):
        starts = [
            max([draw.choice([run.earliest] * 3 + [run.latest]), *(ends[at] for at in waits if ends)])
            for run, waits in zip(cycle, case.waits, strict=True)
        ]
        ends = [start + run.p for start, run in zip(starts, cycle, strict=True)]
        rows += [({"cycle": number, "machine": at + 1}, starts[at], run.p) for at, run in enumerate(cycle)]
    return rows


def cyclic_truth(case, rows):
    starts = {(key["cycle"] - 1, key["machine"] - 1): start for key, start, _ in rows}
    paid = [[] for _ in case.cycles]
    for (cycle, machine), start in starts.items():
        run = case.cycles[cycle][machine]
        ends = [starts[cycle - 1, at] + case.cycles[cycle - 1][at].p for at in case.waits[machine] if cycle]
        if not max([run.earliest, *ends]) <= start <= run.latest:
            return None
        early, late = run.window_start - start, start + run.p - run.window_end
        paid[cycle].append(max(curve_at(run.early, early), curve_at(run.late, late)))
    outer, inner = {
        "total": (sum, sum),
        "max": (max, max),
        "cycle-max": (sum, max),
        "worst-cycle": (max, sum),
    }[case.objective]
    return (outer(map(inner, paid)) * case.step,)


DEFINITIONS = {
    "single": (single_rows, single_truth),
    "shop": (shop_rows, shop_truth),
    "cyclic": (cyclic_rows, cyclic_truth),
}


@cache
def schedules(problem, part):
    """Each with its score, or None if it breaks a rule."""
    (rows_of, truth_of), draw, found = DEFINITIONS[problem], random.Random(part), []
    for case, instance, _ in truths(problem, 200)[part::PARTS] * 4:
        rows = rows_of(case, draw)
        draw.shuffle(rows)
        if rows and draw.random() < 0.5:
            shift = draw.choice([-1, 1]) * draw.choice([1, 1, 2, Fraction(1, 3), Fraction(1, 10**20)])
            moved = draw.choice([1, 1, 1, len(rows)])
            rows[:moved] = [(key, start + shift, length) for key, start, length in rows[:moved]]
        score, damage = truth_of(case, rows), draw.randrange(12) if rows else None
        written = [{**key, "start": at * case.step, "end": (at + p) * case.step} for key, at, p in rows]
        if damage in (0, 1, 2):
            wrong_end = {**written[0], "end": written[0]["end"] + draw.choice([-1, 1])}
            written[:1], score = [[], written[:1] * 2, [wrong_end]][damage], None
        found.append((instance, case.objective, schedule_from_rows(instance, written), score))
    return found


@pytest.mark.parametrize("part", range(PARTS))
@pytest.mark.parametrize("problem", DEFINITIONS)
def test_feasibility_and_value_are_those_of_the_definitions(problem, part):
    assert {score is None for *_, score in schedules(problem, part)} == {True, False}
    for instance, objective, schedule, score in schedules(problem, part):
        evaluation = evaluate(instance, objective, schedule)
        assert (None if evaluation.violations else evaluation.score) == score


def test_a_wrong_end_is_named_when_only_the_ends_are_beyond_64_bits():
    instance = SingleInstance([10**18], [0])
    rows = [{"job": 1, "start": 0, "end": Fraction(1, 100)}]
    (violation,) = evaluate(instance, "composite", schedule_from_rows(instance, rows)).violations
    assert violation.message == f"job 1 starts at 0 and takes {10**18}, so it ends at {10**18}, not 0.01"
