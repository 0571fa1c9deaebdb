"""`verify` and the plain checker share no code, and must agree."""

import random
from functools import cache
from pathlib import Path

import pytest

from helpers.calls import solve_here
from schedcert import JobShopInstance
from schedcert.instances.problems import PROBLEMS
from schedcert.instances.rows import schedule_from_rows
from schedcert.numeric import jsontext
from schedcert.plain.kinds import (
    CYCLIC_KINDS,
    CYCLIC_REFUTATIONS,
    RULE_KINDS,
    RULE_REFUTATIONS,
    SHOP_KINDS,
    problem_of,
)
from schedcert.plain.schedules import evaluate_shop
from schedcert.verify import operations, permutation
from schedcert.verify.checkers import checkers_of, evaluate
from soak.alterations import Truth, neighbour, proofs_of, truths
from soak.cases import random_case
from soak.forgeries import forgeries
from soak.results import MAKERS, saved
from soak.two_checkers import as_saved, bounds_of, differences, our_bound, plain_bound
from soak.workshop_forgeries import workshop_forgeries

SAMPLES = sorted((Path(__file__).parents[1] / "samples" / "result-1").glob("*.json"))
RELEASED = ("single", "shop", "cyclic")


def agreed(truth, certificate):
    """The kind, if both checkers derive a bound above 0 from it."""
    ours, plain = bounds_of(truth.instance, truth.case.objective, certificate)
    assert ours == plain, (truth.case, certificate)
    assert ours is None or ours <= truth.optimum, (truth.case, certificate)
    return {certificate["kind"]} if ours and any(ours) else set()


@cache
def workshops(count=120):
    return [Truth.of(random_case("operations", seed)[1]) for seed in range(count)]


def test_every_kind_has_a_twin():
    tables = {name: checkers_of(name) for name in PROBLEMS}
    cyclic = tables.pop("cyclic")
    assert (set(cyclic.bounds), set(cyclic.refutations)) == (set(CYCLIC_KINDS), set(CYCLIC_REFUTATIONS))
    assert set().union(*(each.bounds for each in tables.values())) == {*SHOP_KINDS, *RULE_KINDS}
    assert set().union(*(each.refutations for each in tables.values())) == set(RULE_REFUTATIONS)


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_samples_and_altered_copies(path):
    assert list(differences(jsontext.loads(path.read_text()), random.Random(0), 20)) == []


@pytest.mark.parametrize("name", MAKERS)
def test_results_of_every_status_and_altered_copies(name):
    assert list(differences(saved(name), random.Random(0), 100)) == []


@pytest.mark.parametrize("problem", RELEASED)
def test_genuine_moved_and_forged_certificates(problem):
    draw, kinds = random.Random(0), set()
    for truth in (each for each in truths(problem, 100) if each.optimum is not None):
        other = Truth.of(neighbour(truth.case, draw))
        for certificate, _ in proofs_of(truth):
            kinds |= agreed(truth, certificate)
            if other.optimum is not None:
                agreed(other, certificate)
        for certificate in forgeries(truth, draw):
            kinds |= agreed(truth, certificate)
            # A forged bound is one step too high. Without that step it may hold.
            if certificate.get("bound", 0) > 1:
                kinds |= agreed(truth, certificate | {"bound": certificate["bound"] - 1})
    expected = {
        "single": {"terms", "slopes", "time-prices", "on-time", "tails", "paths"},
        "shop": {"job", "stage", "prices"},
        "cyclic": set(CYCLIC_KINDS),
    }
    assert kinds >= expected[problem]


@cache
def forged_for_any_shop():
    """With what the plain checker derives, so that a test which mutants repeat runs only `verify`."""
    draw = random.Random(0)
    return [
        (truth, forged, plain_bound(truth.instance, truth.case.objective, forged))
        for truth in workshops() * 2
        for forged in workshop_forgeries(truth.instance, truth.case.objective, truth.optimum[0], draw)
    ]


# Trees and proofs in parts have forgeries of their own.
FORGED_KINDS = {*operations.BOUNDS, *permutation.BOUNDS} - {"end-tree", "end-tree-parts", "clause-parts"}


@pytest.mark.parametrize("kind", sorted(FORGED_KINDS))
@pytest.mark.parametrize("half", range(2))
def test_forged_certificates_for_any_shop(kind, half):
    cases = [each for each in forged_for_any_shop() if each[1]["kind"] == kind]
    for truth, forged, plain in cases[half::2]:
        assert our_bound(truth.instance, truth.case.objective, forged) == plain, (truth.case, forged)
        assert plain is None or plain <= truth.optimum, (truth.case, forged)
    assert any(plain and any(plain) for _, _, plain in cases)


@cache
def moved_schedules():
    draw, cases = random.Random(0), []
    for truth in workshops():
        shop, objective = truth.instance, truth.case.objective
        rows = jsontext.loads(solve_here(shop, "enumerate", objective=objective).to_json())["schedule"]
        problem = problem_of(as_saved(shop.to_json()), objective)
        for _ in range(8 if rows else 0):
            moved = [{key: value for key, value in row.items() if key != "end"} for row in rows]
            row = draw.choice(moved)
            key = draw.choice([key for key in ("start", "start", "machine") if key in row])
            row[key] = draw.choice([*rows, {key: row[key] * 2 if key == "start" else row[key]}])[key]
            if draw.random() < 0.2:
                moved = [{key: value for key, value in row.items() if key != "machine"} for row in moved]
            draw.shuffle(moved)
            cases.append((truth, schedule_from_rows(shop, moved), evaluate_shop(problem, moved)))
    return cases


@pytest.mark.parametrize("part", range(4))
def test_schedules_with_an_operation_moved(part):
    for truth, schedule, plain in (cases := moved_schedules()[part::4]):
        ours = evaluate(truth.instance, truth.case.objective, schedule)
        assert (bool(ours.violations), ours.score) == (bool(plain.faults), plain.score), (
            truth.case,
            schedule,
        )
    assert {bool(plain.faults) for _, _, plain in cases} == {True, False}


def test_a_queue_at_no_machine_is_refused():
    certificate = {"kind": "queue", "pools": [], "scale": 1, "shares": [1]}
    assert bounds_of(JobShopInstance([[{"Saw": 3}]]), "weighted-completion", certificate) == (None, None)
