"""The checker of `end-tree` against damage, and against the plain checker."""

import base64
import itertools
import random
from functools import cache

import numpy as np
import pytest

from helpers.calls import solve_here
from helpers.line_cases import random_line, random_times, tree_at
from helpers.workshop_cases import optimum
from schedcert import ShopInstance
from schedcert.plain import ends
from schedcert.verify.checkers import derive_bound
from schedcert.verify.fields import CertificateError, TooCostly
from schedcert.verify.permutation import end_tree
from soak.two_checkers import as_saved, bounds_of, plain_bound

TIMES, RELEASE = random_times(5, 8, 6), [0, 40, 0, 90, 10, 0, 200, 5]
SHOP = ShopInstance(TIMES, routing="permutation", release=RELEASE)


@pytest.fixture(scope="module")
def proof():
    least = int(solve_here(SHOP, "enumerate").objective)
    return tree_at(SHOP, least - 1, split=2, parts=2).certificate()


def holds(certificate, shop=SHOP, objective="makespan"):
    try:
        return derive_bound(shop, objective, certificate) == (certificate["horizon"] + 1,)
    except CertificateError:
        return False


@cache
def widest_tree(seed, jobs, machines, longest, split):
    """The proof of the highest horizon that takes no more than a few hundred cases."""
    draw, times = random.Random(seed), random_times(seed, jobs, machines, longest)
    shop = ShopInstance(times, routing="permutation", release=[draw.randint(0, 3 * longest) for _ in times])
    low, high, found = 0, sum(map(sum, times)) + 3 * longest, None
    while low < high:
        horizon = (low + high) // 2
        tree = tree_at(shop, horizon, split, 1 + bool(split), most=1000)
        tried = tree.certificate() if tree.is_walked_through else None
        is_small = tried and len(str(tried)) < 400
        low, high, found = (horizon + 1, high, tried) if is_small else (low, horizon, found)
    assert plain_bound(shop, "makespan", found) == (low,)
    return shop, found


@pytest.mark.parametrize(
    "shape", [(1, 6, 4, 9, 0), (2, 7, 18, 9, 1), (3, 35, 4, 20, 0), (4, 9, 8, 9, 2), (5, 6, 5, 9000, 2)]
)
def test_trees_of_more_jobs_and_machines_than_a_vector_holds(shape):
    shop, certificate = widest_tree(*shape)
    assert len(certificate["parts"][0]) > 1
    assert holds(certificate, shop)


def flipped(levels, draw):
    at = draw.randrange(len(levels))
    level = bytearray(base64.b64decode(levels[at]))
    level[draw.randrange(len(level))] ^= 1 << draw.randrange(8)
    return [*levels[:at], base64.b64encode(level).decode(), *levels[at + 1 :]]


@pytest.mark.parametrize("batch_size", [600, ends.BATCH_SIZE])
def test_both_checkers_agree_on_altered_bits_and_horizons(proof, batch_size, monkeypatch):
    monkeypatch.setattr(ends, "BATCH_SIZE", batch_size)
    draw, verdicts = random.Random(0), set()
    assert holds(proof)
    for shift in [0] * 60 + [-3, -1] * 10:
        altered = {**proof, "horizon": proof["horizon"] + shift}
        if draw.random() < 0.3:
            altered["top"] = flipped(proof["top"], draw)
        else:
            altered["parts"] = [flipped(proof["parts"][0], draw), proof["parts"][1]]
        ours, plain = bounds_of(SHOP, "makespan", altered)
        assert ours == plain
        verdicts.add(holds(altered))
    assert verdicts == {True, False}


def test_no_bits_refute_the_optimum():
    shop = random_line(2, 3, 3)
    least = int(optimum(as_saved(shop.to_json()), "makespan"))
    for bits in itertools.product(range(2), range(8), range(0, 64, 7)):
        levels = [base64.b64encode(bytes([each])).decode() for each in bits]
        with pytest.raises(CertificateError, match="some order ends by the horizon"):
            derive_bound(
                shop,
                "makespan",
                {"kind": "end-tree", "grid": 1, "horizon": least, "top": [], "parts": [levels]},
            )


@pytest.mark.parametrize(
    "damage",
    [
        lambda proof: {"horizon": proof["horizon"] + 1},
        lambda proof: {"horizon": 2**48},
        lambda proof: {"horizon": 2**63},
        lambda proof: {"horizon": -1},
        lambda proof: {"grid": 2},
        lambda proof: {"grid": 0},
        lambda proof: {"top": proof["top"][:1]},
        lambda proof: {"top": []},
        lambda proof: {"top": [1]},
        lambda proof: {"top": ["é", "*"]},
        lambda proof: {"parts": []},
        lambda proof: {"parts": [[], []]},
        lambda proof: {"parts": proof["parts"][:1]},
        lambda proof: {"parts": ["AA=="]},
        lambda proof: {"parts": [[]] * 257},
        lambda proof: {"parts": [part[:-1] for part in proof["parts"]]},
        lambda proof: {"parts": [[*part, "AA=="] for part in proof["parts"]]},
    ],
)
def test_a_damaged_certificate_fails(proof, damage):
    assert holds(proof)
    with pytest.raises(CertificateError):
        derive_bound(SHOP, "makespan", {**proof, **damage(proof)})


def test_a_part_whose_thread_dies_is_still_checked(proof, monkeypatch):
    monkeypatch.setattr(end_tree._Tree, "_replay_some", lambda *_: None)
    assert holds(proof)
    assert not holds({**proof, "horizon": proof["horizon"] + 1})


@pytest.mark.parametrize("bits", [16, 32])
def test_the_lanes_hold_a_start_that_is_a_whole_job_past_the_target(bits):
    times, release = np.array([[1, 1], [30, 40]]), np.array([0, 50])
    for target in range(2 ** (bits - 1) - 125, 2 ** (bits - 1)):
        assert np.iinfo(end_tree.Tables(times, release, target).kind).max > target + 120


def bare_root(horizon, grid=1):
    """It claims that no job can come first."""
    return {"kind": "end-tree", "grid": grid, "horizon": horizon, "top": [], "parts": [["AA=="]]}


@pytest.mark.parametrize("place", [0, 15, 16, 31, 32, 39])
def test_a_job_that_ends_just_at_the_horizon_may_come_first(place):
    times = [[1, 10, 390] if job == place else [5, 10, 0] for job in range(40)]
    shop = ShopInstance(times, routing="permutation")
    assert holds(bare_root(400), shop)
    assert not holds(bare_root(401), shop)


def test_release_dates_are_rounded_down_to_the_grid():
    shop = ShopInstance([[2, 3]], routing="permutation", release=[5])
    assert bounds_of(shop, "makespan", bare_root(3, grid=2)) == ((8,), (8,))
    assert bounds_of(shop, "makespan", bare_root(4, grid=2)) == (None, None)


def test_a_costly_tree_is_refused(proof, monkeypatch):
    monkeypatch.setattr(end_tree, "MAX_WORK", 1000)
    with pytest.raises(TooCostly):
        derive_bound(SHOP, "makespan", proof)


def test_it_holds_with_setups_but_for_no_other_objective(proof):
    setups = [[[7] * 8] * 8] * 6
    assert holds(proof, ShopInstance(TIMES, routing="permutation", release=RELEASE, setups=setups))
    assert not holds(proof, objective="weighted-completion")


@pytest.mark.parametrize(
    ("times", "keys", "valid"),
    [
        ([[4, 1, 3], [1, 5, 2], [3, 3, 4]], {}, True),
        ([[4, 1, 3], [1, 5, 2], [3, 0, 4]], {}, False),
        ([[4, 1, 3], [1, 5, 2], [3, 3, 4]], {"machines": [1, 2, 1]}, False),
        ([[4, 1, 3], [1, 5, 2], [3, 3, 4]], {"routing": "open"}, False),
        ([[4, 1, 3], [1, 5, 2], [3, 3, 4]], {"release": [0, 1, 0]}, False),
        # One order takes 14, and letting the jobs pass 12.
        ([[1, 4, 4, 1], [4, 1, 1, 4]], {}, False),
    ],
)
def test_a_flow_shop_takes_it_only_where_one_order_is_best(times, keys, valid):
    line = ShopInstance(times, routing="permutation", release=keys.get("release"))
    certificate = {"kind": "end-tree", "grid": 1, "horizon": 5, "top": [], "parts": [[]]}
    assert holds(certificate, line)
    assert holds(certificate, ShopInstance(times, **keys)) == valid


@pytest.mark.parametrize("place", [0, 15, 16, 31, 32, 47, 48, 69])
@pytest.mark.parametrize("bit", [0, 255])
def test_the_one_job_that_fits_is_found_in_any_lane(place, bit):
    """Johnson's rule puts it first if the tree grows from the front, and in the mirror last."""
    times = [[2, 2]] * place + [[2, 1] if bit else [1, 2]] + [[2, 2]] * (69 - place)
    levels = [base64.b64encode(bytes([bit])).decode()] * 70
    certificate = {"kind": "end-tree", "grid": 1, "horizon": 141, "top": [], "parts": [levels]}
    with pytest.raises(CertificateError, match="some order ends by the horizon"):
        derive_bound(ShopInstance(times, routing="permutation"), "makespan", certificate)
