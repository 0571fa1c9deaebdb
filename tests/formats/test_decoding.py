import json
import random

import numpy as np
import pytest

import schedcert
from helpers.format_files import TIMES, refusal
from helpers.workshop_cases import random_workshop
from schedcert.instances.dispatching import dispatched
from schedcert.instances.rows import schedule_rows
from schedcert.solving.schedule_reading import read_schedule
from schedcert.verify.checkers import evaluate
from schedcert.verify.results import check

JOB_SHOP = schedcert.JobShopInstance([[{"0": 4}, {"1": 7}], [{"1": 5}, {"0": 3}], [{"0": 9}, {"1": 6}]])
ROWS = [(1, 1, "0", 0), (1, 2, "1", 5), (2, 1, "1", 0), (2, 2, "0", 13), (3, 1, "0", 4), (3, 2, "1", 13)]
ENDS = [4, 12, 5, 16, 13, 19]
FULL = [(*row, end) for row, end in zip(ROWS, ENDS, strict=True)]
FLEXIBLE = schedcert.JobShopInstance([[{1: 4, 2: 6}, {3: 5}], [{1: 3}, {2: 7, 3: 2}]])
ON_MACHINES = [(1, 1, 2, 0), (1, 2, 3, 6), (2, 1, 1, 0), (2, 2, 3, 3)]
HYBRID = schedcert.ShopInstance(TIMES, [2, 1], jobs=list("ABC"), stages=["Cut", "Weld"])


def rows_of(instance, source):
    schedule = instance.completed(read_schedule(instance, source))
    return sorted(tuple(row.values())[:4] for row in schedule_rows(instance, schedule))


def starts_of(instance, source):
    return [row[3] for row in rows_of(instance, source)]


def quick(instance, schedule):
    return schedcert.certify(instance, schedule, method="enumerate", workers=1)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("job,operation,machine,start,end", lambda j, o, m, s, e: (j, o, m, s, e)),
        ("job,op,machine,start", lambda j, o, m, s, e: (j - 1, o - 1, m, s)),
        ("Job,Task,Resource,Start,Duration", lambda j, o, m, s, e: (f"J{j}", o, f"M{int(m) + 1}", s, e - s)),
        ("machine,job,start,end", lambda j, o, m, s, e: (int(m) + 1, j, s, e)),
        ("job,start", lambda j, o, m, s, e: (j, s)),
        ("job,operation,end", lambda j, o, m, s, e: (j, f"O{j}{o}", e)),
        ("Task,Start,Finish,Resource", lambda j, o, m, s, e: (f"Machine {m}", s, e, f"Job {j}")),
        ("", lambda j, o, m, s, e: (j, o, m, s, e)),
        ("", lambda j, o, m, s, e: (j - 1, o - 1, s, e)),
        ("", lambda j, o, m, s, e: (j - 1, int(m), s, e)),
        ("", lambda j, o, m, s, e: (j, o, s)),
    ],
)
def test_a_job_shops_rows_as_tools_write_them(files, header, row):
    rows = [header.split(",")] * bool(header) + [row(*each) for each in FULL[::-1]]
    for source in (rows, files.text(rows), files.text(repr(rows), "printed.txt") if not header else rows):
        assert rows_of(JOB_SHOP, source) == ROWS


@pytest.mark.parametrize(
    ("source", "note"),
    [
        ([1, 2, 3, 1, 2, 3], "kth operation"),
        (np.array([0, 1, 2, 0, 1, 2]), "counted from 0"),
        ({"sequence": [0, 2, 4, 1, 3, 5]}, "numbers the operations"),
        ([[1, 3, 2], [2, 1, 3]], "an order for each machine"),
        ({"1": [1, 0, 2], "0": [0, 2, 1]}, "an order for each machine"),
        ({"orders": [[(1, 1), (3, 1), (2, 2)], [(2, 1), (1, 2), (3, 2)]]}, "an order for each machine"),
        ([[0, 5], [0, 13], [4, 13]], "a row for each job"),
        (np.array([[0, 0, 4], [5, 13, 13]]), "a column for each job"),
        ({"starts": [0, 5, 0, 13, 4, 13]}, "matrix of starts"),
        ({(job, step): start for job, step, _, start in ROWS}, "rows of job, operation, start"),
        ("0 1 2 0 1 2", "left to right"),
        ("[0 1 2 0 1 2]", "left to right"),
        ("J1\nJ2\nJ3\nJ1\nJ2\nJ3\n", "left to right"),
        ("1 3 2\n2 1 3\n", "an order for each machine"),
        ("M1: J2 J1 J3\nM0: J1 J3 J2\n", "an order for each machine"),
        ("[[1, 3, 2], [2, 1, 3]]", "an order for each machine"),
        ("job,Op1,Op2\n3,4,13\n1,0,5\n2,0,13\n", "a row for each job"),
    ],
)
def test_the_lists_of_a_genetic_algorithm(files, source, note):
    source = files.text(source) if isinstance(source, str) else source
    assert rows_of(JOB_SHOP, source) == ROWS
    assert note in " ".join(read_schedule(JOB_SHOP, source).notes)


@pytest.mark.parametrize(
    "source",
    [
        ([2, 1, 2, 1], [2, 3, 1, 3]),
        ([1, 0, 1, 0], [1, 2, 0, 2]),
        ([2, 3, 1, 3], [2, 1, 2, 1]),
        {"sequence": [2, 1, 2, 1], "machines": [1, 2, 3, 3]},
        {"sequence": [2, 1, 2, 1], "machines": [[2, 3], [1, 3]]},
        {"job": [2, 1, 2, 1], "machine": [1, 2, 3, 3]},
        {"starts": [[0, 6], [0, 3]], "machines": [[2, 3], [1, 3]]},
        [[2], [1], [2, 1]],
    ],
)
def test_a_flexible_job_shop_with_its_machines(source):
    assert rows_of(FLEXIBLE, source) == ON_MACHINES


def test_two_readings_that_differ_need_a_key():
    anywhere = schedcert.JobShopInstance([[{1: 1, 2: 2}, {1: 3, 2: 4}], [{1: 5, 2: 6}, {1: 7, 2: 8}]])
    assert "machines_by_job" in refusal(
        read_schedule, anywhere, {"sequence": [2, 1, 2, 1], "machines": [1, 2, 2, 2]}
    )
    for key, machines in (("machines_by_job", [1, 2, 2, 2]), ("machines_in_sequence", [2, 2, 1, 2])):
        rows = rows_of(anywhere, {"sequence": [2, 1, 2, 1], key: [1, 2, 2, 2]})
        assert [row[2] for row in rows] == machines
    ones = schedcert.ShopInstance([[1, 1], [1, 1]])
    assert "feasible only as an order for each" in read_schedule(ones, [[1, 2], [1, 2]]).warnings[0]
    wide = schedcert.ShopInstance([[1, 1], [1, 1]], [2, 2])
    assert "--schedule-form orders or --schedule-form starts" in refusal(
        read_schedule, wide, [[1, 2], [1, 2]]
    )
    assert starts_of(ones, {"orders": [[1, 2], [1, 2]]}) == [0, 1, 1, 2]
    assert starts_of(ones, {"starts": [[0, 1], [1, 2]]}) == [0, 1, 1, 2]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([[2, 1, 3], [1, 2, 3]], "machine 1 takes job 1 before job 2, machine 0 takes job 2 before job 1"),
        ([[1, 1, 3], [2, 1, 3]], "machine 0: job 1 appears 2 times, but has 1 operation there"),
        ([[1, 3], [2, 1, 3]], "job 2, operation 2 is in none of the orders"),
        ([1, 1, 1, 2, 2, 3], "job 1 appears 3 times, but has 2 operations"),
        ([1, 1, 2, 2, 3], "5 entries, but there are 3 jobs and 6 operations"),
        ([[7] * 7] * 7, "7 rows of 7 and no header"),
        ([{"job": 1, "operation": 1, "machine": "Saw", "start": 0}], "unknown machine 'Saw'"),
        ([{"job": 1, "operation": 3, "start": 0}], "no operation 3"),
        ([{"job": 1, "start": 0}, {"job": 1, "start": 4}, {"job": 2, "start": 0}], "job 2 has 1 row for 2"),
    ],
)
def test_faulty_lists_are_refused_with_the_cause(source, message):
    assert message in refusal(read_schedule, JOB_SHOP, source)


def test_work_of_no_length_may_be_listed():
    shop = schedcert.JobShopInstance([[{1: 0}, {2: 3}, {1: 4}], [{1: 2}]])
    assert starts_of(shop, [[1, 2, 1], [1]]) == starts_of(shop, [[2, 1], [1]]) == [0, 0, 3, 0]
    rows = [["job", "start", "end"], [1, 0, 3], [1, 0, 0], [1, 3, 7], [2, 0, 2]]
    assert not evaluate(shop, "makespan", read_schedule(shop, rows)).violations


def test_a_wrong_machine_or_start_is_a_violation():
    wrong = [(1, 1, "1", 0, 4), *FULL[1:]]
    assert "cannot do it" in quick(JOB_SHOP, wrong).violations[0]
    assert "before the job leaves" in quick(JOB_SHOP, [[0, 3], [0, 13], [4, 13]]).violations[0]


@pytest.mark.parametrize(
    "source",
    [
        [["A", "B", "C"], ["B", "A", "C"]],
        {"Weld": [1, 0, 2], "Cut": [0, 1, 2]},
        [[0, 2], [1], [1, 0, 2]],
        [[0, 7], [0, 5], [4, 14]],
        [(0, 0, 0, 4), (0, 1, 7, 14), (1, 0, 0, 5), (1, 1, 5, 7), (2, 0, 4, 13), (2, 1, 14, 20)],
        [["job", "Weld", "Cut"], ["A", 7, 0], ["B", 5, 0], ["C", 14, 4]],
        {"job": list("ABC"), "Start M1": [0, 0, 4], "Start M2": [7, 5, 14]},
        list("ABCBAC"),
    ],
)
def test_a_shop_takes_tuples_starts_and_orders(source):
    assert starts_of(HYBRID, source) == [0, 7, 0, 5, 4, 14]


def test_unequal_machines_are_told_by_their_times():
    shop = schedcert.ShopInstance([[[4, 7, 9]], [[5, 2, 8]]])
    assert rows_of(shop, [["job", "machine", "start", "end"], [1, 1, 0, 7], [2, 2, 0, 8]]) == [
        (1, 1, 2, 0),
        (2, 1, 3, 0),
    ]
    assert rows_of(shop, [["job", "machine", "end"], [1, 1, 4], [2, 3, 8]]) == [(1, 1, 1, 0), (2, 1, 3, 0)]
    assert read_schedule(shop, [["job", "machine", "start"], [0, 1, 0], [1, 2, 0]]).warnings
    assert rows_of(shop, [[], [2, 1], []]) == [(1, 1, 2, 2), (2, 1, 2, 0)]


def test_ties_go_by_the_order_or_by_the_stage_before(files):
    # Job 2 overtakes job 1 at the first stage, and both leave the second at 4.
    shop = schedcert.ShopInstance([[2, 2, 1, 1], [1, 3, 1, 9]], [2, 2, 1, 2])
    (note,) = read_schedule(shop, [1, 2]).notes
    assert "ties in the given order" in note and "would end at 14" in note
    assert quick(shop, [1, 2]).objective == 15
    for source in ({"order": [1, 2], "ties": "previous"}, files.text("1 2\nties: previous\n")):
        assert quick(shop, source).objective == 14
    assert "given, previous" in refusal(read_schedule, shop, {"order": [1, 2], "ties": "last"})


def test_a_duration_that_contradicts_start_and_end_is_a_violation(files):
    shop = schedcert.ShopInstance([[0.1], [0.3]])
    rows = "job,stage,start,end,duration\n1,1,0,0.1,{}\n2,1,0.1,0.4,0.30000000000000004\n"
    assert [quick(shop, files.text(rows.format(each))).status for each in ("0.1", "")] == ["optimal"] * 2
    result = quick(shop, files.text(rows.format(5)))
    assert result.violations == ("job 1, stage 1 runs from 0 to 0.1, but its duration is given as 5",)
    assert check(result).ok and quick(shop, result).violations == result.violations
    saved = json.loads(result.to_json())
    saved["schedule"][0]["duration"] = 0.1
    assert not check(saved).ok


def test_a_row_for_each_job_is_an_order_if_its_times_agree(files):
    shop = schedcert.ShopInstance(TIMES, jobs=["Hub", "Rim", "Cog"])
    table = "Job,Due date,Completion\nJ2,9,7\nJ1,9,16\nJ3,9,{}\n\nTT,22\n"
    schedule = read_schedule(shop, files.text(table.format(24)))
    assert evaluate(shop, "makespan", schedule).score == (24,) and "row 6" in schedule.notes[0]
    assert "has the end 24, not 23" in refusal(read_schedule, shop, files.text(table.format(23)))


@pytest.mark.parametrize("seed", range(40))
def test_every_form_of_a_random_schedule_decodes_to_it(seed):
    shop = schedcert.read(random_workshop(seed, ("jobshop", "flow")[seed % 2], "makespan", 4, 3)[0])
    operations, jobs = shop.operations, shop.operations.job.tolist()
    random.Random(seed).shuffle(jobs)
    sequence = np.argsort(np.argsort(jobs, kind="stable")).tolist()
    schedule = shop.completed(shop.schedule_of(dispatched(operations, sequence)))
    rows = sorted(schedule_rows(shop, schedule), key=lambda row: row["start"])
    value = evaluate(shop, "makespan", schedule).score
    sources = [{"rows": [tuple(row.values()) for row in rows]}, rows]
    if shop.problem == "jobshop":
        pairs = {
            each: [(row["job"], row["operation"]) for row in rows if row["machine"] == each]
            for each in shop.machines
        }
        sources.append({"orders": pairs})
    for source in sources:
        evaluation = evaluate(shop, "makespan", read_schedule(shop, source))
        assert (evaluation.score, evaluation.violations) == (value, ())
