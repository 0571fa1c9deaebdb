"""A refutation's target comes down as far as its own pace asks for, and no further."""

import pytest

from schedcert.proving.aiming import EFFICIENCY, Aiming, TreeProgress
from schedcert.proving.case_tree import ClauseTree, OpenCase, TreePart
from schedcert.proving.prover import ProofBudget

DOUBLING = 4


def tree_with_a_quarter_done(parts):
    """Each part took a second."""
    root = TreePart("root", 100, None, None, False, 1.0)
    half = TreePart("half", 100, root, (8, 1), False, 1.0)
    others = [TreePart(str(at), 100, half, (10, 1), True, 1.0) for at in range(parts - 2)]
    return ClauseTree(100, [root, half, *others], [OpenCase(root, (9, 1)), OpenCase(half, (11, 1))])


@pytest.mark.parametrize(
    ("parts", "available", "target"),
    [
        # The other three quarters need 90 seconds.
        (30, 100, 100),
        (30, 30, 100 - 2 * DOUBLING),
        (30, 120 / 32, 100 - 5 * DOUBLING),
        # Ten parts show no pace.
        (10, 5, 100),
        (10, 10 / 3, 100 - 2 * DOUBLING),
    ],
)
def test_a_late_tree_comes_down(parts, available, target):
    tree = tree_with_a_quarter_done(parts)
    assert tree.open_share == 0.75
    budget = ProofBudget(1, 1, 1.001 * available / EFFICIENCY)
    assert Aiming(DOUBLING, []).target_in_time(tree, TreeProgress(), budget) == target
