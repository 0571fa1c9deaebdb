"""The methods that take any shop."""

from schedcert.solving.methods import MILP_SETTINGS, Method, Problem

_MODELS = "schedcert.models.operations"

EXACT = (
    Method("cpsat", f"{_MODELS}.cpsat:solve", "an interval model in CP-SAT", isolated=True),
    Method("milp", f"{_MODELS}.milp:solve", "a MILP in PuLP", MILP_SETTINGS, isolated=True),
    Method("enumerate", f"{_MODELS}.enumeration:solve", "every order, for a few operations"),
)

PROBLEM = Problem(
    quick_bounds=f"{_MODELS}.quick:post_quick_bounds",
    construct="schedcert.heuristics.operations.construction:construct",
    models="operations",
    methods=(
        Method("auto", f"{_MODELS}.cpsat:solve", "CP-SAT", isolated=True),
        Method("search", "schedcert.heuristics.operations.search:search", "tabu search, or annealing"),
        *EXACT,
    ),
)
