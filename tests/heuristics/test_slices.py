"""The driver of chains, and what every shop's search promises the scheduler."""

import threading

import pytest

import schedcert
from helpers.searches import counted_pace
from schedcert.engine.pace import Pace
from schedcert.engine.permutation.best_order import BestOrder
from schedcert.engine.permutation.incumbent import Incumbent
from schedcert.heuristics.chains import Annealer, Slicing, cool
from schedcert.heuristics.operations import search as any_shop
from schedcert.heuristics.operations.construction import construct
from schedcert.heuristics.permutation import makespan_search, order_search
from schedcert.heuristics.shop import search as plain_shop
from schedcert.heuristics.slices import Stopwatch, TryBudget
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options


class Recorder(Annealer):
    slicing = Slicing(count=8, longest_seconds=1)

    def __init__(self):
        self.seen = []

    def anneal(self, progress, seconds):
        self.seen.append(progress)
        return seconds


def progress_seen(run_seconds, own_share):
    """By a chain of one second, which gets that share of its worker's time."""
    pace = counted_pace(iterations=1000 * run_seconds)
    recorder = Recorder()
    for seconds in cool(recorder, TryBudget(pace, 1)):
        pace.charge(seconds / own_share)
    return recorder.seen


@pytest.mark.parametrize("own_share", [1, 0.25])
def test_a_chain_counts_only_its_own_slices(own_share):
    assert progress_seen(100, own_share) == [each / 8 for each in range(8)]


def test_a_chain_cools_faster_when_the_run_would_end_first():
    assert progress_seen(2, own_share=0.25) == [0, 0.25, 0.5, 0.75]


def test_a_budget_expects_to_keep_the_share_of_time_that_it_has_had():
    pace = counted_pace(iterations=10_000)
    budget = TryBudget(pace)
    budget.spend(2.5)
    pace.charge(5)
    assert budget.seconds_left() == pytest.approx(2.5, rel=0.05)


def test_a_stopwatch_counts_the_real_time_of_a_search_and_no_other(monkeypatch):
    now = 0
    monkeypatch.setattr("schedcert.heuristics.slices.clock", lambda: now)
    stopwatch = Stopwatch()
    with stopwatch:
        budget = TryBudget(counted_pace(), 8, stopwatch=stopwatch)
        now += 1
    now += 100
    with stopwatch:
        now += 1
        assert budget.progress() == 2 / 8


ONE_ORDER = {"machines": 1, "routing": "permutation"}
SEARCHES = {
    "any shop": ({"machines": 2}, "weighted-completion", any_shop.searchers),
    "plain shop": ({"machines": 2}, "makespan", plain_shop.searchers),
    "makespan": (ONE_ORDER, "makespan", lambda run, pace: makespan_search.searchers(BestOrder(run, pace))),
    "order": (
        ONE_ORDER,
        "weighted-completion",
        lambda run, pace: order_search.searchers(Incumbent(run), pace),
    ),
}


@pytest.mark.parametrize("name", SEARCHES)
def test_each_of_many_workers_gets_a_search_that_works_in_slices(name, monkeypatch):
    settings, objective, searchers = SEARCHES[name]
    shop = schedcert.generate("shop", jobs=40, stages=8, seed=1, **settings)
    run, _ = new_run(shop, Options(objective=objective, workers=32, iterations=100))
    construct(run)
    first_value = run.value
    pace = Pace(run)
    monkeypatch.setattr(threading.Thread, "start", lambda _: pytest.fail("a search started a thread"))
    searches = searchers(run, pace)
    assert len(searches) == 32
    for search in searches:
        assert 0 < search.advance() < 0.1
        search.conclude()
        assert not search.finished
    assert pace.now() == 0
    assert run.value < first_value
