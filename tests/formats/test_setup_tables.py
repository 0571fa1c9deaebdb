import numpy as np
import pytest

import schedcert
from helpers.format_files import JOBS, SHOP, lines, refusal
from schedcert.formats.writing import write_instance

MATRIX = [[0, 2, 5], [1, 0, 3], [4, 6, 0]]
OTHER = [[0, 9, 9], [8, 0, 8], [7, 7, 0]]
SQUARE = [["from/to", "A", "B", "C"], *([job, *row] for job, row in zip("ABC", MATRIX, strict=True))]


def square(corner, matrix):
    return [[corner, *"ABC"], *([job, *row] for job, row in zip("ABC", matrix, strict=True))]


def read(files, jobs, setups, **options):
    return files.read(jobs, setups=files.text(setups, "setups.csv"), **options)


@pytest.mark.parametrize(
    "table",
    [
        SQUARE,
        [
            ["Changeover times"],
            [],
            *([None, *row] for row in square(None, MATRIX)),
            [],
            ["Source: the shop floor"],
        ],
        [
            [None, "C", "A", "B", "Old"],
            ["B", 3, 1, "-", 1],
            ["C", "x", 4, 6, 1],
            ["Old", 1, 1, 1, 0],
            ["A", 5, None, 2, 1],
        ],
        lines(square(None, MATRIX), " "),
    ],
)
def test_a_square_goes_by_the_jobs_names(files, table):
    single = read(files, JOBS, table)
    assert (single.setups, single.first_setups, single.warnings) == (MATRIX, None, ())
    assert read(files, SHOP, table).setups == [MATRIX, MATRIX]


@pytest.mark.parametrize("label", ["Start", "first job", 0, "-"])
def test_one_more_row_holds_the_first_setups(files, label):
    single = read(files, JOBS, [SQUARE[0], [label, 7, 8, 9], *SQUARE[1:]])
    assert (single.setups, single.first_setups, single.warnings) == (MATRIX, [7, 8, 9], ())
    dummy = [[None, label, *"ABC"], [label, 0, 7, 8, 9], *([row[0], 0, *row[1:]] for row in SQUARE[1:])]
    assert read(files, JOBS, dummy).first_setups == [7, 8, 9]
    assert "'Old'" in read(files, JOBS, [*SQUARE, ["Old", 7, 8, 9]]).warnings[0]


def test_each_stage_may_have_its_own(files):
    for rows in (
        [*square("M2", OTHER), *square("M1", MATRIX)],
        [["Set-ups on machine 1"], *SQUARE, [], ["Set-ups on machine 2"], *square(None, OTHER)],
    ):
        assert read(files, SHOP, rows).setups == [MATRIX, OTHER]
    assert read(files, SHOP, square("M2", OTHER)).setups == [None, OTHER]
    assert "'Lathe'" in read(files, SHOP, square("Lathe", OTHER)).warnings[0]
    assert "names none of" in refusal(read, files, SHOP, square("M3", OTHER))
    assert "name no stage" in refusal(read, files, SHOP, [*SQUARE, *SQUARE])


def test_sheets_of_their_own(files):
    path = files.xlsx({"Setup M2": square(None, OTHER), "Orders": SHOP, "M1": square(None, MATRIX)})
    shop = schedcert.read(path)
    assert (shop.setups, shop.warnings) == ([MATRIX, OTHER], ())
    assert "were not used" in schedcert.read(path, sheet="Orders").warnings[0]
    assert schedcert.read(path, sheet="Orders", setups=path).setups == [MATRIX, OTHER]
    assert "'C' has no row" in refusal(schedcert.read, files.xlsx({"Orders": SHOP, "Setups": SQUARE[:3]}))


def test_by_family(files):
    jobs = [[*row, family] for row, family in zip(SHOP, ["Family", "red", "white", "red"], strict=True)]
    table = [[None, "white", "red"], ["start", 3, 4], ["red", 9, 1], ["white", None, 2]]
    shop = schedcert.read(files.xlsx({"Orders": jobs, "Changeovers": table}))
    assert (shop.setups[0], shop.first_setups[1]) == ([[1, 9, 1], [2, 0, 2], [1, 9, 1]], [4, 3, 4])
    jobs[0][-1] = "Colour"
    assert read(files, jobs, table, columns="M1,family=Colour").setups == shop.setups[:1]
    assert "need a column family" in refusal(read, files, SHOP, table)


def test_from_python_and_for_any_source(files):
    shop = schedcert.ShopInstance([[4, 7], [5, 2], [9, 6]], stages=["Cut", "Weld"], due=[9, 9, 9])
    assert schedcert.read(shop, setups=np.array(MATRIX)).setups == [MATRIX, MATRIX]
    other = schedcert.read(shop, setups={"Weld": [[1, 2, 3], *OTHER]}, machines=2)
    assert (other.setups, other.first_setups[1], other.due, other.warnings) == (
        [None, OTHER],
        [1, 2, 3],
        [9] * 3,
        (),
    )
    assert shop.setups == [None, None]
    assert "the choices are Cut, Weld" in refusal(schedcert.read, shop, setups={"Wled": OTHER})
    assert "order of the jobs" in read(files, JOBS, MATRIX).warnings[0]
    routes = schedcert.JobShopInstance([[{"Saw": 1}, {"Mill": 2}]] * 3, jobs=[*"ABC"])
    assert schedcert.read(routes, setups=files.text(square("Mill", MATRIX))).setups == {"Mill": MATRIX}
    assert "does not apply" in refusal(schedcert.read, "example:cyclic", setups=MATRIX)


def test_unrelated_machines_with_setups_of_their_own(files):
    assert read(files, SHOP, SQUARE, routing="parallel").setups == [MATRIX]
    shop = read(files, SHOP, [*square("M1", MATRIX), *square("M2", OTHER)], routing="parallel")
    assert (shop.routes[0], shop.setups) == ([{"M1": 4, "M2": 7}], {"M1": MATRIX, "M2": OTHER})


def test_setups_take_the_jobs_unit(files):
    jobs = [["job", "p (min)", "d (min)"], *(row[:3] for row in JOBS[1:])]
    assert read(files, jobs, square("Set-ups (h)", MATRIX)).setups[0] == [0, 120, 300]
    assert read(files, jobs, square(None, [["0:00", "0:20", "1:05"]] * 3)).setups[0] == [0, 20, 65]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([row[:3] for row in SQUARE[:3]], "lack the job 'C'"),
        ([*SQUARE[:3], ["C", 4, None, 0]], "row 4, column C: the set-up before 'B' is missing"),
        ([*SQUARE[:3], ["C", 4, "soon", 0]], "'soon' is not a number"),
        ([*SQUARE[:3], ["C", 4, -1, 0]], "negative"),
        ([[0, 1], [1, 0]], "2 columns for 3 jobs"),
        ([["job", "setup"], ["A", 1], ["B", 2], ["C", 3]], "square"),
    ],
)
def test_faulty_setups_are_refused_with_their_place(files, table, message):
    assert message in refusal(read, files, JOBS, table)


def test_a_job_shop_with_families_dates_and_its_export(files):
    rows = [
        ["job", "operation", "machine", "time", "family", "due"],
        ["A", 1, "Saw", "0:30", "red", "2027-01-08 12:00"],
        ["A", 2, "Mill", "1:00"],
        ["B", 1, "Mill", "0:45", "white", "2027-01-08 10:00"],
    ]
    table = [["Mill (min)", "red", "white"], ["red", 0, 9], ["white", 2, 0]]
    shop = schedcert.read(files.xlsx({"Routes": rows, "Setups": table}), origin="2027-01-08 08:00")
    assert (shop.setups, shop.due, shop.warnings) == ({"Mill": [[0, 9], [2, 0]]}, [240, 120], ())
    write_instance(shop.replaced(origin=None), files.folder / "out.xlsx")
    again = schedcert.read(files.folder / "out.xlsx")
    assert (again.setups, again.due, again.routes) == (shop.setups, shop.due, shop.routes)


def test_square_routes_are_no_setups(files):
    times, routes = [[None, 1, 2], [1, 5, 6], [2, 7, 8]], [[None, 1, 2], [1, 0, 1], [2, 1, 0]]
    assert schedcert.read(files.xlsx({"Times": times, "Machines": routes})).problem == "jobshop"
