"""Refutations in parts under constraints, written by hand."""

import struct

import pytest

import schedcert
from helpers.clause_parts import Files
from helpers.rule_witnesses import witnesses
from schedcert.verify.proof_folders import remembering
from soak.two_checkers import bounds_of, our_bound


@pytest.mark.parametrize("batch", range(5))
def test_a_higher_target_changes_no_number_and_only_loosens_the_rules(batch):
    for witness in witnesses(batch):
        target = witness.seed % 9
        low = vars(witness.variables(target).formula)
        high = vars(witness.variables(target + 1 + witness.seed % 7).formula)
        assert all(tight >= loose for tight, loose in zip(low.pop("lower"), high.pop("lower"), strict=True))
        for tight, loose in zip(low.pop("sums"), high.pop("sums"), strict=True):
            assert tight.most <= loose.most
            assert tight._replace(most=loose.most) == loose
        assert low == high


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


def _crew_tree(tmp_path, targets):
    """The manual's example. Side 2 is A's start, and in each case A meets B at some moment."""
    jobs = [{"time": 2, "uses": {"Crew": 2}}, {"time": 3, "uses": {"Crew": 3}}]
    project = schedcert.ProjectInstance(jobs, resources={"Crew": 4})
    files = Files(tmp_path)
    one_blend = struct.pack("<4i", 1, 0, 4, 1)
    rows = [
        [files.part(bytes(4)), targets[0], None, None],
        [files.part([*bytes(4), 0, 1, 1, 0, 0]), targets[1], 0, [3, 0]],
        [files.part([*one_blend, 0, 1, 2, 0, 0]), targets[2], 0, [2, 2]],
    ]
    fields = {"kind": "rule-clause-parts", "orders": True, "cliques": []}
    return project, "makespan", files.certificate(rows) | fields


@pytest.mark.parametrize(
    ("targets", "bound"),
    [
        ((4, 4, 4), (5,)),
        ((5, 4, 4), (5,)),
        ((4, 3, 4), (4,)),
        ((3, 4, 4), (4,)),
        ((4, 5, 4), None),
        ((4, 4, 5), None),
    ],
)
def test_each_part_has_its_own_target_and_the_least_counts(targets, bound, tmp_path):
    assert bounds_of(*_crew_tree(tmp_path, targets)) == (bound, bound)


def test_a_part_that_has_passed_is_checked_again_under_another_numbering(tmp_path):
    project, objective, certificate = _crew_tree(tmp_path, (4, 4, 4))
    with remembering(set()):
        assert our_bound(project, objective, certificate) == (5,)
        assert our_bound(project, objective, certificate | {"cliques": [[0, 1]]}) is None
