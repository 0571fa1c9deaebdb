"""The clauses under constraints, against the oracle that tries every start, and against both checkers."""

import random
import re
from functools import cache

import pytest

import schedcert
from helpers.clause_runs import packed, square_job_shop, unpacked
from helpers.constraint_cases import solved_cases
from helpers.rule_clause_runs import last_certificate, settled
from schedcert.models.rule_clauses import blends, scope
from schedcert.verify.checkers import explain_infeasibility
from soak.two_checkers import bounds_of, refutations_of


@cache
def outcomes():
    """Each case's optimum, or None, with its run and board."""
    with pytest.MonkeyPatch.context() as patch:
        # So that even the slackest of these small instances have blends.
        patch.setattr(blends, "LEAST_FILL", 0.2)
        cases = [*solved_cases(60, tries=1500), *solved_cases(15, 1000, tries=1500, kind="project")]
        found = [
            (best, *settled(data, objective, from_above=seed % 2)) for seed, data, objective, best in cases
        ]
    return [each for each in found if len(each[1].instance.operations)]


def test_it_proves_the_optimum_or_that_there_is_no_schedule():
    for best, run, board in outcomes():
        if best is None:
            assert refutations_of(run.instance, run.objective, board.refutation[0]) == (True, True)
        else:
            assert run.value == run.checked_bound == best
        if best:
            assert bounds_of(run.instance, run.objective, last_certificate(board)) == ((best,), (best,))
    assert {best is None for best, _, _ in outcomes()} == {True, False}


def _with_altered_steps(certificate, draw):
    proof = bytearray(unpacked(certificate))
    for _ in range(draw.randint(0, 3)):
        at = draw.randrange(len(proof) + 1)
        proof[at : at + draw.randint(0, 1)] = [draw.randrange(60) for _ in range(draw.randint(0, 4))]
    return certificate | {"steps": packed(proof)}


def test_no_altered_proof_refutes_the_optimum():
    draw = random.Random(0)
    for best, run, board in outcomes():
        for _ in range(6 if best else 0):
            forged = _with_altered_steps(last_certificate(board), draw)
            forged["refuted"] += 1
            assert bounds_of(run.instance, run.objective, forged) == (None, None)
            clash = forged | {
                "kind": "rule-clash",
                "constraints": list(range(len(run.instance.all_constraints))),
            }
            assert refutations_of(run.instance, run.objective, clash) == (False, False)


def test_no_run_of_random_steps_refutes_the_optimum():
    draw = random.Random(1)
    for best, run, board in outcomes():
        if best:
            certificate = last_certificate(board)
            # Steps that the real proof takes are sure to exist, whatever numbers come to follow them.
            numbers = [number for number in unpacked(certificate) if 0 < number < 128] or [1]
            steps = packed([0, *draw.choices(numbers, k=300), 0])
            forged = certificate | {"refuted": certificate["refuted"] + 1, "steps": steps}
            assert bounds_of(run.instance, run.objective, forged) == (None, None)


def test_the_clash_names_only_the_constraints_that_matter():
    constraints = [
        {"type": "window", "job": 3, "earliest_start": 1},
        {"type": "window", "job": 1, "latest_end": 4},
        {"type": "closed", "machine": "Oven", "spans": [[20, 22]], "pauses": False},
        {"type": "resource", "name": "Crew", "capacity": 1, "demands": [[1], [1], [0]]},
        {"type": "precedence", "before": {"job": 1}, "after": {"job": 3}},
        {"type": "window", "job": 2, "latest_end": 5},
    ]
    routes = [[{"Saw": 3}], [{"Oven": 3}], [{"Saw": 1}]]
    _, board = settled({"problem": "jobshop", "routes": routes, "constraints": constraints})
    certificate, reason = board.refutation
    assert certificate["constraints"] == [1, 3, 5]
    assert re.findall(r"constraint (\d)", reason) == ["2", "4", "6"]


@pytest.mark.parametrize(
    "needed",
    [
        {"type": "transport", "times": {"Saw": {"Oven": 2}}},
        {"type": "closed", "machine": "Saw", "spans": [[1, 3]]},
    ],
)
def test_a_clash_cannot_leave_out_what_makes_a_schedule_possible(needed):
    constraints = [
        {"type": "no-wait"},
        {"type": "window", "job": 1, "operation": 1, "latest_start": 0},
        {"type": "window", "job": 1, "operation": 2, "earliest_start": 4},
    ]
    data = {"problem": "jobshop", "routes": [[{"Saw": 2}, {"Oven": 1}]], "constraints": constraints}
    certificate, _ = settled(data)[1].refutation
    assert explain_infeasibility(schedcert.read(data), certificate)
    run, _ = settled(data | {"constraints": [*constraints, needed]})
    assert run.value == 5
    assert refutations_of(run.instance, "makespan", certificate) == (False, False)


def test_a_circle_of_lags_is_refuted_without_creeping_to_the_horizon():
    constraints = [
        {"type": "precedence", "before": {"job": 1}, "after": {"job": 2}},
        {"type": "precedence", "before": {"job": 2}, "after": {"job": 1}},
    ]
    routes = [[{"Saw": 1}], [{"Oven": 1}], [{"Drill": 10**8}]]
    _, board = settled({"problem": "jobshop", "routes": routes, "constraints": constraints}, iterations=100)
    assert len(unpacked(board.refutation[0])) < 50


def test_a_set_up_counts_in_full_where_a_detour_would_shorten_it():
    # Job 2 is released too late to serve as the detour from job 1 to job 3.
    setups = [[0, 0, 9], [9, 0, 0], [9, 0, 0]]
    data = {"problem": "shop", "machines": [1], "times": [[1], [1], [1]], "setups": [setups]}
    constraints = [
        {"type": "window", "job": 2, "earliest_start": 20},
        {"type": "window", "job": 3, "latest_end": 15},
        {"type": "precedence", "before": {"job": 1}, "after": {"job": 3}},
    ]
    run, _ = settled(data | {"constraints": constraints}, "weighted-completion")
    assert run.value == run.checked_bound == 1 + 11 + 21


def test_machines_as_loads_give_the_same_optimum_as_orders(monkeypatch):
    data = square_job_shop(3, 4, longest=9) | {"constraints": [{"type": "blocking"}]}
    best = settled(data)[0].checked_bound
    monkeypatch.setattr(scope, "MAX_PAIRS", 0)
    run, board = settled(data)
    assert last_certificate(board)["orders"] is False
    assert bounds_of(run.instance, "makespan", last_certificate(board)) == ((best,), (best,))
    assert run.value == best


def test_work_pauses_through_many_periods():
    closed = {"type": "closed", "machine": "Saw", "spans": [[1, 3]], "every": 3}
    data = {"problem": "jobshop", "routes": [[{"Saw": 10**6}], [{"Saw": 10**6 + 1}]], "constraints": [closed]}
    run, _ = settled(data)
    assert run.value == run.checked_bound == 6 * 10**6 + 1
