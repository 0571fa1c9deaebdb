import pytest

import schedcert
from helpers.format_files import SHOP, TIMES, refusal
from schedcert.solving.schedule_reading import read_schedule

HEAD = ["Order", "Saw", "Drill", "Coat"]
BODY = [
    ["Hub", 40, 25, 30],
    ["Axle", 35, 50, 20],
    ["Rim", 20, 45, 60],
    ["Cog", 55, 30, 25],
    ["Pin", 30, 35, 40],
]


def with_column(heading, cells):
    return [[*row, cell] for row, cell in zip([HEAD, *BODY], [heading, *cells], strict=True)]


@pytest.mark.parametrize(
    ("heading", "cells", "doubt"),
    [
        ("Kunde will", [200, 150, 300, 260, 180], "far larger"),
        ("Paino", [1, 3, 2, 1, 1], "far smaller"),
        ("Klar", [0, 10, 10, 30, 45], "rises from 0"),
        ("Pieces", [20, 30, 50, 25, 40], "does not sound like"),
    ],
)
def test_a_column_unlike_the_others_stays_with_a_warning(files, heading, cells, doubt):
    shop = files.read(with_column(heading, cells))
    assert shop.stage_count == 4 and doubt in shop.warnings[0] and heading in shop.warnings[0]
    assert not files.read(with_column(heading, cells), columns=[*HEAD[1:], heading]).warnings
    assert not files.read(with_column("Pack", [15, 60, 20, 35, 10])).warnings


@pytest.mark.parametrize("first", [46395, 20270108])
def test_a_column_of_dates_is_no_stage(files, first):
    assert "looks like dates" in files.refusal(with_column("Toimitus", [first + day for day in range(5)]))


def test_a_sum_is_no_stage_and_no_job(files):
    shop = files.read(with_column("Yhteensä", [sum(row[1:]) for row in BODY]))
    assert shop.stages == tuple(HEAD[1:]) and "left out" in shop.warnings[0]
    assert "row 2 is the sum" in files.read([HEAD, ["All", 75, 75, 50], *BODY[:2]]).warnings[0]
    assert "row 7 is the mean" in files.read([HEAD, *BODY, ["Ø", 36, 37, 35]]).warnings[0]


@pytest.mark.parametrize("at", [0, 1, 6])
def test_a_row_of_small_counts_is_understood_or_doubted(files, at):
    rows = [HEAD, *BODY]
    for label in ("Stations", "Workstations", "No. of lines", "Servers"):
        shop = files.read([*rows[:at], [label, 2, 3, 1], *rows[at:]])
        assert (shop.machines, shop.job_count, shop.warnings) == ((2, 3, 1), 5, ())
    doubted = [*rows[:at], [None if at == 0 else "Crew", 2, 3, 1], *rows[at:]]
    assert "label it machines" in files.read(doubted).warnings[0]


def test_a_short_job_among_its_kind_is_a_job(files):
    assert not files.read([HEAD, ["J1", 1, 2, 1], ["J2", 20, 30, 25], ["J3", 30, 20, 25]]).warnings


def test_routes_are_not_taken_for_times_in_silence(files):
    assert "routes" in files.read([HEAD, ["Hub", 2, 1, 3], ["Rim", 3, 2, 1]]).warnings[0]


@pytest.mark.parametrize("corner", ["Time", "Duration (min)", "p"])
def test_a_corner_may_say_what_the_numbers_are(files, corner):
    assert files.read([[corner, "Cut", "Weld"], *SHOP[1:]]).times == TIMES
    assert files.read([[corner, "M1", "M2"], [1, 4, 7], [2, 5, 2], [3, 9, 6]]).times == TIMES


@pytest.mark.parametrize(
    "content", ["job,time\nA,8\nB,3\n", ",p\nA,8\nB,3\n", "job,Milling\nA,8\nB,3\n", "8\n3\n"]
)
def test_a_list_of_times_with_machines_is_one_stage(files, content):
    shop = files.read(content, machines=2)
    assert (shop.times, shop.machines) == ([[8], [3]], (2,))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [("gbk", ["工件", "齿轮", "焊接", "壳"]), ("cp949", ["작업", "절단", "용접", "도장"])],
)
def test_a_few_names_tell_chinese_from_korean(files, encoding, names):
    content = "job,p,d\n" + "".join(f"{name},1,2\n" for name in names)
    assert files.read(content.encode(encoding)).jobs == tuple(names)


def test_counts_stand_out_in_other_ways_than_size(files):
    hours = [[name, *(time / 40 for time in times)] for name, *times in BODY]
    for rows in (
        [HEAD, ["Platser", 2, 3, 1], *hours],
        [HEAD, ["Machines on line B", 2, 3, 1], ["Hub", 1, 2, 2]],
        [[*HEAD, "due"], ["Platser", 2, 3, 1], ["Hub", 1, 2, 2, 9]],
    ):
        assert "label it machines" in files.read(rows).warnings[0]


def test_numbered_columns_out_of_order(files):
    assert "left to right" in files.read("job,M1,M10,M2\nA,3,4,5\n").warnings[0]
    assert files.read("S1M2,S1M1,S2M1\n3,4,5\n").times == [[[4, 3], 5]]


@pytest.mark.parametrize("day", ["2027-01-1{}", "Jan 1{} 2027"])
def test_dates_under_an_unknown_heading_are_named(files, day):
    shop = files.read(with_column("Toimitus", map(day.format, range(5))))
    assert shop.stage_count == 3 and "'Toimitus' was not used, but it holds dates" in shop.warnings[0]


def test_counts_may_be_named_like_a_job_out_of_turn(files):
    assert (
        "small counts" in files.read([HEAD, ["K", 2, 3, 1], ["A", 20, 30, 25], ["B", 30, 20, 25]]).warnings[0]
    )


@pytest.mark.parametrize(
    ("rows", "is_doubted"),
    [
        ("Ovens,4,3,5\nJ1,2,1,3\nJ2,3,4,2\nJ3,5,2,2", True),
        ("A,2,1,3\nB,3,4,2\nC,5,2,2\nOvens,20,3,15", True),
        ("Arbeitsplätze,4,3,5\ncoat,2,1,3\nshirt,3,4,2", True),
        ("ovens,4,3,5\n\ncoat,2,1,3\nshirt,3,4,2", True),
        ("ovens,3,3,3\ncoat,2,1,3\nshirt,3,4,2", True),
        ("scarf,4,3,5\ncoat,2,1,3\nshirt,3,4,2", False),
        ("Machine bed,4,3,5\nMachine arm,2,1,3\nMachine base,3,4,2", False),
        ("J1,3,3,3\nJ2,2,1,3\nJ3,3,4,2", False),
    ],
)
def test_counts_as_large_as_the_times_show_in_their_label_or_place(files, rows, is_doubted):
    warnings = files.read(f"job,Cut,Sew,Pack\n{rows}\n").warnings
    assert ["If it counts the machines" in each for each in warnings] == [True] * is_doubted


def test_a_mistyped_machine_of_a_stage_is_not_taken_for_a_stage_in_silence(files):
    shop = files.read("job,Weld M1,Wled M2,Paint\nmachines,2,2,1\nA,37,30,26\nB,46,41,42\n")
    assert "stage of equal machines" in shop.warnings[0]


def test_a_row_too_many_is_not_taken_for_due_dates_in_silence(files):
    assert "a job too few" in files.read("2\n2\n49 84\n32 37\n41 67\n").warnings[0]
    assert not files.read("2\n2\n149 84\n32 37\n41 67\n").warnings


def test_a_row_too_many_is_not_taken_for_machines_in_silence(files):
    assert "a row too few" in files.read("2\n3\n49 84 51\n32 37 61\n41 67 33\n").warnings[0]


def test_a_mistyped_row_is_no_caption(files):
    assert "'3O6' is not a number" in files.refusal("2\n3O6 211\n384 520 807\n790 271 394\n")


@pytest.mark.parametrize(("one", "other", "stray"), [(1, 2, "about 1"), ("A", "B", "#REF!")])
def test_a_stray_label_does_not_part_a_job_in_silence(files, one, other, stray):
    rows = [[job, machine, 5] for job in (one, other) for machine in ("Saw", "Mill", "Drill")]
    rows[1][0] = stray
    assert (
        f"row 3, 'job': '{stray}' is no name" in files.read([["job", "machine", "time"], *rows]).warnings[0]
    )


def test_a_stray_label_does_not_renumber_the_machines_of_a_plan(files):
    plan = files.text("job,stage,machine,start\n1,1,1,0\n2,1,n/a,0\n3,1,2,4\n")
    assert "'n/a' is no number" in refusal(read_schedule, schedcert.ShopInstance([[4]] * 3, [3]), plan)
