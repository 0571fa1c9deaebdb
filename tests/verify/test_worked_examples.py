"""Both checkers derive what the manual's worked examples say.

An example is a fenced `json` block that begins with `{"instance":`. Its other keys are `objective`,
`certificate` and `bound`. A `bound` of "infeasible" says that the certificate refutes the instance.
"""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

import schedcert
from schedcert.plain import kinds
from soak.two_checkers import bounds_of, refutations_of

PAGES = sorted((Path(__file__).parents[2] / "docs").glob("certificates*.md"))
BLOCK = re.compile(r'```json\n(\{"instance":.*?)```', re.DOTALL)
EXAMPLES = [json.loads(block) for page in PAGES for block in BLOCK.findall(page.read_text(encoding="utf-8"))]
KINDS = {
    *kinds.SHOP_KINDS,
    *kinds.RULE_KINDS,
    *kinds.RULE_REFUTATIONS,
    *kinds.CYCLIC_KINDS,
    *kinds.CYCLIC_REFUTATIONS,
}
# These need a folder of files, which a block cannot hold.
IN_FOLDERS = {"clause-parts", "end-tree-parts", "rule-clause-parts"}


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example["certificate"]["kind"])
def test_both_checkers_derive_what_the_example_says(example, tmp_path):
    file = tmp_path / "instance.json"
    file.write_text(json.dumps(example["instance"]))
    given = schedcert.read(file), example["objective"], example["certificate"]
    bound = example["bound"]
    if bound == "infeasible":
        assert refutations_of(*given) == (True, True)
    else:
        terms = bound if isinstance(bound, list) else [bound]
        score = tuple(Fraction(str(term)) for term in terms)
        assert bounds_of(*given) == (score, score)


def test_every_kind_has_an_example():
    certificates = [example["certificate"] for example in EXAMPLES]
    # A refutation is best shown at work, inside a `capped` bound.
    refutations = [each["refutation"] for each in certificates if each["kind"] == "capped"]
    shown = {each["kind"] for each in certificates + refutations}
    assert shown >= KINDS - IN_FOLDERS
