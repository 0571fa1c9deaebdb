from fractions import Fraction

import numpy as np
import pytest

from schedcert import InternalError, ShopInstance
from schedcert.instances.bound import Bound
from schedcert.solving.board import VerifyingBoard

SHOP = ShopInstance([[5], [5], [5]], [2])
STAGE = {"kind": "stage", "stage": 0, "jobs": [0, 1, 2]}


@pytest.fixture
def board():
    board = VerifyingBoard(SHOP, "makespan", 0.0)
    board.offer(SHOP.schedule_from_starts(np.array([[0], [0], [2]])))
    return board


def word(value, solver):
    return Bound(Fraction(value), solver, solver=solver)


def test_a_bound_above_a_schedule_is_loud_whichever_comes_first(board):
    board.prove(word(15, "cpsat"))
    with pytest.raises(InternalError, match="above a verified schedule"):
        board.offer(SHOP.schedule_from_order(range(3)))
    with pytest.raises(InternalError, match="above a verified schedule"):
        board.prove(word(20, "milp"))


def test_an_infeasible_schedule_is_never_kept(board):
    with pytest.raises(InternalError, match="infeasible"):
        board.offer(SHOP.schedule_from_starts(np.zeros((3, 1), dtype=int)))
    assert board.score == (15,)


@pytest.mark.parametrize("proof", [{"certificate": STAGE}, {"certificate": {"kind": "job"}}, {}])
def test_a_bound_that_its_evidence_does_not_give_is_never_kept(board, proof):
    with pytest.raises(InternalError):
        board.prove(Bound(Fraction(15), "boast", **proof))
    assert board.bound == 0


def test_evidence_is_the_best_that_reaches_the_bound(board):
    board.prove(word(10, "cpsat"))
    board.prove(word(5, "milp"))
    assert board.strongest()[1] == "solver"
    board.prove(word(10, "enumerate"))
    assert board.strongest()[1] == "solver"
    board.prove(word(10, "milp"))
    assert board.strongest()[1] == "cross-checked"
    board.prove(Bound(Fraction(10), "stage", STAGE))
    assert board.strongest()[1] == "checked"
