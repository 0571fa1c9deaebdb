"""The permutation shop with blocking: its timing, search, bound and both checkers."""

import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest

import schedcert
from helpers.blocking_cases import best_of_all_orders, blocking, random_shop
from helpers.bound_runs import bounds_when_damaged, fresh_run
from helpers.calls import solve_here
from helpers.constraint_cases import solved_cases
from schedcert.engine.blocking.line import level_times, times_of
from schedcert.engine.pace import Pace
from schedcert.heuristics.blocking import search
from schedcert.instances.errors import InputError
from schedcert.models.blocking import bound, levels
from schedcert.problems.blocking import methods
from schedcert.solving.methods import problem_for
from soak.two_checkers import as_saved, bounds_of

ROOT = Path(__file__).parents[3]
SAMPLE = json.loads((ROOT / "tests" / "samples" / "result-1" / "shop-neighbours.json").read_text())


class Certificates:
    """Stands in for a run, and keeps what the bound posts."""

    seed = 0
    iterations = 100_000

    def __init__(self, shop):
        self.instance = shop
        self.posted = []
        effort = bound.NeighbourBound(self, Pace(self))
        while not effort.finished:
            effort.advance()

    def derive(self, _, certificate):
        self.posted.append(as_saved(certificate))


@pytest.fixture
def few_rounds(monkeypatch):
    monkeypatch.setattr(levels, "ROUNDS", 12)


def test_the_timing_gives_the_optimum_of_the_oracle():
    wishes = {"kind": "permutation", "objective": "makespan", "types": ["blocking"]}
    for _, data, _, optimum in solved_cases(10, features=["zeros"], **wishes):
        shop = schedcert.read(data)
        orders = itertools.permutations(range(shop.job_count))
        least = min(level_times(times_of(shop), np.array(order))[-1, -1] for order in orders)
        assert least * shop.unit == best_of_all_orders(shop) == optimum, data


@pytest.mark.parametrize("longest", [3, 30, 10**12])
def test_search_and_bound_enclose_the_optimum(longest, few_rounds):
    for seed in range(7):
        shop = random_shop(seed, 2 + seed, 2 + seed * 3 % 5, longest)
        optimum = best_of_all_orders(shop)
        assert solve_here(shop, objective="makespan", method="search", iterations=60).objective == optimum
        ours, plain = bounds_of(shop, "makespan", Certificates(shop).posted[-1])
        assert ours == plain
        assert 0.8 * optimum <= ours[0] <= optimum


def test_a_long_order_has_a_rate_a_sample_and_far_arcs(monkeypatch, few_rounds):
    for name, value in {"RATE_STEPS": 8, "MOST_DEGREE": 8, "MOST_LINKS": 10_000}.items():
        monkeypatch.setattr(bound, name, value)
    monkeypatch.setattr(search, "MOST_BEAM_JOBS", 25)
    shop = random_shop(0, 40, 3)
    certificate = Certificates(shop).posted[-1]
    assert any("rate" in run for run in certificate["runs"])
    ours, plain = bounds_of(shop, "makespan", certificate)
    assert ours == plain
    makespan = solve_here(shop, objective="makespan", method="search", iterations=100).objective
    assert 0.85 * makespan <= ours[0] <= makespan
    for run in certificate["runs"]:
        run["rate"] = 2**30
    assert bounds_of(shop, "makespan", certificate) == (None, None)


def test_a_benchmark_has_a_small_gap_and_repeats():
    shop = schedcert.read("benchmark:ta011", blocking=True)
    first, second = (solve_here(shop, iterations=800) for _ in range(2))
    assert first.certificate["kind"] == "neighbours"
    assert 1600 <= first.lower_bound <= 1698 <= first.objective <= 1720
    assert (first.objective, first.certificate) == (second.objective, second.certificate)


def test_damaged_certificates_never_prove_more_than_the_optimum():
    run, _ = fresh_run(SAMPLE["instance"], "makespan")
    bounds = list(bounds_when_damaged(run, SAMPLE["certificate"], 0, tries=200))
    assert bounds
    assert max(bounds) <= best_of_all_orders(run.instance)


def test_the_certificate_says_nothing_of_other_shops():
    instance = SAMPLE["instance"]
    transport = {"type": "transport", "times": [[5] * len(instance["machines"])] * len(instance["machines"])}
    for change in ({"constraints": []}, {"constraints": [{"type": "blocking"}, transport]}, {"factories": 2}):
        shop = schedcert.read(instance | change)
        assert bounds_of(shop, "makespan", SAMPLE["certificate"]) == (None, None)
        assert problem_for(shop, "makespan") is not methods.PROBLEM


@pytest.mark.parametrize("method", ["neh", "pso", "ga", "hpso"])
def test_the_papers_methods_are_refused_by_name(method):
    with pytest.raises(InputError, match=method):
        solve_here(random_shop(0, 5, 3), objective="makespan", method=method, iterations=5)


def test_the_example_of_the_manual():
    page = (ROOT / "docs" / "certificates-blocking.md").read_text()
    certificate = json.loads(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1])["certificate"]
    shop = schedcert.read(blocking([[1, 5], [4, 1], [3, 3]]))
    assert bounds_of(shop, "makespan", certificate) == ((11,), (11,))
    assert best_of_all_orders(shop) == 11
