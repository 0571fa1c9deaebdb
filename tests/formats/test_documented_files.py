import re
from pathlib import Path

from helpers.format_files import read_claims

PAGE = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")


def test_the_manuals_files_read(files):
    blocks = re.findall(r"```(?:json|csv)\n(.*?)```", PAGE, re.DOTALL)
    claims = [read_claims(files.text(block)) for block in blocks if block.startswith("instance,")]
    assert [[claim.value for claim in table] for table in claims] == [[68, 69], [68, 69, 74]]
    instances = [files.read(block) for block in blocks if not block.startswith("instance,")]
    assert [instance.problem for instance in instances] == ["single", "shop", "jobshop", "cyclic"] * 2
    assert not any(instance.warnings for instance in instances)
