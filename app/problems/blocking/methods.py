"""The table for the makespan of a permutation shop with no room between its machines."""

from dataclasses import replace
from typing import TYPE_CHECKING

from schedcert.instances.features import BLOCKING, ONE_JOB_ORDER
from schedcert.instances.workshop import Workshop
from schedcert.problems.blocking.support import SUPPORT
from schedcert.problems.constrained import methods as constrained
from schedcert.solving.methods import Method, Proofs

if TYPE_CHECKING:
    import schedcert.problems.blocking.auto
else:
    from schedcert.numeric.late_imports import schedcert

# Orders are timed in int64.
MOST_WORK = 2**60

PROOFS: Proofs = {
    "neighbours": (
        "A job cannot enter a machine before the job ahead has moved on, so neighbours in the order hold "
        "each other up. The certificate lays many chains of such waits through the order, and the makespan "
        "is at least their mean length, which depends only on each two or three neighbours. It also puts a "
        "price on each job, which an order pays once and gets back. Even a sequence that may repeat some "
        "jobs and leave others out then takes as long as the bound."
    )
}


def _suits(shop: Workshop, objective: str) -> bool:
    if objective != "makespan":
        return False
    if not ({ONE_JOB_ORDER, BLOCKING} <= shop.feature_set and SUPPORT.supports(shop)):
        return False
    times = shop.operations.time
    has_neighbours = shop.job_count > 1 and len(shop.operations.pools) > 1
    return has_neighbours and int(times.max()) * len(times) < MOST_WORK


PROBLEM = replace(
    constrained.PROBLEM,
    support=SUPPORT,
    suits=_suits,
    construct=schedcert.problems.blocking.auto.construct,
    survey=schedcert.problems.blocking.auto.survey,
    methods=(
        Method(
            "auto",
            schedcert.problems.blocking.auto.solve,
            "the search, and a checked bound from neighbours in the order",
            support=SUPPORT,
        ),
        Method(
            "search",
            schedcert.problems.blocking.auto.search,
            "beam search, guided by lost machine time and prices on the jobs",
            support=SUPPORT,
        ),
        *constrained.FURTHER_METHODS,
    ),
    proofs=constrained.PROBLEM.proofs | PROOFS,
)
