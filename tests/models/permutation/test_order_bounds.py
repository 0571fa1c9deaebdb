"""The bounds for one job order, and their checkers, against every order."""

import random

import numpy as np
import pytest

import schedcert
from helpers.bound_runs import bounds_when_damaged, fresh_run
from helpers.lone_bounds import guides
from helpers.order_cases import first_incumbent, least_value, order_case
from helpers.workshop_cases import FEATURES, OBJECTIVES
from schedcert.models.permutation import walk_ascent
from schedcert.models.permutation.prefix_tree import PrefixTree
from schedcert.verify.checkers import derive_bound
from schedcert.verify.fields import CertificateError


def proven(incumbent, certificate):
    return derive_bound(incumbent.run.instance, incumbent.run.objective, certificate)[0]


@pytest.mark.parametrize("seed", range(60))
def test_no_guide_misleads_the_tree_or_its_checker(seed):
    data, objective = order_case(seed, 2 + seed % 5, longest=[9, 60][seed % 2])
    incumbent, best = first_incumbent(data, objective), least_value(data, objective)
    value = int(best / incumbent.unit)
    for guide in (None, *guides(incumbent, seed % 7)):
        tree = PrefixTree(incumbent.line, guide)
        list(tree.search(value))
        assert tree.found is None
        list(tree.search(value + 1))
        assert incumbent.line.value(tree.found) == value
        certificate = {"kind": "prefixes", "value": value, "guide": guide and guide.certificate()}
        assert proven(incumbent, certificate) == best
        with pytest.raises(CertificateError):
            proven(incumbent, certificate | {"value": value + 1})
        for each in [certificate, *([guide.certificate()] if guide else [])]:
            assert proven(incumbent, each) <= best
            assert all(bound <= best for bound in bounds_when_damaged(incumbent.run, each, seed, 4))


@pytest.mark.parametrize("seed", range(40))
def test_walks_hold_at_any_tick(seed):
    data, objective = order_case(seed, 5, "single", objective=OBJECTIVES[1 + seed % 3], longest=30)
    for job in data["jobs"]:
        job["p"] += 40 * (seed % 2) + 4
    incumbent, best = first_incumbent(data, objective), least_value(data, objective)
    ascent = walk_ascent.WalkAscent(incumbent.line, random.Random(seed).randint(1, 4), incumbent)
    list(ascent.climb(40))
    assert 0.3 * best - 20 <= proven(incumbent, ascent.guide().certificate()) <= best


def test_positions_hold_on_huge_times():
    for seed in range(20):
        objective = ("makespan", "weighted-completion")[seed % 2]
        features = set(FEATURES) - {"weights"}
        data, _ = order_case(seed, 5, factor=10**16, objective=objective, features=features)
        incumbent, best = first_incumbent(data, objective), least_value(data, objective)
        certificate = next(guides(incumbent, seed % 3)).certificate()
        assert 0.6 * best < proven(incumbent, certificate) <= best


def test_positions_reach_the_value_of_their_linear_programme():
    from scipy.optimize import linprog

    data, objective = order_case(
        2, 9, "permutation", objective="weighted-completion", features=(), longest=99
    )
    times = np.array(data["times"])
    jobs, machines = times.shape
    work = np.kron(np.eye(jobs), times.T)
    earlier = np.kron(np.eye(jobs, k=-1), np.eye(machines)), np.kron(np.eye(jobs), np.eye(machines, k=-1))
    rows = np.vstack([np.hstack([work, each - np.eye(times.size)]) for each in earlier])
    once = np.vstack([np.kron(np.eye(jobs), np.ones(jobs)), np.kron(np.ones(jobs), np.eye(jobs))])
    costs = np.append(np.zeros(jobs**2), np.tile(np.arange(machines) == machines - 1, jobs))
    once = np.hstack([once, np.zeros((2 * jobs, times.size))])
    wanted = linprog(costs, rows, np.zeros(len(rows)), once, np.ones(2 * jobs)).fun
    incumbent = first_incumbent(data, objective)
    assert 0.995 * wanted < proven(incumbent, next(guides(incumbent, 0, 500)).certificate()) <= wanted + 1
    assert proven(incumbent, next(guides(incumbent, 3, 500)).certificate()) > 1.005 * wanted


@pytest.mark.parametrize("kind", ["positions", "prefixes", "walks"])
def test_a_shop_with_no_common_order_is_refused(kind):
    run, _ = fresh_run({"problem": "shop", "times": [[1, 2], [3, 1], [2, 2]]}, "makespan")
    fields = {"scale": 1, "shift": 0, "spans": 0, "prices": [0] * 3, "ticks": 9, "value": 0, "guide": None}
    with pytest.raises(CertificateError, match="permutation or a single machine"):
        derive_bound(run.instance, run.objective, {"kind": kind, **fields})


@pytest.mark.parametrize("factor", [1, 4 * 10**15])
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("kind", ["permutation", "single"])
def test_ten_jobs_close_with_a_checked_proof(kind, objective, factor):
    data, _ = order_case(7, 10, kind, factor, objective=objective, features=FEATURES, longest=40)
    result = schedcert.solve(data, objective=objective, time_limit=600, workers=1)
    assert (result.status, result.evidence) == ("optimal", "checked")


@pytest.mark.parametrize("kind", ["permutation", "single"])
def test_a_counted_run_on_many_jobs_repeats_and_is_bounded_closely(kind):
    data, objective = order_case(
        2, 35, kind, objective="weighted-completion", features=["setups"], longest=60
    )
    first, second = (schedcert.solve(data, objective=objective, iterations=500, workers=1) for _ in range(2))
    assert (first.schedule, first.checked_bound) == (second.schedule, second.checked_bound)
    assert first.checked_bound > 0.85 * first.objective


def test_cp_sat_closes_what_the_checked_bounds_leave_of_a_largest_tardiness():
    draw = np.random.default_rng(0)
    times = draw.integers(1, 100, (20, 5))
    due = draw.integers(0, 480, 20) + times.sum(axis=1) + 300
    data = {"problem": "shop", "routing": "permutation", "times": times.tolist(), "due": due.tolist()}
    result = schedcert.solve(data, objective="max-tardiness", iterations=3000, workers=1)
    assert result.status == "optimal"
    assert "CP-SAT" in [bound.source for bound in result.bounds]
