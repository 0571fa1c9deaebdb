"""No certificate of any shop, whether altered or moved to a shop that is easier, passes the optimum."""

import copy
import os
import random
from contextlib import suppress
from functools import cache
from itertools import islice

import pytest

import schedcert
from helpers.lone_bounds import bounders_of
from helpers.workshop_cases import KINDS, OBJECTIVES, optimum, random_workshop
from schedcert.engine.pace import Pace
from schedcert.engine.permutation.incumbent import Incumbent
from schedcert.engine.run import Run
from schedcert.engine.scheduling.scheduler import share_out
from schedcert.models.operations import quick, tiny
from schedcert.models.permutation.order_bounds import OrderBounds
from schedcert.numeric import jsontext
from schedcert.problems.permutation import auto as one_order
from schedcert.problems.permutation import makespan
from schedcert.solving.board import VerifyingBoard
from schedcert.verify import operations, permutation
from schedcert.verify.checkers import derive_bound
from schedcert.verify.fields import CertificateError
from soak.damage import altered
from soak.two_checkers import our_bound, plain_bound

SEEDS = int(os.environ.get("CERTIFICATE_SEEDS", 14))
# These lie in a folder, and have tests of their own.
IN_PARTS = {"clause-parts", "end-tree-parts"}
NEW_KINDS = {*operations.BOUNDS, *permutation.BOUNDS} - IN_PARTS
CLAIMS = {"value", "horizon", "refuted"}


class Forgetful(VerifyingBoard):
    """It keeps no bound, so that every method has something to prove."""

    def __init__(self, instance, objective):
        super().__init__(instance, objective, 0)
        self.proofs = {}

    def _keep(self, bound):
        if bound.certificate:
            self.proofs[bound.certificate["kind"]] = jsontext.loads(jsontext.dumps(bound.certificate))


def proofs_of(data, objective):
    shop = schedcert.read(data)
    board = Forgetful(shop, objective)
    run = Run(shop, objective, board, iterations=100, isolate=False)
    quick.post_quick_bounds(run)
    tiny.close_if_tiny(run)
    efforts = bounders_of(run)
    if data.get("routing") == "permutation" or data["problem"] == "single":
        one_order.quick_bounds(run)
        for stages in (OrderBounds._work, OrderBounds._price):
            list(islice(stages(OrderBounds(Incumbent(run), Pace(run))), 500))
        if one_order.is_plain_makespan(run):
            share_out(Run(shop, objective, board, iterations=20), makespan.EFFORTS, makespan.SURVEYING)
    for effort in efforts:
        for _ in range(3):
            effort.finished or effort.advance()
        effort.conclude()
    return board.proofs


@cache
def cases(kind):
    size = {"jobs": 5} if kind in ("permutation", "single") else {}
    drawn = [random_workshop(seed, kind, OBJECTIVES[seed % 7 % 5], **size) for seed in range(SEEDS)]
    return [(data, objective, proofs_of(data, objective)) for data, objective in drawn]


def _numbers(holder):
    for key in list(holder) if isinstance(holder, dict) else range(len(holder)):
        if isinstance(holder[key], dict | list) and key != "machines":
            yield from _numbers(holder[key])
        elif isinstance(holder[key], int):
            yield holder, key


def easier(data, objective, draw):
    """Some numbers change, a feature goes, the routing is freer, or the objective is another."""
    data, change = copy.deepcopy(data), draw.randrange(6)
    if change == 0:
        data.pop(draw.choice(["setups", "first_setups", "release", "weights"]), None)
    elif change == 1 and "routing" in data and len(data["times"]) * len(data["machines"]) <= 6:
        data["routing"] = draw.choice(["flow", "open"])
    elif change == 2:
        objective = draw.choice(OBJECTIVES)
    else:
        for holder, key in draw.choices(list(_numbers(data)), k=draw.randint(1, 4)):
            holder[key] = draw.choice([0, 1, max(1, holder[key] - 1), holder[key] + 1])
    return data, objective


def holds(shop, objective, certificate, least):
    with suppress(CertificateError):
        assert derive_bound(shop, objective, certificate)[0] <= least, (
            shop.to_json(),
            objective,
            certificate,
        )
        return True
    return False


def test_every_kind_is_put_to_these_tests():
    assert {name for kind in KINDS for _, _, proofs in cases(kind) for name in proofs} >= NEW_KINDS


@cache
def genuine_and_raised(name):
    given = [
        (schedcert.read(data), objective, proofs[name] | change)
        for kind in KINDS
        for data, objective, proofs in cases(kind)
        if name in proofs
        for change in [{}, *({key: proofs[name][key] + 1} for key in CLAIMS & proofs[name].keys())]
    ]
    return [(each, plain_bound(*each)) for each in given]


@pytest.mark.parametrize("name", sorted(NEW_KINDS))
def test_both_checkers_derive_the_same(name):
    for given, plain in genuine_and_raised(name):
        assert our_bound(*given) == plain, given


@pytest.mark.parametrize("kind", KINDS)
def test_no_alteration_proves_anything_false(kind):
    draw = random.Random(kind)
    for data, objective, proofs in cases(kind):
        shop, least = schedcert.read(data), optimum(data, objective)
        for proof in proofs.values():
            assert holds(shop, objective, proof, least)
            raised = [proof | {name: value + 1} for name, value in proof.items() if isinstance(value, int)]
            for other in (*raised, *(altered(proof, draw, sorted(NEW_KINDS | IN_PARTS)) for _ in range(8))):
                holds(shop, objective, other, least)


@pytest.mark.parametrize("kind", KINDS)
def test_moved_to_another_shop_or_objective_it_proves_nothing_false(kind):
    draw, accepted = random.Random(kind), 0
    for data, objective, proofs in cases(kind):
        for _ in range(8):
            other, goal = easier(data, objective, draw)
            with suppress(schedcert.InputError):
                shop = schedcert.read(other)
                least = optimum(other, shop.objective_named(goal))
                accepted += sum(holds(shop, goal, proof, least) for proof in proofs.values())
    assert accepted > SEEDS
