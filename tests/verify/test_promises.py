"""The promise in a saved result, true and false. No solver runs."""

import pytest

from schedcert import JobShopInstance
from schedcert.verify import check
from soak.two_checkers import as_saved

JOBS = ["Axle", "Frame", "Rush", "Spare"]
STARTS = {"Axle": 0, "Frame": 1, "Rush": 2, "Spare": 5}
BEGUN = {"type": "window", "job": "Axle", "earliest_start": 0, "latest_start": 0}
HELD = {"type": "window", "job": "Frame", "latest_end": 2}
PROMISE = {
    "job": "Rush",
    "end": 5,
    "lower_bound": 3,
    "due": 5,
    "on_time": True,
    "held": 1,
    "not_held": ["Spare"],
}


def result(constraints=(BEGUN, HELD), weights=(0, 0, 1, 0), due=5, dates=None, **promise):
    routes = [[{"Saw": time}] for time in (1, 1, 3, 1)]
    shop = JobShopInstance(
        routes, jobs=JOBS, due=[9, 9, due, 9], weights=weights, constraints=list(constraints)
    )
    shop = shop.replaced(**dates) if dates else shop
    value = sum(weight * end for weight, end in zip(weights, (1, 2, 5, 6), strict=True))
    return {
        "format_version": 1,
        "status": "feasible",
        "objective_name": "weighted-completion",
        "objective": value,
        "lower_bound": 3,
        "checked_bound": 3,
        "gap": as_saved((value - 3) / value),
        "tolerance": 0,
        "evidence": "checked",
        "certificate": {"kind": "time-windows", "visits": [2]},
        "instance": as_saved(shop.to_json()),
        "schedule": [{"job": job, "operation": 1, "start": start} for job, start in STARTS.items()],
        "promise": PROMISE | {"due": due, "end": value} | promise,
    }


DATES = {"origin": "2027-01-11T07:00", "time_unit": "hours"}
DATED = {
    "end_at": "2027-01-11T12:00:00",
    "lower_bound_at": "2027-01-11T10:00:00",
    "due_at": "2027-01-11T12:00:00",
}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"due": 4, "on_time": False},
        {"due": None, "on_time": None},
        {"constraints": [BEGUN], "held": 0, "not_held": ["Frame", "Spare"]},
        {"constraints": [HELD], "not_held": ["Axle", "Spare"]},
        {"dates": DATES, **DATED},
    ],
    ids=str,
)
def test_a_true_promise_holds(changes):
    report = check(result(**changes))
    assert report.ok, report.failures
    assert any("promised for 5" in line for line in report.derived)


@pytest.mark.parametrize(
    "changes",
    [
        {"job": "Spare", "not_held": ["Rush"], "due": 9},
        {"end": 4},
        {"lower_bound": 4},
        {"on_time": False},
        {"on_time": None},
        {"due": 4},
        {"held": 0},
        {"held": 2},
        {"held": -1},
        {"held": True},
        {"not_held": []},
        {"not_held": None},
        {"not_held": ["Frame", "Spare"]},
        {"weights": (1, 0, 1, 0), "on_time": False},
        {"weights": (0, 0, 2, 0), "on_time": False},
        {"constraints": [BEGUN, HELD | {"operation": 1}]},
        {"constraints": [BEGUN, {"type": "window", "job": "Frame", "earliest_start": 1}]},
        {"constraints": [BEGUN | {"latest_start": 1}, HELD]},
        {"constraints": [{"type": "window", "job": "Axle", "latest_end": 9}, HELD]},
        {"constraints": [BEGUN, HELD, HELD | {"job": "Rush", "latest_end": 5}], "held": 2},
        {"end_at": DATED["end_at"]},
        {"dates": DATES, **DATED, "end_at": "2027-01-11T11:00:00"},
    ],
    ids=str,
)
def test_a_false_promise_fails(changes):
    (failure,) = check(result(**changes)).failures
    assert "promise" in failure
