import json
from fractions import Fraction

import numpy as np
import pytest

import schedcert
from helpers.format_files import FIELDS, JOBS, TIMES, fields, refusal

RECORDS = [dict(zip(["id", *"pdwh"], row, strict=True)) for row in JOBS[1:]]
SINGLE = {"problem": "single", "jobs": RECORDS}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_in_any_encoding(files, encoding):
    text = json.dumps(SINGLE, indent=1).replace("\n", "\r\n")
    single = schedcert.read(files.text(text, "week.txt", encoding))
    assert (fields(single), single.name) == (FIELDS, "week")


def test_a_saved_result_reads_as_its_instance(files):
    assert fields(files.read(json.dumps({"format_version": 1, "schedule": [], "instance": SINGLE}))) == FIELDS


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"problme": "single", "jobs": RECORDS}, "did you mean 'problem'"),
        ({"problem": "shop", "times": TIMES, "machine": [1, 2]}, "did you mean 'machines'"),
        ({"times": TIMES, "machines": [1, 2]}, "'problem'"),
    ],
)
def test_a_misspelt_key_is_an_error(files, data, message):
    assert message in files.refusal(json.dumps(data))


def test_broken_json_names_its_line(files):
    assert "data.csv: line 2, column" in files.refusal('{"problem": "single",\n}')


@pytest.mark.parametrize(
    "source", [SINGLE, RECORDS, JOBS, FIELDS, {name: np.array(values) for name, values in FIELDS.items()}]
)
def test_python_objects(source):
    assert fields(schedcert.read(source)) == FIELDS


def test_a_bare_array_needs_its_columns_named():
    array = np.array([row[1:] for row in JOBS[1:]])
    assert "no header" in refusal(schedcert.read, array)
    assert fields(schedcert.read(array, columns=list("pdwh"))) == FIELDS


def test_data_frames():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(JOBS[1:], columns=JOBS[0])
    for source in (frame, frame.set_index("job")):
        single = schedcert.read(source)
        assert (single.jobs, fields(single)) == (("A", "B", "C"), FIELDS)
    shop = schedcert.read(pandas.DataFrame({"M1": [0.1, np.nan], "M2": np.array([0.3, 2], dtype="float32")}))
    assert shop.times == [[Fraction(1, 10), Fraction(3, 10)], [0, 2]]
    assert "common zero" in refusal(schedcert.read, frame.assign(d=pandas.Timestamp("2024-03-01")))
    assert "common zero" in refusal(schedcert.read, frame.assign(d=pandas.Timedelta(hours=3)))


def test_what_cannot_be_opened(tmp_path):
    assert refusal(schedcert.read, tmp_path / "gone.csv").endswith("gone.csv: no such file")
    assert "cannot be read" in refusal(schedcert.read, tmp_path)
    assert "did you mean 'shop'" in refusal(schedcert.read, "example:shops")
    assert "expected a path" in refusal(schedcert.read, 7)
