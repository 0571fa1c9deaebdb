"""No verdict on a schedule rests on a guess, and what a file says outright stands."""

import json
import random
from functools import partial

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import schedcert
from helpers.advice import follow_advice
from helpers.format_files import lines, refusal, sideways
from schedcert.api import as_schedule
from schedcert.instances.rows import schedule_rows
from schedcert.verify.checkers import evaluate

SEEDS = st.integers(0, 10**6)
QUICKLY = settings(max_examples=4, deadline=None, derandomize=True, phases=[Phase.generate])


def random_plan(seed, jobs=4, machines=4):
    """A job shop, and a schedule of it that was built with no help from schedcert."""
    dice = random.Random(seed)
    routes = [
        [(on, dice.randint(2, 30)) for on in dice.sample(range(machines), machines)] for _ in range(jobs)
    ]
    turns = [job for job in range(jobs) for _ in range(machines)]
    dice.shuffle(turns)
    rows, ready, free = [], [0] * jobs, [0] * machines
    for job in turns:
        step = sum(row["job"] == job for row in rows)
        on, time = routes[job][step]
        start = max(ready[job], free[on])
        ready[job] = free[on] = start + time
        rows.append({"job": job, "op": step, "machine": on, "start": start, "end": start + time, "p": time})
    shop = schedcert.JobShopInstance([[{on: time} for on, time in route] for route in routes])
    return shop, rows


def listed(fields, header=None):
    top = [header.split()] if header else []
    return lambda rows: top + [[row[field] for field in fields.split()] for row in rows]


def matrix(time, across):
    def of(rows):
        cells = {(row["job"], row[across]): row[time] for row in rows}
        jobs, columns = (sorted({key[at] for key in cells}) for at in (0, 1))
        return [[cells[job, column] for column in columns] for job in jobs]

    return of


def headed(of, prefix):
    return lambda rows: [
        ["job", *(f"{prefix}{at}" for at in range(len(of(rows)[0])))],
        *([job, *row] for job, row in enumerate(of(rows))),
    ]


def grouped(rows, field):
    groups = {}
    for row in sorted(rows, key=lambda row: row[field]):
        groups.setdefault(row[field], []).append({name: row[name] for name in row if name != field})
    return groups


FORMS = {
    "start and duration": listed("job op machine start p"),
    "duration and start": listed("job op machine p start"),
    "machine first": listed("machine job start end"),
    "machine before operation": listed("job machine op start end"),
    "three times": listed("job op machine start p end"),
    "ends alone": listed("job op end"),
    "time is the end": listed("job op start end", "job op start time"),
    "time is the start": listed("job op machine start", "job op machine time"),
    "stage is the machine": listed("job machine start end", "job stage start end"),
    "starts": matrix("start", "op"),
    "ends": matrix("end", "op"),
    "starts by machine": matrix("start", "machine"),
    "ends by machine": matrix("end", "machine"),
    "a row for each machine": lambda rows: sideways(matrix("start", "machine")(rows)),
    "headed by machine": headed(matrix("start", "machine"), "M"),
    "headed ends": headed(matrix("end", "op"), "Op"),
    "under its makespan": lambda rows: [[max(row["end"] for row in rows)], *listed("job op start p")(rows)],
    "work lists": lambda rows: listed("machine job", "machine job")(
        sorted(rows, key=lambda row: row["machine"])
    ),
    "keyed": lambda rows: {
        "sequence": sorted(row["job"] for row in rows),
        "end_times": matrix("end", "op")(rows),
    },
    "nested": lambda rows: {"run": 1, "best": {"found": {"plan": rows}}},
    "grouped by machine": lambda rows: {"machines": grouped(rows, "machine")},
    "grouped by job": lambda rows: {
        "jobs": [{"id": job, "ops": own} for job, own in grouped(rows, "job").items()]
    },
}


def read(instance, source, schedule_columns=None, schedule_form=None, schedule_sheet=None):
    return as_schedule(instance, source, schedule_columns, schedule_form, schedule_sheet)


def starts(instance, schedule):
    return [
        row["start"] for row in sorted(schedule_rows(instance, schedule), key=lambda row: [*row.values()])
    ]


def true_starts(rows):
    return [row["start"] for row in sorted(rows, key=lambda row: (row["job"], row["op"]))]


def violations(instance, schedule):
    return evaluate(instance, "makespan", schedule).violations


@pytest.mark.parametrize("form", FORMS)
@QUICKLY
@given(seed=SEEDS, jobs=st.integers(3, 5))
def test_a_feasible_schedule_is_read_as_it_was_meant_and_the_advice_says_the_same(form, seed, jobs):
    shop, rows = random_plan(seed, jobs)
    source = FORMS[form](rows)
    assert starts(shop, read(shop, source)) == true_starts(rows)
    for advised in follow_advice(partial(read, shop, source)):
        assert (starts(shop, advised), advised.warnings) == (true_starts(rows), ())


@pytest.mark.parametrize("form", FORMS)
def test_a_file_is_read_as_its_lists_are(files, form):
    shop, rows = random_plan(7)
    source = FORMS[form](rows)
    texts = [json.dumps(source)] + [lines(source, each) for each in "; " if isinstance(source, list)]
    for text in texts:
        schedule = read(shop, path := files.text(text))
        assert starts(shop, schedule) == true_starts(rows)
        for advised in follow_advice(partial(read, shop, path)):
            assert starts(shop, advised) == true_starts(rows)


@pytest.mark.parametrize(
    ("form", "options"),
    [
        (listed("job op start", "job operation start"), {}),
        (listed("job op machine start end", "job operation machine start end"), {}),
        (listed("job op end", "job operation end"), {}),
        (listed("job op machine start end"), {}),
        (listed("job op machine start p"), {"schedule_columns": "job,operation,machine,start,duration"}),
        (matrix("start", "op"), {"schedule_form": "starts"}),
        (matrix("end", "machine"), {"schedule_form": "ends-by-machine"}),
        (lambda rows: {"starts": matrix("start", "op")(rows)}, {}),
        (headed(matrix("start", "machine"), "Start M"), {}),
    ],
)
@QUICKLY
@given(seed=SEEDS)
def test_a_schedule_that_is_invalid_as_it_stands_stays_invalid(form, options, seed):
    shop, rows = random_plan(seed)
    # No operation of such a plan can start sooner.
    moved = random.Random(seed).choice([row for row in rows if row["start"]])
    moved |= {"start": moved["start"] - 1, "end": moved["end"] - 1}
    schedule = read(shop, form(rows), **options)
    assert starts(shop, schedule) == true_starts(rows)
    assert violations(shop, schedule)


def test_a_plain_heading_or_an_option_is_not_overruled():
    shop, rows = random_plan(1)
    durations_as_ends = read(shop, listed("job op start p", "job operation start end")(rows))
    assert violations(shop, durations_as_ends) and "most rows" in durations_as_ends.warnings[0]
    assert violations(shop, read(shop, listed("job op end", "job operation start")(rows)))
    assert violations(shop, read(shop, matrix("start", "machine")(rows), schedule_form="starts"))


@QUICKLY
@given(seed=SEEDS)
def test_numbers_that_fit_no_reading_get_no_verdict_until_the_user_insists(seed):
    shop, _ = random_plan(seed, 6, 5)
    dice = random.Random(seed)
    noise = [[dice.randint(0, 200) for _ in range(5)] for _ in range(6)]
    assert "no reading of the schedule fits" in refusal(read, shop, noise)
    (insisted,) = follow_advice(partial(read, shop, noise))
    assert violations(shop, insisted)


LINE = [["order", "soak", "spin", "due"], ["Sheet", 6, 2, 15], ["Towel", 1, 5, 6], ["Mat", 3, 3, 9]]


def test_the_instances_own_table_in_another_order_is_that_order():
    shop = schedcert.read(LINE)
    resorted = [[*LINE[0], "behind"], *([*LINE[at], 0] for at in (2, 3, 1))]
    result = schedcert.certify(shop, resorted, method="enumerate", workers=1)
    assert (result.status, result.objective) == ("optimal", 0)
    assert "read as an order" in result.warnings[0]
    (advised,) = follow_advice(partial(read, shop, resorted))
    assert starts(shop, advised) == starts(shop, read(shop, ["Towel", "Mat", "Sheet"]))


def test_ends_that_would_also_do_as_starts_are_ends():
    single = schedcert.SingleInstance([2, 5], [9, 9])
    schedule = read(single, [(1, 2), (2, 7)])
    assert starts(single, schedule) == [0, 2] and "begin at once" in schedule.warnings[0]
    assert starts(single, read(single, [["job", "start"], [1, 2], [2, 7]])) == [2, 7]


def test_times_beside_an_order_may_follow_it():
    shop = schedcert.read(LINE)
    in_order = {"order": ["Towel", "Mat", "Sheet"], "starts": [[0, 1], [1, 6], [4, 10]]}
    assert starts(shop, read(shop, in_order)) == [1, 6, 4, 10, 0, 1]
    by_completion = [["job", "completion"], ["Sheet", 12], ["Towel", 6], ["Mat", 9]]
    assert starts(shop, read(shop, by_completion)) == [1, 6, 4, 10, 0, 1]


def test_a_cyclic_matrix_may_hold_ends():
    cyclic = schedcert.CyclicInstance([2], [[1]], [[0], [2]], [[1], [3]], [[0], [2]], [[3], [5]])
    assert starts(cyclic, read(cyclic, [[2], [4]])) == [0, 2]
    assert starts(cyclic, read(cyclic, [[2], [4]], schedule_form="starts")) == [2, 4]


def test_a_plain_heading_beats_a_symbol_and_two_plain_ones_need_a_choice():
    single = schedcert.SingleInstance([5, 2], jobs=["X", "Y"])
    plan = [["job", "start_time", "end_time", "c_j"], ["X", 0, 5, 1], ["Y", 5, 7, 1]]
    for columns in (None, "-=c_j", "job,start_time,end_time", "end=end_time"):
        assert [row["end"] for row in schedule_rows(single, read(single, plan, columns))] == [5, 7]
    twice = [["job", "Start", "Planned start"], ["X", 0, 2], ["Y", 5, 0]]
    assert [starts(single, each) for each in follow_advice(partial(read, single, twice))] == [[0, 5], [2, 0]]


@pytest.mark.parametrize("heading", ["Who", "Shift", "Anlage", "x7"])
def test_an_unread_column_that_varies_draws_a_warning_unless_the_columns_are_named(heading):
    shop, rows = random_plan(2)
    plan = [
        {"job": row["job"], "op": row["op"], "start": row["start"], heading: "ab"[row["op"] % 2]}
        for row in rows
    ]
    assert heading in read(shop, plan).warnings[0]
    assert not read(shop, plan, schedule_columns="job,op,start").warnings
    assert not read(shop, plan, schedule_columns=f"-={heading}").warnings
    assert not read(shop, [row | {heading: "same", "Note": str(row)} for row in plan]).warnings


def test_a_stated_makespan_is_held_against_the_schedule(files):
    shop = schedcert.read(LINE)
    assert not read(shop, files.text("Makespan: 12\nTowel Mat Sheet\n")).warnings
    for source in (
        files.text("Towel Mat Sheet\nCmax = 11\n"),
        {"order": ["Towel", "Mat", "Sheet"], "makespan": 11},
    ):
        assert read(shop, source).warnings == (
            "the schedule states a makespan of 11, but as read it ends at 12",
        )


def test_a_solvers_floats_are_judged_exactly_with_a_warning():
    shop = schedcert.ShopInstance([[3, 2]])
    schedule = read(shop, [["job", "stage", "start"], [1, 1, 0], [1, 2, 2.9999999]])
    assert violations(shop, schedule) and "a hair off" in schedule.warnings[0]


def test_without_its_machines_a_flexible_schedule_gets_no_verdict():
    shop = schedcert.JobShopInstance([[{"Saw": 3, "Laser": 2}]])
    assert "add a column machine" in refusal(read, shop, [{"job": 1, "operation": 1, "start": 0}])


def test_each_of_several_schedules_can_be_chosen(files):
    single = schedcert.SingleInstance([5, 2])
    plans = {"First try": [["job", "start"], [1, 0], [2, 5]], "last": [["job", "start"], [1, 2], [2, 0]]}
    beside = [[*one, None, *other] for one, other in zip(*plans.values(), strict=True)]
    runs = {"runs": {name: {"schedule": rows} for name, rows in plans.items()}}
    for source in (files.xlsx(plans), files.text(json.dumps(runs), "runs.json"), runs):
        assert [starts(single, each) for each in follow_advice(partial(read, single, source))] == [
            [0, 5],
            [2, 0],
        ]
    found = follow_advice(partial(read, single, files.text(beside)))
    assert [starts(single, each) for each in found] == [[0, 5], [2, 0]]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (None, {"schedule_form": "starts"}, "does not apply to a call without a schedule"),
        ([1, 2], {"schedule_form": "begins"}, "unknown form of a schedule"),
        ([1, 2], {"schedule_columns": "job"}, "does not apply to a single list"),
        ([1, 2], {"schedule_form": "rows"}, "does not apply to a single list"),
        ([[1, 0], [2, 5]], {"schedule_columns": "job,start,end"}, "3 names, but the table has 2 columns"),
        ([[1, 0], [2, 5]], {"schedule_columns": "job,strat"}, "did you mean 'start'"),
        ([["job", "start"], [1, 0]], {"schedule_columns": "start=Begin"}, "unknown column"),
        ([["job", "start"], [1, 0]], {"schedule_form": "ends"}, "no such matrix"),
        ({"best": [1, 2]}, {"schedule_sheet": "bets"}, "did you mean 'best'"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(source, options, message):
    assert message in refusal(read, schedcert.SingleInstance([5, 2]), source, **options)


def test_a_start_takes_the_options_too():
    shop, rows = random_plan(3, 2, 3)
    options = {"method": "enumerate", "workers": 1, "schedule_form": "ends-by-machine"}
    result = schedcert.solve(shop, start=matrix("end", "machine")(rows), **options)
    assert result.objective <= max(row["end"] for row in rows)
    assert "matrix of ends" in result.notes[0] and not result.warnings


def test_rows_may_start_with_their_set_ups_if_their_ends_show_it():
    single = schedcert.SingleInstance([3, 4], setups=[[0, 2], [1, 0]], first_setups=[1, 1])
    header = ["job", "start", "end"]
    schedule = read(single, [header, [1, 0, 4], [2, 4, 10]])
    assert starts(single, schedule) == [1, 6] and "start with their set-ups" in schedule.warnings[0]
    for rows in ([[1, 0, 3], [2, 3, 7]], [[1, 0, 4], [2, 4, 9]]):
        assert violations(single, read(single, [header, *rows]))
