import numpy as np
import pytest

import schedcert
from helpers.calls import solve_here
from helpers.workshop_cases import optimum, random_workshop
from schedcert.heuristics.operations.baselines import cross, mutate
from schedcert.heuristics.operations.encoding import OperationLists, RandomKeys
from schedcert.instances.generators import generate
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options
from schedcert.verify.checkers import evaluate

KINDS = ("flow", "open", "jobshop")


@pytest.mark.parametrize("encoding", [OperationLists, RandomKeys])
@pytest.mark.parametrize("longest", [9, 10**17])
def test_a_score_is_what_the_verifier_finds_and_a_schedule_encodes_no_worse(encoding, longest):
    for seed in range(30):
        data, objective = random_workshop(seed, KINDS[seed % 3], jobs=5, steps=3, longest=longest)
        shop = schedcert.read(data)
        genes = encoding(new_run(shop, Options(objective=objective, seed=seed))[0])
        members = genes.draw(3)
        for member, score in zip(members, genes.scores(members), strict=True):
            schedule = genes.schedule(member)
            assert evaluate(shop, objective, schedule).score[0] == genes.value(score), seed
            assert genes.scores(genes.encode(schedule)[None])[0] <= score, seed


def test_children_list_each_operation_once_and_take_genes_from_both_parents():
    lists = OperationLists(new_run(generate("jobshop", jobs=8, machines=4, flexibility=3), Options())[0])
    parents = lists.draw(21)
    children = parents.copy()
    cross(lists, 1.0, children)
    assert (children[:20] != parents[:20]).any(axis=1).all()
    assert (children[:20:2, 32:] + children[1::2, 32:] == parents[:20:2, 32:] + parents[1::2, 32:]).all()
    mutate(lists, 1.0, children)
    assert (np.sort(children[:, :32]) == np.arange(32)).all()
    assert set(children[:, 32:].flat) == {0, 1, 2}


@pytest.mark.parametrize("method", ["pso[particles=200]", "ga[population=200]"])
def test_they_reach_the_optimum_of_tiny_shops(method):
    for seed in range(15):
        data, objective = random_workshop(seed, KINDS[seed % 3], jobs=2, steps=2)
        result = solve_here(schedcert.read(data), method, objective=objective, iterations=10)
        assert result.objective == optimum(data, objective), seed
