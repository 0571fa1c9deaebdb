import re
from pathlib import Path

from helpers.format_files import read_claims
from schedcert.cli import main

PAGE = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
PROBLEMS = ["single", "shop", "jobshop", "cyclic"]


def test_the_manuals_files_read(files):
    blocks = re.findall(r"```(?:json|csv)\n(.*?)```", PAGE, re.DOTALL)
    claims = [read_claims(files.text(block)) for block in blocks if block.startswith("instance,")]
    assert [[claim.value for claim in table] for table in claims] == [[68, 69], [68, 69, 74]]
    instances = [files.read(block) for block in blocks if not block.startswith("instance,")]
    assert [instance.problem for instance in instances] == [*PROBLEMS, "jobshop", *PROBLEMS]
    assert instances[4].routes == [[{"Laser": 215}, {"Press": 80}]]
    assert not any(instance.warnings for instance in instances)


def test_read_prints_what_the_manual_shows(files, capsys):
    content, shown = re.search(r"```text\n(.*?)```\n\n```console\n.*?\n(.*?)```", PAGE, re.DOTALL).groups()
    assert main.run(["read", str(files.text(content, "orders.csv"))]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    for line in shown.splitlines():
        assert " ".join(line.removesuffix("...").split()) in printed
