import random

import numpy as np
import pytest

import schedcert
from helpers.calls import solve_here
from helpers.searches import assert_true_to_its_value, finished, started
from helpers.workshop_cases import OBJECTIVES, optimum, random_workshop
from schedcert.engine.operations.plans import value_of
from schedcert.engine.pace import Pace
from schedcert.heuristics.operations.construction import construct
from schedcert.heuristics.operations.list_annealer import ListAnnealer
from schedcert.heuristics.operations.load_annealer import LoadAnnealer
from schedcert.heuristics.operations.order_annealer import OrderAnnealer
from schedcert.heuristics.operations.packed_shop import PackedShop
from schedcert.heuristics.operations.priority_annealer import PriorityAnnealer
from schedcert.heuristics.operations.relinking import between, shaken
from schedcert.heuristics.operations.search import searchers
from schedcert.heuristics.operations.sequence_annealer import SequenceAnnealer
from schedcert.heuristics.operations.tabu import TabuSearch
from schedcert.heuristics.operations.team import Team
from schedcert.instances.dispatching import job_by_job
from schedcert.instances.generators import generate
from schedcert.numeric.lanes import random_state
from schedcert.problems.operations.auto import search
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options

NO_SETUPS = ["release", "weights", "choices", "zeros"]


def excess(data, objective):
    """Over the optimum, of a run that stops there."""
    run, board = started(schedcert.read(data), objective)
    least, offer = optimum(data, objective), board.offer

    def closing(schedule, iteration):
        offer(schedule, iteration)
        board.closed = run.value <= least

    board.offer, board.closed = closing, run.value <= least
    search(run)
    return run.value - least


@pytest.mark.parametrize("kind", ["flow", "open", "jobshop"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_it_reaches_the_optimum_of_any_tiny_mix(kind, objective):
    for seed in range(12):
        data, _ = random_workshop(20 * OBJECTIVES.index(objective) + seed, kind, objective)
        assert excess(data, objective) == 0, seed


@pytest.mark.parametrize("longest", [10**10, 10**17])
def test_huge_times_are_searched_too(longest):
    for seed in range(18):
        data, objective = random_workshop(seed, ["flow", "open", "jobshop"][seed % 3], longest=longest)
        assert excess(data, objective) == 0, seed


def test_a_job_gives_way_to_work_on_another_machine_of_its_pool():
    data = {"problem": "shop", "machines": [3, 2], "times": [[6, 9], [8, 1], [8, 6]]}
    assert excess(data | {"weights": [5, 3, 2], "due": [22, 11, 11]}, "weighted-tardiness") == 0


def test_a_start_that_only_needs_shifting_left_is_improved():
    data = {"problem": "shop", "routing": "open", "machines": [2, 3], "times": [[1, 1], [8, 4], [9, 8]]}
    assert excess(data | {"release": [14, 0, 3]}, "makespan") == 0


def test_distant_dates_do_not_blur_short_times():
    data, _ = random_workshop(1, "jobshop", "weighted-tardiness", jobs=3, steps=2, features=["release"])
    data["release"] = [10**17 + each for each in data["release"]]
    for due in ([10**17 + 5] * 3, [-(10**17), 10**17 + 9, 10**18]):
        for objective in OBJECTIVES:
            assert excess(data | {"due": due}, objective) == 0


@pytest.mark.parametrize(
    ("annealer", "kinds", "steps"),
    [
        (ListAnnealer, ["flow", "open", "jobshop"], 4),
        (PriorityAnnealer, ["open", "jobshop"], 4),
        (OrderAnnealer, ["flow"], 3),
        (SequenceAnnealer, ["flow", "jobshop"], 1),
    ],
)
def test_each_annealer_gives_feasible_schedules_of_the_value_it_claims(annealer, kinds, steps):
    for seed in range(40):
        data, objective = random_workshop(seed, kinds[seed % len(kinds)], jobs=9, steps=steps)
        run, _ = started(schedcert.read(data), objective)
        team = Team(run, Pace(run))
        chain = annealer(team.packed, random_state(seed))
        start = shaken(team.packed, team.best, np.random.default_rng(seed))
        assert_true_to_its_value(team, finished(chain.improve(team, start, 0.002)))


def test_tabu_search_closes_no_cycle_from_any_blend():
    for seed in range(60):
        kind, objective = ["flow", "jobshop", "jobshop"][seed % 3], OBJECTIVES[seed % 2 * 4]
        features = random.Random(seed).sample(NO_SETUPS, 2)
        data, _ = random_workshop(seed, kind, objective, jobs=8, steps=5, features=features, longest=4)
        run, _ = started(schedcert.read(data), objective)
        team, generator = Team(run, Pace(run)), np.random.default_rng(seed)
        tabu, first = TabuSearch(team.packed, random_state(seed)), team.best
        found = finished(tabu.improve(team, 300, first))
        again = finished(tabu.improve(team, 300, between(team.packed, first, found, generator)))
        assert found.value <= first.value
        assert_true_to_its_value(team, found)
        assert_true_to_its_value(team, again)


def test_loads_are_balanced_where_a_perfect_balance_is_hidden():
    draw = random.Random(0)
    times = []
    for machine in range(6):
        cuts = [0, *sorted(draw.sample(range(1, 200), 7)), 200]
        for least in np.diff(cuts).tolist():
            times.append([[least + (at != machine) * draw.randint(0, 9) for at in range(6)]])
    run, _ = started(schedcert.read({"problem": "shop", "times": times}))
    team = Team(run, Pace(run))
    found = finished(LoadAnnealer(team.packed, random_state(0)).improve(team, team.best, 0.25))
    assert_true_to_its_value(team, found)
    assert found.value <= 1.01 * 200


@pytest.mark.parametrize("flexibility", [1, 2])
def test_it_matches_cpsat_on_a_job_shop_beyond_enumeration(flexibility):
    shop = generate("jobshop", jobs=7, machines=6, flexibility=flexibility)
    proven = solve_here(shop, "cpsat", time_limit=200)
    assert solve_here(shop, "search", iterations=200).objective == proven.lower_bound


@pytest.mark.parametrize("objective", OBJECTIVES[:2])
def test_a_seed_repeats_the_schedule(objective):
    shop = generate("jobshop", jobs=15, machines=15)
    first, again, other = (
        solve_here(shop, "search", objective=objective, iterations=80, seed=seed).schedule
        for seed in (1, 1, 2)
    )
    assert first == again != other


def test_a_searcher_takes_up_a_better_schedule_from_the_board():
    shop = generate("jobshop", jobs=20, machines=15)
    good, _ = started(shop, iterations=500)
    search(good)
    run, _ = started(shop, seed=1)
    (searcher,) = searchers(run, Pace(run))
    run.offer(good.best)
    searcher.advance()
    searcher.conclude()
    assert searcher._team.best.value == run.value <= good.value


def test_searchers_go_stale_together_once_nothing_is_gained():
    run, _ = started(generate("jobshop", jobs=4, machines=4), workers=2)
    one, other = searchers(run, Pace(run))
    one.advance()
    assert not other.stale
    for _ in range(10):
        one.advance()
    assert other.stale


def test_several_workers_beat_the_dispatching_rule():
    shop = generate("jobshop", jobs=12, machines=8, flexibility=2)
    run, _ = new_run(shop, Options(workers=3, iterations=60))
    construct(run)
    first = run.value
    search(run)
    assert run.value < first


def test_a_rounded_shop_times_its_plans_exactly():
    shop = schedcert.read({"problem": "jobshop", "routes": [[{"A": 10**18}, {"B": 1}], [{"B": 3}, {"A": 1}]]})
    goal = shop.goal("makespan")
    packed, plan = PackedShop(shop, goal), job_by_job(shop.operations, [0, 1])
    assert not packed.is_exact
    assert value_of(shop.operations, goal, packed.plan(packed.solution(plan))) == 10**18 + 5


@pytest.mark.parametrize("method", ["search", "pso", "ga"])
def test_a_shop_with_no_work_ends_at_its_release_dates(method):
    shop = schedcert.read({"problem": "shop", "times": [[0], [0]], "release": [3, 4]})
    assert solve_here(shop, method, iterations=5).objective == 4
