import numpy as np
import pytest

import schedcert
from helpers.calls import solve_here
from helpers.searches import assert_true_to_its_value, finished, started
from helpers.workshop_cases import SUMS, optimum, random_workshop
from schedcert.engine.pace import Pace
from schedcert.heuristics.operations import strategies
from schedcert.heuristics.operations.construction import construct
from schedcert.heuristics.operations.priority_annealer import PriorityAnnealer
from schedcert.heuristics.operations.sums.backward_order import FIRST_SETTINGS, BackwardOrder, job_loads
from schedcert.heuristics.operations.sums.kick_annealer import KickAnnealer
from schedcert.heuristics.operations.team import Team
from schedcert.instances.generators import generate
from schedcert.numeric.lanes import random_state

KINDS = ["flow", "jobshop"]


def team_of(data, objective):
    run, _ = started(schedcert.read(data), objective)
    return Team(run, Pace(run))


def with_due_dates(shop):
    work = [sum(min(choices.values()) for choices in route) for route in shop.routes]
    weights = [1 + job % 4 for job in range(shop.job_count)]
    return shop.replaced(due=[int(1.3 * each) for each in work], weights=weights)


@pytest.mark.parametrize("longest", [9, 10**10])
def test_kicks_give_feasible_schedules_of_the_value_that_they_claim(longest):
    for seed in range(36):
        # More than 16 jobs take a second vector.
        jobs = 20 if seed % 4 == 1 else 9
        data, objective = random_workshop(
            seed, KINDS[seed % 2], SUMS[seed % 3], jobs=jobs, steps=4, longest=longest
        )
        team = team_of(data, objective)
        found = finished(KickAnnealer(team.packed, random_state(seed)).improve(team, team.best, 0.002))
        assert_true_to_its_value(team, found)


def test_the_front_prices_every_move_exactly():
    """The energy is only ever updated from the front, and must be what the whole schedule costs."""
    for seed in range(30):
        data, objective = random_workshop(seed, KINDS[seed % 2], "weighted-completion", jobs=20, steps=4)
        team = team_of(data, objective)
        annealer = KickAnnealer(team.packed, random_state(seed))
        annealer._load(team.best)
        annealer._run_kernel(0)
        assert annealer._graph.energy == pytest.approx(annealer.value, rel=1e-5)
        assert annealer.value <= team.best.value
        assert_true_to_its_value(team, annealer.best())


@pytest.mark.parametrize("objective", SUMS)
def test_kicks_alone_reach_the_optimum_of_any_tiny_mix(objective):
    for seed in range(100, 120):
        data, _ = random_workshop(seed, KINDS[seed % 2], objective)
        if not len(schedcert.read(data).operations):
            continue
        team = team_of(data, objective)
        finished(KickAnnealer(team.packed, random_state(seed)).improve(team, team.best, 0.01))
        team.exchange(is_last=True)
        assert team.run.value == optimum(data, objective), seed


def test_two_light_jobs_are_given_up_for_a_heavy_one():
    routes = [[{"A": 2}, {"B": 2}], [{"A": 2}, {"B": 2}], [{"A": 4}, {"B": 2}]]
    shop = schedcert.read({"problem": "jobshop", "routes": routes, "due": [6, 6, 6], "weights": [1, 1, 3]})
    team = team_of(shop, "late-jobs")
    assert team.run.value == 3
    finished(KickAnnealer(team.packed, random_state(0)).improve(team, team.best, 0.001))
    team.exchange(is_last=True)
    assert team.run.value == 2


@pytest.mark.parametrize("objective", SUMS)
def test_a_seed_repeats_the_schedule(objective):
    shop = with_due_dates(generate("jobshop", jobs=18, machines=8, flexibility=2))
    first, again, other = (
        solve_here(shop, "search", objective=objective, iterations=60, seed=seed).schedule
        for seed in (1, 1, 2)
    )
    assert first == again != other


def test_the_backward_order_puts_last_what_can_wait_and_then_what_is_cheap():
    routes = [[{"A": 10}, {"B": 1}]] * 4
    data = {"problem": "jobshop", "routes": routes, "due": [500, 0, 0, 0], "weights": [9, 1, 5, 3]}
    packed = team_of(data, "weighted-tardiness").packed
    assert BackwardOrder(job_loads(packed)).order(*FIRST_SETTINGS).tolist() == [2, 3, 1, 0]


def test_a_penalty_on_setups_keeps_families_together():
    family = np.arange(6) % 2
    setups = 5 * (family[:, None] != family)
    data = {"problem": "jobshop", "routes": [[{"A": 2}, {"B": 1}]] * 6, "setups": {"A": setups.tolist()}}
    dispatcher = PriorityAnnealer(team_of(data, "makespan").packed, random_state(0))
    assert dispatcher.dispatched(np.arange(6), np.array([1.0, 1.0, 0.0])).value == 12 + 5 * 5 + 1
    assert dispatcher.dispatched(np.arange(6), np.array([1.0, 1.0, 1.0])).value == 12 + 5 + 1


@pytest.mark.parametrize("has_kicks", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_many_jobs_are_ranked_first_and_beat_the_rules(kind, has_kicks, monkeypatch):
    if not has_kicks:
        monkeypatch.setattr(strategies, "MAX_KICKED_CELLS", 0)
    for seed, objective in enumerate(SUMS):
        data, _ = random_workshop(seed, kind, objective, jobs=70, steps=3)
        shop = schedcert.read(data | {"due": [2 * job for job in range(70)]})
        by_rules, _ = started(shop, objective)
        construct(by_rules)
        found = solve_here(shop, "search", objective=objective, iterations=150).objective
        assert found < by_rules.value, objective
