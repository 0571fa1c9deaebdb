import csv
from decimal import Decimal
from fractions import Fraction

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import schedcert
from helpers.format_files import TIMES, refusal
from schedcert.formats.grids.sheet_writing import write_sheets, write_table
from schedcert.formats.writing import instance_text, write_instance
from schedcert.numeric.jsontext import dumps

NAMES = [
    "=1+1",
    "+A",
    "-3x",
    "@x",
    "'=q",
    "'plain",
    "007",
    "1.0",
    "a,b",
    'q"q',
    "a\nb",
    "a\rb",
    "切割",
    "_x0041_",
    "\x07",
    5,
]
WINDOWS = [[[0, 1.5], [4, 5]]] * 4
INSTANCES = {
    "single": schedcert.SingleInstance(
        [Decimal("0.1234567890123456789"), 10**18], [1.125, -2], [0, 3], [1, 2]
    ),
    "named single": schedcert.SingleInstance([1] * len(NAMES), [2] * len(NAMES), jobs=NAMES),
    "shop": schedcert.ShopInstance([[1, 0], [0, 0], [2.5, 3]], [2, 3], "open"),
    "one operation": schedcert.ShopInstance([[4]]),
    "named shop": schedcert.ShopInstance([range(len(NAMES))] * 2, jobs=["Cutting", "x"], stages=NAMES),
    "cyclic": schedcert.read("example:cyclic"),
    "named cyclic": schedcert.CyclicInstance(
        [[1, 2], [3, 4]],
        [["=a b", "c"], []],
        *WINDOWS,
        late_penalty=[[2, 0.5], [1, 0]],
        machines=["=a b", "c"],
    ),
}


def content(instance):
    return dumps({**instance.to_json(), "name": ""})


@pytest.mark.parametrize("suffix", [".json", ".csv", ".tsv", ".xlsx"])
@pytest.mark.parametrize("name", INSTANCES)
def test_what_is_written_reads_back(tmp_path, name, suffix):
    write_instance(INSTANCES[name], tmp_path / f"out{suffix}")
    assert content(schedcert.read(tmp_path / f"out{suffix}")) == content(INSTANCES[name])


@given(
    st.sampled_from(["hfs", "hfs-jobs", "openshop", "taillard", "orlib-flow", "tanaka", "orlib-wt", "table"]),
    st.data(),
)
def test_every_layout_reads_back_at_any_size(tmp_path_factory, format, data):
    jobs, stages = data.draw(st.integers(1, 6)), data.draw(st.integers(1, 6))

    def row(width):
        return data.draw(st.lists(st.integers(1, 12), min_size=width, max_size=width))

    if format in ("tanaka", "orlib-wt"):
        instance = schedcert.SingleInstance(row(jobs), row(jobs), row(jobs))
    else:
        machines, routing = (
            row(stages) if "hfs" in format else None,
            "open" if format == "openshop" else "flow",
        )
        instance = schedcert.ShopInstance([row(stages) for _ in range(jobs)], machines, routing)
    path = tmp_path_factory.getbasetemp() / "layout.txt"
    write_instance(instance, path, format)
    assert content(schedcert.read(path, format=format)) == content(instance)
    try:
        detected = schedcert.read(path)
    except schedcert.InputError as error:
        assert "--format" in str(error)
    else:
        assert content(detected) == content(instance)


@pytest.mark.parametrize(
    ("instance", "format", "message"),
    [
        (INSTANCES["single"], "tanaka", "h = w"),
        (INSTANCES["named single"], "orlib-wt", "no names"),
        (INSTANCES["shop"], "hfs", "flow shops"),
        (INSTANCES["shop"], "openshop", "one machine a stage"),
        (INSTANCES["cyclic"], "taillard", "flow shops"),
        (schedcert.ShopInstance(TIMES, stages=["Cut", "Set-up"]), "table", "would not read back"),
        (schedcert.ShopInstance(TIMES, jobs=["a", "b", "Total"]), "table", "would not read back"),
        (
            schedcert.CyclicInstance(
                [1, 1], [[1], [2]], *WINDOWS, late_penalty={"points": [[0, 0], [1, 1], [2, 5]]}
            ),
            "table",
            "slopes",
        ),
    ],
)
def test_a_format_that_cannot_hold_the_instance_is_refused(instance, format, message):
    assert message in refusal(instance_text, instance, format)


def test_a_refusal_leaves_the_old_file(tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("old")
    assert "--format" in refusal(write_instance, INSTANCES["shop"], path)
    refusal(write_instance, INSTANCES["shop"], path, "tanaka")
    assert "cannot have the format" in refusal(
        write_instance, INSTANCES["shop"], tmp_path / "out.xlsx", "json"
    )
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_text_is_never_a_formula(tmp_path):
    row = ["=1+1", "@a", "-b", -3, Fraction(-5, 2), Fraction(1, 3), 10**17 + 1, None]
    write_table(tmp_path / "t.csv", ["=h"], [row])
    with (tmp_path / "t.csv").open(newline="") as file:
        assert list(csv.reader(file)) == [
            ["'=h"],
            ["'=1+1", "'@a", "'-b", "-3", "-2.5", "1/3", str(10**17 + 1), ""],
        ]
    write_sheets(tmp_path / "t.xlsx", {"one": (["=h"], [row]), "two": (["x"], [])})
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert book.sheetnames == ["one", "two"]
    assert [cell.value for cell in book["one"][2]] == ["=1+1", "@a", "-b", -3, -2.5, "1/3", str(10**17 + 1)]
    assert "f" not in {cell.data_type for cells in book["one"] for cell in cells}
