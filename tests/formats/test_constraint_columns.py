"""Columns of a table of jobs that state constraints."""

import shlex

import pytest

from schedcert import InputError, read
from schedcert.formats.outright import outright_options
from schedcert.numeric.jsontext import dumps

DATES = {"origin": "2027-01-11 07:00", "calendar": "Mon-Fri 07:00-15:30"}
STEPS = [
    ["Order", "Step", "Machine", "Time (min)"],
    ["A", 10, "Saw", 20],
    ["A", 20, "Paint", 30],
    ["A", 30, "Oven", 40],
    ["B", 10, "Saw", 15],
    ["B", 20, "Oven", 25],
]
JOBS = [["job", "p", "d"], ["Axle", 4, 9], ["Boss, big", 3, 5], ["Cam", 2, 9]]
SHOP = [["job", "Cut", "Paint", "Oven"], ["A", 3, 4, 5], ["B", 2, None, 6]]


def table(rows, **columns):
    added = [[heading.replace("_", " "), *cells] for heading, cells in columns.items()]
    return [[*row, *more] for row, more in zip(rows, zip(*added, strict=True), strict=True)]


def said(instance):
    return [each.words(instance.naming) for each in instance.listed_constraints]


def link(before, after, **limits):
    works = [{"job": each} if isinstance(each, str) else each for each in (before, after)]
    return {"type": "precedence", "before": works[0], "after": works[1], **limits}


def step(job, operation):
    return {"job": job, "operation": operation}


@pytest.mark.parametrize("heading", ["Predecessors", "Depends on", "After", "Predecessor Order No"])
def test_a_cell_lists_predecessors(heading):
    jobs = read(table(JOBS, **{heading: [None, "-", "Axle; Boss, big"]}))
    assert jobs.constraints == [link("Axle", "Cam"), link("Boss, big", "Cam")]
    assert not jobs.warnings


@pytest.mark.parametrize("heading", ["Parent Order", "Successor", "Assembly order", "Goes into"])
def test_a_part_precedes_its_parent(heading):
    assert read(table(STEPS, **{heading: ["B", "B", "B", None, None]})).constraints == [link("A", "B")]


def test_a_step_may_wait_for_a_step():
    shop = read(table(STEPS, Predecessor=[None, None, None, None, "A/20"], Lag=[None] * 4 + [5]))
    assert shop.constraints == [link(step("A", 2), step("B", 2), min=5)]


def test_predecessors_that_repeat_the_route_add_nothing():
    rows = [["job", "op", "machine", "p", "pred"], [1, 1, "X", 3, 0], [1, 2, "Y", 4, 1]]
    shop = read([*rows, [2, 1, "Y", 5, 0], [2, 2, "X", 6, 1]])
    assert (shop.constraints, shop.warnings) == ([], ())


def test_a_predecessor_must_be_known_and_a_parent_need_not():
    with pytest.raises(InputError, match="row 4, 'Predecessors': the table has no job 'Axel'"):
        read(table(JOBS, Predecessors=[None, None, "Axel"]))
    jobs = read(table(JOBS, Parent=["Cam", "SO-7", None]))
    assert jobs.constraints == [link("Axle", "Cam")]
    assert "no job 'SO-7'" in jobs.warnings[0]


def test_a_deadline_is_hard_only_beside_a_due_date():
    alone = read([["job", "p", "Deadline"], ["A", 3, 4]])
    assert (alone.d, alone.constraints) == ([4], [])
    both = read(table(JOBS, Deadline=[20, None, 30]))
    assert said(both) == ["job Axle ends by 20", "job Cam ends by 30"]
    assert "read as hard" in both.warnings[0]


def test_a_hard_deadline_is_a_date_like_any_other():
    shop = read(table(STEPS, Must_finish_by=["January 12th, 2027", None, None, None, None]), **DATES)
    assert shop.constraints == [{"type": "window", "job": "A", "latest_end": 1020}]


def test_only_its_step_waits_for_an_earliest_start():
    shop = read(table(STEPS, Earliest_Start=[5, None, 90, None, 70]))
    assert shop.release == [5, 0]
    windows = [(each["job"], each["operation"], each["earliest_start"]) for each in shop.constraints]
    assert (windows, shop.warnings) == ([("A", 3, 90), ("B", 2, 70)], ())


@pytest.mark.parametrize(
    ("heading", "cells", "limits"),
    [
        ("Max wait before (min)", [None, None, 30, None, None], {"max": 30}),
        ("Max wait after (h)", [None, 0.5, None, None, None], {"max": 30}),
        ("Cooling time", [None, "1h 30m", None, None, None], {"min": 90}),
        ("Min wait before", [0, 0, 10, 0, 0], {"min": 10}),
    ],
)
def test_waits_lie_between_steps(heading, cells, limits):
    shop = read(table(STEPS, **{heading: cells}))
    assert (shop.constraints, shop.warnings) == ([link(step("A", 2), step("A", 3), **limits)], ())


def test_a_wait_with_no_side_is_doubted_and_the_advice_works():
    rows = table(STEPS, Max_wait=[None, 30, None, None, None])
    shop = read(rows)
    assert shop.constraints == [link(step("A", 1), step("A", 2), max=30)]
    after = read(rows, columns=shlex.split(shop.warnings[0].split("--columns")[-1])[0])
    assert (after.constraints, after.warnings) == ([link(step("A", 2), step("A", 3), max=30)], ())


def test_a_shop_names_the_stage_in_the_heading():
    shop = read(table(SHOP, Max_wait_before_Oven=[1, 2], Paint_operators=[2, 2]))
    assert shop.stages == ("Cut", "Paint", "Oven")
    assert [each["before"]["stage"] for each in shop.constraints[:2]] == ["Paint", "Cut"]
    assert shop.constraints[2]["demands"] == [[0, 2, 0], [0, 0, 0]]


def test_a_wait_makes_the_plan_count_in_clock_time():
    rows = table(STEPS, Max_wait_before=[None, None, 30, None, None], Due=["2027-01-12"] * 5)
    shop = read(rows, **DATES)
    assert (shop.due, shop.timeline.calendar) == ([41 * 60] * 2, None)
    assert [each["spans"][0] for each in shop.constraints[1:]] == [[510, 1440]] * 3
    assert "times are clock minutes" in shop.notes[-1]
    rows[0][4] = "Max wait before (working minutes)"
    assert read(rows, **DATES).due == [1020, 1020]


def test_resources_go_by_name_or_by_amount():
    rows = table(STEPS, Tool=["Jig", None, None, "2 x jig", None], Operators=[1, 2, 0, 1, 0])
    shop = read(rows, resources={"Operator": 3})
    found = [(each["name"], each["capacity"], each["demands"]) for each in shop.constraints]
    assert found == [("Jig", 2, [[1, 0, 0], [2, 0]]), ("Operator", 3, [[1, 2, 0], [1, 0]])]
    assert "'Jig' has 2" in shop.warnings[0]


def test_done_work_is_not_planned_but_its_order_keeps_its_dates():
    rows = table(
        STEPS,
        Status=["Done", "Open", "In progress", "done", "Finished"],
        Due=[90, None, None, 5, None],
        Hard_deadline=[200, None, None, None, None],
        Predecessor=[None, "B", None, None, None],
    )
    shop = read(rows)
    assert (shop.jobs, shop.steps, shop.due) == (("A",), ((20, 30),), [90])
    assert shop.constraints == [{"type": "window", "job": "A", "latest_end": 200}]
    assert "planned in full" in shop.warnings[0]
    assert read(table(JOBS, Done=["x", None, "no"])).jobs == ("Boss, big", "Cam")


def test_parallel_machines_keep_what_speaks_of_whole_jobs():
    shop = read(table(SHOP, Hard_deadline=[9, None], Operator=["Ann", "Ann"]), routing="parallel")
    assert said(shop) == ["job A ends by 9", "Ann has a capacity of 1"]


def test_named_columns_read_any_language_and_are_said_outright(tmp_path):
    rows = table(STEPS, Ylä=["B", None, None, None, None], Asentaja=["Jo"] * 5, Raja=[None] * 4 + [99])
    path = tmp_path / "orders.csv"
    path.write_text("\n".join(",".join(str(cell or "") for cell in row) for row in rows), encoding="utf-8")
    assert "parent=Ylä" in read(path).warnings[0]
    columns = "job,operation,machine,p,parent=Ylä,needs=Asentaja,hard_deadline=Raja"
    shop = read(path, columns=columns)
    assert [each["type"] for each in shop.constraints] == ["precedence", "window", "resource"]
    assert "needs=Asentaja" in outright_options(str(path), shop, {"columns": columns})["columns"]


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        (table(JOBS, Predecessors=["Axle", None, None]), {}, "would wait for itself"),
        (table(JOBS, Who=["Ann or Bob"] * 3), {"columns": "job,p,d,needs=Who"}, "looks like a choice"),
        (table(JOBS, Predecessors=[None, "Axle+2", None]), {}, "seems to hold a lag"),
        (table(SHOP, Gap=[1, -3]), {"columns": "job,Cut,Oven,min_wait=Gap"}, "row 3, 'Gap'"),
        (table(SHOP, Gap=[1, 1]), {"columns": "job,Cut,Oven,max_wait=Gap", "routing": "open"}, "open shop"),
        (JOBS, {"resources": {"Crew": 2}}, "no column .* needs 'Crew'"),
    ],
)
def test_what_cannot_be_kept_is_refused(rows, options, words):
    with pytest.raises(InputError, match=words):
        read(rows, **options)


def test_an_amount_may_stand_beside_the_name():
    rows = table(STEPS, Resource=["Crew", None, None, "Crew", "Crane"], Amount=[2, None, None, 1, None])
    crew, crane = read(rows, resources={"Crew": 2, "Crane": 1}).constraints
    assert (crew["demands"], crane["demands"]) == ([[2, 0, 0], [1, 0]], [[0, 0, 0], [0, 1]])


def test_an_odd_heading_in_a_shop_is_offered_as_a_deadline():
    with pytest.raises(InputError, match="hard_deadline=Our hard deadline"):
        read(table(SHOP, Our_hard_deadline=[30, 40]))


@pytest.mark.parametrize(
    ("rows", "columns", "words"),
    [
        (JOBS, {"Status": ["done"] * 3}, "all of it was planned again"),
        (STEPS, {"Status": ["done"] * 5}, "all of it was planned again"),
        (STEPS, {"Operator": ["Ann or Bob"] * 5}, "looks like a choice"),
        (STEPS, {"Labor": [1.5, 2, 0.25, 1, 1]}, "'Labor' was not used"),
        (JOBS, {"Hard_deadline": [1, 0, 1]}, "'Hard deadline' was not used"),
        (STEPS, {"Min_wait_before": [None, -3, None, None, None]}, "not used: row 3, 'Min wait before'"),
        (SHOP, {"Max_wait": [2, "2 days"]}, "'2 days' is not a number"),
        (JOBS, {"Latest_start": ["2027-01-12"] * 3}, "--origin"),
    ],
)
def test_a_column_that_states_no_usable_rule_is_left_out_with_a_warning(rows, columns, words):
    instance = read(table(rows, **columns))
    assert dumps(instance.to_json()) == dumps(read(rows).to_json())
    assert any(words in warning for warning in instance.warnings)


def test_an_initial_after_a_comma_is_no_second_operator():
    shop = read(table(STEPS, Operator=["Smith, J.", "Kim, J.", None, "Smith, J.", None]))
    assert [each["name"] for each in shop.constraints] == ["Smith, J.", "Kim, J."]


@pytest.mark.parametrize(("yes", "no"), [("Yes", "no"), ("x", None), (True, False)])
def test_an_answer_is_an_amount_and_no_name(yes, no):
    (crew,) = read(table(STEPS, Operator_needed=[yes, no, no, yes, no])).constraints
    assert (crew["name"], crew["demands"]) == ("Operator", [[1, 0, 0], [1, 0]])


def test_a_word_for_no_limit_states_nothing():
    jobs = read(table(JOBS, Hard_deadline=["none", 7, "N/A"]))
    assert jobs.constraints == [{"type": "window", "job": "Boss, big", "latest_end": 7}]


@pytest.mark.parametrize(("name", "cell"), [("000123", 123), ("WO1", "wo1")])
def test_a_link_need_not_match_zeros_or_case(name, cell):
    rows = [["job", "p", "Predecessor"], [name, 2, None], ["B", 3, cell]]
    assert read(rows).constraints == [link(name, "B")]


def test_beside_days_of_work_a_wait_is_in_working_time():
    rows = [["Order", "Machine", "Time (days)", "Wait after"], ["A", "Saw", 2, 1], ["A", "Oven", 1, None]]
    shop = read(rows, **DATES)
    assert shop.constraints == [link(step("A", 1), step("A", 2), min=1)]
    assert "counts in working time" in shop.warnings[0]


def test_a_wait_before_the_first_step_is_not_laid_on_a_link_to_a_later_one():
    shop = read(table(STEPS, Predecessors=[None, None, "B", None, None], Min_wait_before=[7, *[None] * 4]))
    assert shop.constraints == [link("B", step("A", 3))]
    assert any("'Min wait before' was not used" in each for each in shop.warnings)
