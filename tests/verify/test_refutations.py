import json
import random
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedcert
from helpers.bound_runs import fresh_run
from helpers.clause_runs import (
    KINDS,
    MAXIMA,
    dated_job_shop,
    numbers,
    packed,
    refuted,
    square_job_shop,
    unpacked,
)
from helpers.workshop_cases import SUMS, optimum, random_workshop
from schedcert.engine.operations.plans import latest_ends
from schedcert.plain import clauses as plain
from schedcert.plain.basics import Failure
from schedcert.plain.clause_rules import Rules
from schedcert.plain.kinds import problem_of
from schedcert.verify.checkers import derive_bound
from schedcert.verify.clauses import refutation, rules, state, ways
from schedcert.verify.fields import CertificateError, TooCostly
from soak.two_checkers import as_saved, our_bound, plain_bound


@cache
def proven(seed):
    run, board = refuted(square_job_shop(seed, 6 + seed % 3))
    assert run.checked_bound == run.value
    return run.instance, run.value, board.checked.certificate


@cache
def proven_sum(objective):
    run, board = refuted(dated_job_shop(1, 5), objective)
    assert 0 < run.checked_bound == run.value
    return run.instance, run.value, board.checked.certificate


def kind_for(objective):
    return "clauses" if objective in MAXIMA else "sum-clauses"


@settings(max_examples=200, deadline=None)
@given(st.integers(0, 5), st.integers(0, 3), st.integers(1, 3), st.randoms(use_true_random=False))
def test_an_altered_certificate_never_proves_more_than_the_optimum(seed, higher, grid, draw):
    shop, best, certificate = proven(seed)
    assert derive_bound(shop, "makespan", certificate) == (best,)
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


@settings(max_examples=200, deadline=None)
@given(st.sampled_from(SUMS), st.integers(0, 3), st.integers(1, 3), st.randoms(use_true_random=False))
def test_an_altered_refutation_of_a_sum_never_proves_more(objective, higher, grid, draw):
    shop, best, certificate = proven_sum(objective)
    assert our_bound(shop, objective, certificate) == (best,)
    proof = bytearray(unpacked(certificate))
    for _ in range(draw.randint(0, 3)):
        at, size, source = draw.randint(0, len(proof)), draw.randint(0, 9), draw.randint(0, len(proof))
        proof[at : at + size] = draw.choice([b"", draw.randbytes(size), proof[source : source + size]])
    altered = certificate | {"refuted": certificate["refuted"] + higher, "grid": grid, "steps": packed(proof)}
    for check in (our_bound, plain_bound):
        assert (check(shop, objective, altered) or (0,)) <= (best,)


def test_each_kind_is_only_for_its_objectives():
    shop, _, certificate = proven_sum("weighted-completion")
    makespan_shop, _, of_the_makespan = proven(0)
    for check in (our_bound, plain_bound):
        assert check(shop, "weighted-completion", certificate)
        assert check(shop, "weighted-completion", certificate | {"kind": "clauses"}) is None
        assert check(makespan_shop, "makespan", of_the_makespan | {"kind": "sum-clauses"}) is None


def test_costs_beyond_64_bits_are_refused():
    certificate = {"kind": "sum-clauses", "refuted": 0, "grid": 2**31, "steps": packed(numbers(0, 7, 11, 0))}
    for time, expected in ((10**17, (1,)), (10**18, None)):
        shop = schedcert.JobShopInstance([[{"Saw": time}], [{"Saw": 3}]], weights=[1, 2])
        for check in (our_bound, plain_bound):
            assert check(shop, "weighted-completion", certificate) == expected


def test_the_manuals_example():
    page = (Path(__file__).parents[2] / "docs" / "certificates-clauses.md").read_text(encoding="utf-8")
    certificate = json.loads(re.search(r'\{"kind": "sum-clauses", "refuted": 6,.*', page)[0])
    assert ", ".join(map(str, unpacked(certificate))) in page
    shop = schedcert.JobShopInstance([[{"Saw": 2}], [{"Saw": 3}]])
    for check in (our_bound, plain_bound):
        assert check(shop, "weighted-completion", certificate) == (7,)
        assert check(shop, "weighted-completion", certificate | {"refuted": 7}) is None


@pytest.mark.parametrize("kind", KINDS)
def test_no_steps_at_all_refute_the_optimum(kind):
    """Every rule and random windows, over and over: one less is often refuted, and the optimum never."""
    draw, refutations = random.Random(1), 0
    for seed in range(60):
        data, objective = random_workshop(seed, kind, (MAXIMA + SUMS)[seed % 5])
        shop = fresh_run(data, objective)[0].instance
        goal, operations = shop.goal(objective), shop.operations
        if not len(operations):
            continue
        best = int(optimum(data, objective) / goal.unit)
        table = rules.rules_of(operations, latest_ends(operations, goal, best), 1)
        costs = 0 if goal.is_max else operations.job_count
        first_rule, steps = 1 + 2 * len(table.members), []
        for _ in range(8):
            steps += range(first_rule, first_rule + len(table.arcs) + costs + len(table.clauses.sizes))
            steps += [
                each
                for step in range(1, first_rule)
                for each in (step, draw.choice([127, draw.randrange(128)]))
            ]
        certificate = {
            "kind": kind_for(objective),
            "refuted": best,
            "grid": 1,
            "steps": packed(numbers(0, *steps, 0)),
        }
        with pytest.raises(CertificateError, match="do not lead"):
            derive_bound(shop, objective, certificate)
        with suppress(CertificateError):
            refutations += derive_bound(shop, objective, certificate | {"refuted": best - 1})[0] > 0
    assert refutations >= 15


def _some_steps(table, draw, count):
    first_arc = 1 + 2 * len(table.members)
    for _ in range(count):
        step = draw.randrange(1, draw.choice([first_arc, first_arc + len(table.arcs) + len(table.clauses)]))
        if not table.shop.is_max and draw.random() < 0.2:
            step = first_arc + len(table.arcs) + draw.randrange(table.shop.job_count)
        size = len(table.members[(step - 1) // 2].group) if step < first_arc else 0
        yield from (step, *(draw.choice([127, draw.randrange(128)]) for _ in range(0, size, 7)))


class Replayed(NamedTuple):
    shop: object
    objective: str
    certificate: dict
    replay: plain.Replay


@cache
def replayed(kind):
    """Random steps, under random assumptions or none, and the plain checker's rules and bounds after them."""
    draw = random.Random(kind)
    cases = []
    for seed in range(100):
        size = {"jobs": 9, "steps": 1} if seed % 8 == 0 else {}
        data, objective = random_workshop(seed, kind, (MAXIMA + SUMS)[seed % 5], **size)
        problem = problem_of(as_saved(data), objective)
        grid = draw.choice([1, 1, 1, 2])
        target = max(0, draw.randint(problem.horizon // 3, problem.horizon) - min(problem.due))
        if not problem.is_max:
            target = draw.randint(0, problem.value([problem.horizon] * problem.job_count))
        if not problem.operations:
            continue
        table = Rules(problem, target, grid)
        steps = [0, *_some_steps(table, draw, draw.choice([0, 20])), 0]
        sides = [draw.randrange(len(table.lower)) for _ in range(draw.randint(1, 4))]
        steps.append(len(sides))
        for side in sides:
            steps += [side, draw.randint(0, problem.horizon // grid)][: 1 + (side < table.time_sides)]
        proof = bytes(numbers(*steps, *_some_steps(table, draw, 40), 0))
        certificate = {"kind": kind_for(objective), "refuted": target, "grid": grid, "steps": packed(proof)}
        replay = plain.Replay(table, proof)
        with suppress(Failure):
            replay.refute()
        cases.append(Replayed(schedcert.read(data), objective, certificate, replay))
    return cases


@pytest.mark.parametrize("kind", KINDS)
def test_both_checkers_have_the_same_rules_and_reach_the_same_bounds(kind, monkeypatch):
    seen = []
    for name in ("rules_of", "Replay"):
        make = getattr(refutation, name)
        monkeypatch.setattr(refutation, name, lambda *given, make=make: seen.append(make(*given)) or seen[-1])
    for shop, objective, certificate, expected in replayed(kind):
        seen.clear()
        proves = our_bound(shop, objective, certificate)
        table, *replay = seen
        clauses = expected.rules.clauses
        assert table.lower.tolist() == expected.rules.lower
        assert list(map(tuple, table.arcs.tolist())) == expected.rules.arcs
        members = [[member.start, member.hold, member.taken] for member in expected.rules.members]
        assert table.members[:, [rules.START, rules.HOLD, rules.TAKEN]].tolist() == members
        assert table.clauses.sizes.tolist() == list(map(len, clauses))
        assert table.clauses.literals.tolist() == [list(literal) for each in clauses for literal in each]
        assert bool(replay) != plain.Replay(expected.rules, b"").is_contradicted
        assert bool(proves) == (not replay or expected.is_contradicted)
        assert list(replay[0].lower if replay else table.lower) == expected.lower


@pytest.mark.parametrize("seed", [0, 3])
def test_a_genuine_refutation_proves_the_optimum_and_no_more(seed):
    shop, best, certificate = proven(seed)
    assert our_bound(shop, "makespan", certificate) == (best,)
    assert our_bound(shop, "makespan", certificate | {"refuted": int(best)}) is None


def test_the_densest_entries_have_room():
    """A kernel checks no index. One entry changes most sides, and the others have a literal in most bytes."""
    shop = schedcert.JobShopInstance([[{"Saw": 2}], [{"Saw": 3}]])
    goal = shop.goal("makespan")
    times = [number for side in range(0, 8, 2) for number in (side, 4, side + 1, 0)]
    proof = bytes([10, *times, 14, 15, 0] + [15, *[14] * 14, 15, 0] * 9)
    replay = refutation.new_replay(refutation.rules_for(shop.operations, goal, 5, 1), proof, goal, 5, 1)
    given_clauses = replay.clause_count
    assert refutation.replay_proof(replay) == state.UNPROVEN
    assert replay.clause_count == given_clauses + 10
    assert replay.clause_begins[replay.clause_count] <= len(replay.literals)


def test_a_clause_must_be_derived():
    shop, best, certificate = proven(0)
    table = rules.rules_of(shop.operations, [int(best)] * shop.job_count, 1)
    first_learned = 1 + 2 * len(table.members) + len(table.arcs) + len(table.clauses.sizes)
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
    shop, best, certificate = proven(0)
    assert derive_bound(shop, "makespan", certificate) == (best,)
    with pytest.raises(CertificateError):
        derive_bound(shop, "makespan", {**certificate, **change})


@pytest.mark.parametrize(
    ("kind", "objective"),
    [("permutation", "makespan"), ("flow", "late-jobs"), ("single", "weighted-completion")],
)
def test_other_problems_are_refused(kind, objective):
    shop = schedcert.read(random_workshop(3, kind, objective)[0])
    with pytest.raises(CertificateError, match=r"a refutation bounds only|cannot handle one job order"):
        derive_bound(shop, objective, {"kind": "clauses", "refuted": 0, "grid": 1, "steps": packed(b"")})


def test_work_and_memory_are_capped(monkeypatch):
    shop, _, certificate = proven(2)
    monkeypatch.setattr(refutation, "MAX_PROOF_BYTES", 10)
    with pytest.raises(CertificateError, match="too long"):
        derive_bound(shop, "makespan", certificate)
    monkeypatch.setattr(ways, "MAX_PAIRS", 10)
    with pytest.raises(TooCostly):
        derive_bound(shop, "makespan", certificate)
