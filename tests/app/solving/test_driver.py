"""A slow start, and a method that runs out of memory."""

import pytest

from schedcert import ShopInstance, SingleInstance, calls, pareto
from schedcert.numeric.compiling import clock
from schedcert.solving import allowance
from schedcert.solving.allowance import Allowance
from schedcert.solving.driver import OUT_OF_MEMORY
from schedcert.solving.options import Options
from schedcert.verify import check

# The quick bounds give 8, and the optimum is 10.
SHOP = ShopInstance([[5], [5], [6]], [2])
ENUMERATION = "schedcert.models.operations.enumeration.solve"


def solve_late(seconds, **options):
    """As if start-up had taken so many seconds."""
    return calls.solve(SHOP, Options("enumerate", workers=1, began=clock() - seconds, **options))


@pytest.fixture
def moments(monkeypatch):
    """A clock and a count of loading that only the test moves."""
    now = {"clock": 0.0, "loading": 0.0}
    monkeypatch.setattr(allowance, "clock", lambda: now["clock"])
    monkeypatch.setattr(allowance, "loading_seconds", lambda: now["loading"])
    return now


def test_a_search_runs_even_if_start_up_passed_the_limit(monkeypatch):
    monkeypatch.setattr(allowance, "MAX_FAIR_SECONDS", 30)
    result = solve_late(100, time_limit=60)
    assert (result.status, result.objective, result.warnings) == ("optimal", 10, ())


def test_an_open_gap_after_a_slow_start_is_explained(monkeypatch):
    monkeypatch.setattr(ENUMERATION, lambda run: None)
    (warning,) = solve_late(100, time_limit=60).warnings
    assert "start-up" in warning and "time limit of 60 s" in warning
    assert not solve_late(10, time_limit=600).warnings
    assert not solve_late(100, time_limit=0).warnings
    assert not solve_late(100, iterations=5).warnings


@pytest.mark.parametrize("limit", [0.1, 1, 10, 600])
def test_the_fair_chance_keeps_the_promise_of_the_time_limit(moments, limit):
    time = Allowance(SHOP, Options(time_limit=limit, began=0))
    moments["clock"] = limit
    time.begin_search()
    assert limit < time.deadline < time.give_up < limit + max(1, limit / 10)


def test_a_quick_start_moves_no_deadline(moments):
    time = Allowance(SHOP, Options(time_limit=1, began=0))
    before = time.deadline, time.give_up
    moments["clock"] = 0.4
    time.begin_search()
    assert (time.deadline, time.give_up) == before


def test_a_small_search_is_waited_for_and_a_large_one_is_not(moments):
    large = ShopInstance([[1] * 101] * 100)
    small_time, large_time = (Allowance(shop, Options(time_limit=1, began=0)) for shop in (SHOP, large))
    moments["clock"] = 5
    assert not small_time.is_spent() and large_time.is_spent()
    small_time.begin_search()
    large_time.begin_search()
    assert small_time.deadline == 5.5 and large_time.deadline < 1
    moments["clock"] = 6
    assert small_time.is_spent()


def test_loading_kernels_during_the_search_counts_as_start_up(moments):
    time = Allowance(SHOP, Options(time_limit=1, began=0))
    moments.update(clock=0.3, loading=7)
    time.begin_search()
    moments["clock"] = 1
    assert time.start_up_warning() is None
    moments["loading"] = 7.6
    assert "took 0.9 s" in time.start_up_warning()


def run_out_of_memory(*_):
    raise MemoryError


def test_a_method_out_of_memory_leaves_the_best_verified_result(monkeypatch):
    monkeypatch.setattr(ENUMERATION, run_out_of_memory)
    result = solve_late(0, time_limit=600)
    assert (result.status, result.lower_bound, result.warnings) == ("feasible", 8, (OUT_OF_MEMORY,))
    assert check(result)


def test_a_lack_of_memory_is_raised_where_there_is_nothing_to_save(monkeypatch):
    monkeypatch.setattr("schedcert.heuristics.shop.construction.construct", run_out_of_memory)
    with pytest.raises(MemoryError):
        solve_late(0, time_limit=600)


def test_a_front_that_ran_out_of_memory_is_not_called_complete(monkeypatch):
    monkeypatch.setattr("schedcert.models.single.enumeration.undominated_orders", run_out_of_memory)
    front = pareto(SingleInstance([2, 3, 4], [9, 7, 4]), time_limit=600)
    assert front.points and not front.complete
