"""The rules by which any table is read, on shops and headings that are drawn at random."""

from functools import partial

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import schedcert
from helpers.advice import follow_advice
from helpers.format_files import lines, sideways
from schedcert.formats.outright import outright_options

RULE = settings(
    max_examples=40,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
# Words of no language that the readers know, and some that they know to mean something else.
FOREIGN = [
    "Työ",
    "Kesto",
    "Vaihe",
    "Kone",
    "SÜRE",
    "Eräpäivä",
    "Χρόνος",
    "ระยะเวลา",
    "מכונה",
    "공정",
    "Paino x",
]
FALSE_FRIENDS = ["D", "Cost", "Speed", "Machine", "Total", "Release", "Time", "Order"]
JOB_NAMES = ["Hub", "Axle", "Rim", "Cog", "Pin"]
MACHINE_NAMES = ["Saw", "Mill", "Oven"]
TIMES = st.integers(11, 60)


@st.composite
def tables(draw):
    """The fields, the English headings, the rows, and what the instance must hold."""
    jobs = JOB_NAMES[: draw(st.integers(3, 5))]
    due = [draw(st.integers(70, 200)) for _ in jobs]
    form = draw(st.sampled_from(["single", "shop", "operation a row", "route a row"]))
    if form == "single":
        times = [draw(TIMES) for _ in jobs]
        rows = list(map(list, zip(jobs, times, due, strict=True)))
        return ["job", "p", "d"], ["job", "time", "due"], rows, {"p": times, "d": due}
    if form == "shop":
        times = [[draw(TIMES), draw(TIMES)] for _ in jobs]
        rows = [[job, *own, date] for job, own, date in zip(jobs, times, due, strict=True)]
        return ["job", "stage", "stage", "d"], ["job", "M1", "M2", "due"], rows, {"times": times, "due": due}
    routes = [[(machine, draw(TIMES)) for machine in draw(st.permutations(MACHINE_NAMES))[:2]] for _ in jobs]
    expected = {"routes": [[dict([way]) for way in route] for route in routes], "due": due}
    if form == "route a row":
        rows = [[job, *route[0], *route[1], date] for job, route, date in zip(jobs, routes, due, strict=True)]
        headings = ["job", "machine 1", "time 1", "machine 2", "time 2", "due"]
        return ["job", "machine", "p", "machine", "p", "d"], headings, rows, expected
    rows = [
        [job, 10 * step, *way, date]
        for job, route, date in zip(jobs, routes, due, strict=True)
        for step, way in enumerate(route, 1)
    ]
    return (
        ["job", "operation", "machine", "p", "d"],
        ["job", "step", "machine", "time", "due"],
        rows,
        expected,
    )


def holds(instance, expected):
    return {name: getattr(instance, name, None) for name in expected} == expected


def with_column(headings, rows, heading, cells):
    return [[*headings, heading], *([*row, cell] for row, cell in zip(rows, cells, strict=True))]


def odd_cells(kind, rows):
    jobs = list(dict.fromkeys(row[0] for row in rows))
    cell_of = {
        "other jobs": lambda at, row: jobs[0] if row[0] == jobs[-1] else None,
        "dates": lambda at, row: f"2027-01-1{jobs.index(row[0])}",
        "few words": lambda at, row: ("auki", "valmis")[at % 2],
        "marks": lambda at, row: "x" if at == 1 else None,
        "shares": lambda at, row: f"9{at}%",
    }[kind]
    return [cell_of(at, row) for at, row in enumerate(rows)]


ODD_KINDS = st.sampled_from(["other jobs", "dates", "few words", "marks", "shares"])


@RULE
@given(tables(), st.sampled_from(FOREIGN), ODD_KINDS)
def test_a_column_that_may_matter_is_dropped_in_silence_only_on_request(files, table, heading, kind):
    fields, headings, rows, expected = table
    content = with_column(headings, rows, heading, odd_cells(kind, rows))
    try:
        instance = files.read(content)
    except schedcert.InputError as error:
        assert heading in str(error)
    else:
        assert any(heading in warning for warning in instance.warnings)
        assert instance.provenance.unread == (repr(heading),)
    named = files.read(
        content, columns=[f"{field}={each}" for field, each in zip(fields, headings, strict=True)]
    )
    assert holds(named, expected)
    assert (named.warnings, named.provenance.unread) == ((), ())


@RULE
@given(tables(), st.sampled_from(["Description", "Customer", "Notes", "Item", "Tardiness"]))
def test_descriptions_and_results_draw_no_warning(files, table, heading):
    _, headings, rows, expected = table
    cells = [len(row[0]) if heading == "Tardiness" else f"steel {len(row[0])}" for row in rows]
    instance = files.read(with_column(headings, rows, heading, cells))
    assert holds(instance, expected)
    assert (instance.warnings, instance.provenance.unread) == ((), ())


@RULE
@given(tables(), st.permutations(FOREIGN + FALSE_FRIENDS), st.sampled_from(",;\t"), st.data())
def test_naming_the_columns_reads_a_table_in_any_language(files, table, words, separator, data):
    fields, _, rows, expected = table
    headings = words[: len(fields)]
    order = data.draw(st.permutations(range(len(fields))))
    shuffled = [[row[at] for at in order] for row in (headings, *rows)]
    is_sideways = "stage" not in fields and data.draw(st.booleans())
    content = sideways(shuffled) if is_sideways else [["Viikko 3"], *shuffled]
    columns = [f"{field}={heading}" for field, heading in zip(fields, headings, strict=True)]
    assert holds(files.read(lines(content, separator), columns=columns), expected)


@RULE
@given(tables(), st.sampled_from(", \t"), st.booleans())
def test_naming_the_columns_reads_text_with_no_header(files, table, separator, has_size):
    fields, headings, rows, expected = table
    columns = [
        heading if field == "stage" else field for field, heading in zip(fields, headings, strict=True)
    ]
    content = [[len(rows), len(fields)]] * has_size + rows
    assert holds(files.read(lines(content, separator), columns=columns), expected)


@RULE
@given(tables(), st.permutations(FOREIGN), st.data())
def test_advice_works(files, table, words, data):
    _, headings, rows, _ = table
    headings = [data.draw(st.sampled_from(pair)) for pair in zip(headings, words, strict=False)]
    extra = data.draw(st.sampled_from([words[-1], "Priority", "Qty", "Setup", "Speed", "wieght", "Deadline"]))
    content = with_column(headings, rows, extra, [len(row[0]) for row in rows])
    path = files.text(content[data.draw(st.integers(0, 4)) == 0 :])
    follow_advice(partial(schedcert.read, path), blanks={"N": "2"})


@RULE
@given(tables(), st.sampled_from(["Note, long", "", "Tila"]), ODD_KINDS, st.booleans())
def test_the_outright_options_say_the_same_and_leave_nothing_to_decide(
    files, table, heading, kind, is_workbook
):
    _, headings, rows, expected = table
    content = with_column(headings, rows, heading, odd_cells("marks" if kind == "shares" else kind, rows))
    path = str(files.xlsx(content) if is_workbook else files.text(lines(content, ";")))
    options = outright_options(path, schedcert.read(path), {})
    again = schedcert.read(path, **options)
    assert {"format", "columns"} <= options.keys()
    assert holds(again, expected)
    assert not [warning for warning in again.warnings if "--" in warning]


@pytest.mark.parametrize(
    ("advice", "fault"),
    [("--columns 'p,d=No such'", "which is refused"), ("--format table", "changes nothing")],
)
def test_the_harness_notices_advice_that_fails(advice, fault):
    def read(columns=None, format=None):
        if columns is None:
            raise schedcert.InputError(f"try {advice}, or see --help")
        return schedcert.read([["job", "p", "d"], ["A", 1, 2]], columns=columns)

    with pytest.raises(AssertionError, match=fault):
        follow_advice(read)
