"""The single machine's methods."""

from schedcert.engine.single.sequencing import SingleRun
from schedcert.instances.workshop import OBJECTIVES
from schedcert.problems.single import papers
from schedcert.solving.isolated import call
from schedcert.solving.methods import MILP_SETTINGS, Method, Problem

# A pass over so long a horizon must round, where trying the orders of so few jobs is exact.
FEW_JOBS, LONG_HORIZON = 10, 10_000


def _call(name: str, run: SingleRun) -> None:
    if not run.stopped():
        call(f"schedcert.problems.single.{'lex' if run.objective == 'lex' else 'auto'}:{name}", run)


def auto(run: SingleRun) -> None:
    jobs = run.instance
    if run.objective in OBJECTIVES and jobs.job_count <= FEW_JOBS and jobs.durations.sum() > LONG_HORIZON:
        call("schedcert.problems.permutation.any_objective:auto", run)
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
