from fractions import Fraction
from statistics import fmean

import numpy as np
import pytest

import schedcert
from helpers.calls import solve_here
from helpers.cyclic_cases import OBJECTIVES, PENALTIES, alone, random_data, random_instance
from schedcert.heuristics.cyclic.paper_encoding import Starts
from schedcert.heuristics.cyclic.paper_separable import max_separable
from schedcert.instances.cyclic import CyclicInstance
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options
from schedcert.verify.checkers import evaluate

METHODS = ("max-separable", "pso", "ga", "hpsoc", "hpsom", "hpsocm", "hpsocm[pairs=random,particles=7]")
EXAMPLE = schedcert.read("example:cyclic")


def starts_of(schedule):
    return [start * schedule.unit for start in schedule.start.tolist()]


def encoding(instance, objective="total"):
    return Starts(new_run(instance, Options(objective=objective))[0])


def test_max_separable_gives_the_papers_first_two_cycles():
    board = alone(max_separable, EXAMPLE, "total")
    assert board.score == (33.75,)
    assert starts_of(board.best)[:10] == [1, 1, 0.25, 3, 1.5, 6.5, 6, 6.5, 7, 6.5]


@pytest.mark.parametrize("seed", range(60))
def test_max_separable_takes_a_lone_runs_earliest_best_start(seed):
    instance = random_instance(seed, "any", machines=1, cycles=1, room=6)
    board = alone(max_separable, instance, "total")
    (start,) = starts_of(board.best)
    for step in range(8 * int(instance.earliest_starts[0, 0]), 8 * int(instance.latest_starts[0, 0]) + 1):
        other = instance.schedule_from_starts(np.array([step]), instance.unit / 8)
        score = evaluate(instance, "total", other).score
        assert score > board.score if step * other.unit < start else score >= board.score


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("kind", PENALTIES)
def test_scores_and_feasibility_are_the_verifiers(kind, objective):
    for seed in range(8):
        instance = random_instance(seed, kind)
        starts = encoding(instance, objective)
        drawn = starts.draw(6)
        assert np.isfinite(starts.scores(drawn)).all()
        members = drawn.copy()
        starts.mutate(members, 0.5)
        members = np.vstack([drawn, members])
        for member, score in zip(members, starts.scores(members), strict=True):
            schedule = starts.schedule(member)
            assert np.isfinite(score) == (starts.encode(schedule) == member).all()
            if np.isfinite(score):
                value = evaluate(instance, objective, schedule).score[0]
                assert float(starts.value(score)) == pytest.approx(float(value), rel=1e-12)


def test_the_cut_falls_between_cycles():
    members = np.repeat([[0.0], [1.0], [2.0]], 15, axis=1)
    encoding(EXAMPLE).cross(members, 0.33)
    assert members.tolist() == [[0] * 5 + [1] * 10, [1] * 5 + [0] * 10, [2] * 15]


@pytest.mark.parametrize(
    ("method", "low", "high"),
    [("pso", 32.6, 33.15), ("ga", 34.5, 35.33), ("hpsoc", 32.7, 33.6), ("hpsom", 32.6, 33.1)],
)
def test_means_on_the_example(method, low, high):
    results = [solve_here(EXAMPLE, method, seed=seed, time_limit=600) for seed in range(8)]
    assert low < fmean(result.objective for result in results) < high
    assert {result.lower_bound for result in results} == {32.5}


@pytest.mark.parametrize("method", METHODS)
def test_every_objective_and_penalty(method):
    for seed, objective in enumerate(OBJECTIVES * 2):
        result = solve_here(random_instance(seed, "any"), method, objective=objective, iterations=5)
        assert result.objective >= result.lower_bound


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "change",
    [
        {"latest": [[10**18] * 3] * 3},
        {"earliest": [[-(10**18)] * 3] * 3, "late_penalty": 10**18},
        {"p": [Fraction(1, 10**30), 0, Fraction(123456789012345, 10**15)], "latest": [[99] * 3] * 3},
        {"early_penalty": {"points": [[0, 0], [1e-20, 7], [3.000000001, 8], [10**17 + 3, 10**18]]}},
    ],
)
def test_numbers_beyond_floats_still_give_a_feasible_schedule(method, change):
    instance = CyclicInstance.from_json(random_data(3, machines=3, cycles=3) | change)
    assert solve_here(instance, method, iterations=5).status in ("feasible", "optimal")


def test_a_swarm_that_flies_apart_keeps_its_best():
    assert solve_here(EXAMPLE, "hpsocm[w=10,c1=100]", iterations=400).objective < 45


def test_an_infeasible_instance_is_refuted():
    instance = CyclicInstance([5], [[1]], [[0], [0]], [[0], [4]], [[0], [0]], [[9], [9]])
    assert {solve_here(instance, method).status for method in METHODS} == {"infeasible"}
