"""The table for the permutation shop in which no job waits, where a schedule is a tour through the jobs."""

from dataclasses import replace
from typing import TYPE_CHECKING

from schedcert.problems.constrained import methods as constrained
from schedcert.problems.no_wait.scope import SUPPORT, suits
from schedcert.solving.methods import Method, Proofs

if TYPE_CHECKING:
    import schedcert.problems.constrained.relaxed
    import schedcert.problems.no_wait.auto
else:
    from schedcert.numeric.late_imports import schedcert

PROOFS: Proofs = {
    "subtours": (
        "No job waits, so each starts a fixed delay after the one before, and an order is a round trip "
        "through the jobs. The certificate puts a price on each job, which a trip pays once and gets back, "
        "and penalties on groups of jobs that might form a loop of their own. Even if each job picks its "
        "cheapest successor, the trip is as long as the bound. Where that falls short, the proof splits into "
        "cases by whether one job follows another, each with prices of its own."
    )
}


PROBLEM = replace(
    constrained.PROBLEM,
    support=SUPPORT,
    suits=suits,
    # Every order is feasible and no job has a window, so narrowing windows would only take time.
    quick_bounds=schedcert.problems.constrained.relaxed.quick_bounds,
    construct=schedcert.problems.no_wait.auto.construct,
    survey=schedcert.problems.no_wait.auto.survey,
    methods=(
        Method(
            "auto",
            schedcert.problems.no_wait.auto.solve,
            "the search, and branch and cut on tours with a checked proof",
            support=SUPPORT,
        ),
        Method(
            "search",
            schedcert.problems.no_wait.auto.search,
            "patched assignments bred by edge assembly, or annealing for a sum",
            support=SUPPORT,
        ),
        *constrained.FURTHER_METHODS,
    ),
    proofs=constrained.PROBLEM.proofs | PROOFS,
)
