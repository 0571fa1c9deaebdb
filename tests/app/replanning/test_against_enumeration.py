"""Replanning on tiny instances with any constraints, against an oracle that tries every start."""

import random
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, islice

import pytest

import schedcert
from helpers.constraint_cases import random_constrained
from helpers.every_start import Oracle, TooManyTries, rows_of
from schedcert.instances.progress import ProgressReport
from schedcert.replanning.planning import replanning_of
from schedcert.solving.options import Options

LAST_START = 15


def replanned(instance, now, previous, slack=None, objective=None):
    options = Options(objective=objective, iterations=120, workers=1, isolate=False)
    return replanning_of(instance, now, previous, slack).solve(options)


def drawn_case(seed, **wishes):
    """An instance, its objective, a feasible plan that need not be good, and a moment within it."""
    draw = random.Random(seed)
    data, objective = random_constrained(seed, **wishes)
    oracle = Oracle(data, tries=3000)
    plans = []
    with suppress(TooManyTries):
        plans.extend(islice(oracle.completions({}, 8), 200))
    if not plans or not oracle.ways or oracle.factories > 1:
        return None
    plan = draw.choice(plans)
    return data, objective, dict(plan), draw.randint(0, max(slot.start for slot in plan.values())), draw


def rows_with_ends(data, plan):
    rows = rows_of(data, {key: (slot.way, slot.start) for key, slot in plan.items()})
    return [row | {"end": slot.end} for row, slot in zip(rows, plan.values(), strict=True)]


def moves_between(old, new, *, has_turns):
    """The fewest operations without which the two have the same machines and orders, and the shifted ones."""

    def agree(kept):
        pairs = [(a, b) for a, b in combinations(kept, 2) if has_turns and old[a].way == old[b].way]
        return all(old[key].way == new[key].way for key in kept) and all(
            (old[a].start < old[b].start) == (new[a].start < new[b].start) for a, b in pairs
        )

    most = max(size for size in range(len(old) + 1) if any(map(agree, combinations(old, size))))
    return len(old) - most, sum(old[key].start != new[key].start for key in old)


def check_against_enumeration(seed):
    """False if the seed gives no case."""
    case = drawn_case(seed, features=("release",))
    if case is None:
        return False
    data, objective, plan, now, draw = case
    oracle = Oracle(data, tries=8000)
    if any(slot.start == slot.end for slot in plan.values()):
        return False
    begun = {key: slot for key, slot in plan.items() if slot.start < now}
    # A job that has not begun is new at times.
    new_job = draw.choice([None, *sorted({job for job, _ in plan} - {job for job, _ in begun})])
    known = {key: slot for key, slot in plan.items() if key[0] != new_job}
    remaining = {key: slot for key, slot in known.items() if key not in begun}
    slot_of = oracle.slot
    oracle.slot = lambda key, way, start: slot_of(key, way, start) if start >= now else None
    try:
        every = list(oracle.completions(begun, LAST_START)) if known else []
    except TooManyTries:
        every = []
    if not every:
        return False
    slack = draw.choice([0, 0, 20, 60])
    result = replanned(schedcert.read(data), now, rows_with_ends(data, known), slack, objective)
    assert schedcert.verify.check(result).ok
    least = min(oracle.value(slots, objective) for slots in every)
    most = least * (1 + Fraction(slack, 100))
    assert result.lower_bound <= least <= result.objective <= most
    assert (result.status == "optimal") == (result.objective == result.lower_bound)
    fewest = min(
        moves_between(remaining, slots, has_turns=not oracle.is_project)
        for slots in every
        if oracle.value(slots, objective) <= most
    )
    changes = [row for row in result.changes if row["change"] not in ("added", "end")]
    moved = sum(row["change"] != "time" for row in changes)
    assert (moved, sum(row["start"] != row["previous_start"] for row in changes)) == fewest
    return True


def check_any_past_is_taken(seed):
    """Actual times that break any rule must leave a plan, unless a rule that lies ahead cannot be kept."""
    case = drawn_case(seed)
    if case is None:
        return False
    data, objective, plan, now, draw = case
    now += draw.randint(0, 4)
    instance = schedcert.read(data)
    reports = []
    for job, step in plan:
        start = draw.choice([None, Fraction(draw.randint(0, now))])
        end = draw.choice([None, None, Fraction(draw.randint(int(start or 0), now))])
        state = draw.choice([None, None, "done", "begun", "started", "open", "cancelled"])
        if draw.random() < 0.6:
            reports.append(ProgressReport(job, step, "row", state, start, end))
    instance.provenance = replace(instance.provenance, reports=tuple(reports))
    try:
        case = replanning_of(instance, now, draw.choice([None, *[rows_with_ends(data, plan)] * 3]))
    except schedcert.InputError as error:
        assert "nothing is left to plan" in str(error)
        return False
    given = case.instance
    has_dates = given.job_data.has_due.any()
    result = case.solve(
        Options(objective=objective if has_dates else "makespan", iterations=120, workers=1, isolate=False)
    )
    assert schedcert.verify.check(result).ok
    if result.status in ("infeasible", "unknown"):
        assert can_fail_ahead(data, now), (result.reason, result.warnings)
        return True
    begun = {(work.job, work.step) for work in case.situation.begun}
    operations = given.operations
    for job, step in set(zip(operations.job.tolist(), operations.step.tolist(), strict=True)) - begun:
        rows = [row for row in result.schedule if row["job"] == given.jobs[job] and row["end"] > row["start"]]
        assert all(
            row["start"] >= now for row in rows if row.get("operation", row.get("stage", 1)) == step + 1
        )
    return True


def can_fail_ahead(data, now):
    def binds(rule):
        deadlines = [rule.get(key, -1) for key in ("latest_start", "latest_end")]
        is_tie = rule["type"] in ("at-most", "no-wait", "blocking") or "max" in rule or rule.get("min", 0) < 0
        return is_tie or max(deadlines) >= now or "changes" in rule or rule.get("every", 99) < 99

    return "budgets" in data or any(map(binds, data.get("constraints", [])))


@pytest.mark.parametrize(("check", "count"), [(check_against_enumeration, 25), (check_any_past_is_taken, 40)])
def test_small_cases(check, count):
    assert sum(map(check, range(2 * count))) >= count // 2
