"""A new plan as the planner and the floor see it."""

import openpyxl
import pytest

import schedcert

ORIGIN = "2027-03-01 08:00"
ORDERS = [
    ["Order", "Machine", "Time (h)", "Due"],
    ["A", "Saw", 1, "2027-03-02"],
    ["A", "Weld", 12, "2027-03-02"],
    ["B", "Saw", 1, "2027-03-01"],
    ["B", "Weld", 5, "2027-03-01"],
]
QUICK = {"workers": 1, "iterations": 50}


def planned_again(last_start, now):
    shop = schedcert.read(ORDERS, origin=ORIGIN, time_unit="hours")
    starts = [("A", 1, 0), ("A", 2, 1), ("B", 1, 1), ("B", 2, last_start)]
    rows = [dict(zip(("job", "operation", "start"), row, strict=True)) for row in starts]
    previous = schedcert.certify(shop, rows, time_limit=0)
    return schedcert.solve(shop, now=now, previous=previous, **QUICK)


@pytest.fixture(scope="module")
def plan():
    return planned_again(20, "2027-03-01 18:00")


def waits_of(result):
    (late,) = result.why_late
    return {(piece["cause"], piece.get("at")): piece["time"] for piece in late["pieces"]}


def test_a_wait_that_began_in_the_past_keeps_its_cause(plan):
    assert waits_of(plan) == {("work", None): 6, ("busy", "machine Weld"): 11, ("busy", "machine Saw"): 1}


def test_time_that_went_unused_before_now_is_not_called_idle():
    result = planned_again(20, "2027-03-01 23:00")
    assert waits_of(result)["past", "machine Weld"] == 2
    assert waits_of(result)["busy", "machine Weld"] == 11
    assert "2 h in the past, when machine Weld stood unused" in result.explain("B")


def test_a_due_day_is_explained_as_that_day():
    all_due_today = [ORDERS[0], *([*row[:3], "2027-03-01"] for row in ORDERS[1:])]
    overloaded = schedcert.solve(schedcert.read(all_due_today, origin=ORIGIN), **QUICK)
    assert "by the end of Mon 2027-03-01" in overloaded.explain()
    assert "due at the end of Mon 2027-03-01" in planned_again(20, "2027-03-01 23:00").explain()


def test_the_page_says_that_its_verdict_is_given_the_past_and_what_moved(plan, tmp_path):
    plan.save(tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    verdict = page.partition('<div class="verdict')[2].partition("</div>")[0]
    assert "given the past up to Mon 2027-03-01 18:00" in verdict
    changes = page.partition("What has changed")[2].partition("</table>")[0]
    assert changes.index("Tue 2027-03-02 04:00") < changes.index("Mon 2027-03-01 21:00")


def test_work_lists_say_what_is_done_or_begun(plan, tmp_path):
    plan.save(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")

    def progress(machine):
        header, *rows = book[machine].values
        return [row[header.index("progress")] for row in rows]

    assert progress("Saw") == ["done", "done"]
    assert progress("Weld") == ["begun", None]
    assert schedcert.certify(plan.instance, tmp_path / "plan.xlsx", time_limit=0).warnings == plan.warnings
