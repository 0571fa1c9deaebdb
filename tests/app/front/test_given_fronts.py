"""A user's own front: its forms, and the verdicts on it."""

import csv
import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import schedcert
from helpers.front_cases import TWO_MACHINES, WORKLOADS, outcomes, saved
from helpers.single_cases import random_instance
from schedcert.cli import main
from schedcert.formats.grids.sheet_writing import write_table

ROWS = [[5, 10, 5], [7, 9, 6], [5, 9, 6]]
VERDICTS = ["optimal", "suboptimal", "impossible"]
QUICK = {"iterations": 3000, "workers": 1}


def judged(front, instance=TWO_MACHINES, objectives=WORKLOADS, **options):
    found = schedcert.pareto(instance, objectives=objectives, front=front, **QUICK | options)
    assert outcomes(saved(found)) == ("checked", "checked")
    return found


def verdicts(front):
    return [given.verdict for given in front.given]


@pytest.fixture(scope="module")
def ours():
    return schedcert.pareto(TWO_MACHINES, objectives=WORKLOADS, **QUICK)


def shifted(rows, delay):
    return [row | {"start": row["start"] + delay, "end": row["end"] + delay} for row in rows]


FORMS = {
    "lists": ROWS,
    "an array with noise": np.array(ROWS) - 1e-12,
    "floats of 32 bits": np.nextafter(np.array(ROWS, dtype=np.float32), np.float32(99)),
    "dicts in another order": [dict(zip(WORKLOADS[::-1], row[::-1], strict=True)) for row in ROWS],
    "columns": dict(zip(WORKLOADS, np.array(ROWS).T, strict=True)),
    "a frame": pd.DataFrame(
        [[9, *row[::-1]] for row in ROWS], columns=["run", "Max load", "total_workload", "Cmax"]
    ),
    "a frame with no headings": pd.DataFrame(ROWS),
    "a header in a list": [list(WORKLOADS), *ROWS],
}
TEXTS = {
    "a.csv": "My front\nid;max workload;Makespan (min);Total workload\na;5;5,0;10\nb;6;7;9\nc;6;5;9\n",
    "b.txt": "5.000000000000000000e+00 10 5\n7 9 6\n5 9 6\n",
    "c.txt": "# makespan max-workload total-workload\n5 5 10\n7 6 9\n5 6 9\n",
    "d.csv": ",makespan,total-workload,max-workload\n0,5,10,5\n1,7,9,6\n2,5,9,6\n",
    "e.json": json.dumps({"F": ROWS}),
}


@pytest.mark.parametrize("form", [*FORMS, *TEXTS, "f.xlsx"])
def test_values_in_any_form(form, tmp_path):
    source = FORMS.get(form, tmp_path / form)
    if form in TEXTS:
        source.write_text(TEXTS[form])
    if form == "f.xlsx":
        write_table(source, WORKLOADS, ROWS)
    front = judged(source)
    assert ([list(given.values) for given in front.given], verdicts(front)) == (ROWS, VERDICTS)
    assert front.given[1].dominated_by.values == (6, 9, 6)


def test_the_hypervolume_leaves_out_what_is_impossible():
    """Below (8, 11, 8) our points cover 14 cells. (5, 10, 5) covers 9, and (7, 9, 6) two more."""
    assert judged(ROWS).hypervolume == ((8, 11, 8), 1, pytest.approx(11 / 14))


def test_values_between_units_are_judged_exactly():
    rows = [[5.5, 10, 5], [5.99, 9.99, 6], [4.999, 10, 5], [-1, 99, 99], [Fraction(16, 3), 10, 5]]
    assert verdicts(judged(rows)) == ["suboptimal", "impossible", "impossible", "impossible", "suboptimal"]


def test_a_value_that_no_known_schedule_has_stays_open(ours):
    front = judged([point.values for point in ours.points], time_limit=0)
    known = {point.values for point in front.points}
    unknown = [given.verdict for given in front.given if given.values not in known]
    assert set(unknown) == {"open"}


def test_a_schedule_is_not_optimal_until_that_is_proven(ours):
    front = judged(ours, time_limit=0)
    assert [point.values for point in front.points] == [point.values for point in ours.points]
    assert "open" in verdicts(front)


def test_schedules_in_any_form(ours, tmp_path):
    rows = ours.points[0].schedule
    ours.save(tmp_path / "front.json")
    (tmp_path / "list.json").write_text(json.dumps([point.schedule for point in ours.points]))
    for source in (ours, ours.points, tmp_path / "front.json", tmp_path / "list.json"):
        assert verdicts(judged(source)) == ["optimal"] * 3
    overlapping = [row | {"start": 0, "end": row["end"] - row["start"]} for row in rows]
    mixed = [pd.DataFrame(rows), shifted(rows, 0.5), overlapping, rows[1:], {"schedule": rows, "makespan": 4}]
    front = judged(mixed)
    assert verdicts(front) == ["optimal", "suboptimal", "invalid", "invalid", "optimal"]
    assert [len(given.terms) for given in front.given] == [3, 3, 3, 0, 3]
    assert "is missing" in front.given[3].violations[0]
    assert "given schedule 5: its makespan is not as stated" in front.warnings[-1]


def test_an_unreadable_schedule_is_invalid_and_stops_no_other(ours):
    rows = ours.points[0].schedule
    strange = [row | {"job": "nobody"} for row in rows]
    front = judged([strange, {"schedule": rows, "makespan": 4}])
    assert verdicts(front) == ["invalid", "optimal"]
    assert "nobody" in front.given[0].violations[0]
    assert "given schedule 2: its makespan is not as stated" in front.warnings[-1]
    assert front.to_csv().splitlines()[-2] == ",,,given,1,invalid,"
    data = saved(front)
    assert "that given point 1 could not be read" in schedcert.verify.check(data).not_judged
    for damage in ({"violations": []}, {"terms": data["given"][1]["terms"]}, {"verdict": "optimal"}):
        given = [data["given"][0] | damage, data["given"][1]]
        assert outcomes(data | {"given": given}) == ("failed", "failed")
    with pytest.raises(schedcert.InputError, match=r"schedule 1: .*nobody"):
        judged([strange, strange])


def test_the_csv_holds_the_verdicts():
    assert list(csv.reader(judged(ROWS).to_csv().splitlines())) == [
        [*WORKLOADS, "source", "number", "verdict", "dominated_by"],
        ["5", "10", "5", "ours", "1", "", ""],
        ["6", "9", "6", "ours", "2", "", ""],
        ["7", "8", "7", "ours", "3", "", ""],
        ["5", "10", "5", "given", "1", "optimal", ""],
        ["7", "9", "6", "given", "2", "suboptimal", "2"],
        ["5", "9", "6", "given", "3", "impossible", ""],
    ]


def test_machines_count_alike_in_all_the_schedules():
    """Alone, the second could mean the quick machine or the slow one."""
    shop = schedcert.JobShopInstance([[{1: 1, 2: 5}], [{1: 2, 2: 7}]])
    schedules = [{"sequence": [0, 1], "machines": machines} for machines in ([0, 0], [1, 1])]
    front = judged(iter(schedules), shop, WORKLOADS[:2])
    assert [given.values for given in front.given] == [(3, 3), (12, 12)]


def test_a_schedule_between_units_joins_the_points_rounded_down(ours):
    front = judged([shifted(point.schedule, 0.25) for point in ours.points], time_limit=0)
    assert [point.values for point in front.points] == [point.values for point in ours.points]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ([{"f1": 5, "f2": 10, "f3": 5}], "no column is headed makespan"),
        ([["f1", "f2", "f3"], [5, 10, 5]], "no column is headed makespan"),
        ([{"makespan": 5, "workload": 10, "max-workload": 5}], "no column is headed total-workload"),
        ([{"makespan": 5, "cmax": 5, "total-workload": 10, "max-workload": 5}], "could each be makespan"),
        ([[0, 5, 10, 5], [1, 7, 9, 6]], "the rows are not 3 values each"),
        ([[5, 10], [7, 9]], "the rows are not 3 values each"),
        ([[1, 3, 2], [2, 1, 3]], "could be values or job orders"),
        (np.array([[5, 10, 5], [7, np.nan, 6]]), "row 2, total-workload: a number is missing"),
        (np.array([[5, 10, np.inf]]), "row 1, max-workload: .* is not a number"),
        (np.array([[5, 10, np.nan]]), "row 1, max-workload: a number is missing"),
        ([[np.nan, 10, 5], [np.nan, 9, 6]], "row 1, makespan: a number is missing"),
        ([[np.nan] * 3, [5, 10, 5]], "row 1: all its numbers are missing"),
        ([["nan"] * 3, [5, 10, 5]], "row 1, makespan: 'nan' is not a number"),
        ([[1, 2], [7, 9]], "the rows are not 3 values each"),
        ([list(WORKLOADS)], "the table has no rows"),
        ([], "the front is empty"),
        (7, "a front is a path"),
    ],
)
def test_what_would_need_a_guess_is_refused(source, cause):
    with pytest.raises(schedcert.InputError, match=cause):
        judged(source)


def test_a_column_in_another_unit_is_refused():
    with pytest.raises(schedcert.InputError, match="is in hours, but the instance counts in minutes"):
        judged(
            [{"makespan (h)": 5, "max-workload": 5}], TWO_MACHINES | {"time_unit": "minutes"}, WORKLOADS[::2]
        )


def test_columns_in_another_order_get_a_warning():
    (warning,) = judged([[10, 5, 5], [9, 6, 7]]).warnings
    assert "if its values were total-workload, " in warning


def test_job_orders_as_short_as_the_objectives_need_their_form():
    machine = schedcert.SingleInstance([2, 3, 4], [9, 7, 4])
    front = judged([[3, 2, 1], [2, 3, 1]], machine, None, schedule_form="order")
    assert [(given.values, given.verdict) for given in front.given] == [
        ((20, 0, 0), "optimal"),
        ((19, 3, 4), "suboptimal"),
    ]


def test_given_points_are_settled_though_the_single_machines_front_is_not(monkeypatch):
    machine = random_instance(12, 0)
    middle = schedcert.pareto(machine, **QUICK).points[5]
    monkeypatch.setattr("schedcert.models.single.front.MAX_LABELS", 0)
    assert verdicts(judged([middle.order], machine, None, iterations=5)) == ["optimal"]
    lower = [middle.values[0] - 1, *middle.values[1:]]
    front = judged([lower], machine, None, iterations=5)
    assert (verdicts(front), front.complete) == (["impossible"], False)


def test_bare_values_on_a_permutation_benchmark_are_judged_as_certify_does(tmp_path):
    """One order allows a makespan of 14 at best, and changing it 12."""
    (path := tmp_path / "flow.txt").write_text("2 4\n0 1 1 4 2 4 3 1\n0 4 1 1 2 1 3 4\n")
    shop = schedcert.read(path, format="orlib-flow")
    names = ("makespan", "total-workload")
    fronts = [judged([[makespan, 20]], shop, names) for makespan in (14, 12, 11)]
    assert [(front.instance.routing, *verdicts(front)) for front in fronts] == [
        ("permutation", "optimal"),
        ("flow", "optimal"),
        ("flow", "impossible"),
    ]


@pytest.mark.parametrize(("count", "status"), [(2, 0), (3, 1)])
def test_the_command_prints_plots_and_exits_as_certify_does(count, status, tmp_path, capsys):
    (shop := tmp_path / "shop.json").write_text(json.dumps(TWO_MACHINES))
    write_table(tmp_path / "mine.csv", WORKLOADS, ROWS[:count])
    line = ["pareto", shop, "--objectives", ",".join(WORKLOADS), "--front", tmp_path / "mine.csv"]
    line += ["--iterations", 3000, "--workers", 1, *(["--plot", tmp_path / "f.svg"] if status else [])]
    assert main.run(list(map(str, line))) == status
    printed = capsys.readouterr().out
    assert "suboptimal  beaten by (6, 9, 6)" in printed
    assert "given 78.57%, ours 100.00% of the most that the bounds allow, up to (8, 11, 8)" in printed
    if status:
        assert all(
            words in (tmp_path / "f.svg").read_text() for words in ("given: impossible", "ours", "ruled out")
        )
