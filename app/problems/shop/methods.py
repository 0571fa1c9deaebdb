"""The methods for shops."""

from schedcert.instances.shop import ShopInstance
from schedcert.problems.shop import papers
from schedcert.solving.methods import MILP_SETTINGS, Method, Problem


def _variant(shop: ShopInstance, objective: str) -> str | None:
    if shop.routing == "permutation":
        return "permutation"
    return "operations" if shop.features or objective != "makespan" else None


PROBLEM = Problem(
    variants=("permutation", "operations"),
    variant_for=_variant,
    quick_bounds="schedcert.models.shop.loads:post_quick_bounds",
    construct="schedcert.heuristics.shop.construction:construct",
    survey="schedcert.problems.shop.auto:survey",
    models="operations",
    methods=(
        Method(
            "auto",
            "schedcert.problems.shop.auto:solve",
            "search, prices on machine time, learned clauses, and CP-SAT",
        ),
        Method("search", "schedcert.problems.shop.auto:search", "annealing on jobs and single operations"),
        Method(
            "cpsat", "schedcert.models.operations.cpsat:solve", "an interval model in CP-SAT", isolated=True
        ),
        Method("milp", "schedcert.models.shop.milp:solve", "a MILP in PuLP", MILP_SETTINGS, isolated=True),
        Method(
            "enumerate", "schedcert.models.operations.enumeration:solve", "every order, for a few operations"
        ),
        *papers.METHODS,
    ),
)
