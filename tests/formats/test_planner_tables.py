"""Tables as an ERP or a planner writes them, each with its right reading."""

from fractions import Fraction
from functools import partial

import pytest

import schedcert
from helpers.advice import follow_advice
from helpers.format_files import refusal

WEEK = {"origin": "2027-01-11 07:00", "calendar": "Mon-Fri 07:00-15:30"}
HEADER = ["Order No", "Step", "Work Centre", "Time (min)"]
STEPS = [["A", 10, "Saw", 20], ["A", 20, "Weld", 30], ["B", 10, "Weld", 15]]
ROUTES = [[{"Saw": 20}, {"Weld": 30}], [{"Weld": 15}]]


def with_column(heading, cells):
    return [[*row, cell] for row, cell in zip([HEADER, *STEPS], [heading, *cells], strict=True)]


def advised(source, **options):
    return follow_advice(partial(schedcert.read, source), blanks={"N": "2"}, **options)


@pytest.mark.parametrize("header", [HEADER, ["job", "op", "machine", "p"]])
def test_jobs_of_one_step_keep_their_machines(header):
    rows = [header, ["A", 10, "Weld", 5], ["B", 10, "Saw", 6], ["C", 10, "Weld", 7]]
    for source in (rows, [[row[0], *row[2:]] for row in rows]):
        shop = schedcert.read(source)
        assert (shop.routes, shop.warnings) == ([[{"Weld": 5}], [{"Saw": 6}], [{"Weld": 7}]], ())


def test_a_number_under_machines_may_be_no_machine():
    rows = [["job", "time", "Machines"], ["A", 3, 1], ["B", 4, 2]]
    assert "kept to the machine" in schedcert.read(rows).warnings[0]
    assert "another problem" in refusal(schedcert.read, rows, machines=2)


@pytest.mark.parametrize(
    ("heading", "cells", "cause"),
    [
        ("Status", ["R2", "R2", "K"], "work that is done"),
        ("Parent Order", ["SO-1", "SO-1", None], "precedences"),
        ("Ylätilaus", ["B", "B", None], "names other jobs, such as 'B'"),
        ("Lead operator", ["Ann", "Ann", "Ann"], "people or tools"),
        ("Asentaja", ["Ann", "Ann", "Ann"], "a person"),
        ("Our hard deadline", [90, 90, 40], "hard deadlines"),
        ("Queue time", [None, 30, None], "waits between steps"),
        ("Unit", ["h", "min", "min"], "units of time"),
        ("Lot", [5, 5, 9], "numbers"),
        ("Start", [0, 50, 0], "numbers"),
        ("Alt machine", ["Laser", None, None], "may name a machine"),
    ],
)
def test_an_unread_column_is_named_with_its_cause(heading, cells, cause):
    shop = schedcert.read(with_column(heading, cells))
    (warning,) = shop.warnings
    assert warning.startswith(f"'{heading}' was not used")
    assert cause in warning
    assert (shop.routes, shop.provenance.unread) == (ROUTES, (f"'{heading}'",))
    assert advised(with_column(heading, cells))[-1].warnings == ()


@pytest.mark.parametrize("name", ["S", "h", "Saw"])
def test_the_only_machine_may_be_named_like_a_unit_of_time(name):
    rows = [["job", "p", "d", "machine"], ["A", 3, 9, name], ["B", 4, 9, name]]
    assert schedcert.read(rows).warnings == ()


def test_a_note_that_names_another_job_is_no_mere_description():
    rows = [["job", "p", "d", "Note"], ["WO-1", 3, 9, "rush"], ["WO-2", 4, 9, "only after WO-1"]]
    assert "such as 'WO-1'" in schedcert.read(rows).warnings[0]


def test_a_column_beyond_an_empty_one_is_judged_too():
    rows = [["job", "p", "d", None, "Follows"], ["Hub", 3, 9, None, "Rim"], ["Rim", 4, 9, None, None]]
    assert "'Follows' was not used, but it names other jobs" in schedcert.read(rows).warnings[0]


def test_parts_of_one_order_are_not_merged_in_silence():
    rows = [["Order", "Part", "Step", "Machine", "Time"], ["A", "X", 10, "Saw", 3], ["A", "Y", 10, "Mill", 2]]
    assert "'Part' was not used, but it tells apart" in schedcert.read(rows).warnings[0]


def test_a_release_date_beside_a_later_step_is_not_held_in_silence():
    rows = with_column("Release date", [None, "2027-01-12 07:00", None])
    shop = schedcert.read(rows, **WEEK)
    assert "holds back all of job 'A'" in shop.warnings[0]
    assert (shop.release, len(shop.provenance.unread)) == ([510, 0], 1)
    assert [each.release for each in advised(rows, **WEEK)] == [[0, 0]]
    assert not schedcert.read(with_column("Earliest Start", ["2027-01-12", None, None]), **WEEK).warnings


LOTS = [["A", 10, "Saw", 15, "0.5", 100], ["A", 20, "Weld", None, 2, None], ["B", 10, "Weld", 45, 0, 7]]


@pytest.mark.parametrize(
    ("setup", "piece", "times", "unit"),
    [
        ("Setup Time (min)", "Run Time per Piece (min)", [65, 200, 45], "minutes"),
        ("Set-up (min)", "minutes each", [65, 200, 45], "minutes"),
        ("Rüstzeit (min)", "Stückzeit (s)", [950, 200, 2700], "seconds"),
    ],
)
def test_a_time_is_the_setup_plus_the_quantity_times_the_time_for_a_piece(files, setup, piece, times, unit):
    shop = files.read([[*HEADER[:3], setup, piece, "Qty"], *LOTS])
    assert shop.routes == [[{"Saw": times[0]}, {"Weld": times[1]}], [{"Weld": times[2]}]]
    assert (shop.timeline.time_unit, shop.warnings) == (unit, ())


def test_a_run_time_is_multiplied_with_a_warning():
    rows = [["job", "Quantity", "Run time", "due"], ["A", 100, "1.5", 200], ["B", 3, "0.1", 9]]
    single = schedcert.read(rows)
    assert single.p == [150, Fraction(3, 10)]
    assert "for one piece" in single.warnings[0]
    assert [each.p[0] for each in advised(rows)] == [150, Fraction(3, 2)]


def test_other_times_are_multiplied_only_on_request():
    rows = with_column("Quantity", [2, 2, 3])
    assert schedcert.read(rows).routes == ROUTES
    assert [each.routes[1] for each in advised(rows)] == [[{"Weld": 45}], [{"Weld": 15}]]
    flow = [["job", "Qty", "Cut", "Weld"], ["A", 10, 2, "-"], ["B", 5, 1, 4]]
    assert [each.times for each in advised(flow)] == [[[20, 0], [5, 20]], [[2, 0], [1, 4]]]
    assert [each.routes[1] for each in advised(with_column("Setup", [1, 2, 3]))] == [
        [{"Weld": 18}],
        ROUTES[1],
    ]


@pytest.mark.parametrize(
    ("cell", "message"),
    [(-2, "the quantity -2 is negative"), ("1e400", "1E+400 is beyond"), (None, "a number is missing")],
)
def test_a_faulty_quantity_is_named(cell, message):
    rows = with_column("Quantity", [2, 2, cell])
    assert f"row 4, 'Quantity': {message}" in refusal(
        schedcert.read, rows, columns="job,op,machine,p,Quantity"
    )


def test_a_time_for_one_piece_needs_a_quantity():
    rows = [["job", "Time per piece", "due", "Määrä"], ["A", 2, 50, 10], ["B", 3, 60, 4]]
    assert "each job is one piece" in schedcert.read(rows).warnings[0]
    assert advised(rows)[0].p == [20, 12]


def test_a_priority_is_read_either_way():
    rows = [["job", "p", "d", "Priority"], ["Urgent", 5, 5, 1], ["Stock", 5, 5, 3]]
    assert [each.w for each in advised(rows)] == [[3, 1], [1, 3], [1, 1]]
    assert "a larger number is more urgent" in schedcert.read(rows, columns="p,d,w=Priority").warnings[0]
    (ranked,) = advised(rows, columns="p,d,w=Priority")
    assert (ranked.w, ranked.warnings) == ([3, 1], ())
    assert "1 has the weight 3" in " ".join(ranked.notes)


def test_operation_and_machine_are_told_apart_in_columns():
    shop = schedcert.read(with_column("Item", "XXY"), columns="job=Order No,operation,machine,p")
    assert (shop.routes, shop.warnings) == (ROUTES, ())


@pytest.mark.parametrize(
    "labels",
    [("j0101", "j0102", "j0201"), ("O11", "O12", "O21"), ("A-1", "A-2", "B-1"), ("J1O0", "J1O1", "J2O0")],
)
def test_rows_may_be_labelled_by_job_and_operation(labels):
    body = [[label, *times] for label, times in zip(labels, [(4, 7), (6, None), (5, 9)], strict=True)]
    routes = [[{"M1": 4, "M2": 7}, {"M1": 6}], [{"M1": 5, "M2": 9}]]
    assert schedcert.read([["Operation", "M1", "M2"], *body]).routes == routes
    as_operations, as_jobs = advised([[None, "M1", "M2"], *body])
    assert (as_operations.routes, as_jobs.job_count) == (routes, 3)


@pytest.mark.parametrize("numbers", [range(10, 30), range(1000, 1150)])
def test_jobs_that_count_on_are_no_operations(numbers):
    assert not schedcert.read([["job", "M1", "M2"], *([f"J{at}", 20, 7] for at in numbers)]).warnings


def test_a_share_is_no_machine():
    rows = [["job", "operation", "minutes", "good (%)"], ["A", "Cast", 7, 98], ["A", "Buff", 2, 99]]
    assert "each was read as a machine" in schedcert.read(rows).warnings[0]
    assert advised(rows)[0].routes == [[{"Cast": 7}, {"Buff": 2}]]
    assert (
        "'Hyvät %' does not sound" in schedcert.read([["job", "Cut", "Hyvät %"], ["A", 70, 98]]).warnings[0]
    )


@pytest.mark.parametrize(
    "content",
    [
        "İŞ EMRİ,TEZGAH,SIRA,SÜRE (dk)\nA,T2,2,4\nA,T1,1,3\nB,T2,1,5\nB,T1,2,6\n",
        "Työ,Vaihe,Kone,Kesto\n1,1,1,3\n1,2,2,4\n2,1,2,5\n2,2,1,6\n",
        "Työ,Kone,Kesto\n1,1,3\n1,2,4\n2,2,5\n2,1,6\n",
        "Job,Step,Kone,Kesto\n1,1,1,3\n1,2,2,4\n2,1,2,5\n2,2,1,6\n",
        "Työ,Kone,Aika,Kone,Aika\nA,T1,3,T2,4\nB,T2,5,T1,6\n",
        "Työ,Kone 1,Aika 1,Kone 2,Aika 2\nA,1,3,2,4\nB,2,5,1,6\n",
        "A,10,T1,3\nA,20,T2,4\nB,10,T2,5\nB,20,T1,6\n",
    ],
)
def test_the_first_advice_reads_a_job_shop_in_another_language(files, content):
    shop = advised(files.text(content))[0]
    found = [[(name[-1], time) for ways in route for name, time in ways.items()] for route in shop.routes]
    assert found == [[("1", 3), ("2", 4)], [("2", 5), ("1", 6)]]


def test_foreign_due_dates_are_no_second_stage_in_silence():
    rows = [["Tilaus", "Kesto", "Eräpäivä"], ["A", 5, 9], ["B", 4, 8], ["C", 3, 12], ["D", 6, 17]]
    assert advised(rows)[0].d == [9, 8, 12, 17]


@pytest.mark.parametrize(
    "content",
    [
        "job,machine,dur,machine,dur\nA,Saw,20,Weld,30\nB,Weld,15,,\n",
        "job,Time 1,Machine 1,Time 2,Machine 2\nA,20,Saw,30,Weld\nB,15,Weld,-,-\n",
        "M1,T1,M2,T2\nSaw,20,Weld,30\nWeld,15,,\n",
    ],
)
def test_a_row_may_hold_a_route_as_pairs(files, content):
    shop = files.read(content)
    assert (shop.routes, shop.warnings) == (ROUTES, ())


@pytest.mark.parametrize(("title", "end"), [("", "\n"), ("Our shop\n", ",\n")])
def test_two_matrices_with_nothing_between_them(files, title, end):
    path = files.text(title + end.join(["4,3,7", "5,9,3", "1,2,3", "3,1,2", ""]))
    assert schedcert.read(path).routes[1] == [{"3": 5}, {"1": 9}, {"2": 3}]
    assert [each.job_count for each in advised(path)] == [4]


def test_rows_that_could_be_stages_are_read_either_way():
    rows = [["job", 1, 2, 3], ["Cutting", 4, 5, 9], ["Welding", 7, 2, 6]]
    assert [each.times for each in advised(rows)] == [[[4, 7], [5, 2], [9, 6]], [[4, 5, 9], [7, 2, 6]]]


def test_advice_that_would_lose_the_titles_machines_is_not_given():
    rows = [["Number of machines", 3], [], ["job", "p", "Tila"], ["A", 4, "auki"], ["B", 5, "auki"]]
    assert "--columns names the wanted columns" in schedcert.read(rows).warnings[-1]


def test_a_line_of_sizes_must_count_the_rows(files):
    assert files.read("2 3\n0 5 20\n3 4 31\n", columns="r,p,-").r == [0, 3]
    assert "row 2 has 3 cells" in files.refusal("3 3\n0 5 20\n3 4 31\n", columns="r,p,-")


def test_an_empty_column_of_jobs_is_the_cause():
    rows = [HEADER, *([None, *row[1:]] for row in STEPS)]
    assert "'Order No' is empty, so the operations have no names of jobs" in refusal(schedcert.read, rows)


def test_sheets_that_cannot_be_joined_are_pointed_out(files):
    orders = [["Order No", "Item", "Quantity"], ["A", "Hub", 5], ["B", "Rim", 2]]
    routing = [
        ["Item", "Step", "Work Centre", "Foo", "Bar"],
        ["Hub", 10, "Saw", 5, 2],
        ["Rim", 10, "Mill", 9, 1],
    ]
    message = schedcert.read(files.xlsx({"Orders": orders, "Routing": routing})).warnings[-1]
    assert "'Orders' and 'Routing' by 'Item'" in message
    assert "how to join them" in message


def test_a_sheet_that_names_jobs_is_not_dropped_in_silence(files):
    sheets = {"Steps": [HEADER, *STEPS], "Links": [["First", "Then"], ["A", "B"]], "About": [["Our plan"]]}
    shop = schedcert.read(files.xlsx(sheets))
    (warning,) = shop.warnings
    assert "'Links' could not be read, though it names 'A'" in warning
    assert shop.provenance.unread == ("sheet 'Links'",)
    assert schedcert.read(files.xlsx(sheets), sheet="Steps").warnings == ()


def test_a_faulty_cell_draws_no_advice_on_columns(files):
    cyclic = "cycle,machine,p,earliest,latest,window_start,window_end\n1,A,2,0,4,1,4\n2,B,2,4,9,5,8\n"
    for content in (cyclic, "job,Cut,Weld\nA,3,4x\nB,2,5\n", "job,p,Tila\nA,3x,auki\nB,2,valmis\n"):
        assert "--columns" not in files.refusal(content)


def test_advice_on_rows_side_by_side_works_in_python_too():
    rows = [["job", "p", "d", None, "job", "p", "d"], ["A", 3, 9, None, "B", 4, 8]]
    assert [each.p for each in advised(rows)] == [[3], [4]]
