"""Refutations in parts under constraints, against the oracle that tries every start, and both checkers."""

import random
import zlib
from pathlib import Path

import pytest

import schedcert
from helpers.clause_parts import Files
from helpers.constraint_cases import random_constrained, solved_cases
from helpers.rule_clause_runs import settled
from helpers.rule_part_runs import proven_in_parts
from schedcert.models.clauses.lemmas import lemmas_in
from schedcert.verify.proof_folders import stored_part
from soak.two_checkers import bounds_of

REFUSED = (None, None)
MIXES = (["blocking"], ["closed", "resource"], ["resource", "precedence"], ["transport", "no-wait"])


def _larger_case(seed):
    if seed % 3 == 0:
        return random_constrained(seed, kind="project", jobs=9, longest=9, types=[])
    types = MIXES[seed % len(MIXES)]
    if seed % 3 == 1:
        return random_constrained(seed, jobs=4, steps=3, longest=9, types=types)
    return random_constrained(seed, "jobshop", "makespan", jobs=5, steps=4, longest=9, types=types)


@pytest.fixture(scope="module")
def proofs(tmp_path_factory):
    """Each has the optimum, the run and the certificate. Larger cases are solved first in one piece."""
    folder = tmp_path_factory.mktemp("parts")
    cases = [(*case, 1e-7) for case in solved_cases(40, tries=1500)]
    for seed in range(30):
        data, objective = _larger_case(seed)
        run, _ = settled(data, objective, iterations=300)
        if run.value == run.checked_bound:
            cases.append((seed, data, objective, run.value, 2e-5))
    return [
        (best, *proven_in_parts(data, objective, folder, seed, slice_seconds))
        for seed, data, objective, best, slice_seconds in cases
        if best and len(schedcert.read(data).operations)
    ]


def _bounds(run, certificate):
    return bounds_of(run.instance, run.objective, certificate)


def _content(certificate, row):
    return stored_part(Path(certificate["folder"]), row["sha256"])


def test_it_proves_the_optimum(proofs):
    for best, run, certificate in proofs:
        assert run.value == best
        assert _bounds(run, certificate) == ((best,), (best,))


def test_those_proofs_hand_on_clauses_to_lower_targets_and_split_on_times(proofs):
    seen = set()
    for _, run, certificate in proofs:
        rows = certificate["parts"]
        for row in rows[1:]:
            parent = rows[row["parent"]]
            if row["refuted"] < parent["refuted"] and len(
                lemmas_in(_content(certificate, parent)).clauses[0]
            ):
                seen.add("a maximum" if run.instance.goal(run.objective).is_max else "a sum")
            if row["case"]:
                seen.add("a truth" if row["case"][1] == 1 else "a time")
    assert seen == {"a maximum", "a sum", "a truth", "a time"}


def _with_an_altered_part(certificate, draw):
    rows = [dict(row) for row in certificate["parts"]]
    row = draw.choice(rows)
    content = bytearray(zlib.decompress(_content(certificate, row)))
    for _ in range(draw.randint(0, 2)):
        content[draw.randrange(len(content))] = draw.randrange(60)
    row["sha256"] = Files(Path(certificate["folder"])).put(zlib.compress(content))
    return certificate | {"parts": rows}


def test_no_altered_proof_refutes_the_optimum(proofs):
    draw = random.Random(0)
    for best, run, certificate in proofs:
        optimum = int(best / run.instance.goal(run.objective).unit)
        for _ in range(2):
            forged = _with_an_altered_part(certificate, draw)
            for row in forged["parts"]:
                row["refuted"] = max(row["refuted"], optimum)
            assert _bounds(run, forged) == REFUSED


def test_a_proof_without_its_last_leaf_is_refused(proofs):
    for _, run, certificate in proofs:
        if len(certificate["parts"]) > 1:
            assert _bounds(run, certificate | {"parts": certificate["parts"][:-1]}) == REFUSED
