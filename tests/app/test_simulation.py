"""A simulation keeps the plan's order, and its figures are those of the times that it drew."""

import json
from fractions import Fraction

import numpy as np
import pytest

import schedcert
from helpers import cyclic_cases
from helpers.calls import solve_here
from helpers.constraint_cases import random_constrained
from helpers.workshop_cases import random_workshop
from schedcert.cli import main
from schedcert.problems.constrained.kept_order import kept_order
from schedcert.simulation import simulating
from schedcert.simulation.outcomes import PARTS
from schedcert.simulation.shop_timing import PlainTiming, RuleTiming


def some_plan(data, objective):
    """A first schedule will do."""
    return solve_here(schedcert.read(data), objective=objective, time_limit=0)


def plan_of(instance, rows, objective=None):
    return schedcert.certify(instance, rows, objective=objective, time_limit=0)


@pytest.mark.parametrize("cases", [random_workshop, random_constrained])
def test_without_variation_the_plan_comes_back(cases):
    count = 0
    for seed in range(120):
        plan = some_plan(*cases(seed))
        if plan.objective is None:
            continue
        count += 1
        simulation = schedcert.simulate(plan, vary=0, draws=2)
        assert simulation.values.tolist() == pytest.approx([float(plan.objective)] * 2), seed
        assert not simulation.broken, seed
        on_time = {job["job"]: job["on_time"] for job in simulation.jobs if job["on_time"] is not None}
        assert on_time == {job["job"]: job["lateness"] <= 0 for job in plan.jobs}, seed
    assert count > 50


@pytest.mark.parametrize("objective", schedcert.SingleInstance.objectives[:8])
def test_the_single_machine_takes_every_objective(objective):
    plan = plan_of(
        schedcert.SingleInstance([3, 1.5, 4], d=[9, 2, 5], w=[1, 2, 3], h=[2, 1, 1]), [2, 1, 3], objective
    )
    assert schedcert.simulate(plan, vary=0, draws=1).mean == pytest.approx(float(plan.objective))


@pytest.mark.parametrize("objective", ["total-workload", "max-workload", "total-setup"])
def test_objectives_of_the_machines(objective):
    for seed in range(12):
        data, _ = random_workshop(seed, "jobshop", "makespan", features=("setups", "choices"))
        plan = some_plan(data, "makespan")
        saved = json.loads(plan.to_json()) | {"objective_name": objective}
        simulation = schedcert.simulate(saved, vary=0, draws=1)
        assert simulation.mean == pytest.approx(float(simulation.planned))


@pytest.mark.parametrize("objective", schedcert.CyclicInstance.objectives)
def test_a_cyclic_plan_comes_back(objective):
    plan = solve_here(schedcert.read("example:cyclic"), objective=objective)
    assert schedcert.simulate(plan, vary=0, draws=1).mean == pytest.approx(float(plan.objective))
    varied = schedcert.simulate(plan, draws=50)
    assert varied.standard_deviation > 0
    assert set(varied.jobs[0]) >= {"cycle", "machine", "on_time"}


def test_a_cyclic_run_waits_for_its_predecessor():
    plant = schedcert.CyclicInstance([10], [[1]], [[0], [0]], [[0], [11]], [[0], [10]], [[10], [20]])
    simulation = schedcert.simulate(solve_here(plant), draws=20_000)
    # The second run is on time if max(a, 0) + b <= 0, for a and b uniform on [-2, 2].
    assert [job["on_time"] for job in simulation.jobs] == pytest.approx([0.5, 0.375], abs=0.015)
    assert simulation.broken == pytest.approx({"the latest starts": 0.25}, abs=0.015)
    assert cyclic_cases.optimum(plant, "total") == simulation.planned


def test_the_two_timings_agree():
    random = np.random.default_rng(0)
    for seed in range(80):
        plan = some_plan(*random_workshop(seed))
        kept = kept_order(plan.instance, plan._schedule, PARTS)
        planned = kept.rules.operations.time[kept.choice]
        lengths = (planned * random.uniform(0.3, 1.7, (3, len(planned)))).astype(np.int64)
        plain = PlainTiming(kept).times(lengths)
        ruled = RuleTiming(kept).times(lengths)
        assert plain[1].tolist() == ruled[1].tolist(), seed


def test_a_delay_is_passed_on_and_a_gain_is_lost():
    shop = schedcert.JobShopInstance([[{"A": 10}], [{"B": 10}]])
    simulation = schedcert.simulate(solve_here(shop), vary="30%", draws=20_000)
    # The larger of two times that are uniform on [7, 13].
    assert simulation.mean == pytest.approx(11, abs=0.05)
    assert simulation.standard_deviation == pytest.approx(2**0.5, abs=0.05)
    assert 7 <= simulation.values.min() < simulation.values.max() <= 13


def test_work_that_the_plan_holds_back_does_not_start_sooner():
    for constraints in (None, [{"type": "window", "job": 1, "earliest_start": 1}]):
        shop = schedcert.JobShopInstance([[{"A": 10}, {"B": 1}]], constraints=constraints)
        rows = [{"job": 1, "operation": 1, "start": 1}, {"job": 1, "operation": 2, "start": 50}]
        values = schedcert.simulate(plan_of(shop, rows), vary=0.5, draws=50).values
        assert 50.5 <= values.min() < values.max() <= 51.5


def test_work_that_runs_into_the_night_ends_the_next_day():
    night = {"type": "closed", "machine": "A", "spans": [[8, 24]], "every": 24}
    deadline = {"type": "window", "job": 1, "latest_end": 20}
    shop = schedcert.JobShopInstance([[{"A": 8}]], due=[10], constraints=[night, deadline])
    simulation = schedcert.simulate(some_plan(shop.to_json(), None), vary="25%")
    assert simulation.jobs[0]["on_time"] == pytest.approx(0.5, abs=0.05)
    assert 25 < simulation.jobs[0]["end_95"] <= 26
    ((rule, share),) = simulation.broken.items()
    assert "constraint 2 (window)" in rule
    assert share == pytest.approx(1 - simulation.jobs[0]["on_time"])


def test_an_order_that_cannot_keep_no_wait_is_counted():
    routes = [[{"A": 2}, {"B": 4}, {"A": 2}], [{"A": 4}]]
    shop = schedcert.JobShopInstance(routes, constraints=[{"type": "no-wait"}])
    starts = [(1, 1, 0), (1, 2, 2), (1, 3, 6), (2, 1, 2)]
    rows = [dict(zip(("job", "operation", "start"), row, strict=True)) for row in starts]
    ((rule, share),) = schedcert.simulate(plan_of(shop, rows), draws=40).broken.items()
    assert "longest waits" in rule
    assert 0.2 < share < 0.8


def test_past_work_keeps_its_time():
    plan = plan_of(schedcert.SingleInstance([10, 10], r=[0, 1]), [1, 2], "makespan")
    saved = json.loads(plan.to_json()) | {"now": 15}
    simulation = schedcert.simulate(saved, vary="100%")
    assert simulation.jobs[0]["end_95"] == 10
    assert 15 <= simulation.values.min() < 15.5
    assert 24.5 < simulation.values.max() <= 25


def test_a_seed_repeats_and_more_draws_begin_alike():
    plan = some_plan("example:jobshop", None)
    state = np.random.get_state()[1].tolist()
    few = schedcert.simulate(plan, draws=10, seed=3).values.tolist()
    assert schedcert.simulate(plan, vary=20, draws=30, seed=3).values.tolist()[:10] == few
    assert schedcert.simulate(plan, draws=10, seed=4).values.tolist() != few
    assert np.random.get_state()[1].tolist() == state


def test_huge_and_tiny_times():
    for scale in (10**15, Fraction(1, 10**9)):
        shop = schedcert.JobShopInstance([[{"A": 3 * scale}, {"B": 2 * scale}], [{"B": 7 * scale}]])
        plan = some_plan(shop.to_json(), "weighted-completion")
        assert schedcert.simulate(plan, draws=400).mean == pytest.approx(float(plan.objective), rel=0.03)


def test_ctrl_c_keeps_the_draws_so_far(monkeypatch):
    plan = some_plan("example:constraints", None)
    outcomes = simulating.ShopReplay.outcomes
    calls = []

    def interrupted_once(replay, factors):
        calls.append(len(factors))
        if len(calls) == 2:
            raise KeyboardInterrupt
        return outcomes(replay, factors)

    monkeypatch.setattr(simulating.ShopReplay, "outcomes", interrupted_once)
    with pytest.raises(schedcert.Interrupted) as caught:
        schedcert.simulate(plan)
    assert caught.value.result.draws == calls[0] < 1000


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vary": "150%"}, "from 0% to 100%"),
        ({"vary": -0.1}, "from 0% to 100%"),
        ({"vary": 1}, "1% or 100%"),
        ({"vary": "much"}, "the variation"),
        ({"draws": 0}, "at least 1"),
        ({"draws": 10**12}, "at most"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(schedcert.InputError, match=words):
        schedcert.simulate(some_plan("example:jobshop", None), **options)


def test_only_a_valid_plan_is_simulated():
    shop = schedcert.JobShopInstance([[{"A": 3}], [{"A": 2}]])
    rows = [{"job": 1, "operation": 1, "start": 0}, {"job": 2, "operation": 1, "start": 1}]
    with pytest.raises(schedcert.InputError, match="only a valid schedule"):
        schedcert.simulate(plan_of(shop, rows))
    with pytest.raises(schedcert.InputError, match="takes a result"):
        schedcert.simulate(shop)
    with pytest.raises(schedcert.InputError, match=r"plan\.xlsx.*saved as \.json"):
        schedcert.simulate("plan.xlsx")


def test_the_command_saves_and_gives_dates(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = [["Order", "Time (h)", "Due date"], ["=A", 3, "2027-01-08 11:00"], ["B", 4, "2027-01-11"]]
    shop = schedcert.read(rows, origin="2027-01-08 08:00", calendar="Mon-Fri 08:00-16:00")
    solve_here(shop, objective="weighted-tardiness").save("plan.json")
    files = ["-o", "risk.json", "-o", "risk.csv", "-o", "risk.xlsx", "--plot", "risk.svg"]
    assert main.run(["simulate", "plan.json", "--vary", "20%", *files]) == 0
    printed = capsys.readouterr().out
    assert "an estimate" in printed
    assert "Fri 2027-01-08 11:00" in printed
    saved = json.loads((tmp_path / "risk.json").read_text())
    assert saved["jobs"][0]["on_time"] == pytest.approx(0.5, abs=0.05)
    assert saved["jobs"][0]["end_95_at"].startswith("2027-01-08T11:3")
    assert saved["mean"] == pytest.approx(np.mean(saved["values"]))
    assert "\n'=A," in (tmp_path / "risk.csv").read_text()
    assert "chance of being on time" in (tmp_path / "risk.svg").read_text()
