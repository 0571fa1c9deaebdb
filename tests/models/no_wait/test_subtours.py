"""The no-wait permutation shop: its delays, searches, bound and both checkers."""

import copy
import itertools
import json
import random
import re
from pathlib import Path

import numpy as np
import pytest

import schedcert
from helpers.bound_runs import bounds_when_damaged, fresh_run
from helpers.calls import solve_here
from helpers.constraint_cases import solved_cases
from helpers.no_wait_cases import best_of_all_orders, no_wait, random_shop
from schedcert.instances.errors import InputError
from schedcert.models.no_wait.subtours import violated_sets
from schedcert.problems.no_wait import auto, methods
from schedcert.solving.methods import problem_for
from soak.two_checkers import as_saved, bounds_of

ROOT = Path(__file__).parents[3]
SAMPLE = json.loads((ROOT / "tests" / "samples" / "result-1" / "shop-subtours.json").read_text())


@pytest.mark.parametrize("objective", ["makespan", "weighted-completion"])
def test_the_delays_give_the_optimum_of_the_oracle(objective):
    wishes = {"kind": "permutation", "objective": objective, "types": ["no-wait", "transport"]}
    for _, data, _, optimum in solved_cases(10, features=["setups", "zeros", "weights"], **wishes):
        assert best_of_all_orders(schedcert.read(data), objective) == optimum, data


@pytest.mark.parametrize("longest", [3, 30, 10**12])
def test_small_shops_are_proven_and_both_checkers_agree(longest):
    own_proofs = 0
    for seed in range(14):
        shop = schedcert.read(random_shop(seed, 1 + seed % 7, longest=longest))
        result = solve_here(shop, objective="makespan", iterations=2000)
        optimum = best_of_all_orders(shop, "makespan")
        assert (result.objective, result.lower_bound, result.evidence) == (optimum, optimum, "checked")
        # A quick bound may close the smallest.
        if result.certificate["kind"] == "subtours":
            own_proofs += 1
            assert bounds_of(shop, "makespan", as_saved(result.certificate)) == ((optimum,), (optimum,))
    assert own_proofs >= 8


def test_a_shop_that_needs_a_tree_is_proven_and_repeats():
    shop = schedcert.read("benchmark:ta051", no_wait=True)
    first, second = (solve_here(shop, iterations=3000) for _ in range(2))
    assert (first.objective, first.status, first.evidence) == (6129, "optimal", "checked")
    assert len(first.certificate["cases"]) > 1
    assert first.certificate == second.certificate


def test_damaged_certificates_never_prove_more_than_the_optimum():
    run, _ = fresh_run(SAMPLE["instance"], "makespan")
    optimum = best_of_all_orders(run.instance, "makespan")
    certificate = SAMPLE["certificate"]
    assert certificate["target"] == optimum
    bounds = list(bounds_when_damaged(run, certificate, 0, tries=300))
    assert bounds
    assert max(bounds) <= optimum


def test_both_checkers_agree_on_altered_trees():
    shop = schedcert.read(SAMPLE["instance"])
    certificate = SAMPLE["certificate"]
    cases = certificate["cases"]
    for change in (
        {"target": certificate["target"] + 1},
        {"cases": cases[:-1]},
        {"cases": [*cases, cases[-1]]},
        {"cases": []},
        {"sets": [*certificate["sets"], list(range(shop.job_count + 1))]},
        {"sets": [*certificate["sets"], [0, 0]]},
        {"sets": [*certificate["sets"], []]},
    ):
        assert bounds_of(shop, "makespan", certificate | change) == (None, None), change
    draw = random.Random(0)
    for _ in range(100):
        altered = copy.deepcopy(certificate)
        case = draw.choice([altered["root"], *altered["cases"]])
        values = draw.choice([each for each in case.values() if each])
        values[draw.randrange(len(values))] += draw.choice([-1, 1, 1000, 2**61])
        ours, plain = bounds_of(shop, "makespan", altered)
        assert ours == plain


@pytest.mark.parametrize(
    "change",
    [
        {"constraints": None},
        {"constraints": [{"type": "blocking"}]},
        {"constraints": [{"type": "no-wait"}, {"type": "closed", "stage": 1, "spans": [[1, 2]]}]},
        {"routing": "flow"},
        {"factories": 2},
    ],
)
def test_other_shops_get_neither_the_certificate_nor_the_methods(change):
    shop = schedcert.read(SAMPLE["instance"] | change)
    assert bounds_of(shop, "makespan", SAMPLE["certificate"]) == (None, None)
    assert problem_for(shop, "makespan") is not methods.PROBLEM


def test_huge_times_go_to_the_general_methods_and_are_still_checked_exactly():
    huge = 10**18
    shop = schedcert.read(no_wait([[1, 1], [huge, huge], [huge, huge]]))
    assert problem_for(shop, "makespan") is not methods.PROBLEM
    root = {"prices": [0, 0, 0, 4], "sets": [0], "penalties": [4 * (huge - 1)]}
    certificate = {"kind": "subtours", "scale": 4, "sets": [[1, 2]], "root": root}
    assert bounds_of(shop, "makespan", certificate) == ((3 * huge + 1,),) * 2


def test_the_example_of_the_manual():
    page = (ROOT / "docs" / "certificates-no-wait.md").read_text(encoding="utf-8")
    certificate = json.loads(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1])["certificate"]
    shop = schedcert.read(no_wait([[1, 1], [4, 4], [4, 4]]))
    assert bounds_of(shop, "makespan", certificate) == ((13,), (13,))
    certificate["root"]["penalties"] = [0]
    assert bounds_of(shop, "makespan", certificate) == ((10,), (10,))


def test_a_violated_set_is_found_whenever_there_is_one():
    draw = np.random.default_rng(0)
    size = 8
    sets = np.array(list(itertools.product([False, True], repeat=size)))[1:-1]
    outcomes = set()
    for _ in range(200):
        flows = np.zeros((size, size))
        nodes = draw.permutation(size)
        for _ in range(3):
            for cycle in np.split(nodes, draw.choice([2, 3, 4], draw.integers(2))):
                flows[cycle, np.roll(cycle, 1)] += 1 / 3
            nodes[:5] = draw.permutation(nodes[:5])
        tails, heads = np.nonzero(flows)
        leaving = (sets[:, tails] & ~sets[:, heads]) @ flows[tails, heads]
        found = violated_sets(size, tails, heads, flows[tails, heads])
        assert bool(found) == (leaving.min() < 0.99)
        assert all(flows[np.ix_(each, each)].sum() > len(each) - 0.99 for each in found)
        outcomes.add(bool(found))
    assert outcomes == {False, True}


def test_annealing_finds_the_best_sum():
    for seed in range(10):
        shop = schedcert.read(random_shop(seed, 1 + seed % 7))
        result = solve_here(shop, "search", objective="weighted-completion", iterations=40)
        assert result.objective == best_of_all_orders(shop, "weighted-completion")


def test_stretches_come_near_the_optimum(monkeypatch):
    shop = schedcert.read("benchmark:ta091", no_wait=True)
    monkeypatch.setattr(auto, "MOST_MATRIX_JOBS", 100)
    assert solve_here(shop, "search", iterations=60).objective < 1.01 * 15225


@pytest.mark.parametrize("method", ["neh", "pso", "ga", "hpso"])
def test_the_papers_methods_are_refused_by_name(method):
    with pytest.raises(InputError, match="no-wait"):
        solve_here(schedcert.read(SAMPLE["instance"]), method)
