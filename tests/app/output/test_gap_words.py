from unittest.mock import PropertyMock, patch

import pytest

from helpers.calls import solve_here
from schedcert import ShopInstance
from schedcert.output.text import facts


@pytest.mark.parametrize(
    ("value", "bound", "words"),
    [
        (411, 410, "0.25% (0.25% over the bound)"),
        (125, 100, "20.00% (25.00% over the bound)"),
        (30_001, 30_000, "0.0034% (0.0034% over the bound)"),
    ],
)
def test_the_gap_and_the_excess_over_the_bound_are_rounded_alike(value, bound, words):
    result = solve_here(ShopInstance([[1]]), "neh")
    with (
        patch.object(type(result), "gap", PropertyMock(return_value=(value - bound) / value)),
        patch.object(type(result), "deviation", PropertyMock(return_value=(value - bound) / bound)),
    ):
        assert dict(facts(result))["gap"] == words
