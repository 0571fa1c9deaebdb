"""A planner's table of a project."""

import re
from pathlib import Path

import pytest

import schedcert
from helpers.format_files import refusal
from schedcert.formats.writing import write_instance

HEADER = "Activity,Duration,Predecessors,Crew"
ROWS = 'A,3,,2\nB,2,A,3\nC,4,"A, B",1\n'
JOBS = [
    {"id": "A", "time": 3, "uses": {"Crew": 2}, "successors": ["B", "C"]},
    {"id": "B", "time": 2, "uses": {"Crew": 3}, "successors": ["C"]},
    {"id": "C", "time": 4, "uses": {"Crew": 1}},
]


@pytest.mark.parametrize(
    "content",
    [
        f"{HEADER} (4)\n{ROWS}",
        f"{HEADER} [max 4]\n{ROWS}",
        f"{HEADER}\n{ROWS}Capacity,,,4\n",
        f"{HEADER}\n{ROWS}\n,,Available,4\n",
        f"Capacity,,,4\n{HEADER}\n{ROWS}",
        f"Crew,4\n\n{HEADER}\n{ROWS}",
        f"Job,Time,Depends on,Crew\nCapacity,,,4\n{ROWS}",
        "Task;Duration;Successors;Crew (4)\nA;3;B C;2\nB;2;C;3\nC;4;-;1\n",
    ],
)
def test_a_capacity_may_stand_in_a_heading_or_a_row(files, content):
    project = files.read(content)
    assert (project.to_json()["jobs"], project.resources, project.warnings) == (JOBS, {"Crew": 4}, ())
    assert files.read(content, columns=project.provenance.named_columns).to_json() == project.to_json()


def test_named_columns_read_any_language_and_no_header(files):
    columns = "activity=Nimi,p=Kesto,predecessors=Ennen,uses=Crew"
    assert files.read(f"Nimi,Kesto,Ennen,Crew (4)\n{ROWS}", columns=columns).to_json()["jobs"] == JOBS
    assert files.read(ROWS, columns="activity,duration,predecessors,Crew (4)").to_json()["jobs"] == JOBS


def test_several_rows_are_modes_and_that_is_said(files):
    rows = "A,{}3,,2,5\n,{}5,,1,2\nB,{}2,A,3,1\n"
    limits = "Predecessors,Crew (4),Money (budget 6)\n"
    guessed = files.read(f"Activity,Duration,{limits}{rows.format('', '', '')}")
    assert (guessed.mode_times, guessed.budgets) == ([3, 5, 2], {"Money": 6})
    assert "read as its modes" in guessed.warnings[0]
    stated = files.read(f"Activity,Mode,Duration,{limits}{rows.format('2,', '1,', '1,')}")
    assert (stated.mode_times, stated.warnings) == ([5, 3, 2], ())


def test_a_cost_is_a_budget_with_a_warning_until_the_columns_say(files):
    content = f"Activity,Duration,Predecessors,Cost (9)\n{ROWS}"
    assert "budget= or uses=" in files.read(content).warnings[0]
    project = files.read(content, columns="Activity,Duration,Predecessors,uses=Cost")
    assert (project.resources, project.budgets, project.warnings) == ({"Cost": 9}, {}, ())


def test_links_of_each_kind_and_named_resources(files):
    project = files.read(
        "ID,Task Name,Duration,Predecessors,Resource Names\n"
        '1,Dig,3 days,,"Crew,Crane[50%]"\n2,Pour,1 day,1SS+2 days,Crew\n3,Test,2 days,"1,2FF-1d",\n'
    )
    lags = [(each["after"]["job"], each["min"], each.get("from")) for each in project.constraints]
    assert (lags, project.successors[0]) == ([(2, 2, "start"), (3, -3, None)], (2,))
    assert project.modes[0][0].uses == {"Crew": 1, "Crane": 0.5}
    assert (project.timeline.time_unit, len(project.warnings)) == ("days", 1)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{HEADER}\n{ROWS}", "'Crew' seems to hold what each activity uses"),
        (f"{HEADER} (4)\n{ROWS}Capacity,,,5\n", "5 in row 5, 4 in its heading"),
        (f"{HEADER} (4)\n{ROWS}D,1,Z,1\n", "row 5, 'Predecessors': the table has no activity 'Z'"),
        (f"{HEADER} (4)\n{ROWS}D,1,D,1\n", "would wait for itself"),
        (f"{HEADER} (4)\n{ROWS}D,,A,1\n", "row 5, 'Duration': a number is missing"),
        (f"{HEADER} (4)\n{ROWS}B,1,C,1\n", "differs from row 3"),
        (f"{HEADER} (4)\n1,1,,1\n2,1,,1\n3,1,1+2,1\n", "two jobs, or one with a lag"),
    ],
)
def test_a_doubtful_table_is_refused(files, content, cause):
    assert cause in files.refusal(content)


def test_names_that_look_alike_draw_a_warning(files):
    assert "look alike" in files.read(f"{HEADER} (4)\n{ROWS}c,1,A,1\n").warnings[0]


def test_an_unread_column_draws_a_warning(files):
    project = files.read("Activity,Notes,Duration,Predecessors,Owner\nA,deep,3,,Ann\nB,wet,2,A,Bob\n")
    assert project.provenance.unread == ("'Owner'",)


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("Activity,Duration\nA,3\nB,2\n", "single"),
        ("Task,Duration,Due\nA,3,4\nB,2,6\n", "single"),
        ("Activity,Cut,Weld\nA,3,4\nB,2,6\nCapacity,2,1\n", "shop"),
        ("Job,Task,Resource,Duration\n1,1,Saw,3\n1,2,Mill,2\n2,1,Mill,4\n", "jobshop"),
    ],
)
def test_a_shops_table_is_no_project(files, content, problem):
    assert files.read(content).problem == problem


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_written_table_reads_back(tmp_path, suffix):
    data = schedcert.read("example:project").to_json()
    data["jobs"][1] |= {"release": 2, "due": 9, "weight": 3}
    lag = {
        "type": "precedence",
        "before": {"job": "Dig"},
        "after": {"job": "Road"},
        "min": -1.5,
        "from": "start",
    }
    project = schedcert.read(data | {"constraints": [lag]})
    path = tmp_path / f"project.{suffix}"
    write_instance(project, path)
    assert schedcert.read(path).to_json() == project.to_json()


def test_only_a_workbook_holds_a_longest_lag(tmp_path):
    project = schedcert.generate("project", jobs=5, lags=1)
    assert "write xlsx or JSON" in refusal(write_instance, project, tmp_path / "project.csv")
    write_instance(project, tmp_path / "project.xlsx")
    assert schedcert.read(tmp_path / "project.xlsx").constraints == project.constraints


def test_capacities_may_come_from_a_sheet_or_an_option(files):
    rows = [HEADER.split(","), ["A", 3, None, 2], ["B", 2, "A", 3], ["C", 4, "A, B", 1]]
    book = files.xlsx({"Plan": rows, "Resources": [["Resource", "Capacity"], ["Crew", 4]]})
    for project in (schedcert.read(book), files.read(f"{HEADER}\n{ROWS}", resources={"Crew": 4})):
        assert (project.to_json()["jobs"], project.resources, project.warnings) == (JOBS, {"Crew": 4}, ())


def test_the_manuals_projects_read(files):
    page = (Path(__file__).parents[3] / "docs" / "project.md").read_text(encoding="utf-8")
    blocks = re.findall(r"(`:\n\n)?```(?:json|csv)\n(.*?)```", page, re.DOTALL)
    # A block that is named as a file belongs to a command, which the test of the manual runs.
    projects = [files.read(block) for is_named, block in blocks if not is_named]
    assert [(each.mode_times, each.warnings) for each in projects] == [
        ([3, 2, 5], ()),
        ([3, 4, 2], ()),
        ([3, 2, 5], ()),
    ]


def test_hard_deadlines_are_windows_and_may_be_dates():
    rows = [["Activity", "Duration (days)", "Predecessors", "Hard deadline"], ["A", 2, None, "-"]]
    rows.append(["B", 3, "A", "2027-01-18"])
    project = schedcert.read(rows, origin="2027-01-11 08:00", calendar="Mon-Fri 08:00-16:00")
    assert project.constraints == [{"type": "window", "job": "B", "latest_end": 6}]


def test_links_may_go_by_the_outline_number(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("WBS,Task,Duration,Predecessors\n1.1,Dig,3,\n1.10,Pour,5,1.1\n1.2,Roof,2,1.10\n")
    jobs = schedcert.read(path).to_json()["jobs"]
    assert [job.get("successors") for job in jobs] == [["1.10"], ["1.2"], None]


@pytest.mark.parametrize(
    ("headings", "words"),
    [
        (["Optimistic", "Pessimistic"], "a project needs a column of durations"),
        (["Duration", "% Complete"], "seems to say what is done"),
        (["Duration", "Lag"], "seems to hold lags"),
    ],
)
def test_a_refusal_names_its_true_cause(headings, words):
    with pytest.raises(schedcert.InputError, match=words):
        schedcert.read([["Activity", "Predecessors", *headings], ["A", None, 1, 2], ["B", "A", 2, 3]])


@pytest.mark.parametrize("modes", [(1, 2), (2, 1)])
def test_an_activitys_modes_agree_in_whichever_order_they_stand(modes):
    rows = [
        ["Activity", "Mode", "Duration", "Due", "Crew (4)"],
        ["A", modes[0], 3, 9, 1],
        ["A", modes[1], 2, 5, 2],
    ]
    assert "are its modes, but this differs" in refusal(schedcert.read, rows)
