"""The schedule checker."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers.single_cases import OBJECTIVES, instances, score
from schedcert.instances.schedule import Schedule
from schedcert.instances.single import SingleInstance
from schedcert.verify.checkers import evaluate

THREE = SingleInstance([2, 3, 4], [1, 9, 5], jobs=["A", "B", "C"])


@given(instances(), st.randoms())
def test_values_are_those_of_the_definitions(instance, random):
    order = random.sample(range(instance.job_count), instance.job_count)
    jobs = list(zip(instance.p, instance.d, instance.w, instance.h, strict=True))
    for objective in OBJECTIVES:
        evaluation = evaluate(instance, objective, instance.schedule_from_order(order))
        assert not evaluation.violations
        assert evaluation.score == score([jobs[job] for job in order], objective)


def test_products_do_not_overflow():
    instance = SingleInstance([10**17 + 1, 10**17], [0, 0], [10**9 + 1, 10**9])
    expected = (10**17 + 1) * (10**9 + 1) + (2 * 10**17 + 1) * 10**9
    assert evaluate(instance, "weighted-tardiness", instance.schedule_from_order([0, 1])).score == (expected,)


@pytest.mark.parametrize(
    ("jobs", "starts", "messages"),
    [
        ([0, 1, 2], [1, 3, 6], ["job A starts at 0.5, but the machine must start at 0", "B", "C"]),
        ([2, 0, 1], [10, 0, 4], []),
        ([0, 1, 2], [0, 4, 11], ["job C starts at 5.5, but job B ends at 5 and the machine may not be idle"]),
        ([0, 1, 2], [0, 4, 9], ["job C starts at 4.5, before job B ends at 5"]),
        ([2, 0, 1], [0, 1, 6], ["job A starts at 0.5, before job C", "job B starts at 3, before job C"]),
        ([0, 1], [0, 4], ["job C is missing"]),
        ([0, 1, 2, 0], [0, 4, 10, 18], ["job A appears 2 times"]),
    ],
)
def test_every_violation_is_named(jobs, starts, messages):
    schedule = Schedule((np.array(jobs),), np.array(starts), Fraction(1, 2))
    found = [violation.message for violation in evaluate(THREE, "composite", schedule).violations]
    assert len(found) == len(messages)
    assert all(part in message for part, message in zip(messages, found, strict=True))
