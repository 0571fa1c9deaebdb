"""`evaluate` agrees with the verifier and with `certify`, whether or not it takes the schedules in bulk."""

import random
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import schedcert
from helpers.constraint_cases import random_constrained
from helpers.workshop_cases import random_workshop
from schedcert import evaluate
from schedcert.evaluating.countings import AS_THE_OTHERS
from schedcert.evaluating.in_bulk import valued_in_bulk
from schedcert.formats.decoding.choices import ScheduleChoices
from schedcert.formats.decoding.sequences import MACHINES_IN_DOUBT, step_counts
from schedcert.instances.dispatching import dispatched, job_by_job
from schedcert.instances.objectives import MACHINE_OBJECTIVES, WORKLOADS

COUNT = 8
SHOP = schedcert.JobShopInstance(
    [[{"Saw": 3}, {"Mill": 4}], [{"Mill": 2}, {"Saw": 6}], [{"Saw": 1}, {"Mill": 5}]], jobs=["A", "B", "C"]
)


def shuffled(draw, values):
    return draw.sample(list(values), len(values))


def listed_jobs(shop):
    return np.repeat(np.arange(shop.job_count), step_counts(shop))


def orders(shop, draw, first):
    return [job + first for job in shuffled(draw, range(shop.job_count))]


def sequences(shop, draw, first):
    return shuffled(draw, (listed_jobs(shop) + first).tolist())


def numbered(shop, draw, first):
    numbers = np.argsort(np.argsort(sequences(shop, draw, 0), kind="stable")) + first
    return numbers if draw.random() < 0.8 else numbers[::-1]


def machines(shop, draw, first):
    operations = shop.operations
    choices = map(draw.randrange, operations.first_choice[:-1], operations.first_choice[1:])
    pools = [operations.pools[operations.pool[choice]] for choice in choices]
    return [pool.first_machine + draw.randrange(pool.machine_count) + first for pool in pools]


def keyed_machines(shop, draw, first):
    key = "machines" if first else "machines_by_job"
    return {"sequence": sequences(shop, draw, first), key: machines(shop, draw, first)}


def machines_along(shop, draw, first):
    sequence = draw.sample(shop.operations.job.tolist(), len(shop.operations))
    places = np.argsort(np.argsort(sequence, kind="stable"))
    key = "machines" if first else "machines_in_sequence"
    return {"sequence": sequence, key: np.array(machines(shop, draw, 1 - first), dtype=int)[places]}


def pairs(shop, draw, first):
    return shuffled(draw, [sequences(shop, draw, first), machines(shop, draw, first)])


def moments(shop, draw, *, are_ends):
    operations = shop.operations
    if operations.routing == "permutation":
        plan = job_by_job(operations, orders(shop, draw, 0))
    else:
        jobs = shuffled(draw, operations.job.tolist())
        plan = dispatched(operations, np.argsort(np.argsort(jobs, kind="stable")).tolist())
    times = plan.start + are_ends * operations.time[plan.choice] + draw.choice([0, 0, 0, 0, 3])
    matrix = np.zeros((shop.job_count, step_counts(shop).max()), dtype=int)
    matrix[operations.job, operations.step] = times * int(shop.unit)
    if draw.random() < 0.4:
        matrix.flat[draw.randrange(matrix.size)] += draw.choice([-9, -2, -1, 1, 2, 30])
    return matrix


def starts(shop, draw, first):
    matrix = moments(shop, draw, are_ends=False)
    return matrix.tolist() if first else matrix.astype(float)


def ends(shop, draw, first):
    matrix = moments(shop, draw, are_ends=True)
    return {"ends": matrix} if first else matrix


def facts(evaluated):
    violations = evaluated.violations if evaluated.error is None else str(evaluated.error).partition(": ")[2]
    return evaluated.feasible, evaluated.objective, violations, evaluated.notes, evaluated.warnings


def bulk_count(shop, objective, schedules, form=None):
    """How many were taken in bulk, once all are known to get what they get alone."""
    together = evaluate(shop, schedules, objective, schedule_form=form)
    alone = [evaluate(shop, [each], objective, schedule_form=form)[0] for each in schedules]
    for one, other in zip(together, alone, strict=True):
        if AS_THE_OTHERS in one.notes:
            assert MACHINES_IN_DOUBT in other.warnings
        else:
            assert facts(one) == facts(other)
    return sum(map(len, valued_in_bulk(shop, objective, schedules, ScheduleChoices(form=form))))


def bulk_case(maker, form, seed):
    draw = random.Random(seed)
    kind = draw.choice(["jobshop", "jobshop", "flow", "open", "permutation", None])
    data, objective = random_workshop(seed, kind, jobs=draw.randint(2, 5), steps=draw.randint(2, 4))
    shop = schedcert.read(data)
    objective = draw.choice([objective, objective, objective, *WORKLOADS]) if kind == "jobshop" else objective
    schedules = [maker(shop, draw, seed % 2) for _ in range(COUNT)]
    return bulk_count(shop, objective, schedules, form)


CASES = [
    (orders, None),
    (sequences, None),
    (numbered, "sequence"),
    (keyed_machines, None),
    (machines_along, None),
    (pairs, None),
    (starts, None),
    (starts, "starts"),
    (ends, None),
    (ends, "ends"),
]


@pytest.mark.parametrize(("maker", "form"), CASES)
def test_bulk_gives_what_the_verifier_gives(maker, form):
    assert sum(bulk_case(maker, form, seed) for seed in range(24))


@pytest.mark.parametrize(
    "objective", sorted(set(schedcert.SingleInstance.objectives) - {*MACHINE_OBJECTIVES})
)
def test_single_machine_orders_in_bulk(objective):
    machine = schedcert.SingleInstance([3, 1.5, 4, 2], [4, 2, 9.5, 5], [2, 1, 0.5, 3], [1, 2, 3, 1])
    draw = random.Random(0)
    assert bulk_count(machine, objective, [orders(machine, draw, 1) for _ in range(COUNT)]) == COUNT


@pytest.mark.parametrize("types", [["no-wait"], ["blocking"], ["blocking", "no-wait"]])
def test_lines_in_bulk(types):
    for seed in range(8):
        data, objective = random_workshop(seed, "permutation", None, 4, 3, ("release", "weights", "zeros"))
        shop = schedcert.read(data | {"constraints": [{"type": each} for each in types]})
        draw = random.Random(seed)
        assert bulk_count(shop, objective, [orders(shop, draw, 1) for _ in range(COUNT)]) == COUNT


def test_values_past_int64_stay_exact():
    machine = schedcert.SingleInstance([10**14 + 1, 10**14], [0, 0], [10**14 + 3, 10**14])
    found = evaluate(machine, [[1, 2]] * 4, "weighted-completion")
    assert found[3].objective == (10**14 + 1) * (10**14 + 3) + (2 * 10**14 + 1) * 10**14


@pytest.mark.parametrize("seed", range(16))
def test_it_agrees_with_certify(seed):
    data, objective = random_constrained(seed) if seed % 2 else random_workshop(seed)
    shop = schedcert.read(data)
    draw = random.Random(seed)
    schedules = [maker(shop, draw, 1) for maker in (orders, sequences, starts)]
    for schedule, found in zip(schedules * 4, evaluate(shop, schedules * 4, objective)[-3:], strict=False):
        if found.error:
            with pytest.raises(schedcert.InputError) as refusal:
                schedcert.certify(shop, schedule, objective=objective, time_limit=0)
            assert str(found.error).endswith(f"]: {refusal.value}")
            continue
        result = schedcert.certify(
            shop, schedule, objective=objective, time_limit=0, workers=1, method="search"
        )
        assert found.feasible == (result.status != "invalid")
        assert (found.objective, found.violations) == (result.objective, result.violations)
        assert set(found.warnings) <= set(result.warnings)


def test_a_faulty_schedule_loses_no_other():
    deadlock = {"Saw": ["B", "A", "C"], "Mill": ["A", "B", "C"]}
    clash = {"starts": [[0, 3], [0, 3], [0, 7]]}
    good, stuck, unknown, invalid = evaluate(SHOP, [list("ABCABC"), deadlock, list("ABX"), clash])
    assert (good.feasible, good.objective, good.violations, good.error) == (True, 12, (), None)
    assert (stuck.feasible, stuck.objective) == (False, None)
    assert "schedules[1]: no schedule keeps these orders" in str(stuck.error)
    assert unknown.violations == (str(unknown.error),)
    assert (invalid.feasible, invalid.objective, invalid.error) == (False, 12, None)
    assert "overlap" in invalid.violations[0]


def test_an_assumption_is_told():
    (found,) = evaluate(SHOP, [[[3, 7], [2, 10], [4, 12]]])
    assert found.objective == 12
    assert "matrix of ends" in found.warnings[0]


SEQUENCES = [[0, 1, 2, 0, 1, 2], [0, 0, 1, 1, 2, 2]] * 3


@pytest.mark.parametrize(
    "given",
    [
        np.array(SEQUENCES, dtype=np.uint8),
        np.array(SEQUENCES, dtype=np.float32) + 1,
        np.array(SEQUENCES, dtype=np.float16),
        np.array(list("ABC"))[SEQUENCES],
        tuple(map(tuple, SEQUENCES)),
        iter(SEQUENCES),
        pd.DataFrame(SEQUENCES),
        pd.DataFrame({"sequence": SEQUENCES}),
        pd.Series(SEQUENCES, index=range(6, 0, -1)),
    ],
)
def test_every_container_gives_the_same(given):
    assert [each.objective for each in evaluate(SHOP, given)] == [12, 21] * 3


ROWS = [{"job": job, "operation": 1 + at // 3, "start": 10 * at} for at, job in enumerate("ABCABC")]


@pytest.mark.parametrize(
    "one",
    [
        [1, 2, 3],
        list("ABCABC"),
        np.array([0, 1, 2, 0, 1, 2]),
        "schedule.csv",
        {"order": [1, 2, 3]},
        [[0, 3], [0, 4], [3, 7]],
        [["A", "C", "B"], ["B", "A", "C"]],
        [["B", "A", "C"], ["A", "B", "C"]],
        ROWS,
        [tuple(row.values()) for row in ROWS],
        pd.DataFrame(ROWS),
    ],
)
def test_one_schedule_does_not_pass_for_many(one):
    with pytest.raises(schedcert.InputError, match="one schedule"):
        evaluate(SHOP, one)


def test_the_form_tells_job_orders_from_the_orders_of_machines():
    found = evaluate(SHOP, [["A", "C", "B"], ["B", "A", "C"]], schedule_form="order")
    assert [each.objective for each in found] == [20, 20]


def test_no_schedules_and_exact_values():
    assert evaluate(SHOP, []) == []
    shop = schedcert.ShopInstance([[0.1, 0.2], [0.2, 0.1]], routing="permutation")
    assert {each.objective for each in evaluate(shop, [[1, 2]] * 4)} == {Fraction(2, 5)}
