"""The search for the makespan of one job order."""

import math
from fractions import Fraction

import pytest

from helpers.calls import solve_here
from helpers.line_cases import first_order, random_line, random_times
from helpers.searches import finished
from helpers.workshop_cases import optimum, random_workshop, value_of_order
from schedcert import ShopInstance
from schedcert.engine.permutation.plain_line import PlainLine
from schedcert.heuristics.chains import cool
from schedcert.heuristics.permutation.beam_guides import BOTTLENECK, SMOOTH
from schedcert.heuristics.permutation.insertion_annealing import AFRESH, InsertionAnnealer
from schedcert.heuristics.permutation.johnson import sorted_order
from schedcert.heuristics.permutation.two_ended_beam import TwoEndedBeam
from schedcert.heuristics.slices import TryBudget


def case(seed, jobs, machines, features=(), longest=9):
    data, _ = random_workshop(seed, "permutation", "makespan", jobs, machines, features, longest)
    return data, ShopInstance.from_json(data)


def beam_order(line, guide, pace, seconds, target, limit, end):
    return finished(TwoEndedBeam(line, guide, target, limit).build(TryBudget(pace, seconds), end, 10**8))


@pytest.mark.parametrize("seed", range(24))
def test_the_search_finds_the_optimum_of_a_small_shop(seed):
    features = [(), ("zeros",), ("release", "zeros")][seed % 3]
    data, shop = case(seed, 1 + seed % 6, 1 + seed % 5, features, [9, 9, 10**5, 10**17][seed % 4])
    assert solve_here(shop, "search", iterations=40).objective == optimum(data, "makespan")


def test_sorting_solves_two_machines():
    for seed in range(20):
        data, shop = case(seed, 5, 2, ("zeros",))
        assert value_of_order(data, "makespan", sorted_order(PlainLine.of(shop))) == optimum(data, "makespan")


@pytest.mark.parametrize(("jobs", "longest"), [(60, 99), (230, 9), (60, 9999)])
def test_the_lanes_time_their_orders_exactly(jobs, longest):
    data, shop = case(jobs, jobs, 7, ("release", "zeros"), longest)
    best = first_order(shop)
    before = best.makespan
    annealer = InsertionAnnealer(best, 0)
    annealer.start(best.order, AFRESH)
    finished(cool(annealer, TryBudget(best.pace, 0.02)))
    assert annealer.makespan == value_of_order(data, "makespan", best.order) < before


@pytest.mark.parametrize("guide", [BOTTLENECK, SMOOTH])
def test_a_beam_that_holds_every_node_is_exact(guide):
    data, shop = case(4, 6, 5, longest=99)
    least, best = int(optimum(data, "makespan")), first_order(shop)
    for aim, limit, end in ((math.inf, math.inf, 0), (0, least, 1), (least, least, 0)):
        assert best.line.makespan(beam_order(best.line, guide, best.pace, 1, aim, limit, end)) == least
    assert beam_order(best.line, guide, best.pace, 1, 0, least - 1, 0) is None


def test_a_narrow_beam_beats_sorting_on_many_jobs():
    best = first_order(random_line(0, 150, 20))
    order = beam_order(best.line, SMOOTH, best.pace, 0.02, math.inf, math.inf, 0)
    assert sorted(order) == list(range(150))
    assert best.line.makespan(order) < 0.95 * best.makespan


@pytest.mark.parametrize("method", ["search", "auto"])
def test_a_seed_repeats_its_result(method):
    shop = random_line(0, 40, 15)
    one, two = (solve_here(shop, method, iterations=150, seed=3) for _ in range(2))
    assert (one.objective, one.lower_bound) == (two.objective, two.lower_bound)
    assert one.schedule == two.schedule


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("scale", [1, Fraction(1, 8)])
def test_auto_proves_a_shop_that_needs_the_tree(workers, scale):
    times = random_times(1, 15, 10)
    shop = ShopInstance([[time * scale for time in row] for row in times], routing="permutation")
    result = solve_here(shop, iterations=5000, workers=workers)
    assert result.lower_bound == result.objective == 1322 * scale


@pytest.mark.parametrize("times", [[[0, 0]] * 9, [[5, 5, 5]] * 12, [[3]] * 10, [[1, 10**18], [2, 1]] * 5])
def test_auto_takes_shops_with_nothing_to_choose(times):
    result = solve_here(ShopInstance(times, routing="permutation"), iterations=30)
    assert result.lower_bound == result.objective


def test_huge_times_are_searched_as_well_as_small_ones():
    times = random_times(3, 40, 6)
    small = solve_here(ShopInstance(times, routing="permutation"), iterations=500)
    huge = ShopInstance([[time * 10**15 + 1 for time in row] for row in times], routing="permutation")
    assert small.status == "optimal"
    assert solve_here(huge, "search", iterations=100).objective // 10**15 <= 1.005 * small.objective
