"""Due dates, release dates, weights and unequal machines in tables."""

import pytest

import schedcert
from helpers.format_files import SHOP, TIMES, refusal, sideways
from schedcert.formats.writing import instance_text, write_instance
from schedcert.numeric.jsontext import dumps

EXTRAS = [[20, 0, 2], [15, 3, 1], [30, 5, 4]]


def dated(*headings):
    return [["job", *headings], *([*row, *extra] for row, extra in zip(SHOP[1:], EXTRAS, strict=True))]


@pytest.mark.parametrize(
    "headings",
    [
        ["Cut", "Weld", "Due date", "Release date", "Weight"],
        ["p_machine1", "p_machine2", "d", "r", "w"],
        ["Processing Time for Machine 1", "Processing Time for Machine 2", "Deadline", "Arrival time", "wj"],
        ["Time (Cut)", "Time (Weld)", "Needed by", "Earliest start", "Weights"],
        ["M1 (min)", "M2 (min)", "Ship by (min)", "Ready", "w"],
    ],
)
def test_a_shop_takes_the_jobs_fields(files, headings):
    shop = files.read(dated(*headings))
    assert (shop.times, shop.due, shop.release, shop.weights) == (TIMES, [20, 15, 30], [0, 3, 5], [2, 1, 4])
    assert shop.stages == tuple(headings[:2]) and not shop.warnings


def test_fields_stand_anywhere_and_survive_the_options(files):
    rows = dated("M1", "M2", "due", "release", "weight")
    for table in (sideways(rows), [[row[at] for at in (3, 0, 5, 1, 4, 2)] for row in rows]):
        shop = files.read(table, machines="2,1", routing="open")
        assert (shop.times, shop.due, shop.release, shop.weights) == (
            TIMES,
            [20, 15, 30],
            [0, 3, 5],
            [2, 1, 4],
        )
    assert files.read(dated("Cut", "Weld", "x", "y", "z"), columns="Cut,d=x").due == [20, 15, 30]
    assert files.read(sideways([row[:4] for row in rows])).due == [20, 15, 30]
    assert files.read("job,M1,M2,due,r\nA,1,2,,\nB,3,4,9,2\n").due == [None, 9]


def test_what_only_resembles_a_field(files):
    assert files.read("job,Cut,Weld,Required by\nA,1,2,Ann\n").due is None
    assert files.read("job,Cut,Weld,Delivery\nA,1,2,3\n").stage_count == 3
    assert files.read("job,Cut,W\nmachines,1,2\nA,1,2\n").stages == ("Cut", "W")
    assert "weights" in files.read("job,Cut,Weld,Weight (kg)\nA,1,2,30\n").warnings[0]
    assert "w=Wieght" in files.refusal("job,Cut,Weld,Wieght,due\nA,1,2,3,9\n")
    assert "earliness" in files.refusal("job,Cut,Weld,d,h\nA,1,2,9,1\n")
    assert "could hold due dates" in files.refusal("job,p,Määräaika\nA,1,9\n")


def test_a_single_machine_needs_no_due_dates(files):
    single = files.read("p,3,9\nw,4,8\nr,0,2\n")
    assert (single.problem, single.p, single.w, single.r, single.d) == (
        "single",
        [3, 9],
        [4, 8],
        [0, 2],
        [None] * 2,
    )
    assert files.read("job,process time,release date,due\nA,3,1,9\n").r == [1]
    assert "--machines" in files.read("job,time\nA,3\nB,4\n").warnings[0]


def test_parallel_machines_keep_the_jobs_fields(files):
    rows = [["job", "p", "d", "w"], ["A", 3, 9, 2], ["B", 4, 5, 1]]
    for shop in (
        files.read(rows, machines=2),
        files.read([["Machines", 2], *rows]),
        files.read([*rows, ["machines", 2]]),
    ):
        assert (shop.machines, shop.times, shop.due, shop.weights) == ((2,), [[3], [4]], [9, 5], [2, 1])


UNEQUAL = [["A", 4, None, 7], ["B", 5, 3, 2], ["C", "-", 6, 6]]


@pytest.mark.parametrize(
    ("head", "options"),
    [
        ([["job", "Stage 1 Machine 1", "Stage 1 Machine 2", "Stage 2 Machine 1"]], {}),
        ([["job", "S1M1", "S1M2", "S2M1"]], {}),
        ([["job", "Cut M1", "Cut M2", "Weld"], ["machines", 2, None, 1]], {}),
        ([[None, "Stage 1", None, "Stage 2"], ["job", "M1", "M2", "M3"]], {}),
        ([[None, "Cut", None, "Weld"], ["job", "M1", "M2", "M1"]], {}),
        ([["job", "Old saw", "New saw", "Weld"]], {"machines": "2,1"}),
    ],
)
def test_a_stage_may_have_a_column_for_each_machine(files, head, options):
    shop = files.read([*head, *UNEQUAL], **options)
    assert (shop.machines, shop.times, shop.warnings) == (
        (2, 1),
        [[[4, None], 7], [[5, 3], 2], [[None, 6], 6]],
        (),
    )


def test_machines_that_only_their_names_suggest_are_a_warning(files):
    shop = files.read([["job", "Lathe 1", "Lathe 2", "Weld"], *UNEQUAL])
    assert shop.machines == (1, 1, 1) and "Stage 1 Machine 2" in shop.warnings[0]
    shop = files.read([["job", "Cut M1", "Cut M2", "Weld"], *UNEQUAL])
    assert shop.machines == (1, 1, 1) and "a row labelled machines" in shop.warnings[0]
    assert files.read([["job", "Zeit M1", "Zeit M2"], *SHOP[1:]]).times == TIMES


def test_one_stage_of_unrelated_machines(files):
    rows = [["job", "M1", "M2", "M3"], *UNEQUAL]
    for shop in (files.read(rows, routing="parallel"), files.read([*rows, ["routing", "parallel"]])):
        assert (shop.machines, shop.times) == ((3,), [[[4, None, 7]], [[5, 3, 2]], [[None, 6, 6]]])
    assert "--routing parallel" in files.read([["Unrelated parallel machines"], *rows]).warnings[0]
    assert "does not apply" in files.refusal(rows, routing="parallel", machines=2)


SETUPS = [[0, 2], [1, 0]]
WRITTEN = [
    schedcert.ShopInstance([[[4, None], 7], [0, 2]], release=[0, 3], due=[12, None], weights=[1, 2.5]),
    schedcert.ShopInstance([[[4, 1]], [[2, 2]]], stages=["Cut"], jobs=["x", "first"]),
    schedcert.ShopInstance([[1, 2], [3, 4]], routing="permutation", due=[4, 9]),
    schedcert.SingleInstance([3, 5], [9, None], r=[2, 0]),
    schedcert.SingleInstance([3, 5]),
    schedcert.SingleInstance([3, 5], [9, 4], setups=SETUPS, first_setups=[1, 4]),
    schedcert.ShopInstance([[1, 2], [3, 4]], [2, 1], setups=[None, SETUPS], first_setups=[[1, 1], None]),
    schedcert.ShopInstance([[1, 2], [3, 4]], stages=["Cut", "Cut off"], setups=[SETUPS, [[0, 5], [6, 0]]]),
]


@pytest.mark.parametrize("instance", WRITTEN, ids=range(len(WRITTEN)))
def test_what_is_written_reads_back(files, instance):
    path = files.folder / "out.xlsx"
    write_instance(instance, path)
    assert dumps(schedcert.read(path).to_json() | {"name": ""}) == dumps(instance.to_json())
    if "set-ups" in instance.features:
        assert "no place for set-ups" in refusal(instance_text, instance, "table")
    else:
        assert dumps(files.read(instance_text(instance, "table")).to_json() | {"name": ""}) == dumps(
            instance.to_json()
        )
