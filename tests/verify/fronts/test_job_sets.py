"""The recursion over sets of first jobs, in both checkers, against every order."""

import random

import pytest

from helpers.single_cases import all_scores, random_instance, tied_instance
from schedcert import SingleInstance
from schedcert.plain.basics import Failure
from schedcert.plain.job_sets import job_sets
from schedcert.plain.kinds import problem_of
from schedcert.verify.fields import CertificateError, TooCostly
from schedcert.verify.fronts.criteria import THREE_CRITERIA, Criteria
from schedcert.verify.fronts.geometry import NO_LIMIT, is_at_most
from schedcert.verify.fronts.job_sets import require_no_order
from soak.two_checkers import as_saved

CASES = [
    *(make(5, seed) for seed in range(3) for make in (random_instance, tied_instance)),
    SingleInstance([3, 1, 4, 2], [-2, 30, 5, 6], [0, 2, 1, 3], [2, 1, 0, 5]),
    SingleInstance([10**17 + 1, 3, 10**16], [5, 10**17, 10**16], [7, 10**9, 2]),
    SingleInstance([1, 2, 3, 5], [4, 2, 9, 6], [10**18, 10**18 - 1, 10**18, 1]),
    SingleInstance([0.5, 1.25, 2], [1, 2.5, 2], [0.1, 0.3, 0.2]),
]


def holds(check, *arguments):
    try:
        check(*arguments)
    except (CertificateError, Failure):
        return False
    return True


@pytest.mark.parametrize("machine", CASES)
def test_it_refutes_exactly_the_vectors_that_no_order_is_at_most(machine):
    draw = random.Random(0)
    scores = sorted(map(Criteria(machine, THREE_CRITERIA).in_units, all_scores(machine, "lex")))
    plain = problem_of(as_saved(machine.to_json()), "lex")
    answers = set()
    for _ in range(40):
        near = draw.choice(draw.choice([scores[:3], scores]))
        limits = tuple(draw.choice([value, max(0, value - 1), value // 2, NO_LIMIT]) for value in near)
        is_empty = not any(is_at_most(score, limits) for score in scores)
        assert holds(require_no_order, machine, limits) == holds(job_sets, plain, limits) == is_empty
        answers.add(is_empty)
    assert answers == {True, False}


@pytest.mark.parametrize("count", [40, 63])
def test_too_many_sets_are_refused(count, monkeypatch):
    monkeypatch.setattr("schedcert.verify.fronts.job_sets.MAX_WORK", 10**5)
    with pytest.raises(TooCostly):
        require_no_order(random_instance(count, 0), (NO_LIMIT,) * 3)


def test_a_set_has_no_more_jobs_than_bits():
    require_no_order(random_instance(62, 0), (0, 0, 0))
    with pytest.raises(TooCostly):
        require_no_order(random_instance(63, 0), (0, 0, 0))
