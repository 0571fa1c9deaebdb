"""Under any prices, both checkers refute the same limits, and never one that a schedule keeps."""

import random
from contextlib import suppress
from functools import cache

import pytest

import schedcert
from helpers.constraint_cases import optimum
from helpers.every_start import TooManyTries
from helpers.machine_time_cases import has_setups, plain_optimum, random_machine_time
from helpers.made_up import assert_same_verdicts, at_the_edge, nudged
from helpers.workshop_cases import random_workshop
from schedcert.plain.kinds import problem_of
from schedcert.plain.machine_time import MachineRooms
from schedcert.verify.checkers import explain_infeasibility
from schedcert.verify.fields import CertificateError, TooCostly
from schedcert.verify.machine_time.loads import loads_of
from soak.two_checkers import as_saved


def highest_limit(shop, objective, refutation, best):
    """The claims around the highest limit that it refutes."""
    capped = {"kind": "capped", "refutation": refutation}
    most = int(best / shop.unit_of(objective))
    claims = at_the_edge(shop, objective, lambda limit: capped | {"refuted": limit}, most)
    assert all(claim.bound <= best for claim in claims)
    return claims


@cache
def load_claims(seed):
    draw = random.Random(seed)
    data, objective = random_workshop(seed, jobs=2, steps=2) if seed % 3 == 0 else random_machine_time(seed)
    best = None
    with suppress(TooManyTries):
        best = optimum(data, objective, 600)
    if not best:
        return []
    shop = schedcert.read(data)
    operations = shop.capped({objective: best}).operations
    total = draw.randint(1, 2) if objective == "total-workload" else draw.choice([0, 0, 1])
    loads = {"kind": "load-clash", "total": total, "weights": [draw.randint(0, 3) for _ in operations.pools]}
    prices = [(total + 1) * time + draw.randint(0, 2) for time in operations.shortest.tolist()]
    knapsacks = {"kind": "knapsack-clash", "total": total, "prices": prices}
    return highest_limit(shop, objective, loads, best) + highest_limit(shop, objective, knapsacks, best)


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_any_weights_and_prices_on_work(first):
    assert_same_verdicts([claim for seed in range(first, first + 30) for claim in load_claims(seed)])


@cache
def limited_shop(seed):
    """With limits on two objectives, and the room that the plain checker finds under them."""
    draw = random.Random(seed)
    data, objective = random_workshop(seed, jobs=3, steps=2, features=["choices", "release", "weights"])
    other = "makespan" if data["problem"] == "single" else draw.choice(["max-workload", "total-workload"])
    most = draw.randint(0, 4) if objective == "late-jobs" else draw.randint(10, 40)
    shop = schedcert.read(data).capped({objective: most, other: draw.randint(8, 30)})
    plain = MachineRooms(problem_of(as_saved(shop.to_json()), objective))
    return shop, (plain.times, plain.rooms, plain.total)


def test_both_checkers_find_the_same_room_for_work():
    for seed in range(60):
        shop, plain = limited_shop(seed)
        assert tuple(loads_of(shop)) == plain, seed


def _setup_prices(draw, visits, lines):
    scale = draw.choice([1, 1, 3])
    sets = [draw.sample(range(visits), draw.randint(1, visits)) for _ in range(draw.randint(0, 2))]
    return {
        "scale": scale,
        "leaving": [draw.randint(0, 2 * scale) for _ in range(visits)],
        "first": [draw.randint(0, 9 * scale) for _ in range(lines)],
        "sets": [{"visits": each, "price": draw.randint(0, 2 * scale)} for each in sets],
    }


def _setup_cases(draw, visits, lines, depth):
    if depth == 0:
        return [_setup_prices(draw, visits, lines)]
    halves = [_setup_cases(draw, visits, lines, draw.randint(depth // 2, depth - 1)) for _ in range(2)]
    return [[draw.randrange(visits), draw.randrange(visits)], *halves[0], *halves[1]]


def _lengthened(setups):
    """Otherwise the least total is mostly 0, and no prices prove anything."""
    if isinstance(setups, dict):
        return {key: _lengthened(each) for key, each in setups.items()}
    if isinstance(setups, list):
        return [_lengthened(each) for each in setups]
    return None if setups is None else 2 * setups + 9


@cache
def setup_claims(seed):
    draw = random.Random(seed)
    jobs, steps = draw.choice([(2, 2), (3, 1), (4, 1)])
    features = ["setups", *draw.sample(["choices", "zeros"], 1)]
    data, _ = random_machine_time(seed, is_plain=True, jobs=jobs, steps=steps, features=features)
    data.pop("constraints", None)
    data |= {key: _lengthened(data[key]) for key in ("setups", "first_setups") if key in data}
    if not has_setups(data):
        return []
    shop = schedcert.read(data)
    best = plain_optimum(data, "total-setup")
    is_permutation = shop.operations.routing == "permutation"
    visits = shop.job_count if is_permutation else len(shop.operations)
    lines = 1 if is_permutation else sum(pool.setups is not None for pool in shop.operations.pools)
    clash = {"kind": "setup-clash", **_setup_prices(draw, visits, lines)}
    tree = {"kind": "setup-cases", "cases": _setup_cases(draw, visits, lines, 3)}
    return highest_limit(shop, "total-setup", clash, best) + highest_limit(shop, "total-setup", tree, best)


@pytest.mark.parametrize("first", range(0, 60, 15))
def test_any_prices_and_trees_on_set_ups(first):
    assert_same_verdicts([claim for seed in range(first, first + 15) for claim in setup_claims(seed)])


@cache
def nudged_claims(kind):
    claims_of = setup_claims if kind.startswith("setup") else load_claims
    proven = [claim for seed in range(30) for claim in claims_of(seed) if claim.bound]
    of_kind = [claim for claim in proven if claim.certificate["refutation"]["kind"] == kind]
    # The lowest limit is refuted with room to spare, so that only a guard can refuse a small change.
    chosen = sorted(of_kind, key=lambda claim: claim.bound)[-2:]
    return [
        each
        for claim in chosen
        for each in nudged(claim._replace(certificate=claim.certificate | {"refuted": 0}))
    ]


@pytest.mark.parametrize("kind", ["load-clash", "knapsack-clash", "setup-clash", "setup-cases"])
def test_nudged_certificates(kind):
    assert_same_verdicts(nudged_claims(kind))


def two_jobs(setups, most):
    return schedcert.SingleInstance([1, 1], setups=setups).capped({"total-setup": most})


def test_the_reason_states_no_more_than_the_weakest_case_shows():
    """Job 2 is just after job 1, for 9, or else job 1 is just after job 2, for 5."""
    prices = {"scale": 1, "leaving": [0, 0], "first": [99], "sets": []}
    no_cycle = prices | {"first": [0], "sets": [{"visits": [0, 1], "price": 99}]}
    both_ways = [[0, 1], no_cycle, prices]
    with_an_empty_case = [[0, 0], prices, *both_ways]
    for cases, most in ((both_ways, 3), (with_an_empty_case, 4)):
        reason = explain_infeasibility(
            two_jobs([[0, 9], [5, 0]], most), {"kind": "setup-cases", "cases": cases}
        )
        assert "the set-ups take at least 5." in reason


def test_set_ups_that_would_overflow_are_refused():
    def reason(longest):
        setups = {"Saw": [[0, longest], [5, 0]], "Oven": [[0, 1], [1, 0]]}
        shop = schedcert.JobShopInstance([[{"Saw": 1}, {"Oven": 1}]] * 2, setups=setups)
        prices = {"scale": 2**20, "leaving": [0] * 4, "first": [2**46, 0], "sets": []}
        return explain_infeasibility(shop.capped({"total-setup": 4}), {"kind": "setup-clash", **prices})

    assert reason(2**38 - 1)
    with pytest.raises(CertificateError, match="too large"):
        reason(2**38)


def test_so_many_sets_that_their_prices_could_overflow_are_refused():
    sets = [{"visits": [0], "price": 2**46}] * (2**13 + 1)
    certificate = {"kind": "setup-clash", "scale": 1, "leaving": [0, 0], "first": [99], "sets": sets}
    with pytest.raises(TooCostly):
        explain_infeasibility(two_jobs([[0, 9], [5, 0]], 4), certificate)
