"""What the floor gets: work lists with the user's own columns, late orders first, and the chart of a day."""

from datetime import date, datetime

import openpyxl
import pytest
from matplotlib.text import Text

import schedcert
from schedcert.cli import main
from schedcert.output.text import job_lines

NIGHT = {"type": "closed", "spans": [[8, 24]], "every": 24}
PLANT = {
    "problem": "jobshop",
    "name": "plant",
    "jobs": ["A", "=B"],
    "machines": ["Press 1", "Saw", "Press 2", "Plater (A)", "Plater (B)"],
    "routes": [
        [{"Saw": 2}, {"Press 1": 1}, {"Plater (A)": 20}],
        [{"Saw": 3}, {"Press 2": 5}, {"Plater (B)": 20}],
    ],
    "due": [60, 20],
    "origin": "2027-01-11 08:00",
    "time_unit": "hours",
    "constraints": [NIGHT | {"machine": machine} for machine in ("Press 1", "Saw", "Press 2")],
    "descriptions": {
        "jobs": {"Item": {"A": "Gate", "=B": "=1+1"}, "job": {"A": "mine"}},
        "steps": {"Note": {"A": {"1": "deburr"}}},
        "work_centres": {"Press 1": "Presses", "Press 2": "Presses", "Saw": "Cutting"},
        "outside": {"Plater (A)": "Plater", "Plater (B)": "Plater"},
    },
}
STARTS = [("A", 1, 0), ("A", 2, 2), ("A", 3, 3), ("=B", 1, 2), ("=B", 2, 5), ("=B", 3, 26)]


@pytest.fixture(scope="module")
def plan():
    rows = [dict(zip(("job", "operation", "start"), row, strict=True)) for row in STARTS]
    return schedcert.certify(schedcert.read(PLANT), rows, time_limit=0)


def words_in(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


def test_work_lists_carry_the_users_columns_and_mark_late_orders(plan, tmp_path):
    plan.save(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames[-4:] == ["Press 1", "Press 2", "Saw", "Plater"]
    header, *rows = book["Saw"].values
    first, second = (dict(zip(header, row, strict=True)) for row in rows)
    assert (first["job"], first["Item"], first["job (yours)"], first["Note"]) == (
        "A",
        "Gate",
        "mine",
        "deburr",
    )
    assert (second["Item"], second["due_at"], second["late"]) == ("=1+1", datetime(2027, 1, 12, 4), "LATE")
    assert first["late"] is None
    assert [book["Saw"].cell(row, 2).font.b for row in (2, 3)] == [False, True]
    assert {cell.data_type for cell in book["Saw"][3] if isinstance(cell.value, str)} == {"s"}
    assert [row[0] for row in book["jobs"].values] == ["job", "=B", "A"]
    assert book["Plater"].max_row == 3


def test_the_workbook_reads_back_with_no_warning(plan, tmp_path):
    plan.save(tmp_path / "plan.xlsx")
    again = schedcert.certify(plan.instance, tmp_path / "plan.xlsx", time_limit=0)
    assert (again.objective, again.warnings) == (plan.objective, ())


def test_late_orders_come_first_on_the_terminal(plan):
    _, first, second = job_lines(plan)
    assert (first.split()[0], first.split()[-1]) == ("=B", "LATE")
    assert "LATE" not in second
    assert "1 of 2 jobs" in str(plan)


def test_a_day_shows_only_its_own_work_by_work_centre(plan):
    monday = plan.plot(day="2027-01-11")
    ax = monday.axes[0]
    assert monday.get_size_inches().tolist() == [11.69, 8.27]
    assert ax.get_xlim() == (0, 8)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Press 1", "Press 2", "Saw", "Plater"]
    assert {"Monday 11 January 2027", "Presses", "Cutting"} <= set(words_in(monday))
    assert "plant: 5 operations of 2 orders, 1 of which will be late" in words_in(monday)
    # The press paused for the night with two hours to go.
    assert plan.plot(day=date(2027, 1, 12)).axes[0].get_xlim() == (24, 26)
    assert "plant: no work is planned on this day" in words_in(plan.plot(day="2027-02-01"))


def test_the_whole_chart_has_one_group_for_a_supplier(plan):
    names = [label.get_text() for label in plan.plot().axes[0].get_yticklabels()]
    assert names == ["Press 1", "Press 2", "Saw", "Plater"]


@pytest.mark.parametrize(
    "rows",
    [
        [["job", "Time (h)"], ["A", 5], ["B", 6]],
        [["job", "Cut (h)", "Weld (h)"], ["machines", 1, 2], ["A", 5, 4], ["B", 6, 3]],
        [["Activity", "Duration (h)", "Predecessors", "Crew (max 2)"], ["A", 5, "", 1], ["B", 6, "A", 1]],
    ],
)
def test_every_problem_in_dates_has_a_page_for_each_day(rows, tmp_path):
    instance = schedcert.read(rows, origin="2027-01-08 08:00", calendar="Mon-Fri 08:00-16:00")
    result = schedcert.solve(instance, objective="makespan", time_limit=0)
    assert "Friday 8 January 2027" in words_in(result.plot(tmp_path / "days.pdf", day="all"))
    assert b"/Count 2" in (tmp_path / "days.pdf").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["plan.json", "--day", "2027-01-11"], "--plot"),
        (["plan.json", "--day", "soon", "--plot", "day.png"], "must be a date"),
        (["plan.json", "--day", "all", "--plot", "day.png"], ".pdf"),
        (["example:jobshop", "--day", "2027-01-11", "--plot", "day.png"], "--origin"),
    ],
)
def test_a_day_that_cannot_be_drawn_is_refused_before_the_work(
    plan, arguments, words, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    plan.save("plan.json")
    assert main.run(["solve", *arguments]) == 2
    printed = capsys.readouterr()
    assert words in printed.err
    assert not printed.out


def test_a_saved_plan_is_printed_without_solving(plan, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan.save("plan.json")
    line = "certify plan.json plan.json --bound plan.json --plot day.svg --day 2027-01-12"
    assert main.run(line.split()) == 0
    assert "Tuesday 12 January 2027" in (tmp_path / "day.svg").read_text()


def test_a_due_date_with_no_hour_is_shown_as_it_was_written(tmp_path):
    rows = [["Order", "Time (h)", "Due date"], ["A", 3, "2027-01-12"]]
    result = schedcert.solve(
        schedcert.read(rows, origin="2027-01-11 07:00"), objective="tardiness", time_limit=0
    )
    assert job_lines(result)[1].endswith("Tue 2027-01-12")
    result.save(tmp_path / "plan.xlsx")
    header, row = openpyxl.load_workbook(tmp_path / "plan.xlsx")["jobs"].values
    assert row[header.index("due_at")] == datetime(2027, 1, 12)
