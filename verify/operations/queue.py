"""The bound on a sum from the queue at one machine, or at a set of machines."""

import heapq
from fractions import Fraction

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.workshop import Workshop
from schedcert.verify.fields import integer, integers, require, require_objective
from schedcert.verify.operations.relaxed import Relaxed, costs_at, least_of_each

MAX_SCALE = 10**9


def _visits(shop: Workshop, relaxed: Relaxed, pools: np.ndarray) -> dict[int, tuple[int, int, int]]:
    """For each job, of the operations that cannot avoid the pools: when they can begin, their work, and what
    follows. A lead counts only if there is one such operation, as it might overlap the job's other work."""
    operations = shop.operations
    inside = np.isin(operations.pool, pools).astype(np.int64)
    bound_here = np.flatnonzero(least_of_each(operations, inside))
    is_single = np.bincount(operations.job[bound_here], minlength=shop.job_count) == 1
    lead = relaxed.lead * is_single[relaxed.job]
    columns = (relaxed.start - lead, operations.time + lead, relaxed.tail)
    visits: dict[int, tuple[int, int, int]] = {}
    rows = (least_of_each(operations, column)[bound_here].tolist() for column in columns)
    for job, begin, work, tail in zip(operations.job[bound_here].tolist(), *rows, strict=True):
        first, before, last = visits.get(job, (begin, 0, tail))
        visits[job] = min(first, begin), before + work, min(last, tail)
    return visits


def _busy_moments(arrivals: list[tuple[int, int, int]]) -> list[int]:
    """Each arrival is a time, a rank and work. The lowest rank present is served, and may interrupt another.
    By rank, the sum of end^2 - start^2 over its spells of service."""
    moments, arrivals = [0] * len(arrivals), sorted(arrivals, reverse=True)
    waiting: list[tuple[int, int]] = []
    now = 0
    while arrivals or waiting:
        now = now if waiting else arrivals[-1][0]
        while arrivals and arrivals[-1][0] <= now:
            heapq.heappush(waiting, arrivals.pop()[1:])
        rank, work = heapq.heappop(waiting)
        spell = min(work, arrivals[-1][0] - now) if arrivals else work
        moments[rank] += spell * (2 * now + spell)
        now += spell
        if spell < work:
            heapq.heappush(waiting, (rank, work - spell))
    return moments


def queue_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """A job ends at least half its work and its tail after the mean moment of that work. One machine as fast
    as all the pools together, which serves the largest slope / work first, has the least sum of slope x
    moment."""
    operations, goal = shop.operations, shop.goal(objective)
    require_objective(objective, "weighted-completion", "weighted-tardiness")
    pools = np.unique(integers(certificate, "pools", 0, len(operations.pools) - 1))
    require(len(pools), "there are no pools")
    scale = integer(certificate, "scale", 1, MAX_SCALE)
    shares = integers(certificate, "shares", 0, scale, shop.job_count)
    slopes = (shares.astype(object) * goal.weights).tolist()
    relaxed, speed = Relaxed.of(operations), int(operations.capacity[pools].sum())
    visits = {job: each for job, each in _visits(shop, relaxed, pools).items() if each[1] and slopes[job]}
    # Two unequal ratios differ by at least 1 / fineness.
    fineness = max((work for _, work, _ in visits.values()), default=1) ** 2
    order = sorted(visits, key=lambda job: -slopes[job] * fineness // visits[job][1])
    moments = _busy_moments(
        [(visits[job][0] * speed, rank, visits[job][1]) for rank, job in enumerate(order)]
    )
    kinks, rise = np.maximum(relaxed.soonest, goal.due).tolist(), 0
    for job, moment in zip(order, moments, strict=True):
        _, work, tail = visits[job]
        rise += slopes[job] * (moment + speed * work * (work + 2 * (tail - kinks[job]))) // work
    return (int(costs_at(goal, relaxed.soonest).sum()) + max(0, -(-rise // (2 * speed * scale)))) * goal.unit
