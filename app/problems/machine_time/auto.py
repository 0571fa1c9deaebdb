"""`auto`, `search` and `bound` under a workload or the total set-up."""

from typing import TYPE_CHECKING

from schedcert.engine.effort import Bounder
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.scheduling.listings import BoundListing, Context, Listing, Wait
from schedcert.engine.scheduling.scheduler import share_out
from schedcert.instances.features import SHOP_FEATURES, Support
from schedcert.problems.constrained import bound_efforts, clause_efforts, search_efforts, solvers
from schedcert.problems.constrained.auto import SOLVING, SURVEYING

if TYPE_CHECKING:
    import schedcert.models.machine_time.clause_caps
else:
    from schedcert.numeric.late_imports import schedcert

# The prices close most gaps alone, and the clauses are slow to load.
HEAD_START_ON_CLAUSES = Wait(0.1, 0.2)


def _clause_caps(context: Context) -> Bounder:
    return schedcert.models.machine_time.clause_caps.ClauseCaps(context.run, context.pace)


EFFORTS: tuple[Listing, ...] = (
    search_efforts.ANY_OBJECTIVE,
    bound_efforts.PRICED_CAPS,
    BoundListing("the clauses under a limit", Support(SHOP_FEATURES), _clause_caps, HEAD_START_ON_CLAUSES),
    clause_efforts.EVERY_CASE,
    *solvers.EFFORTS,
)


def search(run: WorkshopRun) -> None:
    share_out(run, EFFORTS)


def solve(run: WorkshopRun) -> None:
    share_out(run, EFFORTS, SOLVING)


def survey(run: WorkshopRun) -> None:
    share_out(run, EFFORTS, SURVEYING)
