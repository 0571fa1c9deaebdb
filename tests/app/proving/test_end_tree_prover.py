"""The long proof by the tree of both ends, against enumeration and against the tree in one piece."""

import json
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from helpers.line_cases import first_order, random_line, random_times, tree_at
from helpers.tree_parts import certificate_in, drive, new_prover, outcome_of
from helpers.workshop_cases import optimum
from schedcert import ShopInstance
from schedcert.models.permutation.end_tree import TimeTable
from schedcert.models.permutation.end_tree_layers import sampled
from schedcert.models.permutation.end_tree_sizing import Sized, Sizing
from schedcert.models.permutation.end_tree_stretches import END, ROOT
from schedcert.proving import end_tree_prover
from schedcert.proving.end_tree_prover import SizingTask
from schedcert.proving.prover import ProofBudget
from schedcert.proving.provers import prover_for
from schedcert.proving.stretched_tree import StretchedTree
from schedcert.verify.fields import CertificateError
from schedcert.verify.proof_folders import check_parts
from soak.two_checkers import as_saved, bounds_of, our_bound

SHOP = random_line(5, 9, 8)
LARGE = random_line(1, 14, 12)
ALONE = ProofBudget(1, 1, math.inf)


def at_target(shop, folder, target, likely_nodes=1e3):
    saved = {"proven": None, "unfinished": [StretchedTree(target, likely_nodes).to_json()]}
    return new_prover(shop, folder, saved)[1]


@pytest.fixture(scope="module")
def least(tmp_path_factory):
    run, prover = new_prover(SHOP, tmp_path_factory.mktemp("least"))
    drive(prover, most_nodes=10**6)
    return int(run.value)


@pytest.mark.parametrize("seed", range(16))
def test_it_ends_at_the_optimum(seed, tmp_path):
    draw = random.Random(seed)
    jobs = draw.randint(1, 6)
    longest = draw.choice([9, 99, 10**5, 10**11])
    release = [draw.randint(0, 2 * longest) * (seed % 2) for _ in range(jobs)]
    shop = random_line(seed, jobs, draw.choice([3, 5, 18]), longest, release=release)
    run, prover = new_prover(shop, tmp_path)
    drive(prover, workers=1 + seed % 4, most_nodes=6, lost=0.2)
    best = optimum(as_saved(shop.to_json()), "makespan")
    assert run.value == best
    if prover.certificate() is None:
        assert best == max(shop.durations.sum(axis=0).max(), (shop.durations.sum(axis=1) + release).max())
    else:
        assert bounds_of(shop, "makespan", certificate_in(tmp_path, prover)) == ((best,), (best,))


@pytest.mark.parametrize("workers", [1, 2, 64])
def test_the_parts_hold_each_node_once(least, workers, tmp_path):
    prover = at_target(SHOP, tmp_path, least - 1)
    drive(prover, workers, until=prover.certificate)
    parts = prover.to_json()["proven"]["parts"]
    assert len(parts) > max(5, workers)
    assert sum(part["nodes"] for part in parts) == tree_at(SHOP, least - 1).nodes_walked
    assert our_bound(SHOP, "makespan", certificate_in(tmp_path, prover)) == (least,)


def test_more_jobs_than_a_word_holds(tmp_path):
    shop = random_line(3, 36, 12)
    prover = at_target(shop, tmp_path, 2377)
    drive(prover, most_nodes=100, until=prover.certificate)
    certificate = certificate_in(tmp_path, prover)
    assert any(step >= 64 for row in certificate["parts"] for step in row["start"])
    assert bounds_of(shop, "makespan", certificate) == ((2378,), (2378,))


def test_a_later_run_goes_on_and_mends_what_is_lost(least, tmp_path):
    prover = at_target(SHOP, tmp_path, least - 1)
    drive(prover, until=lambda: len(prover.files()) >= 5)
    kept = prover.files()
    assert prover.certificate() is None
    _, later = new_prover(SHOP, tmp_path, json.loads(json.dumps(prover.to_json())))
    check_parts(later.part_checks())
    drive(later, until=later.certificate)
    assert kept < later.files()
    for digest in sorted(later.files())[::3]:
        later.discard(digest)
        (tmp_path / "parts" / digest).unlink()
    assert later.certificate() is None
    drive(later, workers=5, most_nodes=7, until=later.certificate)
    assert our_bound(SHOP, "makespan", certificate_in(tmp_path, later)) == (least,)


def test_an_order_that_a_walk_meets_is_offered(least, tmp_path):
    saved = {"proven": None, "unfinished": [StretchedTree(least, 1e3).to_json()]}
    run, prover = new_prover(SHOP, tmp_path, saved)
    before = run.value
    drive(prover, until=lambda: run.value < before)
    assert run.value == least
    assert prover.certificate() is None


def test_a_sample_tells_the_size_of_a_tree():
    line = first_order(LARGE).line
    sized = Sizing(line, range(1300, 1490), 4000, 1, 0)(lambda: False)
    nodes = tree_at(LARGE, sized.target).nodes_walked
    assert 2800 < nodes < 4800
    table = TimeTable(line, sized.target)
    assert sampled(table, sized.target, nodes, math.inf, np.random.default_rng(0)).nodes == nodes
    assert 0.7 < sampled(table, sized.target, 200, math.inf, np.random.default_rng(0)).nodes / nodes < 1.4


def test_little_time_means_a_small_tree(tmp_path):
    hurried = new_prover(LARGE, tmp_path)[1].next_task(ProofBudget(1, 1, 0.001)).work
    at_leisure = new_prover(LARGE, tmp_path)[1].next_task(ALONE).work
    assert 100 * hurried.closing_nodes < at_leisure.wanted_nodes < at_leisure.closing_nodes


def test_a_tree_that_outruns_its_estimate_waits_for_lower_ones(least, tmp_path, monkeypatch):
    monkeypatch.setattr(end_tree_prover, "FIRST_SECONDS", 1e-12)
    prover = at_target(SHOP, tmp_path, least - 1, likely_nodes=1)
    task = prover.next_task(ALONE)
    prover.accept(task, prover.checked(task, outcome_of(task, 30)))
    kept = prover.files()
    drive(prover, until=prover.certificate)
    assert prover.certificate()["refuted"] < least - 1
    drive(prover, until=lambda: prover.certificate()["refuted"] == least - 1)
    assert kept < prover.files()


def test_an_idle_worker_gets_a_share_of_a_stretch(least, tmp_path):
    prover = at_target(SHOP, tmp_path, least - 1)
    budget = ProofBudget(2, 2, math.inf)
    first = prover.next_task(budget)
    assert not prover.is_wanted_back(first)
    assert prover.next_task(budget) is None
    assert prover.is_wanted_back(first)
    prover.accept(first, prover.checked(first, outcome_of(first, 5)))
    assert prover.next_task(budget).stretch is not prover.next_task(budget).stretch


@pytest.mark.parametrize(
    "damage",
    [
        {"reached": END},
        {"reached": ROOT},
        {"reached": (1000,)},
        {"reached": "far"},
        {"part": b"junk"},
        {"part": None},
        {"seconds": math.nan},
        {"order": np.arange(9)},
        {"order": np.zeros(9, int)},
    ],
)
def test_nothing_that_comes_back_is_believed(least, damage, tmp_path):
    prover = at_target(SHOP, tmp_path, least - 1)
    task = prover.next_task(ALONE)
    outcome = outcome_of(task, 10)
    assert prover.checked(task, outcome).nodes == 10
    with pytest.raises(CertificateError):
        prover.checked(task, replace(outcome, **damage))


@pytest.mark.parametrize("outcome", [Sized(1, 5.0), Sized(10**9, 5.0), "large"])
def test_nor_is_a_target_that_was_not_asked_for(outcome, tmp_path):
    prover = new_prover(SHOP, tmp_path)[1]
    task = prover.next_task(ALONE)
    assert isinstance(task, SizingTask)
    with pytest.raises(CertificateError):
        prover.checked(task, outcome)


def test_it_is_the_prover_of_a_permutation_shop():
    assert prover_for(first_order(SHOP).run).name == "end-tree"
    assert prover_for(first_order(ShopInstance(random_times(5, 9, 8))).run).name == "clauses"


def test_times_too_long_for_the_kernel_are_rounded_down(tmp_path):
    times = [[time * 10**16 + 1 for time in row] for row in random_times(2, 5, 4)]
    shop = ShopInstance(times, routing="permutation")
    _, prover = new_prover(shop, tmp_path)
    drive(prover)
    best = optimum(as_saved(shop.to_json()), "makespan")
    ours, plain = bounds_of(shop, "makespan", certificate_in(tmp_path, prover))
    assert ours == plain
    assert best - 10**7 < ours[0] <= best
