import json
from fractions import Fraction

import numpy as np
import pytest

import schedcert
from helpers.format_files import TIMES, refusal, sideways
from schedcert.instances.rows import schedule_rows
from schedcert.solving.schedule_reading import read_schedule

SINGLE = schedcert.SingleInstance([3, 9, 8], [15, 9, 14])
NAMED = schedcert.SingleInstance([3, 9, 8], [15, 9, 14], jobs=["Red door", "B", "C"])
SHOP = schedcert.ShopInstance(TIMES, [2, 2])
CYCLIC = schedcert.CyclicInstance([2, 3], [[1], [2]], *[[[0, 0], [0, 0], [0, 0]]] * 4)
STARTS = {3: 0, 1: 8, 2: 11}
OPERATIONS = [(1, 1, 1, 0), (2, 1, 2, 0), (3, 1, 1, 4), (1, 2, 1, 4), (2, 2, 2, 5), (3, 2, 2, 13)]


def rows_of(instance, source, *names):
    return [
        tuple(row.get(name) for name in names)
        for row in schedule_rows(instance, read_schedule(instance, source))
    ]


@pytest.mark.parametrize(
    "content",
    [
        "job,start,end\n3,0,8\n1,8,11\n2,11,20\n",
        "Plan\n\nFinish;Start Time;Job ID;Note\n8;0;3;x\n11;8,0;1;y\n20;11;2;z\n",
        "job,start\n2,0\n0,8\n1,11\n",
        ",job,start\n0,3.0,0\n1,1.0,8\n2,2.0,11\n",
        "job,completion\nJ3,8\nJ1,11\nJ2,20\n",
        "job,start,duration\n3,0,8\n1,8,3\n2,11,9\nTotal,,20\n",
        "job,3,1,2\nstart,0,8,11\n",
        "3,0,8\n1,8,11\n2,11,20\n",
        "job,position\n1,2\n2,3\n3,1\n",
        "position,job,p\n1,3,8\n2,1,3\n3,2,9\n",
        "job\n3\n1\n2\n",
        "3\n1\n2",
        "3 1 2",
        "2,0,1",
        "3-1-2",
        "Sequence: J3 -> J1 -> J2",
        "[3, 1, 2]",
        '{"order": [3, 1, 2], "value": 5}',
        '[{"job": 3, "start": 0}, {"job": 1, "start": 8}, {"job": 2, "start": 11}]',
    ],
)
def test_a_single_machine_schedule_as_tools_write_it(files, content):
    assert rows_of(SINGLE, files.text(content), "job", "start", "end") == [(3, 0, 8), (1, 8, 11), (2, 11, 20)]


@pytest.mark.parametrize(
    "source",
    [
        [3, 1, 2],
        (2, 0, 1),
        np.array([2, 0, 1]),
        np.array([3.0, 1.0, 2.0]),
        {"job": [3, 1, 2], "start": [0, 8, 11]},
        [{"job": np.int64(job), "start": float(start)} for job, start in STARTS.items()],
        SINGLE.schedule_from_order([2, 0, 1]),
    ],
)
def test_python_objects(source):
    assert dict(rows_of(SINGLE, source, "job", "start")) == STARTS


def test_a_data_frame():
    frame = pytest.importorskip("pandas").DataFrame({"Start": [0, 8, 11], "Job": [3, 1, 2]})
    assert dict(rows_of(SINGLE, frame, "job", "start")) == STARTS


@pytest.mark.parametrize(
    "content", ["C\nRed door\nB\n", "job\nc\nred door\nb\n", "C, Red door, B", "3 1 2", "2 0 1"]
)
def test_named_jobs(files, content):
    assert rows_of(NAMED, files.text(content), "job") == [("C",), ("Red door",), ("B",)]


def test_assumptions_are_noted(files):
    assert read_schedule(SINGLE, files.text("job,start\n3,0\n1,8\n2,11\n")).notes == ()
    assert "counted from 0" in read_schedule(SINGLE, [2, 0, 1]).notes[0]
    assert "first come, first served" in read_schedule(SHOP, [3, 1, 2]).notes[0]
    assert "ignored 'edn'" in read_schedule(SINGLE, [{"job": 1, "start": 0, "edn": 3}]).notes[0]


def test_the_instances_own_numbers_come_before_positions(files):
    shuffled = schedcert.SingleInstance([3, 9, 8], [1, 1, 1], jobs=[3, 1, 2])
    assert rows_of(shuffled, [1, 2, 3], "job") == [(1,), (2,), (3,)]
    assert "no job 0" in refusal(read_schedule, shuffled, files.text("0 1 2"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("job,start\n1,0\n2,3\n1,12\n", "row 2 and row 4: job 1 appears twice"),
        ("1 2 2", "entry 2 and entry 3: job 2 appears twice"),
        ("job,start\n1,0\n2,3\n4,12\n", "row 4: the instance has no job 4"),
        ("0 1 3", "no job 0"),
        ("job,start\n1,0\n2,\n", "row 3, 'start': a number is missing"),
        ("job,Anfang\n1,0\n2,5\n3,20\n", "no column is headed start"),
        ("1,0,3,7,7,7\n2,3,12,7,7,7\n3,12,20,7,7,7\n", "no header"),
        ("job,start\n1,08:00\n", "common zero"),
        ("job,machine,start\n1,1,0\n2,2,0\n", "several machines"),
        ('{"schedule": []}', "empty"),
    ],
)
def test_a_faulty_schedule_is_refused(files, content, message):
    assert message in refusal(read_schedule, SINGLE, files.text(content))


def test_a_missing_job_and_a_wrong_end_are_left_for_the_checker(files):
    assert rows_of(SINGLE, files.text("job,start,end\n1,0,5\n"), "job", "end") == [(1, 5)]
    assert rows_of(SINGLE, files.text("job,start,duration\n1,2,5\n"), "job", "end") == [(1, 7)]
    assert rows_of(SINGLE, files.text("3 1"), "job") == [(3,), (1,)]


@pytest.mark.parametrize(
    "label",
    [
        lambda stage, machine: machine,
        lambda stage, machine: machine - 1,
        lambda stage, machine: 2 * stage + machine - 2,
        lambda stage, machine: f"M{2 * stage + machine - 3}",
        lambda stage, machine: f"S{stage}-{'ab'[machine - 1]}",
    ],
)
@pytest.mark.parametrize("first", [0, 1])
def test_machines_count_from_0_or_1_within_or_across_stages(files, label, first):
    rows = [
        [label(stage, machine), start, stage - 1 + first, job - 1 + first]
        for job, stage, machine, start in OPERATIONS
    ]
    path = files.text([["machine", "start", "stage", "job"], *rows])
    assert rows_of(SHOP, path, "job", "stage", "machine", "start") == OPERATIONS


def test_machines_across_the_stages_tell_the_stage(files):
    rows = [[job, 2 * stage + machine - 2, start] for job, stage, machine, start in OPERATIONS]
    path = files.text([["job", "machine", "start"], *rows])
    assert rows_of(SHOP, path, "job", "stage", "machine", "start") == OPERATIONS
    path = files.text("job,machine,start\n1,1,0\n1,2,4\n")
    assert "no column is headed stage" in refusal(read_schedule, SHOP, path)
    assert rows_of(schedcert.ShopInstance(TIMES), path, "stage", "start") == [(1, 0), (2, 4)]


def test_a_machine_that_does_not_exist_is_left_for_the_checker(files):
    assert rows_of(SHOP, files.text("job,stage,machine,start\n1,1,1,0\n2,1,7,0\n"), "machine") == [(1,), (7,)]


def test_a_cyclic_schedule_as_rows_or_as_a_matrix(files):
    matrix = [[0, 0.5], [2, 4], [5, 7]]
    expected = [
        (cycle + 1, machine + 1, matrix[cycle][machine]) for cycle in range(3) for machine in range(2)
    ]
    headed = [["cycle", "M2", "M1"], *([cycle, *row[::-1]] for cycle, row in enumerate(matrix, 1))]
    for content in ([["cycle", "machine", "start"], *expected], matrix, headed, json.dumps(matrix)):
        assert rows_of(CYCLIC, files.text(content), "cycle", "machine", "start") == expected
    assert rows_of(CYCLIC, np.array(matrix), "cycle", "machine", "start") == expected
    assert "3 rows of 2 starts; found 2 rows of 3" in refusal(read_schedule, CYCLIC, sideways(matrix))
    assert "give start times" in refusal(read_schedule, CYCLIC, [1, 2])


def test_a_saved_result_keeps_its_exact_starts(files):
    row = {"cycle": 1, "machine": 1, "start": 1 / 3, "start_exact": "1/3"}
    path = files.text(
        json.dumps({"format_version": 1, "schedule": [row, {"cycle": 1, "machine": 2, "start": 2}]})
    )
    assert rows_of(CYCLIC, path, "start") == [(Fraction(1, 3),), (2,)]
    assert "differ" in refusal(read_schedule, CYCLIC, [{**row, "start": 5}])


def test_the_schedule_sheet_of_a_workbook(files):
    rows = [["job", "start"], *STARTS.items()]
    path = files.xlsx(
        {"summary": [["status", "optimal"]], "Schedule": rows, "best": [["job"], [1], [2], [3]]}
    )
    assert dict(rows_of(SINGLE, path, "job", "start")) == STARTS
