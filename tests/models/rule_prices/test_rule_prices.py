"""Windows and prices under constraints: against the oracle, the plain checker, damage and the manual."""

import json
import random
import re
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import schedcert
from helpers.bound_runs import bounds_when_damaged
from helpers.constraint_cases import solved_cases
from helpers.rule_bounds import recording_run, work_through
from schedcert.engine.pace import Pace
from schedcert.engine.scheduling.listings import Context
from schedcert.models.rule_prices import quick, tree_ascent
from schedcert.models.rule_prices.tree_certificates import TreeCertifier
from schedcert.models.rule_prices.tree_grid import OpenPrices, TreeGrid
from schedcert.models.rule_prices.tree_relaxation import TreeRelaxation
from schedcert.problems.constrained import auto, bound_efforts, clause_efforts
from schedcert.verify.rule_prices.open_time import Clock, calendars_of
from soak.two_checkers import as_saved, bounds_of, refutations_of

DOCS = Path(__file__).parents[3] / "docs"
EXAMPLE = re.compile(r"```json\n([^`]*)```")
EXAMPLES = map(json.loads, EXAMPLE.findall((DOCS / "certificates-rules.md").read_text(encoding="utf-8")))
REFUTED_EXAMPLES = [example for example in EXAMPLES if example["bound"] == "infeasible"]


def assert_sound(run, certificate, optimum, seed):
    ours, plain = bounds_of(run.instance, run.objective, as_saved(certificate))
    assert ours == plain, certificate
    assert ours[0] <= optimum, certificate
    assert all(bound <= optimum for bound in bounds_when_damaged(run, certificate, seed, 4))


def reason_for(data):
    run, board, _ = recording_run(data, "makespan")
    assert not quick.post_quick_bounds(run)
    assert refutations_of(run.instance, "makespan", as_saved(board.refutation[0])) == (True, True)
    return board.refutation[1]


def saw_and_oven(*constraints, jobs=1):
    return {
        "problem": "jobshop",
        "routes": [[{"Saw": 3}, {"Oven": 2}]] * jobs,
        "constraints": list(constraints),
    }


@pytest.mark.parametrize("number", range(3))
def test_the_refutations_of_the_manual_fail_without_their_last_constraint(number):
    example = REFUTED_EXAMPLES[number]
    shop = schedcert.read(example["instance"])
    lenient = shop.replaced(constraints=shop.constraints[:-1] or None)
    assert refutations_of(lenient, example["objective"], example["certificate"]) == (False, False)


def test_quick_bounds_and_refutations_agree_with_the_oracle():
    outcomes = Counter()
    for seed, data, objective, optimum in solved_cases(60, tries=800):
        run, board, certificates = recording_run(data, objective)
        if not quick.post_quick_bounds(run):
            assert optimum is None, data
            assert refutations_of(run.instance, objective, as_saved(board.refutation[0])) == (True, True)
            outcomes["refuted"] += 1
        elif optimum is not None:
            for certificate in certificates:
                assert_sound(run, certificate, optimum, seed)
            outcomes["proven"] += board.checked_bound == optimum
    assert outcomes["refuted"] >= 5
    assert outcomes["proven"] >= 20


@pytest.mark.parametrize("grid", [1, 2])
def test_prices_on_open_time_agree_with_the_oracle(grid, monkeypatch):
    monkeypatch.setattr(tree_ascent, "MAX_PHASES", 3)
    monkeypatch.setattr(TreeCertifier, "grid_for", lambda *_: grid)
    types = ["closed", "precedence", "resource", "transport"]
    checked = 0
    for seed, data, objective, optimum in solved_cases(25, 100 * grid, 800, kind="jobshop", types=types):
        run, _, certificates = recording_run(data, objective)
        if optimum is None or not work_through(bound_efforts.OPEN_TIME_PRICES, run) or not certificates:
            continue
        checked += 1
        assert_sound(run, certificates[-1], optimum, seed)
        draw = random.Random(seed)
        count = len(run.instance.operations)
        parents = [draw.choice([-1, *range(at + 1, count)]) for at in range(count)]
        assert_sound(run, certificates[-1] | {"parents": parents, "visits": []}, optimum, seed)
    assert checked >= 3


@pytest.mark.parametrize(
    ("objective", "fields", "bound"),
    [
        ("makespan", {"target": 1000, "prices": [1]}, 0),
        ("makespan", {"target": 1000, "until": 6, "grid": 2, "prices": [1, 1, 1]}, 0),
        # Each job alone ends at 1. It spends only 1 more to avoid a moment that is worth 9.
        ("weighted-completion", {"scale": 1, "prices": [9]}, 3),
    ],
)
def test_a_start_after_the_priced_time_pays_for_no_set_up(objective, fields, bound):
    window = {"type": "window", "job": 1, "earliest_start": 0}
    shop = schedcert.SingleInstance([1, 1, 1], setups=[[4] * 3] * 3, constraints=[window])
    certificate = {
        "kind": "open-time-prices",
        "visits": [0, 1, 2],
        "parents": [-1] * 3,
        "until": 1,
        "grid": 1,
    }
    assert bounds_of(shop, objective, certificate | fields) == ((bound,),) * 2


def test_prices_that_no_search_would_choose_prove_no_more_than_the_optimum():
    for seed, data, objective, optimum in solved_cases(30, 2000, 300):
        shop = schedcert.read(data)
        count = len(shop.operations)
        if optimum is None or not count:
            continue
        draw = random.Random(seed)
        rows = [[times] for times in shop.rules.closed]
        rows += [calendars_of(shop.rules, resource) for resource in shop.rules.resources]
        for until, grid in ((1, 1), (3, 1), (4, 2), (12, 3)):
            cells = sum(int(Clock(row, until).reading(until)) // grid for row in rows)
            certificate = {
                "kind": "open-time-prices",
                "target": int(optimum / shop.goal(objective).unit),
                "scale": 1,
                "until": until,
                "grid": grid,
                "prices": [draw.randint(1, 3) for _ in range(cells)],
                "visits": list(range(count)),
                "parents": [draw.choice([-1, *range(at + 1, count)]) for at in range(count)],
            }
            ours, plain = bounds_of(shop, objective, certificate)
            assert ours == plain, (data, certificate)
            assert ours[0] <= optimum, (data, certificate)


def test_prices_see_the_set_ups_of_the_first_jobs():
    window = {"type": "window", "job": 1, "earliest_start": 0}
    data = {"problem": "single", "jobs": [{"p": 2}] * 4, "setups": [[4] * 4] * 4, "constraints": [window]}
    run, board, _ = recording_run(data, "weighted-completion")
    assert work_through(bound_efforts.OPEN_TIME_PRICES, run)
    assert board.checked_bound == 2 + 8 + 14 + 20


def test_a_priced_time_with_too_many_nights_in_all_is_refused_before_they_are_listed():
    names = [f"M{number}" for number in range(2, 30)]
    nights = [
        {"type": "closed", "machine": name, "spans": [[1, end]], "every": 30}
        for end, name in enumerate(names, 2)
    ]
    shop = schedcert.JobShopInstance([[{name: 1}] for name in names], constraints=nights)
    far = 3 * 10**7
    certificate = {"kind": "open-time-prices", "target": 0, "visits": [], "parents": [-1] * len(names)}
    certificate |= {"until": far, "grid": far, "prices": []}
    assert bounds_of(shop, "makespan", certificate) == (None, None)


def test_prices_see_the_queue_for_an_operator_across_the_nights():
    nights = [{"type": "closed", "machine": name, "spans": [[4, 10]], "every": 10} for name in "AB"]
    crew = {"type": "resource", "name": "Crew", "capacity": 1, "demands": [[1]] * 4}
    data = {"problem": "jobshop", "routes": [[{name: 4}] for name in "ABAB"], "constraints": [*nights, crew]}
    run, board, _ = recording_run(data, "weighted-completion")
    assert work_through(bound_efforts.OPEN_TIME_PRICES, run)
    assert board.checked_bound == 4 + 14 + 24 + 34


def test_prices_on_activities_agree_with_the_oracle():
    kinds = Counter()
    for seed, data, objective, optimum in solved_cases(
        30, 1000, 800, kind="project", objective="makespan", jobs=5
    ):
        run, _, certificates = recording_run(data, objective)
        if optimum is not None and work_through(bound_efforts.ACTIVITY_PRICES, run) and certificates:
            assert_sound(run, certificates[-1], optimum, seed)
            kinds[certificates[-1]["kind"], "sets" in certificates[-1]] += 1
    assert kinds["activity-prices", True]
    assert kinds["activity-prices", False]


def test_a_budget_holds_the_modes_of_a_chain_back():
    modes = [{"time": 1, "uses": {"Money": 1}}, {"time": 3}]
    jobs = [{"modes": modes, "successors": [job + 1] * (job < 6)} for job in range(1, 7)]
    run, board, _ = recording_run({"problem": "project", "budgets": {"Money": 2}, "jobs": jobs}, "makespan")
    assert work_through(bound_efforts.ACTIVITY_PRICES, run)
    assert board.checked_bound == 2 * 1 + 4 * 3


def test_the_bounds_without_constraints_count_in_their_own_unit_and_keep_their_schedules():
    late = {"type": "window", "job": 1, "earliest_start": 0.5}
    shop = schedcert.generate("shop", jobs=8, stages=3, seed=1).replaced(constraints=[late])
    run, board, _ = recording_run(as_saved(shop.to_json()), "weighted-completion", 200)
    assert shop.unit == Fraction(1, 2)
    assert work_through(bound_efforts.RELAXED, run)
    assert board.checked.source.endswith("without the constraints")
    assert board.best is None


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (
            saw_and_oven(
                {"type": "window", "job": 2, "latest_start": 9},
                {"type": "precedence", "before": {"job": 1}, "after": {"job": 3}, "min": 4},
                {"type": "window", "job": 3, "latest_end": 13},
                jobs=3,
            ),
            "job 3, operation 2 .* before 12, which is too late to end by 13. .*constraint 2 .*constraint 3 ",
        ),
        (
            saw_and_oven(
                {"type": "closed", "machine": "Saw", "spans": [[2, 4]], "every": 4, "pauses": False}
            ),
            "job 1, operation 1 .* no open time is long enough for it. .*constraint 1 ",
        ),
        (
            saw_and_oven({"type": "resource", "name": "Crew", "capacity": 1, "demands": [[0, 2]]}),
            "job 1, operation 2 needs more of a resource than there ever is. .*constraint 1 ",
        ),
        (
            saw_and_oven({"type": "at-most", "objective": "makespan", "value": 10}, jobs=3),
            "from 0 to 8, machine Saw can give 8 of work, but 9 must be done then .*constraint 1 ",
        ),
        (
            {"problem": "project", "budgets": {"Money": 3}, "jobs": [{"time": 1, "uses": {"Money": 2}}] * 2},
            "even the cheapest modes .* at most 3 of Money",
        ),
    ],
)
def test_a_refutation_names_just_the_constraints_that_clash(data, words):
    reason = reason_for(data)
    assert re.match(words, reason), reason
    assert reason.count("constraint ") == words.count("constraint ")


def test_a_long_cycle_of_lags_is_found_against_the_order_of_the_jobs():
    count = 2000
    chain = [
        {"type": "precedence", "before": {"job": job + 1}, "after": {"job": job}} for job in range(1, count)
    ]
    wait = {"type": "precedence", "before": {"job": count}, "after": {"job": 1}, "max": count - 3}
    reason = reason_for(
        {"problem": "jobshop", "routes": [[{"Saw": 1}]] * count, "constraints": [*chain, wait]}
    )
    assert "1 after its own" in reason


def test_times_past_the_reach_of_floats_are_exact():
    huge = 10**18
    closed = {"type": "closed", "machine": "Saw", "spans": [[1, huge]]}
    run, board, certificates = recording_run(saw_and_oven(closed, jobs=2), "makespan")
    assert quick.post_quick_bounds(run)
    work_through(bound_efforts.OPEN_TIME_PRICES, run)
    assert board.checked_bound == huge + 4
    assert_sound(run, certificates[-1], huge + 7, 0)


def test_the_starts_take_turns_within_their_cells():
    weekend = {"type": "closed", "machine": "Saw", "spans": [[500, 600]]}
    data = {"problem": "jobshop", "routes": [[{"Saw": 21}]] * 2, "constraints": [weekend]}
    run, _, _ = recording_run(data, "weighted-completion")
    windows = quick.plain_windows(run)
    relaxation = TreeRelaxation(windows, run.instance.goal(run.objective))
    flat = OpenPrices(np.full((1, 50), 0.01), np.array([400.0]))
    grid = TreeGrid(relaxation, windows, 400, 50, flat)
    # A job starts in the first cell of 8, on average 3/8 of the way into it.
    paid_by_each = 21 * 0.01 + 3 / relaxation.price_unit
    assert grid.surplus(flat) == pytest.approx(2 * paid_by_each - 400 * 0.01, abs=1e-4)


@pytest.mark.parametrize(("objective", "climbs"), [("weighted-completion", False), ("makespan", True)])
def test_the_clauses_leave_a_large_sum_to_the_prices_once_there_is_a_schedule(objective, climbs, monkeypatch):
    monkeypatch.setattr(clause_efforts, "MAX_OPERATIONS_UNDER_A_SUM", 3)
    data = saw_and_oven({"type": "closed", "machine": "Saw", "spans": [[1, 3]]}, jobs=2)
    run, _, _ = recording_run(data, objective)
    context = Context(run, Pace(run), auto.SOLVING)
    assert clause_efforts.CLAUSES.start(context) is not None
    auto.construct(run)
    assert (clause_efforts.CLAUSES.start(context) is not None) == climbs
