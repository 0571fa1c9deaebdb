import os

import numpy as np
import pytest
from hypothesis import given

import schedcert
from helpers.calls import command, solve_here
from helpers.shop_cases import HUGE, SMALL, shops
from schedcert import ShopInstance
from schedcert.engine.shop.list_scheduling import left_shifted, makespan_of
from schedcert.heuristics.shop.flow_annealer import FlowAnnealer
from schedcert.heuristics.shop.phased_annealer import PhasedAnnealer
from schedcert.numeric.lanes import random_state


@given(shops(SMALL))
def test_search_reaches_the_optimum_of_tiny_shops(shop):
    assert solve_here(shop, "search", iterations=120).objective == solve_here(shop, "enumerate").objective


@given(shops(HUGE))
def test_search_copes_with_huge_times(shop):
    assert solve_here(shop, "search", iterations=5).objective >= solve_here(shop, "enumerate").objective


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize(("jobs", "skip"), [(3, 0), (20, 0), (20, 0.3), (100, 0), (300, 0.1)])
def test_the_lanes_report_a_makespan_that_their_schedule_has(jobs, skip, mirrored):
    shop = schedcert.generate("shop", jobs=jobs, stages=4, machines=[1, 4, 2, 3], skip=skip, seed=jobs)
    starts = left_shifted(shop, np.zeros(shop.durations.shape))
    chain = FlowAnnealer(shop, starts, random_state(0), mirrored=mirrored)
    for progress in (0, 0.9):
        chain.take_steps(100, progress)
        exact = makespan_of(shop, left_shifted(shop, chain.ranks()))
        assert exact <= chain.makespan if mirrored else exact == chain.makespan


@pytest.mark.parametrize("longest", [255, 60_000])
@pytest.mark.parametrize("jobs", [16, 64, 65, 128, 129, 192, 193, 256, 257])
def test_the_lanes_find_each_length_and_serve_any_number_of_machines(jobs, longest):
    times = np.random.default_rng(jobs).integers(1, longest + 1, (jobs, 7))
    shop = ShopInstance(times, [5, 1, 6, 2, 4, 3, 7])
    chain = FlowAnnealer(shop, left_shifted(shop, np.zeros(times.shape)), random_state(0), mirrored=False)
    chain.take_steps(20, 0)
    exact = makespan_of(shop, left_shifted(shop, chain.ranks()))
    assert abs(exact - chain.makespan) <= (chain.grain - 1) * jobs


@pytest.mark.parametrize("anneals_order", [False, True])
@pytest.mark.parametrize("longest", [99, 10**15])
@pytest.mark.parametrize("stages", [1, 4])
def test_a_chain_has_a_schedule_in_each_of_its_phases(stages, longest, anneals_order):
    shop = ShopInstance(np.random.default_rng(0).integers(1, longest, (80, stages)), [3] * stages)
    starts = left_shifted(shop, np.zeros(shop.durations.shape))
    chain = PhasedAnnealer(
        shop, starts, random_state(0), mirrored=False, reheat=1, anneals_order=anneals_order
    )
    for progress in [*np.linspace(0, 1, 12), 1]:
        chain.take_steps(3, progress)
        assert makespan_of(shop, left_shifted(shop, chain.ranks())) == pytest.approx(chain.makespan, rel=0.01)


@pytest.mark.parametrize("method", ["search", "auto"])
@pytest.mark.parametrize("routing", ["flow", "open"])
def test_a_seed_repeats_its_result(method, routing):
    shop = schedcert.generate(
        "shop", jobs=12, stages=12, machines=1 + (routing == "flow"), routing=routing, seed=3
    )
    first, second = (solve_here(shop, method, iterations=150, seed=5) for _ in range(2))
    assert (first.schedule, first.lower_bound) == (second.schedule, second.lower_bound)


def test_mirroring_and_scaling_leave_the_optimum_alone():
    shop = schedcert.generate("shop", jobs=7, stages=3, machines=[2, 1, 2], seed=4)
    mirror = ShopInstance([[time * 0.5 for time in reversed(row)] for row in shop.times], shop.machines[::-1])
    results = [schedcert.solve(each, workers=3, time_limit=100) for each in (shop, mirror)]
    assert [result.status for result in results] == ["optimal"] * 2
    assert results[0].objective == 2 * results[1].objective


def test_a_processor_with_no_wide_vectors_gives_the_same_schedule(tmp_path):
    shop = tmp_path / "shop.json"
    command("generate", "shop", "--jobs", 30, "--stages", 6, "-o", shop)
    line = ("solve", shop, "--method", "search", "--iterations", 60, "--workers", 1, "-o")
    plain = {**os.environ, "NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command(*line, tmp_path / "here.csv")
    assert "Compiling for the first run" in command(*line, tmp_path / "plain.csv", env=plain).stderr
    assert (tmp_path / "here.csv").read_text() == (tmp_path / "plain.csv").read_text()
