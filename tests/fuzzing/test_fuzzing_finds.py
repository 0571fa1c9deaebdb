"""Values that a reader could drop in silence, or refuse without their place."""

import math

import pandas as pd
import pytest

import schedcert
from fuzzing import samples
from helpers.format_files import Files, refusal
from schedcert.formats.writing import instance_text
from schedcert.replanning.situation import situation_of
from schedcert.verify.factories import orders
from schedcert.verify.fields import CertificateError

POINTS = [dict(zip(samples.CRITERIA, point, strict=True)) for point in ([12, 9], [math.nan] * 2, [16, 3])]
FRAME = pd.DataFrame(POINTS)


@pytest.mark.parametrize(
    "front", [POINTS, POINTS[:2], FRAME, FRAME.to_dict("list"), pd.DataFrame(FRAME.to_numpy())]
)
def test_a_blank_point_of_a_front_is_refused(front):
    message = refusal(schedcert.pareto, samples.JOB_SHOP, objectives=samples.CRITERIA, front=front)
    assert "row 2: all its numbers are missing" in message


@pytest.mark.parametrize("header", [["p", "d"], ["p"], ["M1", "M2"], ["Cut", "Weld"]])
@pytest.mark.parametrize("heading", ["Preemptive", "Pre-emption allowed", "Splittable"])
def test_flags_of_preemption_are_no_weights_and_no_stage(header, heading):
    plain = [["job", *header], ["A", 3, 4][: len(header) + 1], ["B", 2, 5][: len(header) + 1]]
    shop = schedcert.read([[*row, cell] for row, cell in zip(plain, [heading, 1, 0], strict=True)])
    assert instance_text(shop, "json") == instance_text(schedcert.read(plain), "json")
    warning = shop.warnings[-1]
    assert "may be interrupted" in warning
    assert f"={heading}" not in warning


def test_nor_are_they_a_projects_resource():
    rows = [["Activity", "Duration", "Predecessors", "Preemptive"], ["A", 3, None, 1], ["B", 2, "A", 0]]
    assert "may be interrupted" in refusal(schedcert.read, rows)


@pytest.mark.parametrize("cell", ["1e999", "9" * 500])
@pytest.mark.parametrize("heading", ["Latest start", "Lag", "Tool", "Operators"])
def test_too_many_digits_are_refused_at_their_cell(heading, cell):
    rows = [["Order", "Machine", "Time", heading], ["A", "Saw", 3, 1], ["B", "Mill", 4, cell]]
    field = {"Latest start": "latest_start", "Lag": "lag", "Tool": "needs", "Operators": "uses"}[heading]
    message = refusal(schedcert.read, rows, columns=f"job=Order,machine,p=Time,{field}={heading}")
    assert f"row 3, '{heading}'" in message


def test_a_tools_number_may_be_in_other_digits():
    rows = [["Order", "Machine", "Time", "Tool"], ["A", "Saw", 3, "47"], ["B", "Mill", 4, "٤٧"]]
    (tool,) = schedcert.read(rows).constraints
    assert tool["demands"] == [[1], [1]]


@pytest.mark.parametrize(("limits", "place"), [(["many", None], "Money"), ([None, 9], "Hard deadline")])
def test_what_is_no_limit_in_a_row_of_limits_draws_a_warning(limits, place):
    header = ["Activity", "Duration", "Crew", "Money (budget 5)", "Hard deadline"]
    (warning,) = schedcert.read([header, ["Dig", 3, 2, 1, 20], ["Capacity", None, 4, *limits]]).warnings
    assert warning.startswith(f"row 3, '{place}")


def test_a_resource_that_a_cell_names_twice_is_needed_twice():
    rows = [["Activity", "Duration", "Predecessors", "Resources"], ["Dig", 3, None, "Crew[2], crew"]]
    assert schedcert.read(rows, resources={"Crew": 4}).to_json()["jobs"][0]["uses"] == {"Crew": 3}


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"constraint": 4, "job": "A", "operation": 1, "demand": 2}, "two demands"),
        ({"constraint": 4, "operation": 2}, "'job' is missing"),
        ({"constraint": 4, "name": "Power", "start": 20, "capacity": 1}, "differ in name"),
        ({"constraint": 4, "start": 20, "end": 30, "capacity": 1}, "'end'"),
        ({"constraint": 3, "machine": "Saw", "to": "Weld", "time": 2}, "two times from Saw to Weld"),
    ],
)
def test_no_cell_of_a_sheet_of_constraints_is_lost(cells, words, tmp_path):
    sheets = samples.WORKBOOKS["sheet of constraints"]
    rows = [*sheets["constraints"], list(map(cells.get, sheets["constraints"][0]))]
    assert words in refusal(schedcert.read, Files(tmp_path).xlsx(sheets | {"constraints": rows}))


@pytest.mark.parametrize(("machines", "count"), [({"B": ["Mill", "Oven"]}, 1), ("Saw Oven", 1), (3, 0)])
def test_machines_that_are_no_list_draw_a_warning(machines, count):
    (found,) = schedcert.evaluate(samples.JOB_SHOP, [samples.SEQUENCE | {"machines": machines}])
    assert sum("judged without 'machines'" in warning for warning in found.warnings) == count


def test_an_unknown_column_of_progress_draws_a_warning():
    progress = [["Order", "Vaihe", "Status"], ["A-1", 10, "done"]]
    shop = schedcert.read(samples.PLANT | {"Progress": progress}, origin=samples.ORIGIN)
    given = situation_of(shop, "2027-03-01 10:00").instance
    assert "sheet 'Progress': 'Vaihe' may matter, but went unused" in given.warnings


def test_a_time_before_zero_names_its_work():
    previous = [*samples.PREVIOUS[:-1], ["B", 20, "Weld", -5, 15]]
    message = refusal(situation_of, schedcert.read(samples.OPERATIONS), 40, previous)
    assert message.startswith("job B")
    assert "its planned start is -5" in message


def test_prices_that_rule_out_no_factory_order_are_given_up(monkeypatch):
    monkeypatch.setattr(orders, "MAX_LOOSE_ORDERS", 10_000)
    shop = schedcert.generate("shop", jobs=16, stages=5, routing="permutation", factories=2)
    certificate = {"cell": 1, "target": 900, "prices": [1] * 16, "weights": [1] * 5, "most": 16}
    with pytest.raises(CertificateError, match="too long"):
        orders.orders_bound(shop, "makespan", certificate)
