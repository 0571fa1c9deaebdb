"""How the front of the three criteria is found: a search, and beside it the exact recursion."""

import threading

import numpy as np

from schedcert.engine.single.archive import OrderArchive
from schedcert.engine.single.sequencing import Jobs, SingleRun, offer_order
from schedcert.heuristics.single.construct import dispatch_orders
from schedcert.models.single import enumeration
from schedcert.models.single.terms import LeastTerms

# Up to here, enumeration in Python is quicker than loading compiled code.
FEW_JOBS = 10
# The search stops adding points at this many rows of schedule in all.
MAX_ROWS = 300_000
TRIES_FOR_A_JOB = 200
# About what verifying a point, and each of its rows, will take afterwards.
SECONDS_FOR_A_POINT = 3e-4
SECONDS_FOR_A_ROW = 5e-7


def find_front(run: SingleRun, archive: OrderArchive, complete: threading.Event) -> None:
    """Fill the archive, and set `complete` once it is proven to lack no point."""
    jobs = archive.jobs
    for order in dispatch_orders(jobs):
        archive.add(order)
    offer_order(run, archive.points.orders[0])
    for objective in ("lex", "composite"):
        terms = LeastTerms.of(Jobs.of(run.instance, objective), run.stopped)
        archive.add(terms.tardiness.order)
        archive.add(terms.earliness.order)
    # The compiled search cannot hold numbers beyond 64 bits, so enumeration then goes as far as it can.
    most_enumerated = enumeration.MAX_JOBS_THREE_CRITERIA if jobs.p.dtype == object else FEW_JOBS
    if len(jobs) <= most_enumerated:
        labels = enumeration.undominated_orders(jobs, run.stopped)
        for label in labels or ():
            archive.add(np.array(label[3]))
        if labels:
            complete.set()
    elif not run.stopped():
        _search_and_prove(run, archive, complete)


def _search_and_prove(run: SingleRun, archive: OrderArchive, complete: threading.Event) -> None:
    from schedcert.heuristics.single.front import explore
    from schedcert.models.single.front import complete_front

    count = len(archive.jobs)

    def stopped() -> bool:
        reserve = len(archive) * (SECONDS_FOR_A_POINT + count * SECONDS_FOR_A_ROW)
        return run.stopped() or complete.is_set() or run.time_left() < reserve

    def search(part: SingleRun, tries: int | None, worker: int) -> None:
        def enough() -> bool:
            return stopped() or part.stopped() or len(archive) > max(20, MAX_ROWS // count)

        explore(archive, tries, (run.seed, worker), enough)

    def prove() -> None:
        if complete_front(archive, stopped):
            complete.set()
        search(run, run.iterations, 1)

    # The more points are known, the more the recursion can drop.
    first_tries = TRIES_FOR_A_JOB * count
    search(run.part(run.time_left() / 4), min(first_tries, run.iterations or first_tries), 0)
    if run.workers > 1:
        run.together([prove, lambda: search(run, run.iterations, 2)])
    else:
        prove()
