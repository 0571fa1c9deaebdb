"""Each step by which a checker relaxes a single machine, and the guards that say where it applies."""

import random
from itertools import permutations

import numpy as np
import pytest

from helpers.single_cases import example, optimum, random_instance, score
from schedcert.instances.single import SingleInstance
from schedcert.verify.checkers import derive_bound
from schedcert.verify.fields import CertificateError
from schedcert.verify.single.relaxed import relaxed
from schedcert.verify.single.smith import columns
from schedcert.verify.single.suffixes import COST, HASH, JOB, cheapest_of_each_set
from schedcert.verify.single.tails import _least_payments
from soak.two_checkers import bounds_of

TAILS = {"kind": "tails", "bound": 1, "scale": 1, "knots": [], "prices": [0]}
PATHS = {"kind": "paths", "grid": 1, "weight_grid": 1, "terms": {}}


def rounded_cost(rows):
    now, total, tardiest, earliest = 0, 0, 0, 0
    for p, tardy_due, early_due, a, b, c, u, v in rows:
        now += p
        tardy, early = max(0, now - tardy_due), max(0, early_due - now)
        total += a * now + b * tardy + c * early
        tardiest, earliest = max(tardiest, u * tardy), max(earliest, v * early)
    return total + tardiest + earliest


@pytest.mark.parametrize("objective", ["composite", "weighted-tardiness", "earliness-tardiness"])
def test_no_order_costs_more_on_a_grid(objective):
    draw = random.Random(0)
    for _ in range(40):
        p = [5, 6, *(draw.randint(5, 19) for _ in range(2))]
        instance = SingleInstance(p, [draw.randint(0, 60) for _ in p], [1, 0, 1, 2], [9, 8, 7, 9])
        grid, weight_grid = draw.randint(2, 5), draw.randint(1, 2)
        rows = relaxed(instance, objective, {"grid": grid, "weight_grid": weight_grid}, 1).jobs.tolist()
        jobs = np.column_stack(columns(instance)).tolist()
        for order in permutations(range(4)):
            (true,) = score([jobs[job] for job in order], objective)
            assert rounded_cost([rows[job] for job in order]) * grid * weight_grid <= true


def test_least_payments_are_those_of_the_cheapest_end():
    draw = random.Random(0)
    for _ in range(40):
        p, d, w = (np.array([draw.randint(1, most) for _ in range(4)]) for most in (9, 25, 6))
        knots = np.array([0, *sorted(draw.sample(range(1, p.sum()), 3)), p.sum()])
        prices = np.array(sorted((draw.randint(0, 30) for _ in range(4)), reverse=True))
        paid = np.append(0, np.cumsum(np.repeat(prices, np.diff(knots))))
        least = _least_payments(p, d, w, knots, prices, paid[knots])
        for step, job in np.ndindex(4, 4):
            if len(ends := np.arange(p[job], knots[step + 1] + 1)):
                costs = w[job] * np.maximum(ends - d[job], 0) + paid[ends] - paid[ends - p[job]]
                assert least[step, job] == costs.min()


def test_different_sets_with_one_hash_are_both_kept():
    found = np.zeros((3, JOB + 1), dtype=np.int64)
    found[:, COST], found[:, JOB] = [5, 7, 6], [0, 1, 1]
    tails, flags = np.empty((3, HASH + 1), dtype=np.int64), np.empty((3, 3), dtype=np.int8)
    count = cheapest_of_each_set(found, np.full((1, 3), -1, dtype=np.int8), tails, flags, np.full(8, -1))
    assert (tails[:count, COST].tolist(), flags[:count].tolist()) == ([5, 6], [[0, -1, -1], [-1, 0, -1]])


@pytest.mark.parametrize("objective", ["weighted-tardiness", "earliness-tardiness"])
def test_made_up_prices_on_time_give_both_checkers_one_true_bound(objective):
    draw, positive = random.Random(0), 0
    for seed in range(60):
        instance = random_instance(3, seed)
        prices = sorted((draw.randint(-30, 60) for _ in range(draw.randint(2, 5))), reverse=True)
        ours, plain = bounds_of(instance, objective, {"kind": "time-prices", "scale": 10, "prices": prices})
        assert ours == plain and ours <= optimum(instance, objective)
        positive += ours > (0,)
    assert positive


@pytest.mark.parametrize("side", ["tardy", "early"])
def test_the_shares_of_a_maximum_may_not_pass_the_whole(side):
    twins = SingleInstance([1, 1], [1, 1], [1, 1])
    proof = {"kind": "slopes", "scale": 2, "tardy": [0, 0], "early": [0, 0], "order": [0, 1]}
    assert derive_bound(twins, "composite", proof | {side: [1, 1]}) <= optimum(twins, "composite")
    with pytest.raises(CertificateError, match="add up"):
        derive_bound(twins, "composite", proof | {side: [2, 2]})


@pytest.mark.parametrize(
    ("instance", "objective", "proof", "reason"),
    [
        (SingleInstance([2, 3], [1, 1], r=[0, 1]), "weighted-tardiness", TAILS, "never idle"),
        (example(), "earliness-tardiness", TAILS, "earliness-tardiness"),
        (example(), "composite", {"kind": "workload"}, "composite"),
        (example(), "weighted-tardiness", PATHS, "do not apply"),
        (example(), "composite", PATHS | {"grid": 2}, "do not apply"),
    ],
)
def test_a_certificate_for_another_problem_is_refused(instance, objective, proof, reason):
    assert bounds_of(instance, objective, TAILS | proof) == (None, None)
    with pytest.raises(CertificateError, match=reason):
        derive_bound(instance, objective, TAILS | proof)
