"""The front of the single machine's own three criteria, and its bounds."""

import threading
from contextlib import suppress
from dataclasses import replace

import numpy as np

from schedcert.engine.single.archive import OrderArchive
from schedcert.engine.single.sequencing import Jobs, SingleRun
from schedcert.front.given import Given
from schedcert.front.judging import RawFront
from schedcert.front.ledger import Ledger
from schedcert.instances.single import SingleInstance
from schedcert.models.single.terms import LeastTerms
from schedcert.numeric.compiling import clock
from schedcert.problems.single.front import find_front
from schedcert.solving.driver import new_run, supervise
from schedcert.solving.options import Options
from schedcert.verify.fields import CertificateError, TooCostly
from schedcert.verify.fronts import geometry, job_sets
from schedcert.verify.fronts.criteria import Criteria, FrontBound
from schedcert.verify.fronts.geometry import NO_LIMIT, Vector
from schedcert.verify.fronts.verdicts import decisive

JOB_SETS = {"kind": "job-sets"}
# With given points, the search leaves the rest of the time for the proofs about them.
SHARE_OF_THE_SEARCH = 0.7
# A front with more corners is not worth the size of its certificate.
MAX_CORNERS = 5000
# After so many corners, the proof is given up if it would not end in time.
TELLING_CORNERS = 30
# The proofs about given points end once so many were too costly.
MAX_FAILURES = 5


def _post_ideal(run: SingleRun, jobs: Jobs, ledger: Ledger) -> None:
    terms = LeastTerms.of(jobs, run.stopped)
    for axis, (name, least) in enumerate(zip(ledger.criteria.names, terms.values, strict=True)):
        limits = tuple(int(least) - 1 if at == axis else NO_LIMIT for at in range(len(terms.values)))
        ledger.post(FrontBound(limits, terms.certificate, name))


def _points(archive: OrderArchive) -> list[Vector]:
    return list(map(tuple, archive.points.criteria.tolist()))


def _settle(run: SingleRun, vectors: list[Vector], ledger: Ledger) -> None:
    """Refute those that can be. An order may be at most some of them."""
    failures = 0
    for vector in vectors:
        if run.stopped() or failures >= MAX_FAILURES:
            return
        with suppress(CertificateError):
            try:
                ledger.attempt(FrontBound(vector, JOB_SETS))
            except TooCostly:
                failures += 1


def _close(run: SingleRun, corners: list[Vector], ledger: Ledger) -> None:
    """Refute every corner of a front that the solver found complete, unless that takes too long."""
    began = clock()
    for done, at in enumerate(np.random.default_rng(run.seed).permutation(len(corners)).tolist()):
        seconds_each = (clock() - began) / max(done, 1)
        is_hopeless = done >= TELLING_CORNERS and seconds_each * (len(corners) - done) > run.time_left()
        if run.stopped() or is_hopeless:
            return
        ledger.post(FrontBound(corners[at], JOB_SETS))
        if not ledger.refutes(corners[at]):
            return


def three_criteria(machine: SingleInstance, criteria: Criteria, given: Given, options: Options) -> RawFront:
    run, board = new_run(machine, options)
    run = replace(run, blind=True)
    archive = OrderArchive(Jobs.of(machine, "composite"))
    ledger = Ledger(criteria)
    complete = threading.Event()
    can_prove = machine.job_count <= job_sets.MAX_JOBS

    def work() -> None:
        for schedule in given.schedules:
            archive.add(schedule.keys[0][schedule.start.argsort()])
        _post_ideal(run, archive.jobs, ledger)
        share = SHARE_OF_THE_SEARCH if given.vectors and can_prove else 1
        find_front(run.part(share * run.time_left()), archive, complete)
        if not can_prove:
            return
        points = _points(archive)
        _settle(run, decisive(given.vectors, points), ledger)
        corners = geometry.open_corners(points, ledger.limits, len(criteria)) if complete.is_set() else []
        if len(corners) <= MAX_CORNERS:
            _close(run, corners, ledger)

    interrupted = supervise(work, board, options)
    # Read in this order, since the last points are added before the flag is set.
    is_solved = complete.is_set()
    found = archive.points
    if not found.orders:
        raise KeyboardInterrupt
    schedules = map(machine.schedule_from_order, found.orders)
    points = list(zip(map(tuple, found.criteria.tolist()), schedules, strict=True))
    return RawFront(points, ledger.bounds, board, interrupted, is_solved)
