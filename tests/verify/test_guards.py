"""Each rule that keeps a false or endless certificate out, at the very place where it begins to refuse."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from schedcert import CyclicInstance, ShopInstance, SingleInstance
from schedcert.verify import fields
from schedcert.verify.checkers import derive_bound, evaluate
from schedcert.verify.cyclic import cheapest
from schedcert.verify.cyclic import schedule as cyclic_schedule
from schedcert.verify.fields import CertificateError
from schedcert.verify.shop import price_tree, prices
from schedcert.verify.single import graph, on_time, paths, time_prices
from soak.forgeries import table


def tree(horizon, *steps):
    return {"kind": "price-tree", "grid": 1, "horizon": horizon, "steps": list(steps)}


def split(job=0, stage=0, delay=0):
    return {"job": job, "stage": stage, "delay": delay}


def path_proof(*branches, **header):
    return {
        "kind": "paths",
        "bound": 1,
        "scale": 1,
        "grid": 1,
        "weight_grid": 1,
        "branches": branches,
    } | header


def priced(values=(0, 0, 0), **shares):
    return {"step": "prices", "prices": values, **shares}


def halved(**split):
    return path_proof(
        {"steps": [], "split": {"at": 0, **split}}, {"steps": [priced()]}, {"steps": [priced()]}
    )


def precedence(earlier, later):
    return {
        "kind": "precedence-prices",
        "price_unit": 1,
        "earlier": [earlier],
        "later": [later],
        "prices": [1],
    }


# Its makespan is 3.
SHOP = (ShopInstance([[1, 0], [2, 0], [0, 1]]), "makespan")
REFUTES = table([1, 1, 0, 0])
SINGLE = (SingleInstance([2, 3, 5], [-7, 4, 20], [1, 2, 3], [4, 1, 2]), "composite")
LATE = (SingleInstance([1, 2, 4], [3, 3, 3], [1, 2, 4]), "late-jobs")
CYCLIC = (CyclicInstance([2], [[1]], [[0], [0]], [[5], [5]], [[1], [1]], [[2], [2]]), "total")
OVERDUE = (
    CyclicInstance([2, 2], [[1], []], [[0, 0]] * 2, [[5, 5], [1, 5]], [[1, 1]] * 2, [[2, 2]] * 2),
    "total",
)
STAGE = {"kind": "stage", "stage": 0, "jobs": [0, 1]}
ON_TIME = {"kind": "on-time", "bound": 4, "scale": 1, "prices": [0, 0, 0]}
SLOPES = {"kind": "slopes", "scale": 2, "tardy": [0, 0, 0], "early": [0, 0, 0], "order": [1, 2, 0]}
TARDY, TIME_PRICES = (SINGLE[0], "weighted-tardiness"), {"kind": "time-prices", "scale": 1, "prices": [1, 0]}
PAIRS, ONCE = {"step": "pairs"}, {"step": "once", "job": 2}
EXACT = path_proof({"steps": [PAIRS, ONCE, priced()]})
# At a scale of 3 a vertex costs under 3 * (10 + 20) * (3 + 3 + 2 + 1), and a path has at most 5 of 3 jobs.
DEAREST = 3 * 30 * 9
MOST_PRICE = 2**60 // (5 + 3) - DEAREST


def with_prices(*values, scale=3, **shares):
    steps = [priced(values, **shares), priced()]
    return path_proof({"steps": steps}, scale=scale)


# A certificate that holds, and the nearest that must not.
EDGES = {
    "job below 0": (SHOP, *({"kind": "job", "job": job} for job in (0, -1))),
    "job past the last": (SHOP, *({"kind": "job", "job": job} for job in (2, 3))),
    "a job that skips the stage": (SHOP, STAGE, STAGE | {"jobs": [0, 2]}),
    "negative price": (
        SHOP,
        *({"kind": "prices", "grid": 1, "horizon": 2, "prices": [9, 9, y, 0]} for y in (0, -1)),
    ),
    "negative horizon": (SHOP, tree(0), tree(-1)),
    "a job past the horizon": (SHOP, tree(1), tree(2)),
    **{
        f"split at {name} {bad}": (
            SHOP,
            *(tree(2, split(**{name: at}), REFUTES, REFUTES) for at in (good, bad)),
        )
        for name, last in (("job", 2), ("stage", 1), ("delay", 1))
        for good, bad in ((0, -1), (last, last + 1))
    },
    "a table that is not base64": (SHOP, tree(2, REFUTES), tree(2, "!" + REFUTES)),
    "price that could overflow": (SINGLE, with_prices(MOST_PRICE, 0, 0), with_prices(MOST_PRICE + 1, 0, 0)),
    "price that could underflow": (
        SINGLE,
        with_prices(0, 0, -MOST_PRICE),
        with_prices(0, 0, -MOST_PRICE - 1),
    ),
    "scale that could overflow": (
        SINGLE,
        *(with_prices(0, 0, 0, scale=2**57 // 270 + more) for more in (0, 1)),
    ),
    "scale of 0": (SINGLE, EXACT, EXACT | {"scale": 0}),
    "negative bound": (SINGLE, EXACT | {"bound": 0}, EXACT | {"bound": -1}),
    **{
        f"{side} shares of {bad}": (
            SINGLE,
            *(with_prices(0, 0, 0, **{side: each}) for each in ([1, 0, 2], bad)),
        )
        for side in ("tardy", "early")
        for bad in ([1, 1, 2], [2, -1, 2])
    },
    **{
        f"{name} job {bad}": (SINGLE, make(good), make(bad))
        for name, make in (
            ("once", lambda job: path_proof({"steps": [PAIRS, ONCE | {"job": job}, priced()]})),
            ("split on", lambda job: halved(on="end", job=job)),
        )
        for good, bad in ((0, -1), (2, 3))
    },
    "split below 0": (SINGLE, halved(on="tardiness"), halved(on="tardiness", at=-1)),
    "unknown split": (SINGLE, halved(on="earliness"), halved(on="luck")),
    "unknown step": (SINGLE, EXACT, path_proof({"steps": [PAIRS, ONCE | {"step": "twice"}, priced()]})),
    "once before pairs": (SINGLE, EXACT, path_proof({"steps": [ONCE, priced()]})),
    "a branch missing": (SINGLE, halved(on="earliness"), path_proof(*halved(on="earliness")["branches"][:2])),
    "a branch too many": (SINGLE, EXACT, path_proof(*EXACT["branches"] * 2)),
    "not Smith's order": (SINGLE, SLOPES, SLOPES | {"order": [2, 1, 0]}),
    "a job twice": (SINGLE, SLOPES, SLOPES | {"order": [1, 1, 0]}),
    "negative share": (SINGLE, SLOPES | {"tardy": [0, 1, 0]}, SLOPES | {"tardy": [-1, 1, 0]}),
    "slopes with no scale": (SINGLE, SLOPES, SLOPES | {"scale": 0}),
    "time prices with no scale": (TARDY, TIME_PRICES, TIME_PRICES | {"scale": 0}),
    "one price for all time": (TARDY, TIME_PRICES, TIME_PRICES | {"prices": [1]}),
    "split at a stage past the only one": (
        (ShopInstance([[1], [2], [1]]), "makespan"),
        *(tree(3, split(stage=stage), table([1] * 3), table([1] * 3)) for stage in (0, 1)),
    ),
    "rising prices": (LATE, ON_TIME, ON_TIME | {"prices": [0, 0, 1]}),
    "falling below 0": (LATE, ON_TIME, ON_TIME | {"prices": [0, 0, -1]}),
    "no scale": (LATE, ON_TIME, ON_TIME | {"scale": 0}),
    "run below 0": (CYCLIC, precedence(0, 1), precedence(-1, 0)),
    "run past the last": (CYCLIC, precedence(0, 1), precedence(1, 2)),
    "chain from below 0": (CYCLIC, *({"kind": "chain", "runs": runs} for runs in ([0, 1], [-1, 0]))),
    "chain past the last": (CYCLIC, *({"kind": "chain", "runs": runs} for runs in ([0, 1], [1, 2]))),
    "bound on what has no schedule": (OVERDUE, *({"kind": "chain", "runs": runs} for runs in ([0], [0, 2]))),
    "prices on what has no schedule": (OVERDUE, {"kind": "zero"}, precedence(0, 2)),
}


@pytest.mark.parametrize("edge", EDGES)
def test_the_edge_of_a_rule(edge):
    subject, sound, unsound = EDGES[edge]
    derive_bound(*subject, sound)
    with pytest.raises(CertificateError):
        derive_bound(*subject, unsound)


@pytest.mark.parametrize("tables", [[0, 0], [0, 1], [1, 0], [1, 1]])
@pytest.mark.parametrize("job", [0, 1])
def test_the_two_cases_of_a_split_leave_no_delay_out(job, tables):
    """The first job must wait 1, and the second must not wait, so one of the two cases holds a schedule."""
    shop = ShopInstance([[1, 0], [1, 1]])
    for first in ([0] * 4, [1, 0, 0, 0], [0, 1, 0, 0]):
        with pytest.raises(CertificateError):
            derive_bound(shop, "makespan", tree(2, split(job), table(first), table([*tables, 0, 0])))


def test_a_bound_that_would_overflow_once_scaled_is_refused():
    with pytest.raises(CertificateError, match="64 bits"):
        derive_bound(*SINGLE, EXACT | {"bound": 2**59, "scale": 32})


LIMITS = [
    (prices, "MAX_CELLS", SHOP, tree(2, REFUTES)),
    (price_tree, "MAX_WORK", SHOP, tree(2, REFUTES)),
    (price_tree, "MAX_OPEN_CELLS", SHOP, tree(2, REFUTES)),
    (graph, "MAX_FIRST_VERTICES", SINGLE, EXACT),
    (graph, "MAX_ARCS", SINGLE, path_proof({"steps": [PAIRS, priced()]})),
    (paths, "MAX_WORK", SINGLE, EXACT),
    (paths, "MAX_HELD", SINGLE, halved(on="tardiness")),
    (on_time, "MAX_STATES", LATE, ON_TIME),
    (on_time, "MAX_WORK", LATE, ON_TIME),
    (time_prices, "MAX_CELLS", TARDY, TIME_PRICES),
    (cheapest, "MAX_POINTS", CYCLIC, precedence(0, 1)),
]


@pytest.mark.parametrize(("module", "limit", "subject", "certificate"), LIMITS)
def test_each_limit_on_time_and_memory_is_enforced(module, limit, subject, certificate):
    derive_bound(*subject, certificate)
    with (
        pytest.MonkeyPatch.context() as patch,
        pytest.raises(CertificateError, match=r"(too long|too much memory|too many) to check|would take"),
    ):
        patch.setattr(module, limit, 2)
        derive_bound(*subject, certificate)


@pytest.mark.parametrize("cycle", range(1, 5))
def test_no_precedence_is_lost_between_blocks(cycle):
    rows = [[0]] * 5
    instance = CyclicInstance([2], [[1]], rows, [[99]] * 5, rows, rows)
    starts = np.array([2 * at - (at >= cycle) for at in range(5)])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cyclic_schedule, "PRECEDENCES_AT_ONCE", 3)
        assert (
            len(evaluate(instance, "total", instance.schedule_from_starts(starts, Fraction(1))).violations)
            == 1
        )


@pytest.mark.parametrize("form", [list, np.array])
def test_lists_and_arrays_are_read_alike(form):
    assert fields.integers({"x": form([2, 5])}, "x", 2, 5).tolist() == [2, 5]
    for wrong in ([1, 5], [2, 6], [2.5, 3.0], [[2, 5]], [True]):
        with pytest.raises(CertificateError):
            fields.integers({"x": form(wrong)}, "x", 2, 5)


@pytest.mark.parametrize(
    ("module", "limit", "most", "subject", "certificate"),
    [
        (price_tree, "MAX_OPEN_CELLS", 200, SHOP, tree(2, *[split()] * 20, *[REFUTES] * 21)),
        (price_tree, "MAX_OPEN_CELLS", 200, (ShopInstance([[10, 11]]), "makespan"), tree(21)),
        (graph, "MAX_ARCS", 24, SINGLE, EXACT),
    ],
)
def test_memory_is_counted_wherever_it_grows(module, limit, most, subject, certificate):
    with pytest.MonkeyPatch.context() as patch, pytest.raises(CertificateError, match="too much memory"):
        patch.setattr(module, limit, most)
        derive_bound(*subject, certificate)


@pytest.mark.parametrize("due", [10**17, -(10**17)])
def test_a_far_due_date_that_would_overflow_is_refused(due):
    instance = SingleInstance([1, 2], [due, 1], [1, 2], [99, 1])
    proof = path_proof(terms={"order": [0, 1], "tardy": [], "early": []}, block=0)
    with pytest.raises(CertificateError, match="64 bits"):
        derive_bound(instance, "lex", proof)


def test_a_sum_beyond_64_bits_of_products_within_them_is_exact():
    p, w = [2**26 + job for job in range(16)], [2**31 + job for job in range(16)]
    instance = SingleInstance(p, [0] * 16, w)
    score = evaluate(instance, "weighted-completion", instance.schedule_from_order(range(16))).score
    assert score == (sum(weight * sum(p[: job + 1]) for job, weight in enumerate(w)),)


def test_there_is_no_machine_before_the_first():
    shop = ShopInstance([[1], [1]])
    schedule = replace(shop.schedule_from_starts(np.zeros((2, 1), dtype=int)), machine=np.array([0, -1]))
    assert evaluate(shop, "makespan", schedule).violations
