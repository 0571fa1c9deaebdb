"""A schedule is read in its instance's words: its headings, its units and its own step numbers."""

import json
import random
from datetime import timedelta

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import schedcert
from helpers.format_files import refusal
from schedcert.api import as_schedule
from schedcert.instances.rows import schedule_rows
from schedcert.verify import check
from schedcert.verify.checkers import evaluate

WEEK = {"origin": "2027-03-01 06:00", "calendar": "Mon-Fri 06:00-14:00"}
ROUTING = [
    ["Order No", "Step", "Work Centre", "Time (min)"],
    ["Gate", 50, "Prime", 40],
    ["Gate", 70, "Kiln", 20],
    ["Post", 10, "Shear", 15],
    ["Post", 20, "Prime", 25],
]
STARTS = [0, 40, 0, 40]
KILN_FIRST = [20, 0, 0, 60]


def plan(starts, header=ROUTING[0][:3], rows=ROUTING[1:]):
    return [[*header, "Start"], *([*row[: len(header)], at] for row, at in zip(rows, starts, strict=True))]


def quick(instance, schedule, **options):
    return schedcert.certify(instance, schedule, method="enumerate", workers=1, **options)


def judged(instance, source, **options):
    schedule = as_schedule(instance, source, **options)
    return len(evaluate(instance, "makespan", schedule).violations), schedule.warnings


@settings(max_examples=25, deadline=None, derandomize=True, phases=[Phase.generate])
@given(
    headings=st.lists(st.text("bdfgkqwxzçşж", min_size=4, max_size=8), min_size=4, max_size=4, unique=True),
    steps=st.lists(st.integers(0, 40), min_size=4, max_size=4, unique=True).map(sorted),
    spelt=st.sampled_from(["{}", "{:04}", "Op{}"]),
    width=st.sampled_from([2, 3]),
    seed=st.integers(0, 99),
)
def test_whatever_named_the_instance_names_its_schedule(headings, steps, spelt, width, seed):
    rows = [[row[0], spelt.format(step), *row[2:]] for row, step in zip(ROUTING[1:], steps, strict=True)]
    fields = ("job", "operation", "machine", "p")
    shop = schedcert.read([headings, *rows], columns=list(map("{}={}".format, fields, headings)))
    for starts, faults in ((STARTS, 0), (KILN_FIRST, 1)):
        header, *body = plan(starts, headings[:width], rows)
        random.Random(seed).shuffle(body)
        assert judged(shop, [header, *body]) == (faults, ())


@pytest.mark.parametrize("step", ["Step", "Op No", "Seq", "Vorgang"])
@pytest.mark.parametrize("machine", ["Work Centre", "Station", "Where"])
def test_steps_and_machines_are_known_by_their_cells_too(step, machine):
    saved = schedcert.read(schedcert.read(ROUTING).to_json())
    header = ["Order No", step, machine]
    assert judged(saved, plan(STARTS, header)) == (0, ())
    assert judged(saved, plan(KILN_FIRST, header)) == (1, ())


def test_steps_that_the_instance_lacks_still_give_the_order():
    shop = schedcert.JobShopInstance(schedcert.read(ROUTING).routes, jobs=["Gate", "Post"])
    assert judged(shop, plan(STARTS, ["job", "step"]))[0] == 0
    assert judged(shop, plan(KILN_FIRST, ["job", "step"]))[0] == 1
    counted = [["Gate", 1], ["Gate", 2], ["Post", 1], ["Post", 2]]
    assert judged(shop, plan(KILN_FIRST, ["job", "Seq No"], counted))[0] == 1


def test_a_step_that_the_job_does_not_have_is_refused():
    rows = plan(STARTS)
    rows[2][1] = 60
    assert "job 'Gate' has no step 60, only 50, 70" in refusal(as_schedule, schedcert.read(ROUTING), rows)


def test_steps_come_back_in_every_file_and_are_checked(tmp_path):
    result = quick(schedcert.read(ROUTING, **WEEK), plan(STARTS))
    assert [(row["operation"], row["step"]) for row in result.schedule] == [
        (1, 50),
        (2, 70),
        (1, 10),
        (2, 20),
    ]
    for name in ("plan.json", "plan.csv", "plan.xlsx"):
        result.save(tmp_path / name)
        again = quick(result.instance, tmp_path / name)
        assert (again.schedule, again.warnings) == (result.schedule, ())
    assert [row[:4] for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Kiln"].values] == [
        ("machine", "job", "operation", "step"),
        ("Kiln", "Gate", 2, 70),
    ]
    data = json.loads(result.to_json())
    assert check(data).ok
    data["schedule"][0]["step"] = 70
    assert not check(data).ok
    assert "name different operations" in refusal(as_schedule, result.instance, data)


def test_a_heading_may_name_another_unit():
    shop = schedcert.read(ROUTING)
    hours = plan([0, 0.6666666667, 0, 0.6666666667])
    hours[0][-1] = "Start (h)"
    assert [row["start"] for row in schedule_rows(shop, as_schedule(shop, hours))] == STARTS


def test_bare_times_may_be_in_the_unit_that_the_instance_was_typed_in():
    shop = schedcert.read([["job", "Time (h)"], ["A", "1:30"], ["B", 2]])
    schedule = as_schedule(shop, [["job", "start"], ["A", 0], ["B", 1.5]])
    assert [row["start"] for row in schedule_rows(shop, schedule)] == [0, 90]
    assert "times in hours" in schedule.warnings[0]


def later(sheet):
    sheet["E3"].value += timedelta(minutes=30)


def longer(sheet):
    sheet["F3"].value += timedelta(minutes=30)


def swapped(sheet):
    sheet.move_range("A2:F2", rows=2)


def elsewhere(sheet):
    sheet["A2"].value = "Kiln"


@pytest.mark.parametrize("edit", [later, longer, swapped, elsewhere, lambda sheet: sheet.delete_rows(2)])
def test_an_edit_to_a_work_list_draws_a_warning(tmp_path, edit):
    result = quick(schedcert.read(ROUTING, **WEEK), plan(STARTS))
    result.save(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    edit(book["Prime"])
    book.save(tmp_path / "plan.xlsx")
    (warning,) = as_schedule(result.instance, tmp_path / "plan.xlsx").warnings
    assert "'Prime' may say otherwise" in warning


def test_dates_that_lost_their_format_are_still_dates():
    shop = schedcert.read(ROUTING, **WEEK)
    # 1 March 2027 is a spreadsheet's day 46447.
    schedule = as_schedule(shop, plan([round(46447.25 + start / 1440, 8) for start in STARTS]))
    assert [row["start"] for row in schedule_rows(shop, schedule)] == STARTS
    assert "a spreadsheet's dates" in schedule.warnings[0]


def test_work_lists_name_their_machines_in_any_case(files):
    shop = schedcert.read(ROUTING)
    lists = [["machine", "job"], ["prime", "Gate"], ["Prime", "Post"], ["KILN", "Gate"], ["Shear", "Post"]]
    for source in (lists, files.text("0,40,\n0,40,\n")):
        rows = sorted(
            schedule_rows(shop, as_schedule(shop, source)), key=lambda row: (row["job"], row["step"])
        )
        assert [row["start"] for row in rows] == STARTS


def test_the_instances_heading_of_times_means_a_duration_in_its_schedule():
    shop = schedcert.read(ROUTING)
    assert judged(shop, plan(STARTS, ROUTING[0])) == (0, ())
    ends = [[*row[:3], row[3] + start] for row, start in zip(ROUTING[1:], STARTS, strict=True)]
    assert judged(shop, plan(STARTS, ROUTING[0], ends))[0] == 2
