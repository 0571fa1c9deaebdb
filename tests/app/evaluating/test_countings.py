"""A population counts its machines in one way, though some of its members do not show which."""

import numpy as np
import pytest

import schedcert
from schedcert import evaluate

DICE = np.random.default_rng(0)
# By job, operation and machine.
TIMES = DICE.integers(1, 30, (3, 2, 4))
SEQUENCES = DICE.permuted(np.tile(np.arange(3), (60, 2)), axis=1)
MACHINES = DICE.integers(0, 4, (60, 6))


def job_shop(names):
    routes = [[dict(zip(names, times, strict=True)) for times in job] for job in TIMES.tolist()]
    return schedcert.JobShopInstance(routes)


def makespan(sequence, machines):
    steps = [0] * 3
    job_free = [0] * 3
    machine_free = [0] * 4
    for job in sequence:
        machine = machines[2 * job + steps[job]]
        end = max(job_free[job], machine_free[machine]) + TIMES[job, steps[job], machine]
        job_free[job] = machine_free[machine] = end
        steps[job] += 1
    return max(job_free)


@pytest.mark.parametrize("names", [range(4), range(1, 5), ("M1", "M2", "M3", "M4"), "ABCD"])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("shape", [(6,), (3, 2)])
def test_every_member_gets_its_own_makespan(names, first, shape):
    population = [
        {"sequence": sequence, "machines_by_job": machines.reshape(shape) + first}
        for sequence, machines in zip(SEQUENCES, MACHINES, strict=True)
    ]
    found = evaluate(job_shop(names), population)
    assert [each.objective for each in found] == list(map(makespan, SEQUENCES, MACHINES))
    assert not any(each.warnings for each in found)


def test_unrelated_machines():
    shop = schedcert.ShopInstance([[[1, 10, 100]], [[2, 20, 200]]], machines=[3])
    population = [{"sequence": [0, 1], "machines_by_job": machines} for machines in ([0, 2], [1, 2], [2, 1])]
    assert [each.objective for each in evaluate(shop, population)] == [200, 200, 100]


def test_modes():
    project = schedcert.ProjectInstance([{"modes": [{"time": 1}, {"time": 5}, {"time": 9}]}] * 2)
    population = [{"order": [1, 2], "modes": modes} for modes in ([0, 2], [1, 1])]
    assert [each.objective for each in evaluate(project, population)] == [9, 5]
    (alone,) = evaluate(project, population[1:])
    assert alone.objective == 1
    assert "from 0 or from 1" in alone.warnings[0]


def test_what_nothing_settles_gets_a_warning():
    shop = job_shop(range(1, 5))
    from_zero, from_one, either = (
        {"sequence": SEQUENCES[0], "machines_by_job": [1, 2, 3, 1, 2, last]} for last in (0, 4, 3)
    )
    found = evaluate(shop, [from_zero, from_one, either])
    assert [len(each.warnings) for each in found] == [0, 0, 1]
    assert found[2].objective == makespan(SEQUENCES[0], [0, 1, 2, 0, 1, 2])
    result = schedcert.certify(shop, either, time_limit=0, workers=1, method="search")
    assert found[2].warnings[0] in result.warnings
