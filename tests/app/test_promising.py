"""A promise: against enumeration, its rules for the other jobs, and what the result says of it."""

import copy
import itertools
import json

import pytest

import schedcert
from helpers.constraint_cases import random_constrained
from helpers.every_start import TooManyTries, optimum
from schedcert import calls
from schedcert.verify import check

QUICK = {"iterations": 150, "workers": 1}
ROUTES = [[{"Saw": 2}, {"Oven": 4}], [{"Saw": 2}, {"Oven": 3}]]
PLAN = [
    {"job": "Axle", "operation": 1, "machine": "Saw", "start": 0, "end": 2},
    {"job": "Axle", "operation": 2, "machine": "Oven", "start": 2, "end": 6},
    {"job": "Frame", "operation": 1, "machine": "Saw", "start": 2, "end": 4},
    {"job": "Frame", "operation": 2, "machine": "Oven", "start": 6, "end": 9},
]


def shop_with(*routes, constraints=None):
    count = 2 + len(routes)
    return schedcert.JobShopInstance(
        [*ROUTES, *routes],
        jobs=["Axle", "Frame", "Rush", "Spare"][:count],
        due=[6, 8, 5, 30][:count],
        weights=[2, 3, 1, 1][:count],
        constraints=constraints,
    )


def promised(shop, **options):
    result = schedcert.solve(shop, **{"promise": "Rush", "previous": PLAN, **QUICK, **options})
    assert check(result, require="checked").ok
    return result


def ends_in(rows):
    return {row["job"]: max(each["end"] for each in rows if each["job"] == row["job"]) for row in rows}


def earliest_by_enumeration(data, count, latest_ends):
    """Of the last job."""
    deadlines = [{"type": "window", "job": job, "latest_end": end} for job, end in latest_ends.items()]
    data = copy.deepcopy(data) | {"constraints": [*data.get("constraints", []), *deadlines]}
    weights = [0] * (count - 1) + [1]
    if data["problem"] in ("single", "project"):
        for job, weight in zip(data["jobs"], weights, strict=True):
            job["w" if data["problem"] == "single" else "weight"] = weight
    else:
        data["weights"] = weights
    return optimum(data, "weighted-completion", 6000)


def check_against_enumeration(seed, kind, types):
    """False if the case has nothing to compare."""
    sizes = {"jobs": 4} if kind in ("single", "project") else {"jobs": 2 + seed % 2, "steps": 2}
    data, objective = random_constrained(seed, kind, "makespan", types, longest=3, **sizes)
    shop = schedcert.read(data)
    job = shop.job_count
    plan = schedcert.solve(shop, objective=objective, **QUICK)
    # Every third case has the job in its previous plan.
    rows = [row for row in plan.schedule if row["end"] > row["start"]]
    rows = [row for row in rows if row["job"] != job or seed % 3 == 0]
    latest_ends = {other: end for other, end in ends_in(rows).items() if other != job}
    if not latest_ends:
        return False
    try:
        best = earliest_by_enumeration(data, job, latest_ends)
    except TooManyTries:
        return False
    result = schedcert.solve(shop, promise=job, previous=rows, iterations=600, workers=1)
    assert (result.promise["end"], result.promise["lower_bound"]) == (best, best), seed
    assert check(result, require="checked").ok, seed
    ends = ends_in([row for row in result.schedule if row["end"] > row["start"]])
    assert all(ends[other] <= end for other, end in latest_ends.items()), seed
    return True


@pytest.mark.parametrize("kind", ["jobshop", "flow", "open", "permutation", "single", "project"])
def test_the_end_and_the_bound_are_those_of_enumeration(kind):
    mixes = itertools.cycle([[], ["closed"], ["resource"], ["closed", "resource"]])
    compared = [check_against_enumeration(seed, kind, next(mixes)) for seed in range(6)]
    assert sum(compared) >= 2


def test_others_shift_within_their_slack():
    result = promised(shop_with([{"Saw": 2}]), now=1)
    assert (result.promise["end"], result.promise["on_time"], result.status) == (4, True, "optimal")
    assert [(row["job"], row["change"]) for row in result.changes] == [("Rush", "added"), ("Frame", "time")]
    assert "Rush can end at 4, and no sooner (checked), if no other job ends later" in str(result)
    assert [job["job"] for job in result.jobs if job["lateness"] > 0] == ["Frame"]


def test_with_no_time_the_job_goes_into_a_gap_and_nothing_moves():
    result = promised(shop_with([{"Oven": 2}]), time_limit=0, iterations=None)
    assert result.promise["end"] == 2
    assert [row["change"] for row in result.changes] == ["added"]


def test_a_plan_without_ends_holds_the_jobs_too():
    rows = [{name: cell for name, cell in row.items() if name != "end"} for row in PLAN]
    result = promised(shop_with([{"Oven": 3}]), previous=rows)
    assert ends_in(result.schedule) == {"Axle": 6, "Frame": 9, "Rush": 12}
    assert "misses its due date, 5, as every such plan does" in str(result)


def test_after_a_breakdown_the_others_are_planned_again_first():
    down = {"type": "closed", "machine": "Oven", "spans": [[2, 4]]}
    result = promised(shop_with([{"Oven": 3}], constraints=[down]), now=1)
    assert ends_in(result.schedule) == {"Frame": 7, "Axle": 11, "Rush": 14}
    assert any("planned again" in warning and warning.endswith(": Axle") for warning in result.warnings)


def test_with_no_previous_plan_the_others_are_planned_first():
    result = promised(shop_with([{"Oven": 3}]), previous=None)
    assert ends_in(result.schedule) == {"Axle": 6, "Frame": 9, "Rush": 12}
    assert (result.now, result.changes) == (None, None)
    assert any("planned first" in note for note in result.notes)


@pytest.mark.parametrize(("time", "not_held", "frame"), [(2, [], 9), (5, ["Frame"], 12)])
def test_a_job_that_waits_for_it_is_held_if_it_can_be(time, not_held, frame):
    part = {"type": "precedence", "before": {"job": "Rush"}, "after": {"job": "Frame"}}
    result = promised(shop_with([{"Saw": time}], constraints=[part]))
    assert (result.promise["end"], result.promise["not_held"]) == (2 + time, not_held)
    assert ends_in(result.schedule)["Frame"] == frame


def test_another_new_job_gives_way_and_is_named():
    result = promised(shop_with([{"Oven": 2}], [{"Oven": 2}]))
    assert (result.promise["end"], result.promise["not_held"]) == (2, ["Spare"])
    assert "apart from Spare" in str(result)


def test_its_own_deadline_can_leave_no_plan():
    deadline = {"type": "window", "job": "Rush", "latest_end": 8}
    result = promised(shop_with([{"Oven": 3}], constraints=[deadline]))
    assert (result.status, result.promise["end"]) == ("infeasible", None)
    assert "Rush cannot be planned, if no other job ends later" in str(result)


def test_the_result_is_the_next_previous_plan_and_is_simulated_with_the_real_weights(tmp_path):
    shop = shop_with([{"Saw": 2}])
    path = tmp_path / "promised.json"
    result = promised(shop)
    result.save(path)
    for saved in (result, path):
        simulation = schedcert.simulate(saved, draws=20)
        assert (simulation.objective_name, simulation.planned) == ("weighted-tardiness", 3)
        assert not simulation.broken
        again = schedcert.solve(shop, now=1, previous=saved, **QUICK)
        assert (again.objective, again.changes, again.warnings) == (3, [], ())


def test_ctrl_c_while_the_others_are_planned_still_gives_a_promise(monkeypatch):
    work = calls._work
    limits = []

    def interrupted_once(instance, options, *arguments, **keywords):
        limits.append(options.time_limit)
        board, label, _ = work(instance, options, *arguments, **keywords)
        return board, label, len(limits) == 1

    monkeypatch.setattr(calls, "_work", interrupted_once)
    with pytest.raises(schedcert.Interrupted) as caught:
        promised(shop_with([{"Oven": 3}]), previous=None)
    assert (caught.value.result.promise["end"], limits) == (12, [None, 0])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"promise": "Rash"}, "--promise: the instance has no job 'Rash'"),
        ({"promise": "Axle", "now": 1}, "job Axle has begun by 1"),
        ({"previous": None, "slack": 5}, "--slack needs --previous"),
    ],
)
def test_what_cannot_be_promised_is_refused(options, words):
    with pytest.raises(schedcert.InputError, match=words):
        promised(shop_with([{"Saw": 2}]), **options)


def test_the_verifier_finds_each_false_statement():
    data = json.loads(promised(shop_with([{"Oven": 3}], [{"Saw": 1}])).to_json())
    lies = {"job": "Spare", "end": 11, "lower_bound": 13, "due": 12, "on_time": True, "held": 1}
    for name, lie in (lies | {"not_held": [], "end_at": "2027-01-11T07:00:00"}).items():
        assert not check(data | {"promise": data["promise"] | {name: lie}}).ok, name
    assert {"promise.weights", "promise.objective_name"} <= set(check(data).not_judged)


def test_a_dated_promise_gives_dates():
    shop = shop_with([{"Saw": 2}]).replaced(origin="2027-01-11T07:00", time_unit="hours", due=[6, 8, 17])
    result = promised(shop, now="2027-01-11 08:00")
    assert result.promise["end_at"] == "2027-01-11T11:00:00"
    assert "Rush can end Mon 2027-01-11 11:00, and no sooner" in str(result)
    assert "keeps its due date, Mon 2027-01-11\n" in str(result)
