import random

import pytest

import schedcert
from helpers.format_files import TIMES, lines, refusal
from schedcert.formats.reading import read_all

CAPTION = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
TAILLARD = CAPTION + " 3 2 8736 27 22\nprocessing times :\n 4 5 9\n 7 2 6\n"


@pytest.mark.parametrize(
    ("content", "format", "machines", "routing"),
    [
        ("3\t2\n2\t1\t\n4\t5\t9\t\n7\t2\t6\t\n", "hfs", (2, 1), "flow"),
        ("3\r\n2\r\n2 1\r\n4 7\r\n5 2\r\n9 6", "hfs-jobs", (2, 1), "flow"),
        ("3 2\n2 1\n4 7\n5 2\n9 6\n", "hfs-jobs", (2, 1), "flow"),
        ("# ours\n3 2\n4 7\n5 2\n9 6\n", "openshop", (1, 1), "open"),
        (TAILLARD, "taillard", (1, 1), "flow"),
        ("3 2\n4 5 9\n7 2 6\n", "taillard", (1, 1), "flow"),
        ("3 2\n0 4 1 7\n0 5 1 2\n0 9 1 6\n", "orlib-flow", (1, 1), "flow"),
        ("instance tiny\n+++++\nOurs 3x2\n3 2\n0 4 1 7\n0 5 1 2\n0 9 1 6\n", "orlib-flow", (1, 1), "flow"),
    ],
)
def test_a_shop_layout_reads_the_same_detected_or_named(files, content, format, machines, routing):
    for shop in (files.read(content), files.read(content, format=format)):
        assert (shop.times, shop.machines, shop.routing, shop.name) == (TIMES, machines, routing, "data")
        assert f"read as {format}:" in shop.notes[0]


def test_tanaka_has_the_due_date_before_the_weight(files):
    single = files.read(" 2\n 22 119 1\n 38 112 9\n")
    assert (single.p, single.d, single.w) == ([22, 38], [119, 112], [1, 9])


def test_as_many_jobs_as_stages_needs_the_format(files):
    square = "2 2\n3 1\n4 5\n6 7\n"
    message = files.refusal(square)
    assert "--format hfs " in message and "--format hfs-jobs" in message
    assert files.read(square, format="hfs").times == [[4, 6], [5, 7]]
    assert files.read(square, format="hfs-jobs").times == [[4, 5], [6, 7]]
    assert files.read("2 2\n3 1\n4 5\n5 7\n").times == [[4, 5], [5, 7]]


def test_numbers_on_one_line_need_the_format(files):
    assert "--format" in files.refusal("3 2 2 1 4 5 9 7 2 6")
    assert files.read("3 2 2 1 4 5 9 7 2 6", format="hfs").times == TIMES


def test_a_format_that_the_lines_contradict_is_refused(files):
    assert "use --format hfs-jobs" in files.refusal("3\n2\n2 1\n4 7\n5 2\n9 6\n", format="hfs")
    assert "use --format hfs-jobs" in files.refusal("3 2\n2 1\n4 7\n5 2\n9 6\n", format="hfs")


def test_counts_that_do_not_fit_are_spelt_out(files):
    message = files.refusal("3 2\n2 1\n4 5 9\n7 2\n")
    assert "hfs expects 1 row of 2 and then 2 rows of 3" in message and "1 line of 3" in message
    assert "do not fit" in files.refusal("3\n2\n2 1\n4 7\n5 2\n")
    assert "do not fit" in files.refusal(TAILLARD + "1\n")
    assert "line 3: 'x' is not a number" in files.refusal("3 2\n2 1\n4 x 9\n7 2 6\n")
    assert "negative" in files.refusal("3 2\n2 1\n4 -5 9\n7 2 6\n")


def test_a_file_of_many_needs_an_index(files):
    path = files.text(TAILLARD + TAILLARD.replace("4 5 9", "1 5 9"))
    assert "holds 2 instances" in refusal(schedcert.read, path)
    assert [each.name for each in read_all(path)] == ["data#1", "data#2"]
    assert schedcert.read(path, index="2").times[0] == [1, 7]
    assert "2 instances" in refusal(schedcert.read, path, index=3)
    assert "at least 1" in refusal(schedcert.read, path, index=0)


@pytest.mark.parametrize(("size", "count", "width"), [(40, 125, 20), (5, 125, 20), (50, 3, 20), (12, 2, 12)])
def test_the_size_of_weighted_tardiness_instances_is_inferred(files, size, count, width):
    draw = random.Random(size).randint
    made = [[[draw(1, most) for _ in range(size)] for most in (100, 10, 2000)] for _ in range(count)]
    flat = [number for instance in made for block in instance for number in block]
    path = files.text(lines([flat[at : at + width] for at in range(0, len(flat), width)], " "))
    for found in (read_all(path), read_all(path, format="orlib-wt")):
        assert [[each.p, each.w, each.d] for each in found] == made


def test_a_table_with_no_header_is_not_weighted_tardiness(files):
    assert "no header" in files.refusal(lines([[20 + row, 3, 400] for row in range(125)], " "))


def test_options_change_a_shop_and_apply_to_nothing_else(files):
    shop = files.read("3 2\n4 7\n5 2\n9 6\n", routing="flow", machines="2,3")
    assert (shop.routing, shop.machines, shop.times) == ("flow", (2, 3), TIMES)
    assert schedcert.read("example:shop", machines=2).machines == (2, 2, 2, 2)
    assert "3 machine counts for 2 stages" in files.refusal(TAILLARD, machines=[1, 2, 3])
    for option in ({"machines": "2"}, {"routing": "open"}, {"columns": "p,d"}, {"sheet": "Data"}):
        assert "does not apply" in refusal(schedcert.read, "example:single", **option)
    assert "does not apply" in files.refusal(TAILLARD, format="taillard", columns="p,d")
    assert "did you mean 'hfs'" in files.refusal(TAILLARD, format="hsf")
