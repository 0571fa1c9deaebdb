"""The bound on a sum from the queue at one machine, or at a set of machines."""

import heapq
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.operations import Operations
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s
from schedcert.verify.fields import integer, integers, require, require_objective
from schedcert.verify.operations.holds import Holds, costs_at, least_by_operation
from schedcert.verify.rounding import divided_up

MAX_SCALE = 10**9


class _Visit(NamedTuple):
    """Of a job's operations that cannot avoid the pools: when they can begin, their work, and what
    follows."""

    arrival: int
    work: int
    tail: int


def _visits(operations: Operations, holds: Holds, pools: Int64s) -> dict[int, _Visit]:
    """By job."""
    is_inside = np.isin(operations.pool, pools).astype(np.int64)
    confined = np.flatnonzero(least_by_operation(operations, is_inside))
    jobs = operations.job[confined]
    # A lead might overlap the job's other work in the pools, so it counts only if there is none.
    visits_once = np.bincount(jobs, minlength=operations.job_count) == 1
    lead = holds.lead * visits_once[holds.job]
    arrivals = least_by_operation(operations, holds.head - lead)[confined].tolist()
    works = least_by_operation(operations, operations.time + lead)[confined].tolist()
    tails = least_by_operation(operations, holds.tail)[confined].tolist()
    visits: dict[int, _Visit] = {}
    for job, arrival, work, tail in zip(jobs.tolist(), arrivals, works, tails, strict=True):
        if earlier := visits.get(job):
            visits[job] = _Visit(min(earlier.arrival, arrival), earlier.work + work, min(earlier.tail, tail))
        else:
            visits[job] = _Visit(arrival, work, tail)
    return visits


def _squares(visits: list[_Visit], speed: int) -> list[int]:
    """Always serve the first of these visits that has arrived, even if that interrupts another.

    Returns for each the sum of end^2 - start^2 over its spells of service, which is twice its work times its
    mean busy time. Moments count in 1 / speed, so a unit of work takes one of them.
    """
    arrivals = [visit.arrival * speed for visit in visits]
    work_left = [visit.work for visit in visits]
    squares = [0] * len(visits)
    # Both hold places in `visits`. The next to arrive is the last of `coming`, and `waiting` is a heap.
    coming = sorted(range(len(visits)), key=arrivals.__getitem__, reverse=True)
    waiting: list[int] = []
    now = 0
    while coming or waiting:
        if not waiting:
            now = arrivals[coming[-1]]
        while coming and arrivals[coming[-1]] <= now:
            heapq.heappush(waiting, coming.pop())
        served = waiting[0]
        spell = work_left[served]
        if coming:
            spell = min(spell, arrivals[coming[-1]] - now)
        squares[served] += spell * (2 * now + spell)
        now += spell
        work_left[served] -= spell
        if not work_left[served]:
            heapq.heappop(waiting)
    return squares


def queue_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """The mean busy time relaxation (Goemans), on one machine as fast as all the pools together.

    A job ends at least half its work and its tail after the mean moment of that work. From the later of its
    due date and its soonest end, its cost rises at least by its slope. Always serving the largest slope over
    work gives the least sum of slope times mean moment.
    """
    operations = shop.operations
    goal = shop.goal(objective)
    require_objective(objective, "weighted-completion", "weighted-tardiness")
    pools = np.unique(integers(certificate, "pools", 0, len(operations.pools) - 1))
    require(len(pools), "there are no pools")
    scale = integer(certificate, "scale", 1, MAX_SCALE)
    shares = integers(certificate, "shares", 0, scale, shop.job_count)
    slopes = (shares.astype(object) * goal.weights).tolist()
    holds = Holds.of(operations)
    speed = int(operations.capacity[pools].sum())
    visits = _visits(operations, holds, pools)
    jobs = [job for job, visit in visits.items() if visit.work and slopes[job]]
    # Two unequal ratios differ by at least 1 / fineness, so whole numbers sort them exactly.
    fineness = max((visits[job].work for job in jobs), default=1) ** 2
    jobs.sort(key=lambda job: -slopes[job] * fineness // visits[job].work)

    rises_from = np.maximum(holds.soonest, goal.due).tolist()
    rise = 0  # In 1 / (2 * speed * scale).
    for job, square in zip(jobs, _squares([visits[job] for job in jobs], speed), strict=True):
        _, work, tail = visits[job]
        # This is 2 * speed * work * (mean moment + work / 2 + tail - rises_from).
        delay = square + speed * work * (work + 2 * (tail - rises_from[job]))
        rise += slopes[job] * delay // work
    alone = int(costs_at(goal, holds.soonest).sum())
    return (alone + max(0, divided_up(rise, 2 * speed * scale))) * goal.unit
