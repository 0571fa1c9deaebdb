import numpy as np
import pytest
from hypothesis import given

from helpers.calls import solve_here
from helpers.single_cases import OBJECTIVES, example, instances, optimum, result_score
from schedcert import SingleInstance
from schedcert.heuristics.genetic import roulette
from schedcert.heuristics.single.paper_encoding import Orders, RankedKeys
from schedcert.heuristics.single.paper_methods import order_crossover
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options
from schedcert.verify.checkers import evaluate

HUGE = SingleInstance([10**18, 1, 3, 10**18 - 1], [2, 10**18, 0.001, 5], [10**18, 7, 1e-9, 10**18])


def test_order_crossover_repeats_the_papers_example():
    one, two, child = np.arange(10), np.array([4, 5, 2, 1, 10, 8, 7, 6, 9, 3]) - 1, np.zeros(10, np.int64)
    order_crossover(one, two, 3, 6, child)
    assert (child + 1).tolist() == [1, 10, 8, 4, 5, 6, 7, 9, 3, 2]
    order_crossover(two, one, 3, 6, child)
    assert (child + 1).tolist() == [4, 5, 6, 1, 10, 8, 7, 9, 2, 3]


@pytest.mark.parametrize(("rule", "order"), [("swpt", [3, 1, 2]), ("edd", [2, 3, 1]), ("mst", [2, 1, 3])])
def test_rules(rule, order):
    result = solve_here(SingleInstance([8, 6, 1], [9, 2, 5], [4, 1, 1]), rule)
    assert [row["job"] for row in result.schedule] == order


def test_the_example():
    assert solve_here(example(), "swpt").objective == 1505
    assert solve_here(example(), "pso", time_limit=600).objective == 1462
    assert 1462 <= solve_here(example(), "ga", time_limit=600).objective < 1600


def check_scores(instance):
    for objective in OBJECTIVES:
        for kind in (Orders, RankedKeys):
            encoding = kind(new_run(instance, Options(objective=objective))[0])
            members = encoding.draw(6)
            scores = encoding.scores(members)
            true = [evaluate(instance, objective, encoding.schedule(member)).score for member in members]
            assert [encoding.value(score) for score in scores] == [score[0] for score in true]
            assert np.argsort(scores, kind="stable").tolist() == sorted(range(6), key=true.__getitem__)


@given(instances())
def test_scores_are_the_verifiers(instance):
    check_scores(instance)


def test_huge_scores_are_exact():
    check_scores(HUGE)


def test_keys_are_ranked_whatever_their_sign():
    encoding = RankedKeys(new_run(example(), Options())[0])
    keys = np.array([3.5, -2, 0, -1e300, 3.5, 1e-300, -2.000001, 9e9, -0.5, 1])
    assert encoding.schedule(keys).keys[0].tolist() == np.argsort(keys, kind="stable").tolist()


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("method", ["pso", "ga", "ga[population=9,elite=0.2,mutation=1]"])
def test_tiny_instances_are_solved(method, objective):
    for instance in (
        HUGE,
        SingleInstance([2], [1]),
        SingleInstance([3, 1, 4, 2], [4, 9, 3, 6], [2, 0, 5, 1]),
    ):
        result = solve_here(instance, method, objective=objective, iterations=60)
        assert result_score(result) == optimum(instance, objective)


def test_roulette_favours_low_scores_in_proportion():
    select = roulette(np.random.default_rng(0))
    shares = np.bincount(select(np.array([10, 20, 20]), 20_000)) / 20_000
    assert shares == pytest.approx([0.5, 0.25, 0.25], abs=0.02)
    assert set(select(np.array([0, 0, 5]), 100)) == {0, 1}
