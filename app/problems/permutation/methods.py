"""The methods for one job order."""

from dataclasses import replace

from schedcert.problems.operations import methods as any_shop
from schedcert.solving.methods import Method

_ANY = "schedcert.problems.permutation.any_objective"

PROBLEM = replace(
    any_shop.PROBLEM,
    quick_bounds=f"{_ANY}:quick_bounds",
    survey=f"{_ANY}:survey",
    methods=(
        Method("auto", f"{_ANY}:auto", "the search, and bounds whose proofs are checked"),
        Method("search", f"{_ANY}:search", "beam search and annealing"),
        *any_shop.EXACT,
    ),
)
