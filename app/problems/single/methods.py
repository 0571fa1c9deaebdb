"""The single machine's methods."""

from schedcert.engine.single.sequencing import SingleRun
from schedcert.problems.single import papers
from schedcert.solving.isolated import call
from schedcert.solving.methods import MILP_SETTINGS, Method, Problem


def _call(name: str, run: SingleRun) -> None:
    if not run.stopped():
        call(f"schedcert.problems.single.{'lex' if run.objective == 'lex' else 'auto'}:{name}", run)


def auto(run: SingleRun) -> None:
    _call("auto", run)


def search(run: SingleRun) -> None:
    _call("search", run)


PROBLEM = Problem(
    variants=("permutation",),
    variant_for=lambda instance, objective: None if instance.is_never_idle(objective) else "permutation",
    quick_bounds="schedcert.models.single.quick:quick_bounds",
    construct="schedcert.heuristics.single.construct:construct",
    methods=(
        Method(
            "auto",
            "schedcert.problems.single.methods:auto",
            "local search, and a branch and bound whose proof is checked",
        ),
        Method(
            "search",
            "schedcert.problems.single.methods:search",
            "iterated local search over swaps and insertions",
        ),
        Method(
            "cpsat",
            "schedcert.models.single.cpsat:solve",
            "CP-SAT on intervals and the order of each pair",
            isolated=True,
        ),
        Method(
            "milp",
            "schedcert.models.single.milp:solve",
            "a linear-ordering MILP in PuLP",
            MILP_SETTINGS,
            isolated=True,
        ),
        Method(
            "enumerate",
            "schedcert.models.single.enumeration:enumerate_orders",
            "every order of up to 13 jobs (16 for a plain sum)",
        ),
        *papers.METHODS,
    ),
)
