"""The numbers that the manual's pages on clauses spell out are those of their certificates."""

import json
import re
from pathlib import Path

import pytest

import schedcert
from helpers.clause_parts import Files
from helpers.clause_runs import packed, unpacked
from soak.two_checkers import bounds_of, refutations_of

DOCS = Path(__file__).parents[2] / "docs"
BLOCK = re.compile(r'```json\n(\{"instance":.*?)```', re.DOTALL)
REFUSED = (None, None)


def examples_on(name):
    page = (DOCS / f"certificates-{name}.md").read_text(encoding="utf-8")
    return [(page, json.loads(block)) for block in BLOCK.findall(page)]


def listed(numbers):
    return ", ".join(map(str, numbers))


def holds(example, certificate):
    """By each of the two checkers."""
    given = schedcert.read(example["instance"]), example["objective"], certificate
    if example["bound"] == "infeasible":
        return refutations_of(*given)
    return tuple(bound is not None for bound in bounds_of(*given))


@pytest.mark.parametrize(
    ("page", "example"),
    [each for name in ("clauses", "rule-clauses", "clashes") for each in examples_on(name)],
    ids=lambda value: value["certificate"]["kind"] if isinstance(value, dict) else "",
)
def test_the_steps_are_as_listed_and_the_proof_needs_them(page, example):
    certificate = example["certificate"]
    numbers = list(unpacked(certificate))
    assert listed(numbers) in page
    assert holds(example, certificate) == (True, True)
    for count in range(len(numbers)):
        assert holds(example, certificate | {"steps": packed(numbers[:count])}) == (False, False)
    if "refuted" in certificate:
        assert holds(example, certificate | {"refuted": example["bound"]}) == (False, False)


def test_the_example_in_parts_under_constraints(tmp_path):
    page, example = examples_on("rule-clauses")[0]
    project = schedcert.read(example["instance"])
    certificate = json.loads(re.search(r'\{"kind": "rule-clause-parts".*?\]\}\n', page, re.DOTALL)[0])
    certificate["folder"] = str(tmp_path)
    files = Files(tmp_path)
    # The word that counts a part's blends.
    no_blends = [0, 0, 0, 0]
    root, late, early = certificate["parts"]
    root["sha256"] = files.part(no_blends)
    for part, entries in ((late, [0, 1, 2, 0, 0]), (early, [0, 1, 1, 0, 0])):
        assert f"| {listed(entries)} |" in page
        part["sha256"] = files.part([*no_blends, *entries])
    assert bounds_of(project, "makespan", certificate) == ((5,), (5,))

    late["sha256"], early["sha256"] = early["sha256"], late["sha256"]
    assert bounds_of(project, "makespan", certificate) == REFUSED
