"""Both checkers of schedules agree with an oracle that shares no code with them, under any mix of rules."""

import json
import random
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import islice

import pytest

from helpers.constraint_cases import random_constrained, solved_cases
from helpers.every_start import Oracle, TooManyTries, rows_of
from helpers.machine_time_cases import random_machine_time
from helpers.workshop_cases import OBJECTIVES
from schedcert.instances.problems import instance_from_json
from schedcert.instances.rows import schedule_from_rows, schedule_rows
from schedcert.numeric import jsontext
from schedcert.plain.constraints import Constraints
from schedcert.plain.kinds import problem_of
from schedcert.plain.schedules import evaluate_shop
from schedcert.verify.checkers import evaluate


def plain_problem(instance, objective):
    return problem_of(json.loads(jsontext.dumps(instance.to_json()), parse_float=Decimal), objective)


def near_misses(oracle, draw):
    """A few feasible schedules, and each again with one start or machine changed."""
    try:
        found = list(islice(oracle.completions({}, 14), 0, 40, 13))
    except TooManyTries:
        found = []
    schedules = [{key: (slot.way, slot.start) for key, slot in slots.items()} for slots in found]
    schedules.append({key: (min(ways), draw.randint(0, 12)) for key, ways in oracle.ways.items()})
    for schedule in schedules:
        yield schedule
        for key, (way, start) in list(schedule.items()) * 2:
            other = draw.choice([way, draw.choice(list(oracle.ways[key]))])
            yield schedule | {key: (other, start + draw.choice([-1, 0, 1, 1, 2, 5]))}


@cache
def judged_schedules(seed):
    """Each with its value, or None if the plain checker finds a fault. The oracle must agree.

    They are cached, so that a test which mutants repeat runs only `verify`.
    """
    data, objective = random_constrained(seed) if seed < 240 else random_machine_time(seed)
    instance = instance_from_json(data)
    plain = plain_problem(instance, objective)
    oracle = Oracle(data, tries=150)
    # Where work of no length ties in a permutation with set-ups, the order of the rows decides.
    has_zeros = any(0 in ways.values() for ways in oracle.ways.values())
    may_tie = has_zeros and oracle.routing == "permutation" and "setups" in data
    judged = []
    for schedule in near_misses(oracle, random.Random(seed)) if oracle.ways else ():
        slots = oracle.slots_of(schedule)
        is_feasible = slots is not None and oracle.may_hold(slots)
        rows = rows_of(data, schedule)
        plainly = evaluate_shop(plain, rows)
        assert is_feasible != bool(plainly.faults) or (may_tie and is_feasible), (seed, schedule)
        if not plainly.faults:
            assert plainly.score == (oracle.value(slots, objective),)
        score = None if plainly.faults else plainly.score
        judged.append((instance, objective, schedule_from_rows(instance, rows), score))
    return judged


@pytest.mark.parametrize("first_seed", range(0, 272, 8))
def test_both_checkers_judge_as_the_oracle_does(first_seed):
    for seed in range(first_seed, first_seed + 8):
        for instance, objective, schedule, score in judged_schedules(seed):
            evaluation = evaluate(instance, objective, schedule)
            assert (None if evaluation.violations else evaluation.score) == score, (seed, schedule)


def test_the_judged_schedules_are_of_both_sorts():
    verdicts = [score is not None for seed in range(60) for *_, score in judged_schedules(seed)]
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8


def test_starts_between_whole_units_never_beat_the_optimum():
    accepted = 0
    for seed, data, objective, best in solved_cases(
        25, tries=600, types=["closed", "precedence", "resource"]
    ):
        instance = instance_from_json(data)
        plain = plain_problem(instance, objective)
        oracle = Oracle(data, tries=150)
        draw = random.Random(seed)
        for schedule in near_misses(oracle, draw) if oracle.ways else ():
            rows = rows_of(data, schedule)
            for row in rows:
                row["start"] += draw.choice([0, Decimal("0.5"), Decimal("0.5")])
            evaluation = evaluate(instance, objective, schedule_from_rows(instance, rows))
            assert bool(evaluation.violations) == bool(evaluate_shop(plain, rows).faults), (seed, rows)
            if not evaluation.violations:
                assert evaluation.score[0] >= best
                accepted += 1
    assert accepted > 30


@cache
def between_units(seed):
    """Schedules with some starts half a unit later, each with whether the plain checker accepts it."""
    draw = random.Random(seed)
    types = ["closed", "resource", draw.choice(["precedence", "precedence", "no-wait", "blocking"])]
    data, _ = random_constrained(seed, objective="weighted-tardiness", types=types)
    instance = instance_from_json(data)
    plain = plain_problem(instance, "makespan")
    oracle = Oracle(data, tries=150)
    judged = []
    for schedule in islice(near_misses(oracle, draw), 0, None, 3) if oracle.ways else ():
        whole = rows_of(data, schedule)
        rows = [row | {"start": row["start"] + draw.choice([0, *[Decimal("0.5")] * 3])} for row in whole]
        schedules = [schedule_from_rows(instance, each) for each in (rows, whole)]
        judged.append((instance, *schedules, not evaluate_shop(plain, rows).faults))
    return judged


@pytest.mark.parametrize("first_seed", range(0, 60, 10))
def test_rounding_the_starts_down_keeps_every_rule_and_raises_no_value(first_seed):
    """So a front's bounds, which count in whole units, rule out the schedules between them too."""
    judged = [each for seed in range(first_seed, first_seed + 10) for each in between_units(seed)]
    for instance, schedule, rounded, is_feasible in judged:
        assert (not evaluate(instance, "makespan", schedule).violations) == is_feasible
        for objective in OBJECTIVES if is_feasible and instance.unit == 1 else ():
            lower = evaluate(instance, objective, rounded)
            assert not lower.violations
            assert lower.score <= evaluate(instance, objective, schedule).score
    assert any(is_feasible for *_, is_feasible in judged)


def test_the_horizon_is_the_same_in_both_and_leaves_room_for_the_optimum():
    for _, data, objective, best in solved_cases(40, tries=600, objective="makespan"):
        instance = instance_from_json(data)
        plain = plain_problem(instance, objective)
        assert (plain.unit, Constraints(plain).horizon) == (instance.unit, instance.horizon)
        assert [pool.capacity for pool in plain.pools] == instance.operations.capacity.tolist()
        assert best is None or best <= instance.horizon * instance.unit


def test_a_sliver_of_work_after_a_pause_cannot_keep_a_longest_wait():
    closed = [{"type": "closed", "machine": machine, "spans": [[1, 3]]} for machine in "AB"]
    rules = [*closed, {"type": "no-wait"}, {"type": "window", "job": 1, "latest_start": 1}]
    data = {"problem": "jobshop", "routes": [[{"A": 1}, {"B": 1}]], "constraints": rules}
    instance = instance_from_json(data)
    rows = [
        {"job": 1, "operation": 1, "start": Decimal("0.5")},
        {"job": 1, "operation": 2, "start": Decimal("3.5")},
    ]
    schedule = schedule_from_rows(instance, rows)
    assert schedule_rows(instance, schedule)[0]["end"] == Fraction(7, 2)
    (violation,) = evaluate(instance, "makespan", schedule).violations
    assert "less than 1 of its work" in violation.message
    assert evaluate_shop(plain_problem(instance, "makespan"), rows).faults
