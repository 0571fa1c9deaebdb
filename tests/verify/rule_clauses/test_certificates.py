"""Certificates under constraints that are written by hand: their fields, and numbers at the limits."""

import re
from fractions import Fraction

import pytest

import schedcert
from helpers.clause_runs import numbers, packed
from schedcert.verify.checkers import derive_bound
from schedcert.verify.fields import CertificateError
from schedcert.verify.rule_clauses import cases, energy, formula, groups, resources, rules
from soak.two_checkers import bounds_of, our_bound, refutations_of


@pytest.mark.parametrize(
    "fields",
    [
        {"cliques": [[0, 1]]},
        {"cliques": [[0, 0]]},
        {"cliques": [[0, 2]]},
        {"blends": [[2, 2, 1]]},
        {"blends": [[0, 2, -1]]},
        {"blends": [[0, 2]]},
        {"orders": 1},
    ],
)
def test_false_cliques_and_malformed_blends_are_refused(fields):
    jobs = [{"time": 2, "uses": {"Crew": 1}}, {"time": 3, "uses": {"Crew": 2}}]
    project = schedcert.ProjectInstance(jobs, resources={"Crew": 3})
    sound = {
        "kind": "rule-clauses",
        "refuted": 2,
        "orders": True,
        "cliques": [],
        "blends": [],
        "steps": packed([]),
    }
    assert bounds_of(project, "makespan", sound) == ((3,), (3,))
    assert bounds_of(project, "makespan", sound | fields) == (None, None)


def _certificate(target, *steps, **fields):
    plain = {"kind": "rule-clauses", "refuted": target, "orders": True, "cliques": [], "blends": []}
    return plain | {"steps": packed(numbers(*steps))} | fields


def _saw(*constraints, time=3, **keywords):
    return schedcert.JobShopInstance([[{"Saw": time}], [{"Oven": 1}]], constraints=constraints, **keywords)


def _crew(demands, capacity):
    return {"type": "resource", "name": "Crew", "capacity": capacity, "demands": demands}


LATER = {"type": "window", "job": 2, "earliest_start": 1}


@pytest.mark.parametrize("kind", ["rule-clauses", "every-case"])
def test_the_bound_is_in_the_objectives_unit(kind):
    shop = _saw(LATER, time=2.5)
    bound = (Fraction(5, 2),)
    assert bounds_of(shop, "makespan", _certificate(4, kind=kind)) == (bound, bound)
    for target in (5, -1, 2**70):
        assert our_bound(shop, "makespan", _certificate(target, kind=kind)) is None


@pytest.mark.parametrize("kind", ["rule-clauses", "every-case"])
@pytest.mark.parametrize("objective", ["composite", "lex", "total-setup"])
def test_objectives_that_are_no_cost_for_each_job_are_refused(kind, objective):
    single = schedcert.read("example:single")
    assert bounds_of(single, objective, _certificate(0, kind=kind)) == (None, None)


def _outcome(shop, objective, certificate):
    """The bound, or why there is none."""
    try:
        return derive_bound(shop, objective, certificate)
    except CertificateError as error:
        return str(error)


def _with_a_blend(size):
    return _saw(_crew([2**15, 1], 2**16)), "makespan", _certificate(3, blends=[[0, 2**20, size]])


def _with_a_transport(size):
    return _saw({"type": "transport", "times": {"Oven": {"Oven": size}}}), "makespan", _certificate(3)


def _with_a_due_date(size):
    shop = _saw(LATER, due=[-size, 0], weights=[2**10, 1])
    return shop, "weighted-tardiness", _certificate(2**10 * (size + 9))


# Each makes a trial from a size. With the first size it is replayed, and the second might overflow.
LIMITS = {
    "a time": (lambda size: (_saw(LATER, time=size), "makespan", _certificate(size)), 2**30 - 2, 2**30 - 1),
    "a deadline": (
        lambda size: (_saw(LATER | {"earliest_start": size - 1}), "makespan", _certificate(size)),
        2**30 - 1,
        2**30,
    ),
    "a transport": (_with_a_transport, 2**30 - 1, 2**30),
    "a demand": (lambda size: (_saw(_crew([size, 0.25], size)), "makespan", _certificate(9)), 2**50, 2**59),
    "a weight": (
        lambda size: (_saw(LATER, weights=[size, 1]), "weighted-completion", _certificate(4 * size)),
        2**58,
        2**59,
    ),
    "a due date": (_with_a_due_date, 2**50, 2**51),
    "a blend": (_with_a_blend, 2**25, 2**26),
}


@pytest.mark.parametrize("name", LIMITS)
def test_numbers_that_might_overflow_are_refused(name):
    make, fits, too_large = LIMITS[name]
    assert "do not lead" in _outcome(*make(fits))
    assert re.search("too large|too long", _outcome(*make(too_large)))


@pytest.mark.parametrize(
    ("module", "limit"),
    [
        (cases, "MAX_OPERATIONS"),
        (cases, "MAX_WORK"),
        (energy, "MAX_RATES"),
        (formula, "MAX_WORDS"),
        (groups, "MAX_SETUP_WORK"),
        (resources, "MAX_OPERATIONS_WITH_CLIQUES"),
        (rules, "MAX_CHOICES"),
        (rules, "MAX_PAIRS"),
        (rules, "MAX_SETUPS"),
        (rules, "MAX_USES"),
    ],
)
def test_work_is_capped(module, limit, monkeypatch):
    constraints = [_crew([1, 1], 1), {"type": "at-most", "objective": "total-setup", "value": 9}]
    shop = schedcert.JobShopInstance(
        [[{"Saw": 1}]] * 2, setups={"Saw": [[0, 1], [1, 0]]}, constraints=constraints
    )
    kind = "every-case" if module is cases else "rule-clauses"
    certificate = _certificate(2, kind=kind, cliques=[[0, 1]], blends=[[0, 1, 1]])
    assert "too long" not in _outcome(shop, "makespan", certificate)
    monkeypatch.setattr(module, limit, 1)
    assert "too long" in _outcome(shop, "makespan", certificate)


@pytest.mark.parametrize(
    ("clique", "bound"),
    [([0, 1], (3,)), ([1, 0], (3,)), ([0, 0], None), ([0], None), ([0, -1], None), ([0, 2], None)],
)
def test_a_clique_has_different_operations_of_the_instance(clique, bound):
    """Any two, and even one taken twice, would need too much."""
    jobs = [{"time": 3, "uses": {"Crew": 2, "Money": 1}}] * 2
    project = schedcert.ProjectInstance(jobs, resources={"Crew": 3}, budgets={"Money": 2})
    certificate = _certificate(0, cliques=[clique], blends=[[0, 1, 1, 1]])
    assert bounds_of(project, "makespan", certificate) == (bound, bound)


@pytest.mark.parametrize("kind", ["clauses", "rule-clauses"])
def test_a_shop_with_no_work_is_refused(kind):
    shop = schedcert.JobShopInstance([[{"Saw": 0}]])
    certificate = _certificate(0, kind=kind, grid=1)
    assert _outcome(shop, "makespan", certificate) == "the shop has no work"
    assert bounds_of(shop, "makespan", certificate) == (None, None)


@pytest.mark.parametrize(
    "constraints",
    [
        [{"type": "at-most", "objective": "late-jobs", "value": -1}],
        [{"type": "at-most", "objective": "max-tardiness", "value": -1}],
        [{"type": "window", "job": 1, "operation": 1, "machine": name} for name in ("Saw", "Oven")],
    ],
)
def test_what_nothing_can_keep_is_a_clash_with_no_step(constraints):
    shop = schedcert.JobShopInstance([[{"Saw": 1, "Oven": 1}]], due=[5], constraints=constraints)
    clash = _certificate(0, kind="rule-clash", constraints=list(range(len(constraints))))
    assert refutations_of(shop, "makespan", clash) == (True, True)


def _assert_no_step_refutes(shop, makespan):
    # A step reads up to two numbers. With the wrong count the proof is malformed.
    proofs = ([0, step, *[0] * count, 0] for step in range(1, 24) for count in range(3))
    outcomes = {_outcome(shop, "makespan", _certificate(makespan, *proof)) for proof in proofs}
    assert outcomes == {"the steps do not lead to a contradiction", "the steps are malformed"}


# In hundredths, that is beyond 64 bits.
VAST = 10**18 - 1


@pytest.mark.parametrize(
    "loose",
    [
        {"type": "window", "job": 1, "latest_end": VAST},
        {"type": "precedence", "before": {"job": 1}, "after": {"job": 2}, "min": -VAST, "max": VAST},
        {"type": "closed", "machine": "Saw", "spans": [[VAST, VAST + 1]], "pauses": False},
        {"type": "closed", "machine": "Saw", "spans": [[9, 10]], "every": VAST},
        {"type": "closed", "machine": "Saw", "spans": [[0.01, 0.02]], "every": 10**6},
        {"type": "at-most", "objective": "weighted-completion", "value": VAST},
        {"type": "at-most", "objective": "weighted-tardiness", "value": 0},
        {"type": "at-most", "objective": "total-workload", "value": VAST},
        _crew([1, 1], VAST) | {"changes": [[VAST, 0]]},
    ],
)
def test_a_vast_number_in_a_loose_constraint_cuts_nothing_off(loose):
    shop = _saw(loose, time=0.03, due=[VAST, VAST])
    _assert_no_step_refutes(shop, 100)


def test_work_pauses_through_many_periods_beside_a_long_one():
    hours = [
        {"type": "closed", "machine": "Oven", "spans": [[1, 2]], "every": 2**31},
        {"type": "closed", "machine": "Saw", "spans": [[1, 2]], "every": 2},
    ]
    shop = schedcert.JobShopInstance([[{"Oven": 1}], [{"Saw": 10**6}]], constraints=hours)
    _assert_no_step_refutes(shop, 2 * 10**6 - 1)


# Before these come four windows, one arc and two tasks.
CIRCLE = 8
ENERGY = 9


@pytest.mark.parametrize(
    ("step", "is_whole"),
    [
        ([CIRCLE, 1, 0, 0], True),
        ([CIRCLE, 0, 1], False),
        ([CIRCLE, 1, 0, 1], False),
        ([CIRCLE, 2**20, 0], False),
        ([ENERGY, 0, 1], True),
        ([ENERGY, 1, 0], False),
        ([ENERGY, 0, 2], False),
        ([ENERGY + 1], False),
    ],
)
def test_a_step_cannot_name_what_is_not_there(step, is_whole):
    shop = _saw({"type": "precedence", "before": {"job": 1}, "after": {"job": 2}}, _crew([1, 1], 2))
    outcome = _outcome(shop, "makespan", _certificate(4, 0, *step, 0, blends=[[0, 1, 1]]))
    assert ("do not lead" if is_whole else "malformed") in outcome


@pytest.mark.parametrize("kind", ["rule-clash", "no-case"])
@pytest.mark.parametrize(
    ("sources", "clashes"),
    [
        ([0, 2], True),
        ([0, 1, 2], True),
        ([0, 1], False),
        ([2], False),
        ([2, 0], False),
        ([0, 2, 2], False),
        ([-1, 0], False),
        ([0, 2, 3], False),
    ],
)
def test_a_clash_has_only_the_constraints_that_it_names(kind, sources, clashes):
    shop = _saw(LATER, {"type": "blocking"}, {"type": "window", "job": 2, "latest_end": 1})
    certificate = _certificate(0, kind=kind, constraints=sources)
    assert refutations_of(shop, "makespan", certificate) == (clashes, clashes)
