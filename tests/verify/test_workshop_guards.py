"""Each rule that keeps a false certificate for any shop out: one that holds, and then one change to it."""

import base64
import random

import pytest

from schedcert import JobShopInstance, ShopInstance, SingleInstance
from schedcert.verify.checkers import derive_bound
from schedcert.verify.clauses import refutation
from schedcert.verify.fields import CertificateError
from schedcert.verify.operations import every_order, prices
from schedcert.verify.permutation import end_tree, positions, prefixes, walks
from soak.two_checkers import bounds_of, our_bound, plain_bound
from soak.workshop_forgeries import random_clauses

TIMES = [[2, 3], [3, 1]]
LINE, FLOW = ShopInstance(TIMES, routing="permutation", due=[4, 4]), ShopInstance(TIMES, due=[4, 4])
ONE, IDLE = SingleInstance([2, 3], [1, 1], [1, 2], r=[0, 1]), ShopInstance([[0]])
SUM = "weighted-completion"

WINDOW = {"pool": 1, "weight": 1, "from": 2, "margin": 0}
WORKLOAD = {"kind": "workload", "windows": [WINDOW], "horizon": 0, "lot": 1, "scale": 1}
QUEUE = {"kind": "queue", "pools": [0], "scale": 1, "shares": [1, 0]}
PRICES = {"kind": "machine-prices", "grid": 1, "cells": 1, "horizon": 5, "scale": "1", "prices": [0, 1]}
ORDERS, PREFIXES = {"kind": "every-order", "value": 6}, {"kind": "prefixes", "value": 6, "guide": None}
PAIR = {"kind": "machine-pair", "first": 0, "second": 1}
TREE = {"kind": "end-tree", "grid": 1, "horizon": 5, "top": [], "parts": [["AA=="]]}
CLAUSES = random_clauses(FLOW, 5, random.Random(0)) | {"grid": 1}
POSITIONS = {"kind": "positions", "scale": 1, "shift": 0, "prices": [0, 0], "spans": 2, "ends": [0, 1]}
POSITIONS["along"] = [0, 0, 0, 0, 0, 0, 0, 1]
WALKS = {"kind": "walks", "scale": 1, "tick": 1, "ticks": 7, "prices": [3, 9]}

BROKEN = [
    (FLOW, "makespan", WORKLOAD, {"windows": [WINDOW, WINDOW]}),
    *(
        (FLOW, "makespan", WORKLOAD, {"windows": [WINDOW | change]})
        for change in ({"pool": -1}, {"pool": 2}, {"weight": 0})
    ),
    *((FLOW, "makespan", WORKLOAD, change) for change in ({"horizon": -1}, {"lot": 0})),
    (FLOW, "late-jobs", WORKLOAD, {"scale": 0}),
    *((FLOW, SUM, QUEUE, {"pools": pools}) for pools in ([], [-1], [2])),
    *((FLOW, SUM, QUEUE, {"shares": shares}) for shares in ([-1, 0], [2, 0], [1])),
    (FLOW, SUM, QUEUE, {"scale": 0, "shares": [0, 0]}),
    *((FLOW, "makespan", PRICES, {key: 0}) for key in ("grid", "cells")),
    (FLOW, "makespan", PRICES, {"cells": 0, "prices": []}),
    (FLOW, "makespan", PRICES, {"horizon": 4}),
    (FLOW, "makespan", PRICES, {"prices": [0, -1]}),
    *((FLOW, SUM, PRICES, {"scale": scale}) for scale in ("0", "-1")),
    (FLOW, "makespan", ORDERS, {"value": -1}),
    *((LINE, "makespan", PAIR, change) for change in ({"first": -1}, {"second": 0}, {"second": 2})),
    (LINE, "makespan", TREE, {"parts": [["AAA="]]}),
    (LINE, "makespan", TREE, {"parts": [["A*A=="]]}),
    (LINE, "makespan", TREE, {"parts": TREE["parts"] * 2}),
    *((FLOW, "makespan", CLAUSES, change) for change in ({"refuted": -1}, {"grid": 0}, {"steps": 1})),
    *((LINE, "makespan", POSITIONS, {"ends": ends}) for ends in ([1, 1], [-1, 1], [0, 0])),
    (LINE, SUM, POSITIONS, {"ends": [0, 2]}),
    (LINE, SUM, POSITIONS, {"scale": 0, "ends": [0, 0], "along": [0] * 8}),
    (LINE, SUM, POSITIONS, {"shift": -1}),
    (LINE, SUM, POSITIONS, {"spans": 3, "along": [0] * 12}),
    (LINE, SUM, POSITIONS, {"spans": -1, "along": [0] * 4}),
    (LINE, SUM, POSITIONS, {"along": [0, 0, 0, 0, 0, 0, 1, 0]}),
    (LINE, SUM, POSITIONS, {"along": [-1, 0, 0, 0, 0, 0, 0, 0]}),
    (LINE, "makespan", PREFIXES, {"value": -1}),
    (LINE, "makespan", PREFIXES, {"guide": PAIR}),
    *((ONE, SUM, WALKS, {key: 0}) for key in ("scale", "tick", "ticks")),
    (ONE, SUM, WALKS, {"ticks": 4}),
    (ONE, SUM, WALKS, {"tick": 3, "ticks": 3}),
]


@pytest.mark.parametrize(("shop", "objective", "certificate", "change"), BROKEN)
def test_one_change_breaks_a_certificate(shop, objective, certificate, change):
    assert our_bound(shop, objective, certificate) is not None
    assert our_bound(shop, objective, certificate | change) is None
    assert plain_bound(shop, objective, certificate | change) is None


@pytest.mark.parametrize(("due", "late"), [(5, 0), (4, 1)])
def test_a_window_that_is_just_full_makes_no_job_late(due, late):
    shop = ShopInstance([[2], [3]], due=[due, due])
    window = {"pool": 0, "weight": 1, "from": 0, "margin": -due}
    certificate = {"kind": "workload", "windows": [window], "scale": 3}
    assert bounds_of(shop, "late-jobs", certificate) == ((late,), (late,))


@pytest.mark.parametrize(("scale", "late"), [("1", 0), ("2", 1)])
def test_a_late_job_is_charged_its_weight_times_the_scale(scale, late):
    shop = ShopInstance([[1], [1]], due=[1, 1])
    certificate = {"kind": "machine-prices", "grid": 1, "cells": 1, "scale": scale, "prices": [2]}
    assert bounds_of(shop, "late-jobs", certificate) == ((late,), (late,))


def test_a_pair_of_machines_is_followed_by_the_least_tail():
    shop = ShopInstance([[1, 1, 9], [1, 1, 2]], routing="permutation")
    assert bounds_of(shop, "makespan", PAIR) == ((5,), (5,))


def test_spare_data_is_refused():
    steps = base64.b64encode(base64.b64decode(CLAUSES["steps"]) + b"0").decode()
    assert our_bound(FLOW, "makespan", CLAUSES | {"steps": steps}) is None
    assert our_bound(LINE, "makespan", TREE | {"parts": [["AA==", "", ""]]}) is None


@pytest.mark.parametrize(
    ("shop", "objective", "certificate"),
    [
        *((FLOW, objective, QUEUE) for objective in ("makespan", "late-jobs")),
        *((FLOW, "makespan", certificate) for certificate in (POSITIONS, PREFIXES)),
        (JobShopInstance([[{"A": 2}, {"B": 3}], [{"B": 3}, {"A": 1}]]), "makespan", PAIR),
        (LINE, SUM, PAIR),
        (LINE, "late-jobs", POSITIONS),
        (LINE, SUM, WALKS),
        (ONE, "makespan", WALKS),
        (LINE, "makespan", CLAUSES),
        (FLOW, SUM, CLAUSES),
        (IDLE, "makespan", CLAUSES),
        (IDLE, "makespan", PRICES | {"prices": [0]}),
        (ShopInstance([[1]] * (every_order.MAX_OPERATIONS + 1)), "makespan", ORDERS | {"value": 0}),
    ],
)
def test_a_kind_is_refused_where_its_reason_does_not_hold(shop, objective, certificate):
    assert our_bound(shop, objective, certificate) is None


@pytest.mark.parametrize(
    ("module", "limit", "subject"),
    [
        (every_order, "MAX_STEPS", (FLOW, "makespan", ORDERS)),
        (prices, "MAX_WORK", (FLOW, "makespan", PRICES)),
        (prices, "BARRED", (FLOW, "makespan", PRICES)),
        (refutation, "MAX_PROOF_BYTES", (FLOW, "makespan", CLAUSES)),
        (end_tree, "MAX_JOBS", (LINE, "makespan", TREE)),
        *((positions, limit, (LINE, SUM, POSITIONS)) for limit in ("MAX_JOBS", "MAX_WORK", "MAX_CELLS")),
        *((prefixes, limit, (LINE, "makespan", PREFIXES)) for limit in ("MAX_JOBS", "MAX_WORK", "MAX_CELLS")),
        *((walks, limit, (ONE, SUM, WALKS)) for limit in ("MAX_JOBS", "MAX_WORK", "MAX_CELLS")),
    ],
)
def test_each_limit_is_kept(module, limit, subject, monkeypatch):
    derive_bound(*subject)
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(CertificateError):
        derive_bound(*subject)
