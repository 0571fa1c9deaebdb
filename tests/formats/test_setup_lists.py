"""Set-ups as rows of from, to and time, and set-ups in a finer unit than the jobs'."""

import pytest

import schedcert
from helpers.format_files import refusal

JOBS = [["job", "p (min)"], ["A", 4], ["B", 3]]
PAIRS = [["A", "B", 5], ["B", "A", 1]]


def with_list(files, rows, jobs=JOBS):
    return schedcert.read(jobs, setups=files.text(rows))


@pytest.mark.parametrize(
    "header",
    [
        "from,to,time",
        "From Job,To Job,Setup (min)",
        "prev_job,next_job,changeover",
        "i,j,s",
        "von,nach,Minuten",
    ],
)
def test_a_list_of_pairs(files, header):
    single = with_list(files, [header.split(","), *PAIRS])
    assert (single.setups, single.warnings) == ([[0, 5], [1, 0]], ())


def test_headings_give_the_order_and_the_unit(files):
    assert with_list(files, "hours,to,from\n1,A,B\n0.5,B,A\n").setups == [[0, 30], [60, 0]]


@pytest.mark.parametrize("header", [[], [["desde", "hasta", "tiempo"]]])
def test_three_columns_with_no_known_headings_draw_a_warning(files, header):
    single = with_list(files, [*header, *PAIRS])
    assert single.setups == [[0, 5], [1, 0]] and "the job before" in single.warnings[0]


def test_first_setups_and_pairs_that_are_not_listed(files):
    single = with_list(files, "from,to,time,operator\nstart,A,2,Ann\n,B,7,Ann\nA,B,5,Bo\n")
    assert (single.first_setups, single.setups) == ([2, 7], [[0, 5], [0, 0]])
    assert "'B' to 'A'" in single.warnings[0] and "'operator' was not read" in single.warnings[1]


def test_a_list_by_machine_and_family_on_its_own_sheet(files):
    jobs = [["job", "family", "Cut", "Weld"], ["A", "x", 4, 7], ["B", "y", 5, 2]]
    pairs = [["Weld", "x", "y", 3], ["Weld", "y", "x", 6]]
    shop = schedcert.read(
        files.xlsx({"Jobs": jobs, "Changeovers": [["machine", "from", "to", "time"], *pairs]})
    )
    assert shop.setups == [None, [[0, 3], [6, 0]]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to,time\nA,B,5\nA,B,6\n", "rows 2 and 3 give the same set-up"),
        ("from,to,time\nA,B,5\nB,A,soon\n", "row 3, column C"),
        ("from,to,time\nA,B,5\nB,,1\n", "row 3: the job after is missing"),
        ("from,to,cost\nA,B,5\nB,A,1\n", "one column headed time"),
        ("from,to,time\nA,C,5\n", "lack the job 'B'"),
    ],
)
def test_a_fault_in_a_list_is_named(files, content, message):
    assert message in refusal(with_list, files, content)


def test_a_square_of_jobs_named_i_and_j_is_no_list(files):
    assert with_list(files, ",I,J\nI,0,5\nJ,1,0\n", [["job", "p"], ["I", 4], ["J", 3]]).setups == [
        [0, 5],
        [1, 0],
    ]


@pytest.mark.parametrize(
    "jobs",
    [
        "job,p (h),d (h),r (h)\nA,2,4,0.5\nB,1.5,3,0\n",
        "job,Cut (h),Weld (h),d (h)\nA,2,1,4\nB,1.5,1,3\n",
        "job,machine,time (h),due (h)\nA,Saw,2,4\nA,Mill,1,\nB,Saw,1.5,3\n",
    ],
)
def test_hours_become_minutes_where_the_setups_need_it(files, jobs):
    setups = [["Changeover (min)", "A", "B"], ["A", 0, 20], ["B", 45, 0]]
    instance = files.read(jobs, setups=setups)
    data = instance.job_data
    assert (instance.timeline.time_unit, data.due_dates()) == ("minutes", [240, 180])
    assert data.listed(data.setups[0]) == [[0, 20], [45, 0]]
    assert data.listed(instance.operations.time)[0] == 120


def test_orders_with_from_and_to_in_their_headings_are_no_list(files):
    orders = [
        ["job", "p", "Bought from", "Ship to", "family"],
        ["A", 4, "Lee", "Oslo", "x"],
        ["B", 3, "Ng", "Rome", "y"],
    ]
    setups = [["from", "to", "time"], ["x", "y", 5], ["y", "x", 1]]
    path = files.xlsx({"Orders": [["Orders and their set-up families"], *orders], "Changeovers": setups})
    assert schedcert.read(path).setups == [[0, 5], [1, 0]]
