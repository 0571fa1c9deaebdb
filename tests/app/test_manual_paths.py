"""The guide to adding a constraint names files that exist."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_guide_to_adding_a_constraint_names_real_files():
    page = (ROOT / "docs/adding-a-constraint.md").read_text(encoding="utf-8")
    paths = re.findall(r"`([\w/]+\.py)`", page)
    assert paths
    assert [path for path in paths if not (ROOT / path).is_file()] == []
