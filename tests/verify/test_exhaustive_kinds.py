"""The kinds whose checker searches for itself must prove the optimum, and refuse one step more."""

import random
from functools import cache

import pytest

from helpers.workshop_cases import OBJECTIVES, optimum, random_workshop
from schedcert import ShopInstance, read
from schedcert.verify.permutation.prefixes import _Replay
from soak.two_checkers import bounds_of, our_bound
from soak.workshop_forgeries import random_guides

ALL_BUT_ZEROS = ("release", "weights", "setups", "choices")
# Short times make ties, where a comparison that is off by one shows.
ANY_ORDER = [
    *({"kind": kind, "longest": longest} for kind in ("flow", "open", "jobshop") for longest in (2, 9)),
    {"kind": "flow", "jobs": 4, "steps": 1, "features": ALL_BUT_ZEROS, "longest": 3},
    {"kind": "jobshop", "jobs": 3, "steps": 2, "features": ALL_BUT_ZEROS, "longest": 3},
    {"kind": "permutation", "jobs": 3, "steps": 3},
    {"kind": "single", "jobs": 5, "features": ALL_BUT_ZEROS},
]
ONE_ORDER = [{"kind": "single", "jobs": 5}, *({"kind": "permutation", "jobs": 5, "steps": n} for n in (2, 3))]


@cache
def solved(count, **shape):
    cases = [random_workshop(seed, **shape) for seed in range(count)]
    return [(read(data), objective, optimum(data, objective)) for data, objective in cases]


def assert_is_tight(shop, objective, least, certificate):
    value = int(least / shop.goal(objective).unit)
    assert our_bound(shop, objective, certificate | {"value": value}) == (least,), shop.to_json()
    assert our_bound(shop, objective, certificate | {"value": value + 1}) is None, shop.to_json()


@pytest.mark.parametrize("shape", ANY_ORDER, ids=str)
@pytest.mark.parametrize("half", range(2))
def test_every_order(shape, half):
    for case in solved(40, **shape)[half::2]:
        assert_is_tight(*case, {"kind": "every-order"})


@pytest.mark.parametrize("shape", ONE_ORDER, ids=str)
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("longest", [2, 9])
def test_prefixes_with_any_guide_that_is_valid_alone(shape, objective, longest):
    draw = random.Random(0)
    for shop, _, least in solved(8, **shape, objective=objective, longest=longest):
        guides = [each for each in random_guides(shop, draw) if our_bound(shop, objective, each)]
        for guide in (None, *guides):
            assert_is_tight(shop, objective, least, {"kind": "prefixes", "guide": guide})


DROPS = ("drop_dominated", "drop_by_machines", "drop_by_jobs")


@pytest.mark.parametrize("kept", DROPS)
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("steps", [1, 3])
def test_each_way_to_drop_a_prefix_alone(kept, objective, steps, monkeypatch):
    """Together they leave so few prefixes that one of them could be wrong unseen."""
    for name in set(DROPS) - {kept}:
        monkeypatch.setattr(_Replay, name, lambda _: None)
    for case in solved(30, kind="permutation", jobs=5, steps=steps, objective=objective, longest=5):
        assert_is_tight(*case, {"kind": "prefixes", "guide": None})


@pytest.mark.parametrize(
    ("seed", "objective"),
    [(43, "weighted-tardiness"), (99, "weighted-completion"), (223, "weighted-tardiness")],
)
def test_a_prefix_that_ends_later_pays_for_every_job_left(seed, objective):
    """In these few shops the optimum begins with a dearer prefix, which frees the machines sooner."""
    data, _ = random_workshop(
        seed, "permutation", objective, jobs=4, steps=3, features=("weights", "release")
    )
    assert_is_tight(read(data), objective, optimum(data, objective), {"kind": "prefixes", "guide": None})


# On one machine, with each job's time as its price, this bound is the makespan of any order.
EXACT_GUIDE = {"kind": "positions", "scale": 1, "shift": 0, "spans": 0, "ends": [0, 0, 1], "along": [0, 1, 1]}
EXACT_GUIDE["prices"] = [2, 3, 4]


def test_a_guide_that_just_meets_the_optimum_does_not_drop_it():
    shop = ShopInstance([[2], [3], [4]], routing="permutation")
    assert our_bound(shop, "makespan", EXACT_GUIDE) == (9,)
    assert_is_tight(shop, "makespan", 9, {"kind": "prefixes", "guide": EXACT_GUIDE})


@pytest.mark.parametrize(("first", "later"), [(5, 1), (1, 5)])
def test_only_the_first_position_has_a_first_setup(first, later):
    setups = {"first_setups": [[first] * 3], "setups": [[[later] * 3] * 3]}
    shop = ShopInstance([[1], [1], [1]], routing="permutation", **setups)
    guide = EXACT_GUIDE | {"prices": [0, 0, 0], "ends": [1, 1, 1], "along": [3, 2, 1]}
    least = 3 * first + 3 * later + 6
    assert bounds_of(shop, "weighted-completion", guide) == ((least,), (least,))
    guide |= {"ends": [0, 0, 1], "along": [1, 1, 1]}
    least = first + 2 * later + 3
    assert bounds_of(shop, "makespan", guide) == ((least,), (least,))
