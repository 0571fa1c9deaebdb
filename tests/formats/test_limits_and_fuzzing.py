import contextlib
import json
import random

import pytest

import schedcert
from helpers.damage import damaged, repacked
from helpers.format_files import JOBS, SHOP, lines, read_claims, refusal, sideways
from schedcert.formats.reading_options import FORMATS
from schedcert.formats.writing import instance_text
from schedcert.instances import limits
from schedcert.solving.schedule_reading import read_schedule

SHEET = "xl/worksheets/sheet1.xml"
EXAMPLES = [
    schedcert.generate("single", jobs=3),
    schedcert.generate("shop", jobs=2, machines="2,1"),
    schedcert.generate("cyclic", machines=2, cycles=2),
]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1000000000 5\n3 3 3 3 3\n", "limit of 1,000,000 jobs"),
        ("1000000000\n1 2 3\n", "limit of 1,000,000 jobs"),
        ("number of jobs\n1000000000 5 1 1 1\nprocessing times\n1 2\n", "limit of 1,000,000 jobs"),
        ("p,d\n1e999999999,3\n", "more than 400 digits"),
        ("p,d\n1e-999999999,3\n", "more than 400 digits"),
        ("job,M1,Finish\nA,1e999999999,3\n", "more than 400 digits"),
        ("1 1\n1e999999999\n", "more than 400 digits"),
        ('{"problem": "shop", "times": [[1e999999999]]}', "more than 400 digits"),
        (f"p,d\n{'9' * 5000},3\n", "more than 400 digits"),
        ("p,d\n2e18,3\n", "limit of 1e18"),
        ("[" * 100_000, "nested"),
        ("p,d\n" + "1,2\n" * (limits.MAX_JOBS + 1), "limit of 1,000,000 jobs"),
        ("p,d" + "," * limits.MAX_CELLS, "limit of 20,000,000 cells"),
    ],
    ids=range(13),
)
def test_past_a_limit_the_refusal_names_it(files, content, message):
    assert message in files.refusal(content)


@pytest.mark.parametrize(("head", "limit"), [(b"p,d", limits.MAX_TABLE_BYTES), (b"{", limits.MAX_FILE_BYTES)])
def test_a_huge_file_is_not_read(files, head, limit):
    path = files.text(head)
    with path.open("r+b") as file:
        file.truncate(limit + 1)
    assert f"limit of {limit // 2**20} MB" in refusal(schedcert.read, path)
    path.unlink()


def test_a_workbook_is_measured_before_it_is_unpacked(files, monkeypatch):
    content = files.xlsx(JOBS).read_bytes()
    far = repacked(content, SHEET, lambda xml: xml.replace(b'<row r="4"', b'<row r="999999999"'))
    assert "1,048,576 rows" in files.refusal(far)
    assert "entities" in files.refusal(
        repacked(content, SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml)
    )
    assert "damaged" in files.refusal(content[:-200])
    monkeypatch.setattr("schedcert.formats.grids.workbooks.MAX_UNPACKED_BYTES", 2**20)
    assert "unpacks to more than" in files.refusal(repacked(content, SHEET, lambda xml: xml + b" " * 2**20))


SAMPLES = [
    *(instance_text(example, format) for example in EXAMPLES for format in ("json", "table")),
    instance_text(EXAMPLES[1], "hfs"),
    instance_text(schedcert.ShopInstance([[1, 2], [3, 4]]), "taillard"),
    "2 2\n0 4 1 7\n0 5 1 2\n",
    "2\n1 2 3\n4 5 6\n",
    lines(sideways(JOBS), ";"),
    lines(sideways(SHOP), " "),
    "Week 3\n\nTyö,Cut,Finish,,Note\n7,1,2,,x\n9,3,4\nTotal,4,6\n",
    "job,start,end\n1,0,3\n2,3,5\n3,5,9\n",
    "job,stage,machine,start\n1,1,1,0\n1,2,1,4\n2,1,2,0\n",
    "cycle,machine,start,start_exact\n1,1,0.5,1/2\n1,2,3,\n",
    "cycle,1,2\n1,0,3\n2,4,5\n",
    json.dumps({"schedule": [{"job": 1, "stage": 1, "machine": 1, "start": 0}]}),
    "[[0, 1], [2, 3]]",
    "3 1 2",
    ",GA,,PSO\ninstance,value,CPU,value\na,1*,2,3\n",
    "instance,method,value\na,GA,68\n",
]
OPTIONS = [
    *[{}] * 12,
    *({"format": format} for format in FORMATS),
    *({"columns": columns} for columns in ("p,d", "p,w,d", "job,-,M1", "-,-", "p=job,d=p", "job")),
    *({"sheet": sheet} for sheet in ("B2:C3", "A:A", "Data")),
    {"machines": "2,2"},
    {"index": 2},
]


def try_every_reader(source, dice):
    """How many readers accept it. Any error but ours fails the test."""
    accepted = 0
    for attempt in (
        lambda: schedcert.read(source, **dice.choice(OPTIONS)),
        lambda: read_schedule(dice.choice(EXAMPLES), source),
        lambda: read_claims(source),
    ):
        with contextlib.suppress(schedcert.InputError):
            attempt()
            accepted += 1
    return accepted


@pytest.mark.parametrize("seed", range(3))
def test_damaged_text_gives_only_input_errors(files, seed):
    dice = random.Random(seed)
    texts = (damaged(dice.choice(SAMPLES), dice) for _ in range(400))
    encodings = ["utf-8"] * 8 + ["utf-16", "gb18030"]
    assert (
        sum(try_every_reader(files.text(text, encoding=dice.choice(encodings)), dice) for text in texts) > 20
    )


def test_damaged_workbooks_give_only_input_errors(files):
    dice = random.Random(0)
    new, old = files.xlsx(JOBS).read_bytes(), files.xls(JOBS).read_bytes()
    accepted = 0
    for _ in range(25):
        flipped = bytearray(dice.choice([new, old]))
        flipped[dice.randrange(len(flipped))] = dice.randrange(256)
        accepted += try_every_reader(files.text(bytes(flipped)), dice)
        changed = repacked(new, SHEET, lambda xml: damaged(xml.decode(), dice).encode())
        accepted += try_every_reader(files.text(changed), dice)
    assert accepted > 5


def test_odd_python_values_give_only_input_errors():
    dice = random.Random(0)
    odd = [
        None,
        True,
        1,
        2,
        3,
        0,
        -1,
        2.5,
        float("nan"),
        float("inf"),
        10**5000,
        "",
        "x",
        b"x",
        1j,
        [],
        [1],
        {},
        {1: 2},
    ]
    headings = ["job", "p", "d", "start", "stage", "machine", "cycle", "instance", "value", "M1", 7, None]
    accepted = 0
    for _ in range(300):
        chosen = dice.sample(headings, dice.randint(0, 4))
        rows = [
            [dice.choice(dice.choice([odd, [1, 2, 3]])) for _ in chosen] for _ in range(dice.randint(0, 3))
        ]
        records = [dict(zip(chosen, row, strict=True)) for row in rows]
        columns = {name: [row[name] for row in records] for name in chosen}
        for source in (rows, [chosen, *rows], records, columns, *rows[:1]):
            accepted += try_every_reader(source, dice)
    assert accepted > 20
