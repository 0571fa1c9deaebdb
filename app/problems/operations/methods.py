"""The methods that take any shop."""

from schedcert.problems.operations import papers
from schedcert.solving.methods import MILP_SETTINGS, Method, Problem

_HERE, _MODELS = "schedcert.problems.operations", "schedcert.models.operations"

EXACT = (
    Method("cpsat", f"{_MODELS}.cpsat:solve", "an interval model in CP-SAT", isolated=True),
    Method("milp", f"{_MODELS}.milp:solve", "a MILP in PuLP", MILP_SETTINGS, isolated=True),
    Method("enumerate", f"{_MODELS}.enumeration:solve", "every order, for a few operations"),
)

PROBLEM = Problem(
    quick_bounds=f"{_MODELS}.quick:post_quick_bounds",
    construct="schedcert.heuristics.operations.construction:construct",
    survey=f"{_HERE}.auto:survey",
    tidy=f"{_HERE}.slack:shorten",
    models="operations",
    methods=(
        Method("auto", f"{_HERE}.auto:solve", "search, learned clauses, and prices on machine time"),
        Method("search", "schedcert.heuristics.operations.search:search", "tabu search, or annealing"),
        *EXACT,
        *papers.METHODS,
    ),
)
