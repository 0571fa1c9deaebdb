import re
from pathlib import Path

from helpers.format_files import read_claims
from schedcert import read
from schedcert.formats.grids.sheet_writing import write_sheets

DOCS = Path(__file__).parents[2] / "docs"
PROBLEMS = ["single", "shop", "jobshop", "cyclic"]


def blocks_of(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_manuals_json_reads(files):
    instances = [files.read(block) for block in blocks_of("formats-json.md", "json")]
    assert [instance.problem for instance in instances] == PROBLEMS
    assert not any(instance.warnings for instance in instances)


def test_the_manuals_tables_read(files):
    instances = [files.read(block) for block in blocks_of("formats-tables.md", "csv")]
    assert [instance.problem for instance in instances] == [*PROBLEMS, "jobshop"]
    assert instances[4].routes == [[{"Laser": 215}, {"Press": 80}]]
    assert not any(instance.warnings for instance in instances)


def test_the_manuals_unequal_machines_read(files):
    (table,) = blocks_of("formats-tables.md", "text")
    assert files.read(table).times == [[4, [7, 9]], [5, [3, None]]]


def test_the_manuals_job_shop_layout_reads(files):
    layout = blocks_of("formats-benchmarks.md", "text")[0]
    assert [list(step.values()) for step in files.read(layout).routes[0]] == [[3], [2], [9]]


def test_the_manuals_two_tables_of_setups_say_the_same(files):
    square, pairs = blocks_of("formats-setups.md", "text")
    for table in (square, pairs):
        shop = files.read("job,Cut,Weld\nA,4,7\nB,5,3\n", setups=files.text(table, "setups.csv"))
        assert (shop.setups, shop.first_setups) == ([None, [[0, 2], [3, 0]]], [None, [1, 1]])


def test_the_manuals_claims_read(files):
    tables = [block for block in blocks_of("formats-claims.md", "csv") if block.startswith("instance,")]
    claims = [read_claims(files.text(table)) for table in tables]
    assert [[claim.value for claim in table] for table in claims] == [[68, 69], [68, 69, 74]]


def test_the_manuals_constraints_read(files):
    page = (DOCS / "formats-constraints.md").read_text(encoding="utf-8")
    shops = [files.read(block) for block in re.findall(r"```csv\n(.*?)```", page, re.DOTALL)]
    assert [len(shop.constraints) for shop in shops] == [2, 2, 2, 2, 0]
    resources, machines, transport, sheet = re.findall(r"```text\n(.*?)```", page, re.DOTALL)
    tables = {"resources": resources, "machine_hours": machines, "transport": transport}
    options = {name: files.text(content, f"{name}.csv") for name, content in tables.items()}
    jobs = "Order,Machine,Time (min),Operators\nA,Saw,20,1\nA,Weld,30,0\nB,Weld,15,0\n"
    shop = files.read(jobs, origin="2027-01-11 07:00", **options)
    assert [each["type"] for each in shop.constraints] == ["resource", "transport", *["closed"] * 3]
    book = {"jobs": "Order,Machine,Time\nA,Saw,20\nA,Weld,30\nB,Weld,15", "constraints": sheet}
    rows = {title: [line.split(",") for line in text.splitlines()] for title, text in book.items()}
    path = options["resources"].with_name("plant.xlsx")
    write_sheets(path, {title: (header, body) for title, (header, *body) in rows.items()})
    assert [each["type"] for each in read(path).constraints] == [
        "precedence",
        "closed",
        "transport",
        "resource",
    ]
