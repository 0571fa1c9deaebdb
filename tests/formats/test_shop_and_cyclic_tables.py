from fractions import Fraction

import pytest

import schedcert
from helpers.advice import suggestions
from helpers.format_files import SHOP, TIMES, lines, sideways
from schedcert.numeric.jsontext import dumps

BODY = SHOP[1:]


@pytest.mark.parametrize(
    "header",
    [
        ["Job", "Machine 1", "Machine 2"],
        [None, "machine1", "machine2"],
        ["Auftrag", "Sägen", "Bohren"],
        ["零件", "切割", "焊接"],
        ["job", 1, 2],
        [None, 1, 2],
        ["job", "Cut", "Finish"],
        ["job", "Time (M1)", "Time (M2)"],
    ],
)
def test_a_column_for_each_stage_is_a_flow_shop(files, header):
    shop = files.read([["Week 3"], header, *BODY])
    assert (shop.times, shop.jobs, shop.stages) == (TIMES, ("A", "B", "C"), tuple(header[1:]))
    assert (shop.routing, shop.machines) == ("flow", (1, 1))
    assert "one machine a stage" in shop.notes[-1]


def test_letters_name_jobs_and_stages(files):
    assert files.read("job,A,B,C,D\nx,1,2,3,4\n").stages == ("A", "B", "C", "D")
    shop = files.read([SHOP[0], *([name, 1, 2] for name in "ABCDEFGHIJKLMNOPQRSTUVW")])
    assert shop.job_count == 23


@pytest.mark.parametrize(
    ("heading", "ids"), [("Työ", [2, 3, 1]), ("Työ", [4711, 815, 1020]), (None, [8, 5, 7])]
)
def test_a_leading_column_of_ids_is_no_stage(files, heading, ids):
    rows = [[heading, "Cut", "Weld"], *([name, *times] for name, times in zip(ids, TIMES, strict=True))]
    shop = files.read(rows)
    assert (shop.jobs, shop.times) == (tuple(ids), TIMES)


def test_a_first_column_that_could_be_ids_or_times_is_refused(files):
    rows = [["Cut", "Weld"], *TIMES]
    assert suggestions(files.refusal(rows)) == [{"columns": "job=Cut,Weld"}, {"columns": "Cut,Weld"}]
    assert files.read(rows, columns="Cut,Weld").times == TIMES
    assert files.read(rows, columns="job=Cut,Weld").jobs == (4, 5, 9)
    assert files.read([["M1", "M2"], [1, 5], [2, 6]]).times == [[1, 5], [2, 6]]


@pytest.mark.parametrize("at", [0, 1, 4])
def test_a_row_of_machines_makes_it_hybrid(files, at):
    shop = files.read([*SHOP[:at], ["Machines", 3, 2], *SHOP[at:]])
    assert (shop.machines, shop.times, shop.stages) == ((3, 2), TIMES, ("M1", "M2"))


@pytest.mark.parametrize(
    "label", ["No. of machines", "Parallel machines", "Machines (identical)", "m_k", "Machine"]
)
def test_the_row_of_machines_in_other_words(files, label):
    assert files.read([*SHOP, [label, 3, 2]]).machines == (3, 2)


def test_the_row_of_machines_wherever_the_job_column_is(files):
    shop = files.read("M1,M2,Note,job\n3,2,ok,machines\n4,7,ok,A\n")
    assert (shop.machines, shop.times) == ((3, 2), TIMES[:1])


def test_a_corner_may_speak_of_the_headings(files):
    assert files.read("Machine,1,2\nJ1,4,7\nJ2,5,2\nJ3,9,6\n").times == TIMES
    assert files.read([["Machine/Job", "M1", "M2"], *BODY]).times == TIMES


def test_options_give_machines_and_routing(files):
    shop = files.read(SHOP, machines="3,2", routing="open")
    assert (shop.machines, shop.routing, shop.jobs) == ((3, 2), "open", ("A", "B", "C"))
    assert not any("one machine" in note for note in shop.notes)
    assert files.read(TIMES, machines=[3, 2]).times == TIMES


@pytest.mark.parametrize(
    "rows",
    [
        [["Stage", "A", "B", "C"], ["Cut", 4, 5, 9], ["Weld", 7, 2, 6]],
        [["Machines", "A", "B", "C"], ["Cut", 4, 5, 9], ["Weld", 7, 2, 6]],
        [[None, "J1", "J2", "J3"], ["Cut", 4, 5, 9], ["Weld", 7, 2, 6]],
        [["Job", 1, 2, 3], ["Machine 1", 4, 5, 9], ["Machine 2", 7, 2, 6]],
        [["Machine", 1, 2, 3], [1, 4, 5, 9], [2, 7, 2, 6]],
        sideways(SHOP),
    ],
)
def test_a_row_for_each_stage_is_turned(files, rows):
    shop = files.read(rows)
    assert shop.times == TIMES and "sideways" in shop.notes[0]


def test_a_sideways_shop_keeps_its_machines(files):
    assert files.read(sideways([*SHOP, ["machines", 3, 2]])).machines == (3, 2)


def test_empty_cells_and_dashes_are_skipped_stages(files):
    assert files.read("job,M1,M2\nA,,7\nB,5,-\n").times == [[0, 7], [5, 0]]


def test_totals_and_results_are_no_stages_or_jobs(files):
    rows = [["job", "M1", "M2", "Total", "Finish", "Note"], *([*row, sum(row[1:]), 40, "ok"] for row in BODY)]
    shop = files.read([*rows, ["Total", 18, 15, 33]])
    assert shop.times == TIMES and "'Total', 'Finish', 'Note', row 5" in shop.notes[0]
    assert files.read([*SHOP, [], ["Makespan", 24]]).times == TIMES
    assert "'Työ' counted among" in files.read("No,Työ,M1,M2\n1,101,3,4\n").warnings[0]
    assert "sum of the others" in files.read([["M1", "M2"], *TIMES, [18, 15]]).warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("job,M1,M2,Setup M1\nA,1,2,3\n", "set-up times"),
        ("job,M1,M2,Quantity\nA,1,2,3\n", "no stage"),
        ("job,M1,M2,Speed\nA,1,2,3\n", "unequal speed"),
        (",Work,,Set-up\njob,M1,M2,M3\nA,1,2,3\n", "grouped"),
        ("job,M1,M2\nA,1,2\nspeed,1,3\n", "another problem"),
        ("job,Cut,Weld\nA,5 min,2\n", "'5 min' is not a number"),
        ("job,M1,M2\nA,1,2\nB,,\n", "row 3: the job has no times"),
        ("job,M1,M2\nmachines,2,\nA,1,2\n", "missing"),
        ("job,1,2,3\nCutting,4,5,9\nWelding,7,2,6\n", "could be jobs or stages"),
        ("A,B,job\n3,9,p\n15,9,d\n", "names of fields"),
        ("job,A,B\nKesto,3,9\nd,15,9\nw,4,8\n", "no processing times"),
        ("job,M1,T1,M2,T2\n1,2,5,1,6\n", "one route"),
        ("job,Customer ID,Cut,Weld\nA,4711,3,4\n", "'Customer ID' does not sound like"),
        ("job,M1,M2,Start M2\nA,1,2,1\n", "'Start M2' does not sound like"),
        ("job,Work,Days until due\nA,1,2\n", "does not sound like"),
        ("job,start,end\nA,0,3\n", "expected columns p and d"),
    ],
)
def test_what_is_no_plain_shop_is_refused(files, content, message):
    assert message in files.refusal(content)


def test_columns_choose_and_order_the_stages(files):
    shop = files.read([[*row, 9] for row in [["job", "M1", "M2"], *BODY]][1:], columns="job,a,b,-")
    assert shop.times == TIMES
    assert files.read("job,M1,M2,Due\nA,1,2,3\n", columns="M2,M1").times == [[2, 1]]


RUNS = [
    [
        "Cycle",
        "Machine",
        "Duration",
        "Predecessors",
        "Earliest start",
        "Latest start",
        "Window start",
        "Window end",
    ],
    [1, "Oven", 2, "Oven; Cold press", 0, 4, 1, 4],
    [1, "Cold press", 4.5, "Cold press", 0, 3, 1, 6],
    [2, "Oven", None, None, 4, 9, 5, 8],
    [2, "Cold press", 4.5, "Cold press", 5, 9, 7, 9],
]
CYCLIC = {
    "problem": "cyclic",
    "name": "data",
    "machines": ["Oven", "Cold press"],
    "p": [2, 4.5],
    "predecessors": [["Oven", "Cold press"], ["Cold press"]],
    "earliest": [[0, 0], [4, 5]],
    "latest": [[4, 3], [9, 9]],
    "window_start": [[1, 1], [5, 7]],
    "window_end": [[4, 6], [8, 9]],
}


def as_text(instance):
    return dumps(instance.to_json())


def test_a_cyclic_table_in_any_row_order(files):
    expected = as_text(schedcert.read(CYCLIC))
    for rows in (RUNS, [RUNS[0], *RUNS[3:], *RUNS[1:3]], sideways(RUNS)):
        assert as_text(files.read(rows)) == as_text(schedcert.read(files.xlsx(rows))) == expected
    assert as_text(files.read(lines(RUNS, "\t").replace(".", ",").replace(";", ","))) == expected


def test_a_cyclic_table_takes_slopes_and_times_by_cycle(files):
    rows = [[*row, slope] for row, slope in zip(RUNS, ["Late penalty", 3, 0.5, None, 2], strict=True)]
    rows[3][2] = 7
    expected = {**CYCLIC, "p": [[2, 4.5], [7, 4.5]], "late_penalty": [[3, Fraction(1, 2)], [3, 2]]}
    assert as_text(files.read(rows)) == as_text(schedcert.read(expected))


def test_without_predecessors_a_machine_follows_itself(files):
    cyclic = files.read([[*row[:3], *row[4:]] for row in RUNS])
    assert cyclic.predecessors == [["Oven"], ["Cold press"]] and "no predecessors" in cyclic.notes[1]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (RUNS[:-1], "no row for cycle 2, machine Cold press"),
        ([*RUNS, RUNS[1]], "row 2 and row 6: cycle 1, machine 'Oven' appears twice"),
        ([row[:-1] for row in RUNS], "found no window_end"),
        ([*RUNS[:3], [2, "Oven", 2, "Oven", 4, 9, 5, 8], RUNS[4]], "different predecessors"),
        ([RUNS[0], [1, "Oven", 2, "Kiln", 0, 4, 1, 4]], "row 2, 'Predecessors': there is no machine 'Kiln'"),
        ([[*RUNS[0], "late penalti"], [1, 1, 2, 1, 0, 4, 1, 4, 3]], "did you mean 'late_penalty'"),
        ([[*RUNS[0], "setup"], [1, 1, 2, 1, 0, 4, 1, 4, 3]], "set-up times"),
    ],
)
def test_a_faulty_cyclic_table_is_refused(files, rows, message):
    assert message in files.refusal(rows)
