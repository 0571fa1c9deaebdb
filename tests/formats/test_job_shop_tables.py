import pytest

import schedcert
from helpers.format_files import lines, refusal, sideways
from helpers.workshop_cases import random_workshop
from schedcert.formats.writing import write_instance
from schedcert.numeric.jsontext import dumps

ROUTES = [[{"Saw": 4}, {"Mill": 7}], [{"Mill": 5}, {"Saw": 3}], [{"Saw": 9}, {"Mill": 6}]]
NUMBERED = [[{"1": 4}, {"2": 7}], [{"2": 5}, {"1": 3}], [{"1": 9}, {"2": 6}]]
LONG = [
    [job, step, *way]
    for job, route in zip("ABC", ROUTES, strict=True)
    for step, (way,) in enumerate((each.items() for each in route), 1)
]
HEADER = ["job", "operation", "machine", "time"]
FLEXIBLE = [[{"Saw": 4, "Mill": 6}, {"Mill": 5}], [{"Saw": 3}]]
TIMES = [["job", "Op1", "Op2"], ["A", 4, 7], ["B", 5, 3], ["C", 9, 6]]
MACHINES = [["job", "Op1", "Op2"], ["A", 1, 2], ["B", 2, 1], ["C", 1, 2]]
NAMED = [[None, 1, 2], ["C", "Saw", "Mill"], ["B", "Mill", "Saw"], ["A", "Saw", "Mill"]]


def bare(rows):
    return [row[1:] for row in rows[1:]]


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, *LONG],
        [HEADER, *LONG[1::2], *LONG[::2]],
        [["Order", "Op No", "Work Center", "Duration (min)"], *([j, 10 * o, m, t] for j, o, m, t in LONG)],
        [["Job ID", "Task", "Resource", "p"], *([j, f"O{j}{o}"[::2], m, t] for j, o, m, t in LONG)],
        [["machine", "time", "job"], *([m, t, j] for j, _, m, t in LONG)],
        [HEADER, *([j if o == 1 else None, ("Cut", "Bore")[o - 1], m, t] for j, o, m, t in LONG)],
        [["Plan"], [], [*HEADER, "Note"], *([*row, "x"] for row in LONG), ["Total", None, None, 34]],
        sideways([HEADER, *LONG]),
        [
            ["job", "step", "Saw", "Mill"],
            *([j, o, *((t, "-") if m == "Saw" else (None, t))] for j, o, m, t in LONG),
        ],
    ],
)
def test_a_row_for_each_operation(files, rows):
    for source in (files.text(rows), files.xlsx(rows), rows):
        shop = schedcert.read(source)
        assert (shop.routes, shop.jobs, shop.warnings) == (ROUTES, ("A", "B", "C"), ())


@pytest.mark.parametrize(
    "content",
    [
        "job,operation,machine,time\nA,1,Saw,4\nA,1,Mill,6\nA,2,Mill,5\nB,1,Saw,3\n",
        "Job,Operation,Saw,Mill\nA,O11,4,6\n,O12,,5\nB,O21,3,0\n",
    ],
)
def test_a_choice_of_machines(files, content):
    assert files.read(content).routes == FLEXIBLE


def test_data_frames_and_unknown_headings(files):
    frame = pytest.importorskip("pandas").DataFrame
    assert schedcert.read(frame(LONG, columns=HEADER)).routes == ROUTES
    sheets = {"a": frame(MACHINES[1:], columns=MACHINES[0]), "b": frame(TIMES[1:], columns=TIMES[0])}
    assert schedcert.read(sheets).routes == NUMBERED
    rows = [["Työ", "Vaihe", "Kone", "Kesto"], *LONG[::-1]]
    for columns in ("job=Työ,machine=Kone,operation=Vaihe,p=Kesto", "job,operation,machine,p"):
        assert schedcert.read(rows, columns=columns).routes == ROUTES[::-1]


def test_a_jobs_dates_and_weight_stand_on_one_of_its_rows_or_on_all(files):
    extra = [[9, 1, 2], [9, None, None], [None, None, 1], [None, None, 1], [None, 3, None], [20, 3, 5]]
    rows = [[*HEADER, "Due date", "release", "weight"], *(a + b for a, b in zip(LONG, extra, strict=True))]
    shop = files.read(rows)
    assert (shop.due, shop.release, shop.weights) == ([9, None, 20], [1, 0, 3], [2, 1, 5])
    rows[2][4] = 12
    assert "job 'A' has two values" in files.refusal(rows)


def test_a_product_that_repeats_makes_no_job_shop(files):
    shop = files.read("Product,Order,Cut,Weld\nDoor,W1,4,7\nDoor,W2,5,2\n")
    assert (shop.jobs, shop.times, shop.warnings) == (("W1", "W2"), [[4, 7], [5, 2]], ())
    assert files.read("job,operation,machine,p,d\nA,1,Saw,3,9\nB,1,Saw,4,8\n").problem == "single"
    assert "head them 'operation'" in files.read("Job,Task,M1,M2\nA,O11,4,7\nA,O12,5,2\n").warnings[0]


def test_hours_and_minutes(files):
    assert files.read([HEADER, *([*row[:3], f"0:0{row[3]}"] for row in LONG)]).routes == ROUTES


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([HEADER, *LONG, LONG[0]], "row 2 and row 8: an operation of job 'A' has one machine twice"),
        ([HEADER, ["A", 1, None, 3], *LONG[1:]], "row 2, 'machine': a name is missing"),
        ([HEADER, ["A", 1, "Saw", None], *LONG[1:]], "row 2, 'time': a number is missing"),
        ([HEADER, ["A", 1, "#REF!", 3], *LONG[1:]], "'#REF!' is no machine"),
        ([[*HEADER, "Setup"], *([*row, 2] for row in LONG)], "set-up times"),
        ([[*HEADER[:3], "Kesto"], *LONG], "no times"),
        ([["job", "stage", "machine", "time"], *LONG], "machine Mill stands at the stages"),
        ([["job", "op", "Saw", "Mill"], ["A", 1, 3, 4], ["A", 2, "-", "-"]], "row 3: no machine can do"),
    ],
)
def test_a_fault_is_named(files, rows, message):
    assert message in files.refusal(rows)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([HEADER, *LONG, ["C", 3, "saw", 1]], "'Saw' and 'saw' were read as two machines"),
        ([HEADER, *LONG, ["C", 4, "Saw", 1]], "job 'C' skip a number"),
        ([HEADER, *LONG, ["C", 3, "Saw/Mill", 1]], "a choice of machines"),
        ([["job", "machine", "time"], [1, 1, 4], [1, 2, 5], [2, 1, 6], [2, 2, 7]], "If they are a choice"),
        ([[*HEADER, "Xy"], *([*row, 2] for row in LONG)], "'Xy' was not used"),
        ([[*HEADER, "Quantity"], *([*row, 2] for row in LONG)], "'Quantity' was not used"),
    ],
)
def test_a_doubt_is_told(rows, warning):
    assert warning in schedcert.read(rows).warnings[0]


@pytest.mark.parametrize(
    ("times", "machines", "routes"),
    [
        (TIMES, MACHINES, NUMBERED),
        (bare(TIMES), bare(MACHINES), NUMBERED),
        (TIMES, NAMED, ROUTES),
        ([row[::-1] for row in TIMES], MACHINES, NUMBERED),
    ],
)
def test_times_and_machines_on_two_sheets_or_in_one(files, times, machines, routes):
    stacked = [["Machines"], *machines, ["Times"], *times]
    for source in (
        lambda: files.xlsx({"One": times, "Two": machines}),
        lambda: files.xlsx({"One": machines, "Notes": [["ours"]], "Two": times}),
        lambda: files.xlsx([*times, [], *machines]),
        lambda: files.text(stacked),
        lambda: files.text(lines(stacked, "\t")),
        lambda: stacked,
        lambda: {"times": times, "machines": machines},
    ):
        shop = schedcert.read(source())
        assert (shop.routes, shop.warnings) == (routes, ())


def test_times_that_are_headed_by_the_machines_go_by_machine(files):
    times = [["job", "Mill", "Saw", "due"], ["A", 7, 4, 9], ["B", 5, 3, 8], ["C", 6, 9, 7]]
    shop = schedcert.read(files.xlsx({"Times": times, "Routes": NAMED}))
    assert (shop.routes, shop.due) == (ROUTES, [9, 8, 7]) and "by machine" in shop.warnings[0]


def test_matrices_that_do_not_match_are_refused(files):
    assert "another size" in refusal(
        schedcert.read, files.xlsx({"Times": [*TIMES, ["D", 1, 1], ["E", 1, 1]], "Machines": MACHINES})
    )
    other = [*MACHINES[:3], ["D", 1, 2]]
    assert "no job 'C'" in refusal(schedcert.read, files.xlsx({"Times": TIMES, "Machines": other}))


@pytest.mark.parametrize("seed", range(9))
def test_what_is_written_reads_back(tmp_path, seed):
    shop = schedcert.read(random_workshop(seed, "jobshop")[0])
    write_instance(shop, tmp_path / "shop.xlsx")
    again = schedcert.read(tmp_path / "shop.xlsx")
    used = {machine for route in shop.routes for ways in route for machine in ways}
    assert (again.routes, again.due, again.release, again.weights) == (
        shop.routes,
        shop.due,
        shop.release,
        shop.weights,
    )
    assert all(dumps(again.setups.get(each)) == dumps(shop.setups.get(each)) for each in used)


def test_steps_keep_their_own_numbers(files, tmp_path):
    shop = files.read([HEADER, ["A", 20, "Oven", 4], ["A", 10, "Paint", 6], ["B", 10, "Paint", 3]])
    assert (shop.steps, shop.warnings) == (((10, 20), (10,)), ())
    assert shop.routes[0] == [{"Paint": 6}, {"Oven": 4}]
    for name in ("shop.json", "shop.csv"):
        write_instance(shop, tmp_path / name)
        assert schedcert.read(tmp_path / name).steps == shop.steps


def test_steps_that_count_from_one_are_not_kept(files):
    shop = files.read([HEADER, *LONG])
    assert shop.steps is None
    assert "steps" not in shop.to_json()


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([[10, 20]], "1 list for 2 jobs"),
        ([[10], [10]], "job 1: 1 step name for 2 steps"),
        ([[10, 10], [10]], "two steps are named 10"),
    ],
)
def test_steps_must_fit_the_routes(steps, message):
    assert message in refusal(schedcert.JobShopInstance, FLEXIBLE, steps=steps)


def test_an_instance_remembers_its_headings():
    shop = schedcert.read([["Työ", "Vaihe", "Kone", "Kesto"], *LONG], columns="job,operation,machine,p")
    assert list(map(shop.provenance.field_of, ["TYÖ", "vaihe", "Kone", "Alku"])) == [
        "job",
        "operation",
        "machine",
        None,
    ]
