import random
from contextlib import suppress
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.bound_runs import fresh_run
from helpers.clause_runs import KINDS, MAXIMA, packed, refuted, square_job_shop, unpacked
from helpers.workshop_cases import optimum, random_workshop
from schedcert.engine.operations.plans import latest_ends
from schedcert.verify.checkers import derive_bound
from schedcert.verify.clauses import refutation, rules
from schedcert.verify.fields import CertificateError, TooCostly


@cache
def proven(seed):
    run, board = refuted(square_job_shop(seed, 6 + seed % 3))
    assert run.checked_bound == run.value
    return run.instance, run.value, board.checked.certificate


def numbers(*values):
    for value in values:
        while value > 127:
            yield value & 127 | 128
            value >>= 7
        yield value


@settings(max_examples=200, deadline=None)
@given(st.integers(0, 5), st.integers(0, 3), st.integers(1, 3), st.randoms(use_true_random=False))
def test_an_altered_certificate_never_proves_more_than_the_optimum(seed, higher, grid, draw):
    shop, best, certificate = proven(seed)
    proof = bytearray(unpacked(certificate))
    for _ in range(draw.randint(0, 3)):
        at, size, source = draw.randint(0, len(proof)), draw.randint(0, 9), draw.randint(0, len(proof))
        proof[at : at + size] = draw.choice([b"", draw.randbytes(size), proof[source : source + size]])
    altered = {
        **certificate,
        "refuted": certificate["refuted"] + higher,
        "grid": grid,
        "steps": packed(proof),
    }
    with suppress(CertificateError):
        assert derive_bound(shop, "makespan", altered)[0] <= best


@pytest.mark.parametrize("kind", KINDS)
def test_no_steps_at_all_refute_the_optimum(kind):
    """Every rule and random windows, over and over: one less is often refuted, and the optimum never."""
    draw, refutations = random.Random(1), 0
    for seed in range(24):
        data, objective = random_workshop(seed, kind, MAXIMA[seed % 2])
        shop = fresh_run(data, objective)[0].instance
        goal, operations = shop.goal(objective), shop.operations
        if not len(operations):
            continue
        best = int(optimum(data, objective) / goal.unit)
        table = rules.rules_of(operations, latest_ends(operations, goal, best), 1)
        first_rule, steps = 1 + 2 * len(table.members), []
        for _ in range(8):
            steps += range(first_rule, first_rule + len(table.arcs) + len(table.clause_sizes))
            steps += [
                each
                for step in range(1, first_rule)
                for each in (step, draw.choice([127, draw.randrange(128)]))
            ]
        certificate = {"kind": "clauses", "refuted": best, "grid": 1, "steps": packed(numbers(0, *steps, 0))}
        with pytest.raises(CertificateError, match="do not lead"):
            derive_bound(shop, objective, certificate)
        with suppress(CertificateError):
            refutations += derive_bound(shop, objective, certificate | {"refuted": best - 1})[0] > 0
    assert refutations >= 6


def test_a_clause_must_be_derived():
    shop, best, certificate = proven(0)
    table = rules.rules_of(shop.operations, [int(best)] * shop.job_count, 1)
    first_learned = 1 + 2 * len(table.members) + len(table.arcs) + len(table.clause_sizes)
    # It asserts that the first operation starts after the end, with no steps or with itself as its step.
    for steps, why in (((), "do not lead"), ((first_learned,), "malformed")):
        proof = numbers(1, 0, int(best) + 1, *steps, 0, 0, first_learned, 0)
        with pytest.raises(CertificateError, match=why):
            derive_bound(shop, "makespan", {**certificate, "steps": packed(proof)})


@pytest.mark.parametrize(
    "change",
    [
        {"steps": "not base64!"},
        {"steps": "AAAA"},
        {"steps": "é"},
        {"steps": [1]},
        {"steps": packed(b"")},
        {"steps": packed(b"\xff" * 20)},
        {"grid": 0},
        {"grid": 10**30},
        {"refuted": -1},
        {"refuted": 10**30},
        {"refuted": 1.5},
    ],
)
def test_damaged_fields_are_refused(change):
    shop, _, certificate = proven(0)
    with pytest.raises(CertificateError):
        derive_bound(shop, "makespan", {**certificate, **change})


@pytest.mark.parametrize(
    ("kind", "objective"),
    [("permutation", "makespan"), ("flow", "late-jobs"), ("single", "weighted-completion")],
)
def test_other_problems_are_refused(kind, objective):
    shop = fresh_run(*random_workshop(3, kind, objective))[0].instance
    with pytest.raises(CertificateError, match="a refutation"):
        derive_bound(shop, objective, {"kind": "clauses", "refuted": 0, "grid": 1, "steps": packed(b"")})


def test_work_and_memory_are_capped(monkeypatch):
    shop, _, certificate = proven(2)
    monkeypatch.setattr(refutation, "MAX_PROOF_BYTES", 10)
    with pytest.raises(CertificateError, match="too long"):
        derive_bound(shop, "makespan", certificate)
    monkeypatch.setattr(rules, "MAX_PAIRS", 10)
    with pytest.raises(TooCostly):
        derive_bound(shop, "makespan", certificate)
