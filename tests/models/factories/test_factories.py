"""The permutation shop of several factories: its search, its bounds and both checkers."""

import json
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import schedcert
from helpers.bound_runs import bounds_when_damaged, fresh_run
from helpers.calls import solve_here
from helpers.constraint_cases import solved_cases
from helpers.factory_cases import best_of_all, distributed, random_times, shortest_by_set
from schedcert.engine.factories.orders import dealt, makespan_of, orders_of, schedule_of
from schedcert.engine.permutation.plain_line import PlainLine
from schedcert.heuristics.factories.annealer import FactoryAnnealer, tuning_for
from schedcert.instances.errors import InputError
from schedcert.models.factories.order_tree import OrderTree, grow
from schedcert.numeric.lanes import random_state
from schedcert.problems.factories import auto
from soak.two_checkers import as_saved, bounds_of

ROOT = Path(__file__).parents[3]
SAMPLES = ROOT / "tests" / "samples" / "result-1"


def test_small_shops_are_proven_and_both_checkers_agree():
    kinds = []
    for seed in range(16):
        jobs = 1 + seed % 7
        factories = 2 + seed % 2
        times = random_times(seed, jobs, 1 + seed % 4).tolist()
        tenths = [[time / 10 for time in row] for row in times]
        shop = schedcert.read(distributed(tenths, factories))
        result = solve_here(shop, iterations=300)
        optimum = Fraction(best_of_all(shortest_by_set(times), jobs, factories), 10)
        assert (result.status, result.evidence) == ("optimal", "checked")
        assert bounds_of(shop, "makespan", as_saved(result.certificate)) == ((optimum,), (optimum,))
        kinds.append(result.certificate["kind"])
    assert kinds.count("factory-orders") >= 4


def test_any_prices_are_judged_as_trying_every_order_would():
    verdicts = []
    for seed in range(12):
        draw = np.random.default_rng(seed)
        factories = 2 + seed % 2
        times = random_times(seed, 6, 3)
        shop = schedcert.read(distributed(times.tolist(), factories))
        shortest = shortest_by_set(times.tolist())
        optimum = best_of_all(shortest, 6, factories)
        for target in (optimum - 1, optimum):
            prices = draw.integers(1, 9, 6)
            weights = draw.integers(0, 4, 3)
            fitting = {jobs: int(prices[list(jobs)].sum()) for jobs in shortest if shortest[jobs] <= target}
            richest = max(fitting.values())
            fields = {"kind": "factory-orders", "cell": 1, "target": target}
            fields |= {"prices": prices.tolist(), "weights": weights.tolist()}
            has_long_job = times.sum(axis=1).max() > target
            for most in (richest - 1, richest, richest + 20):
                holds = has_long_job or (target < optimum and most >= richest)
                expected = (optimum,) if holds else None
                assert bounds_of(shop, "makespan", fields | {"most": most}) == (expected, expected)
                verdicts.append(holds)
            if not has_long_job:
                tree = OrderTree(times, prices, weights, target, richest - 3)
                listed = set()
                while tree.depth >= 0:
                    grow(tree, 50, False, random_state(0))
                    listed |= {frozenset(order.tolist()) for order in tree.listed()}
                assert listed == {jobs for jobs in fitting if fitting[jobs] >= richest - 3}
    assert any(verdicts)


def test_a_benchmark_is_proven_and_repeats():
    shop = schedcert.read("benchmark:ta001", factories=5)
    first, second = (solve_here(shop, iterations=2000) for _ in range(2))
    assert (first.objective, first.status, first.evidence) == (440, "optimal", "checked")
    assert as_saved(first.certificate) == as_saved(second.certificate)
    assert bounds_of(shop, "makespan", as_saved(first.certificate)) == ((440,), (440,))


@pytest.mark.parametrize("kind", ["factory-orders", "pooled-factories"])
def test_damaged_certificates_never_prove_more_than_the_optimum(kind):
    sample = json.loads((SAMPLES / f"shop-{kind}.json").read_text())
    run, _ = fresh_run(sample["instance"], "makespan")
    times = sample["instance"]["times"]
    optimum = best_of_all(shortest_by_set(times), len(times), sample["instance"]["factories"])
    bounds = list(bounds_when_damaged(run, sample["certificate"], 0, tries=200))
    assert bounds
    assert max(bounds) <= optimum
    assert bounds_of(run.instance, "weighted-completion", sample["certificate"]) == (None, None)


def test_the_examples_of_the_manual():
    page = (ROOT / "docs" / "certificates-factories.md").read_text(encoding="utf-8")
    examples = re.findall(r"```json\n(.*?)```", page, re.DOTALL)
    pooled, orders = (json.loads(text)["certificate"] for text in examples)
    shop = schedcert.read(distributed([[3, 2]] * 3, 2))
    assert bounds_of(shop, "makespan", pooled) == ((7,), (7,))
    assert bounds_of(shop, "makespan", orders) == ((8,), (8,))
    assert bounds_of(shop, "makespan", orders | {"most": 2}) == ((8,), (8,))
    assert bounds_of(shop, "makespan", orders | {"target": 8}) == (None, None)
    assert bounds_of(shop, "makespan", pooled | {"bound": pooled}) == (None, None)


@pytest.mark.parametrize(("jobs", "stages", "factories"), [(90, 4, 2), (40, 1, 9), (3, 2, 3), (33, 17, 2)])
def test_the_annealer_keeps_every_job_and_knows_its_makespan(jobs, stages, factories):
    shop = schedcert.read(distributed(random_times(jobs, jobs, stages).tolist(), factories))
    line = PlainLine.of(shop)
    annealer = FactoryAnnealer(line, factories, (0,))
    annealer.start([np.arange(jobs)], tuning_for(shop), 0)
    for step in range(20):
        annealer.anneal(step / 20, 0.001)
    orders = annealer.best_orders()
    assert sorted(np.concatenate(orders)) == list(range(jobs))
    assert annealer.makespan == makespan_of(line, orders)
    assert annealer.makespan <= makespan_of(line, dealt(line, np.arange(jobs), factories))
    assert makespan_of(line, orders_of(shop, schedule_of(shop, orders))) == annealer.makespan


def test_huge_times_are_searched_and_bounded_on_a_grid():
    times = [[int(time) * 5 * 10**16 + 1 for time in row] for row in random_times(3, 16, 3)]
    result = solve_here(schedcert.read(distributed(times, 4)), iterations=400)
    assert result.evidence == "checked"
    assert 0.999 * result.objective < result.lower_bound <= result.objective


def test_the_quick_bounds_hold_under_constraints():
    for _, data, objective, optimum in solved_cases(25, kind="factories", objective="makespan"):
        if optimum is not None:
            run, board = fresh_run(data, objective)
            auto.quick_bounds(run)
            assert board.checked_bound <= optimum
            ours, plain = bounds_of(run.instance, objective, as_saved(board.checked.certificate))
            assert ours == plain


@pytest.mark.parametrize("method", ["neh", "pso", "ga", "hpso"])
def test_the_papers_methods_refuse_factories(method):
    with pytest.raises(InputError, match="factories"):
        solve_here(schedcert.read(distributed([[3, 3]] * 3, 2)), method)
