"""Planning again as a planner does it: files, dates, reports from the floor, and what is refused."""

import json
import subprocess
import sys
from datetime import datetime

import pytest

import schedcert
from helpers.format_files import Files
from schedcert.cli import main
from schedcert.formats.grids.sheet_writing import write_sheets
from schedcert.replanning.steadying import Steadying

QUICK = {"iterations": 60, "workers": 1}
HEADER = ["Order", "Step", "Machine", "Time (min)", "Due"]
BOOK = [
    ["A", 10, "Saw", 30, 70],
    ["A", 20, "Weld", 40, 70],
    ["B", 10, "Saw", 20, 90],
    ["B", 20, "Weld", 20, 90],
    ["C", 10, "Saw", 30, 120],
    ["C", 20, "Weld", 30, 120],
]
PLAN = [
    {"job": job, "step": step, "machine": machine, "start": start, "end": start + time}
    for (job, step, machine, time, _), start in zip(BOOK, (0, 30, 30, 70, 50, 90), strict=True)
]


@pytest.fixture(autouse=True)
def without_cpsat(monkeypatch):
    """Its process is slow to start, and the test against enumeration has it."""
    monkeypatch.setattr("schedcert.replanning.steadying.MAX_EXACT_OPERATIONS", 0)


def book(headings=(), **cells):
    """With further columns, whose cells are given as in A10=["Done"]."""
    rows = [[*row, *cells.get(f"{row[0]}{row[1]}", [None] * len(headings))] for row in BOOK]
    return [[*HEADER, *headings], *rows]


def solved(source, now, previous=PLAN, **options):
    result = schedcert.solve(source, now=now, previous=previous, **QUICK | options)
    assert schedcert.verify.check(result).ok
    return result


def times(result):
    return {f"{row['job']}{row.get('step', '')}": (row["start"], row["end"]) for row in result.schedule}


def changes(result):
    return {f"{row['job']}{row.get('step', '')}": row["change"] for row in result.changes}


def constrained(*constraints):
    return schedcert.read(book()).replaced(constraints=list(constraints))


def warns(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize("example", ["jobshop", "shop", "project", "permutation", "constraints"])
def test_nothing_moves_if_nothing_has_changed(example):
    first = schedcert.solve(f"example:{example}", **QUICK)
    again = solved(f"example:{example}", first.objective // 3, first, slack=50)
    assert (again.schedule, again.changes, again.now) == (first.schedule, [], first.objective // 3)


def test_work_in_progress_pauses_in_a_breakdown_that_allows_no_pause():
    result = solved(
        constrained({"type": "closed", "machine": "Weld", "spans": [[40, 50]], "pauses": False}), 40
    )
    assert times(result)["A20"] == (30, 80)
    assert changes(result) == {"A20": "end", "B20": "time", "C20": "time"}
    assert result.objective == result.lower_bound == 30


def test_work_has_not_begun_on_a_machine_that_was_down():
    result = solved(constrained({"type": "closed", "machine": "Saw", "spans": [[25, 60]]}), 45)
    assert times(result)["A10"] == (0, 65)
    assert min(start for name, (start, _) in times(result).items() if name != "A10") == 65
    assert warns(result, "cannot have")


def test_actual_times_and_machines_overrule_the_plan():
    headings = ["Status", "Actual start", "Actual end", "Actual machine"]
    rows = book(
        headings, A10=["Done", 2, 20, "Weld"], A20=["Not started", *[None] * 3], B10=[None, 5, None, None]
    )
    result = solved(schedcert.read(rows), 22)
    assert (times(result)["A10"], times(result)["B10"], times(result)["A20"]) == ((2, 20), (5, 25), (30, 70))
    assert {row["machine"] for row in result.schedule if row["job"] == "A"} == {"Weld"}
    assert times(solved(rows, 22, None))["B10"] == (5, 25)


def test_done_steps_are_still_left_out_without_now():
    result = schedcert.solve(book(["Status", "Actual end"], A10=["Done", 28]), **QUICK)
    assert "A10" not in times(result)
    assert warns(result, "read only with --now")


def test_orders_come_and_go_and_change_their_quantity():
    rows = book(["Status"], C10=["Cancelled"], C20=["Cancelled"])
    rows[1][3] = rows[4][3] = 25
    result = solved([*rows, ["R", 10, "Saw", 5, 60, None]], 40)
    assert changes(result) == {"R10": "added", "B20": "end", "C10": "dropped", "C20": "dropped"}
    assert times(result)["A10"] == (0, 30)


def test_work_on_a_machine_that_is_gone_is_not_put_on_another():
    result = solved([[cell if cell != "Saw" else "Laser" for cell in row] for row in book()], 40)
    assert "A10" not in times(result)
    assert (times(result)["A20"], times(result)["B10"]) == ((30, 70), (40, 60))
    assert warns(result, "is left out: job A step 10")
    assert warns(result, "is planned anew: job B step 10")


def test_an_edited_date_takes_its_end_along():
    shop = schedcert.read(book(), origin="2027-01-11 07:00")
    rows = schedcert.certify(shop, PLAN, **QUICK).schedule
    rows[-1]["start_at"] = "2027-01-11T08:35:00"
    result = solved(shop, 100, rows)
    assert (times(result)["C20"], result.changes) == ((95, 125), [])


def test_rules_that_the_past_has_broken_are_relaxed():
    wait = {"before": {"job": "B", "operation": 1}, "after": {"job": "B", "operation": 2}, "max": 5}
    shop = constrained({"type": "precedence", **wait}, {"type": "window", "job": "A", "latest_end": 55})
    result = solved(shop, 60)
    assert (result.status, result.changes) == ("optimal", [])
    assert warns(result, "job A ends by 55")
    assert warns(result, "starts within 5")
    assert solved(constrained({"type": "window", "job": "C", "latest_end": 65}), 60).status == "infeasible"


def test_no_set_up_begins_before_now_unless_it_is_under_way():
    setups = [[0, 10, 10], [10, 0, 10], [10, 10, 0]]
    plan = [{"job": 1, "start": 0, "end": 5}, {"job": 2, "start": 15, "end": 20}]
    calm = schedcert.SingleInstance([5, 5, 5], [5, 20, 99], setups=setups)
    rushed = schedcert.SingleInstance([5, 5, 5], [5, 99, 0], setups=setups)
    assert times(solved(calm, 12, plan))["2"] == (15, 20)
    assert times(solved(rushed, 12, plan))["3"] == (22, 27)


def test_slack_buys_fewer_moves_and_the_status_says_so():
    machine = schedcert.SingleInstance([10, 10, 10], [10, 21, 20])
    plan = [{"job": job, "start": 10 * job - 10} for job in (1, 2, 3)]
    best = solved(machine, 5, plan)
    assert (best.status, best.objective, len(best.changes)) == ("optimal", 9, 2)
    assert warns(best, "the objective is now weighted-tardiness")
    calm = solved(machine, 5, plan, slack="12%")
    assert (calm.status, calm.objective, calm.lower_bound, calm.changes) == ("feasible", 10, 9, [])


@pytest.mark.parametrize("extension", ["json", "xlsx", "csv"])
def test_three_days_with_a_moving_origin(extension, tmp_path):
    rows = [["Order", "Step", "Machine", "Time (h)"]]
    rows += [[job, step, machine, time / 5] for job, step, machine, time, _ in BOOK]
    hours = {"Saw": "Mon-Fri 07:00-15:00", "Weld": "Mon-Fri 07:00-14:00"}
    path = tmp_path / f"plan.{extension}"
    first = schedcert.solve(schedcert.read(rows, origin="2027-01-08 07:00", machine_hours=hours), **QUICK)
    first.save(path)
    for day in (11, 12):
        today = schedcert.read(rows, origin=f"2027-01-{day} 07:00", machine_hours=hours)
        result = solved(today, datetime(2027, 1, day, 8, 19, 30), path)
        dates = [(row["job"], row["machine"], row["start_at"], row["end_at"]) for row in result.schedule]
        assert dates == [
            (row["job"], row["machine"], row["start_at"], row["end_at"]) for row in first.schedule
        ]
        assert result.changes == []
        result.save(path)


def test_the_origin_of_the_previous_plan_serves(tmp_path):
    first = schedcert.solve(schedcert.read(book(), origin="2027-01-11 07:00"), **QUICK)
    first.save(tmp_path / "plan.xlsx")
    for previous in (first, tmp_path / "plan.xlsx"):
        result = solved(book(), "2027-01-11 07:40", previous)
        assert (result.now, result.changes) == (40, [])
        assert warns(result, "origin of the previous plan")


def test_the_origin_of_the_previous_plan_serves_a_promise_too():
    first = schedcert.solve(schedcert.read(book(), origin="2027-01-11 07:00"), **QUICK)
    with_rush = [*book(), ["Rush", 10, "Saw", 10, 200]]
    options = {"now": "2027-01-11 07:40", "previous": first, "promise": "Rush", **QUICK}
    outright = schedcert.solve(schedcert.read(with_rush, origin="2027-01-11 07:00"), **options)
    result = schedcert.solve(with_rush, **options)
    assert (result.now, result.promise) == (40, outright.promise)
    assert warns(result, "origin of the previous plan")


def test_a_sheet_of_progress(tmp_path):
    progress = (["Order", "Step", "Status", "Actual end"], [["A", 10, "Done", 38], ["A", 20, "Open", None]])
    write_sheets(tmp_path / "book.xlsx", {"Orders": (HEADER, BOOK), "Progress": progress})
    assert warns(schedcert.read(tmp_path / "book.xlsx"), "read only with --now")
    result = solved(tmp_path / "book.xlsx", 40)
    assert (times(result)["A10"], times(result)["A20"]) == ((0, 38), (40, 80))


def test_status_and_progress_in_a_joined_workbook():
    sheets = {
        "Orders": [["Order", "Item", "Quantity", "Due", "Status"]]
        + [
            [job, "P", 1, 200, state]
            for job, state in zip("ABC", ("In progress", "Released", "Cancelled"), strict=True)
        ],
        "Routing": [
            ["Item", "Step", "Machine", "Run time (min)"],
            ["P", 10, "Saw", 20],
            ["P", 20, "Weld", 20],
        ],
        "Progress": [["Order", "Step", "Actual start", "Actual end"], ["A", 10, 0, 25]],
    }
    plan = [row | {"end": row["start"] + 20} for row in PLAN]
    result = solved(sheets, 35, plan)
    assert times(result) == {"A10": (0, 25), "A20": (30, 50), "B10": (30, 50), "B20": (70, 90)}


def test_a_project_in_a_table():
    rows = [
        ["Activity", "Duration", "Predecessors", "Crew (max 1)", "Status", "Actual start", "Actual end"],
        ["Dig", 3, None, 1, "Done", 0, 5],
        ["Pour", 2, "Dig", 1, "In progress", 4, None],
        ["Build", 4, "Pour", 1, None, None, None],
    ]
    assert times(solved(rows, 5, None)) == {"Dig": (0, 5), "Pour": (4, 6), "Build": (6, 10)}


def test_the_command_and_both_checkers(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    schedcert.certify(book(), PLAN, **QUICK).save("old.json")
    Files(tmp_path).xlsx([*book(), ["R", 10, "Weld", 5, 60]], "today.xlsx")
    common = ["today.xlsx", "--now", "40", "--previous", "old.json", "--iterations", "60", "--workers", "1"]
    assert main.run(["solve", *common, "-o", "new.json", "-o", "new.xlsx", "-o", "new.html"]) == 0
    assert "the past up to 40" in capsys.readouterr().out
    saved = json.loads((tmp_path / "new.json").read_text())
    assert (saved["now"], [row["job"] for row in saved["changes"] if row["change"] == "added"]) == (40, ["R"])
    assert "changes" in schedcert.verify.check("new.json").not_judged
    assert main.run(["bound", *common]) == main.run(["certify", *common, "new.xlsx"]) == 0
    capsys.readouterr()
    assert main.run(["checker"]) == 0
    (tmp_path / "checker.py").write_text(capsys.readouterr().out)
    subprocess.run([sys.executable, "checker.py", "new.json"], check=True, capture_output=True)


def test_an_edited_plan_may_not_change_the_past():
    edited = [row | {"start": row["start"] + 1, "end": row["end"] + 1} for row in PLAN]
    assert schedcert.certify(book(), edited, now=40, previous=PLAN, **QUICK).status == "invalid"
    later = schedcert.certify(book(), [*PLAN[:5], edited[5]], now=40, previous=PLAN, **QUICK)
    assert (later.verdict, changes(later)) == ("suboptimal", {"C20": "time"})


def test_ctrl_c_leaves_the_repaired_plan(monkeypatch):
    def interrupted(self):
        mend(self)
        self.is_interrupted = True

    mend = Steadying.mend
    monkeypatch.setattr(Steadying, "mend", interrupted)
    with pytest.raises(schedcert.Interrupted) as caught:
        solved([*book(), ["R", 10, "Saw", 5, 60]], 40)
    assert times(caught.value.result)["A20"] == (30, 70)


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (book(), {"previous": PLAN}, "need --now"),
        (book(), {"now": 5, "slack": 5}, "needs --previous"),
        (book(), {"now": 5, "previous": PLAN, "slack": -1}, "percentage"),
        (book(), {"now": "soon"}, "a number or a date"),
        (book(), {"now": -1}, "before the plan's start"),
        (book(), {"now": "2027-01-11"}, "--origin"),
        (book(), {"now": 5, "previous": PLAN * 2}, "two rows"),
        (book(), {"now": 5, "previous": ["A", "B"]}, "previous plan"),
        (book(), {"now": 5, "previous": [{"job": "A", "step": 10}]}, "job and start"),
        (book(["Actual start"], A10=[9]), {"now": 5}, "row 2.*after now"),
        (book(["Actual machine"], A10=["Mill"]), {"now": 5}, "no machine 'Mill'"),
        ("example:cyclic", {"now": 5}, "cyclic"),
        ("example:single", {"now": 5, "objective": "lex"}, "no idle time"),
    ],
)
def test_refusals(source, options, words):
    with pytest.raises(schedcert.InputError, match=words):
        schedcert.solve(source, **options)
