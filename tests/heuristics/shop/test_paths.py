"""The search that anneals a flow shop's net of paths."""

import math
import sys

import numpy as np
import pytest

import schedcert
from schedcert import ShopInstance
from schedcert.engine.shop.list_scheduling import left_shifted, makespan_of
from schedcert.heuristics.shop.flow_annealer import FlowAnnealer
from schedcert.heuristics.shop.path_annealer import PathAnnealer, suits
from schedcert.numeric.lanes import random_state


def in_file_order(shop):
    return left_shifted(shop, np.zeros(shop.durations.shape))


def cooled(chain, steps, slices=10):
    for progress in np.linspace(0, 1, slices):
        chain.take_steps(steps, progress)
    return chain


def true_makespan(shop, chain):
    return makespan_of(shop, left_shifted(shop, chain.ranks()))


@pytest.mark.parametrize("swapping", [False, True])
@pytest.mark.parametrize("jobs", [2, 7, 8, 9, 15, 16, 17, 70])
@pytest.mark.parametrize("machines", [[3, 1, 2, 3], [2, 5, 4], [16, 9]])
def test_it_reports_the_makespan_of_its_schedule(machines, jobs, swapping):
    jobs += 9 * (max(machines) > 5)
    shop = ShopInstance(np.random.default_rng(jobs).integers(1, 100, (jobs, len(machines))), machines)
    chain = cooled(PathAnnealer(shop, starts := in_file_order(shop), random_state(0), swapping=swapping), 5)
    assert true_makespan(shop, chain) == chain.makespan <= makespan_of(shop, starts)


@pytest.mark.parametrize(("jobs", "skip"), [(8, 0.2), (30, 0.4), (30, 0.8), (200, 0.1)])
def test_skipped_stages_are_exact_in_justifying_and_only_overstated_in_swapping(jobs, skip):
    shop = schedcert.generate("shop", jobs=jobs, stages=6, machines=[3, 4, 3, 3, 4, 3], skip=skip, seed=jobs)
    starts = in_file_order(shop)
    justifier, swapper = (
        cooled(PathAnnealer(shop, starts, random_state(0), swapping=each), 10) for each in (False, True)
    )
    assert true_makespan(shop, justifier) == justifier.makespan < makespan_of(shop, starts)
    assert true_makespan(shop, swapper) <= swapper.makespan


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("swapping", [False, True])
@pytest.mark.parametrize(("jobs", "outlier"), [(40, 10**6), (40, 10**13), (3000, 99)])
def test_weights_beyond_the_range_of_floats_lose_no_job(jobs, outlier, swapping):
    times = np.random.default_rng(1).integers(1, 100, (jobs, 4))
    times[5, 2] = outlier
    shop = ShopInstance(times, [2, 1, 3, 2])
    chain = cooled(PathAnnealer(shop, starts := in_file_order(shop), random_state(0), swapping=swapping), 2)
    assert (np.sort(chain.ranks(), axis=0) == np.arange(jobs)[:, None]).all()
    assert true_makespan(shop, chain) == chain.makespan <= makespan_of(shop, starts)


def test_swapping_beats_justifying_and_annealing_the_order_on_a_long_shop():
    shop = schedcert.generate("shop", jobs=120, stages=15, machines=3, seed=1)
    given = shop, in_file_order(shop), random_state(0)
    chains = [*(PathAnnealer(*given, swapping=each) for each in (True, False))]
    chains.append(FlowAnnealer(*given, mirrored=False))
    swapped, *others = (cooled(each, math.ceil(0.005 / each.step_seconds), 30).makespan for each in chains)
    assert swapped < 0.99 * min(others)


def test_the_caller_keeps_its_tiny_floats():
    shop = schedcert.generate("shop", jobs=12, stages=3, machines=2, seed=1)
    cooled(PathAnnealer(shop, in_file_order(shop), random_state(0), swapping=True), 2)
    assert (sys.float_info.min / 4).hex() == "0x0.4000000000000p-1022"


@pytest.mark.parametrize(("machines", "expected"), [(1, False), (2, True), (16, True), (17, False)])
def test_it_takes_the_stages_whose_machines_fit_in_registers(machines, expected):
    assert suits(ShopInstance(np.ones((20, 2), int), [1, machines])) == expected
