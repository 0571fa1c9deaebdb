"""Refutations in parts under constraints, against the oracle that tries every start, and both checkers."""

import random
import struct
import zlib
from pathlib import Path

import pytest

import schedcert
from helpers.clause_parts import Files
from helpers.constraint_cases import random_constrained, solved_cases
from helpers.rule_clause_runs import settled
from helpers.rule_part_runs import proven_in_parts
from schedcert.models.clauses.lemmas import lemmas_in
from schedcert.models.rule_clauses.cliques import cliques_of
from schedcert.verify.proof_folders import stored_part
from schedcert.verify.rule_clauses.rules import variables_of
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


def test_a_higher_target_changes_no_number_and_only_loosens_the_rules():
    for seed in range(60):
        data, objective = random_constrained(seed)
        shop = schedcert.read(data)
        if not len(shop.operations):
            continue
        given = (shop.rules, shop.horizon, shop.goal(objective))
        low, high = (
            vars(variables_of(*given, target, has_orders=True, cliques=cliques_of(shop.rules)).formula)
            for target in (seed % 9, seed % 9 + 1 + seed % 7)
        )
        assert all(tight >= loose for tight, loose in zip(low.pop("lower"), high.pop("lower"), strict=True))
        for tight, loose in zip(low.pop("sums"), high.pop("sums"), strict=True):
            assert tight.most <= loose.most
            assert tight._replace(most=loose.most) == loose
        assert low == high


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


def _of_one_part(tmp_path, words):
    """Each of three jobs takes 2, and one of a crew of two. So one unit of 2 is too short, with no step."""
    project = schedcert.ProjectInstance([{"time": 2, "uses": {"Crew": 1}}] * 3, resources={"Crew": 2})
    files = Files(tmp_path)
    digest = files.part(struct.pack(f"<{len(words)}i", *words))
    certificate = files.certificate([[digest, 1, None, None]])
    del certificate["grid"]
    return project, certificate | {"kind": "rule-clause-parts", "orders": True, "cliques": []}


@pytest.mark.parametrize(
    ("words", "fields", "bound"),
    [
        ([0], {}, (4,)),
        ([1, 0, 2, 1], {}, (4,)),
        ([], {}, None),
        ([-1], {}, None),
        ([2, 0, 2, 1], {}, None),
        ([1, 2, 2, 1], {}, None),
        ([1, 0, 2, -1], {}, None),
        ([1001, *[0, 2, 1] * 1001], {}, None),
        ([0], {"cliques": [[0, 1]]}, None),
        ([0], {"orders": 1}, None),
    ],
)
def test_malformed_blends_and_false_cliques_are_refused(words, fields, bound, tmp_path):
    project, certificate = _of_one_part(tmp_path, words)
    assert bounds_of(project, "makespan", certificate | fields) == (bound, bound)
