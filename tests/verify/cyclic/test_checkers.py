"""The checkers, against plain formulas and against damaged schedules and certificates."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

import schedcert
from helpers.calls import solve_here
from helpers.cyclic_cases import OBJECTIVES, optimum, random_data, random_instance
from schedcert.engine.cyclic.windows import repaired
from schedcert.instances.cyclic import CyclicInstance
from schedcert.models.cyclic.statement import precedences
from schedcert.verify import check
from schedcert.verify.checkers import derive_bound, evaluate, explain_infeasibility
from schedcert.verify.cyclic import cheapest
from schedcert.verify.fields import CertificateError
from soak.two_checkers import bounds_of

EXAMPLE = schedcert.read("example:cyclic")
# The 2010 paper's max-separable schedule, in quarters.
PUBLISHED = [4, 4, 1, 12, 6, 26, 24, 26, 28, 26, 51, 48, 51, 46, 52]


def messages(starts, **changes):
    schedule = replace(EXAMPLE.schedule_from_starts(np.array(starts)), **changes)
    return [violation.message for violation in evaluate(EXAMPLE, "total", schedule).violations]


def plain_penalty(given, cycle, machine, distance):
    if isinstance(given, list):
        given = given[cycle][machine] if isinstance(given[0], list) else given[machine]
    points = given["points"] if isinstance(given, dict) else [[0, 0], [1, Fraction(given)]]
    pieces = list(pairwise(points))
    (left, low), (right, high) = next((pair for pair in pieces if distance <= pair[1][0]), pieces[-1])
    return max(0, low + (high - low) * (distance - left) / (right - left))


@pytest.mark.parametrize("seed", range(20))
def test_objectives_follow_their_definitions(seed):
    data = random_data(seed, "any", 3, 3)
    instance = CyclicInstance.from_json(data)
    schedule = repaired(instance, np.random.default_rng(seed).integers(0, 40, 9), 7)
    rows = [[], [], []]
    for run, count in enumerate(schedule.start.tolist()):
        r, i = divmod(run, 3)
        early = Fraction(data["window_start"][r][i]) - count * schedule.unit
        late = count * schedule.unit + Fraction(data["p"][r][i] - data["window_end"][r][i])
        sides = (data["early_penalty"], early), (data["late_penalty"], late)
        rows[r].append(max(plain_penalty(given, r, i, distance) for given, distance in sides))
    expected = sum(map(sum, rows)), max(map(max, rows)), sum(map(max, rows)), max(map(sum, rows))
    backwards = replace(schedule, keys=tuple(key[::-1] for key in schedule.keys), start=schedule.start[::-1])
    assert tuple(evaluate(instance, objective, backwards).score[0] for objective in OBJECTIVES) == expected


def test_the_published_schedule_has_its_recomputed_value():
    evaluation = evaluate(EXAMPLE, "total", EXAMPLE.schedule_from_starts(np.array(PUBLISHED)))
    assert (evaluation.score, evaluation.violations) == ((34.75,), ())


def test_every_violation_is_named():
    assert messages([3, 7, *PUBLISHED[2:-1], 57]) == [
        "cycle 1, machine 1 starts at 0.75, before its earliest start 1",
        "cycle 3, machine 5 starts at 14.25, after its latest start 14",
        "machine 2 ends cycle 1 at 6.25 and starts cycle 2 at 6",
    ]
    assert messages([*PUBLISHED[:10], 50, *PUBLISHED[11:]]) == [
        "machine 3 ends cycle 2 at 12.75, but machine 1, which waits for it, starts cycle 3 at 12.5"
    ]


def test_missing_and_repeated_runs_are_named():
    keys = np.divmod(np.array([0, 0, *range(2, 15)]), 5)
    assert messages(PUBLISHED, keys=keys) == [
        "cycle 1, machine 2 is missing",
        "cycle 1, machine 1 appears 2 times",
    ]
    nothing = np.zeros(0, dtype=np.int64)
    assert len(messages(nothing, keys=(nothing, nothing))) == 15


def test_a_violation_of_any_smallness_is_one():
    starts = [start * 10**30 for start in PUBLISHED]
    starts[0] -= 1
    assert len(messages(starts, unit=EXAMPLE.unit / 10**30)) == 1


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_certificate_proves_more_than_the_optimum(objective):
    for seed in range(12):
        instance, draw = random_instance(seed, "any", 2, 2), random.Random(seed)
        least, arcs = optimum(instance, objective), list(precedences(instance))
        for _ in range(15):
            certificate = {
                "kind": "precedence-prices",
                "price_unit": draw.choice([1, "1/3", 10**20]),
                "earlier": [arc[0] for arc in arcs],
                "later": [arc[1] for arc in arcs],
                "prices": [draw.choice([0, 0, 1, 2, 5]) for _ in arcs],
                "weights": [draw.randint(1, 4), *(draw.randint(0, 4) for _ in range(3))],
            }
            assert derive_bound(instance, objective, certificate)[0] <= least
        for runs in [[0], [3], *(arc[:2] for arc in arcs)]:
            assert derive_bound(instance, objective, {"kind": "chain", "runs": runs})[0] <= least


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_both_checkers_find_the_same_cheapest_starts_on_bent_curves(first):
    for seed in range(first, first + 20):
        draw, data = random.Random(seed), random_data(seed, "any", 2, 2, room=12)
        for side in ("early_penalty", "late_penalty"):
            data[side] = {"points": [[0, 0], [1, draw.choice([0, 0.5])], [3, 2.5], [4, draw.randint(3, 20)]]}
        instance = CyclicInstance.from_json(data)
        certificate = {
            "kind": "precedence-prices",
            "price_unit": "1/4",
            "earlier": instance.before.tolist(),
            "later": (instance.after + instance.machine_count).tolist(),
            "prices": [draw.randint(0, 9) for _ in instance.before],
        }
        ours, plain = bounds_of(instance, "total", certificate)
        assert ours is not None and ours == plain


@pytest.mark.parametrize(
    "damage",
    [
        {"prices": [-1]},
        {"prices": [0.5]},
        {"prices": [True]},
        {"prices": []},
        {"prices": [10**500]},
        {"earlier": [0], "later": [6]},
        {"earlier": [0], "later": [10]},
        {"earlier": [5], "later": [0]},
        {"later": [15]},
        {"price_unit": 0},
        {"price_unit": "-1/2"},
        {"weights": [0] * 15},
        {"weights": [1] * 14},
        {"weights": [-1] + [1] * 14},
        {"weights": None},
        {"kind": "chain", "runs": []},
        {"kind": "chain", "runs": [0, 6]},
        {"kind": "overdue-chain", "runs": [0, 5]},
    ],
)
def test_a_damaged_certificate_is_refused(damage):
    sound = {"kind": "precedence-prices", "price_unit": 1, "earlier": [0], "later": [5], "prices": [1]}
    assert derive_bound(EXAMPLE, "total", sound)[0] <= 32.5
    with pytest.raises(CertificateError):
        derive_bound(EXAMPLE, "total", sound | damage)


def test_prices_are_checked_in_blocks_and_within_a_limit(monkeypatch):
    instance = random_instance(1, "convex", 6, 6)
    result = solve_here(instance)
    monkeypatch.setattr(cheapest, "POINTS_AT_ONCE", 16)
    assert derive_bound(instance, "total", result.certificate) == (result.objective,)
    monkeypatch.setattr(cheapest, "MAX_POINTS", 100)
    with pytest.raises(CertificateError, match="would take more"):
        derive_bound(instance, "total", result.certificate)


def test_an_infeasible_instance_is_explained():
    zeros = [[0, 0], [0, 0]]
    instance = CyclicInstance(
        [1, 6.25], [["kiln"], ["kiln"]], zeros, [[9, 9], [6, 9]], zeros, zeros, machines=["saw", "kiln"]
    )
    result = solve_here(instance)
    assert result.status == "infeasible"
    assert result.reason.split("\n") == [
        "machine kiln cannot start cycle 1 before 0, its earliest start",
        "it takes 6.25, so machine kiln cannot end cycle 1 before 6.25, "
        "but machine saw must start cycle 2 by 6",
        "that latest start would have to move by at least 0.25, and that is enough",
    ]
    assert check(result)
    for runs in ([1, 3], [0, 2], [2]):
        with pytest.raises(CertificateError):
            explain_infeasibility(instance, {"kind": "overdue-chain", "runs": runs})


def test_a_long_chain_is_shortened_in_words_only():
    zeros = [[0]] * 200
    result = solve_here(CyclicInstance([2], [[1]], zeros, [[395]] * 200, zeros, zeros))
    assert len(result.certificate["runs"]) == 200
    assert "lists 159 more runs" in result.reason
    assert "cannot end cycle 199 before 398, but machine 1 must start cycle 200 by 395" in result.reason
    assert "2 latest starts would have to move, by up to 3 each and 4 together" in result.reason


@pytest.mark.parametrize("seed", range(25))
def test_refutation_agrees_with_enumeration(seed):
    data = random_data(seed)
    data["latest"] = [[latest - seed % 3 for latest in row] for row in data["latest"]]
    instance = CyclicInstance.from_json(data)
    assert (solve_here(instance).status == "infeasible") == (optimum(instance, "total") is None)


def test_long_numbers_count_towards_the_limit(monkeypatch):
    monkeypatch.setattr(cheapest, "MAX_POINTS", 100)
    certificate = {"kind": "precedence-prices", "price_unit": 1, "earlier": [], "later": [], "prices": []}
    assert derive_bound(EXAMPLE, "total", certificate) == (32,)
    with pytest.raises(CertificateError, match="would take more"):
        derive_bound(EXAMPLE, "total", certificate | {"price_unit": "1e-399"})


def test_a_bound_too_costly_to_check_is_left_out_with_a_warning(monkeypatch):
    monkeypatch.setattr(cheapest, "MAX_POINTS", 1)
    result = solve_here(EXAMPLE)
    assert (result.status, result.objective, result.lower_bound) == ("feasible", 32.5, 0)
    assert "is left out" in result.warnings[0]
