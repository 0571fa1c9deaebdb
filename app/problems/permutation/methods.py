"""The methods for one job order."""

from dataclasses import replace

from schedcert.problems.operations import methods as any_shop
from schedcert.problems.order_papers import ga, hpso, neh, pso
from schedcert.solving.methods import Method

_AUTO = "schedcert.problems.permutation.auto"

PROBLEM = replace(
    any_shop.PROBLEM,
    quick_bounds=f"{_AUTO}:quick_bounds",
    construct=f"{_AUTO}:construct",
    survey=f"{_AUTO}:survey",
    methods=(
        Method("auto", f"{_AUTO}:solve", "the search, and bounds whose proofs are checked"),
        Method("search", f"{_AUTO}:search", "beam search and annealing"),
        *any_shop.EXACT,
        *(method("permutation.paper_methods") for method in (hpso, neh, pso, ga)),
    ),
)
