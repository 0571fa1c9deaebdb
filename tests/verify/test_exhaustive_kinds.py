"""The kinds whose checker searches for itself must prove the optimum, and refuse one step more."""

import random
from functools import cache

import pytest

from helpers.workshop_cases import OBJECTIVES, optimum, random_workshop
from schedcert import read
from schedcert.verify.permutation.prefixes import _Replay
from soak.two_checkers import our_bound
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
