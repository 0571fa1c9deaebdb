"""The methods for shops."""

from schedcert.problems.shop import papers
from schedcert.solving.methods import MILP_SETTINGS, Method, Problem

PROBLEM = Problem(
    quick_bounds="schedcert.models.shop.loads:post_quick_bounds",
    construct="schedcert.heuristics.shop.construction:construct",
    survey="schedcert.problems.shop.auto:survey",
    objective_in_steps=True,
    methods=(
        Method("auto", "schedcert.problems.shop.auto:solve", "search, prices on machine time, and CP-SAT"),
        Method(
            "search", "schedcert.heuristics.shop.search:search", "annealing on jobs and single operations"
        ),
        Method("cpsat", "schedcert.models.shop.cpsat:solve", "an interval model in CP-SAT", isolated=True),
        Method("milp", "schedcert.models.shop.milp:solve", "a MILP in PuLP", MILP_SETTINGS, isolated=True),
        Method("enumerate", "schedcert.models.shop.enumeration:solve", "every order, for a few operations"),
        *papers.METHODS,
    ),
)
