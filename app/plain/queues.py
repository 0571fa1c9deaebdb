"""The bound on a sum from the queue at one machine, or at a set of machines."""

import heapq
import math
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from schedcert.plain.basics import Json, need, rounded_up, whole, wholes
from schedcert.plain.holds import Choice, holds_of
from schedcert.plain.shop import Shop


class Visit(NamedTuple):
    """Of a job's operations that cannot avoid the pools: when they can begin, their work, and what
    follows."""

    job: int
    arrival: int
    work: int
    tail: int


def visit_of(job: int, route: list[list[Choice]], pools: set[int]) -> Visit:
    confined = [choices for choices in route if all(choice.pool in pools for choice in choices)]

    def lead(choice: Choice) -> int:
        """It might overlap the job's other work in the pools, so it counts only if there is none."""
        return choice.lead if len(confined) == 1 else 0

    every_choice = [choice for choices in confined for choice in choices]
    return Visit(
        job,
        arrival=min((choice.head - lead(choice) for choice in every_choice), default=0),
        work=sum(min(choice.time + lead(choice) for choice in choices) for choices in confined),
        tail=min((choice.tail for choice in every_choice), default=0),
    )


def mean_busy_times(visits: list[Visit], speed: int) -> list[Fraction]:
    """Always serve the first of these visits that has arrived, even if that interrupts another. Returns the
    mean moment of each one's work. The clock counts in 1 / speed, so a unit of work takes one of its
    ticks."""
    arrivals = [visit.arrival * speed for visit in visits]
    work_left = [visit.work for visit in visits]
    # The sum of end^2 - start^2 over a visit's spells of service.
    squares = [0] * len(visits)
    by_arrival = sorted(range(len(visits)), key=lambda place: arrivals[place])
    # The last arrival is followed by time enough for all the work.
    moments = [*sorted(arrivals), max(arrivals, default=0) + sum(work_left)]
    present: list[int] = []  # A heap of places in `visits`.
    for newcomer, (now, next_arrival) in zip(by_arrival, pairwise(moments), strict=True):
        heapq.heappush(present, newcomer)
        while present and now < next_arrival:
            served = present[0]
            end = min(now + work_left[served], next_arrival)
            squares[served] += end**2 - now**2
            work_left[served] -= end - now
            now = end
            if work_left[served] == 0:
                heapq.heappop(present)
    return [Fraction(square, 2 * visit.work * speed) for square, visit in zip(squares, visits, strict=True)]


def queue(shop: Shop, certificate: Json) -> int:
    """The mean busy time relaxation (Goemans), on one machine as fast as all the pools together.

    A job ends at least half its work and its tail after the mean moment of that work. From the later of its
    due date and its soonest end, its cost rises at least by its slope. Always serving the largest slope over
    work gives the least sum of slope times mean moment.
    """
    need(shop.objective in ("weighted-completion", "weighted-tardiness"), "this kind is for sums of ends")
    routes, soonest = holds_of(shop, {})
    scale = whole(certificate, "scale", 1)
    pools = set(wholes(certificate, "pools", None, 0, len(shop.pools) - 1))
    shares = wholes(certificate, "shares", shop.job_count, 0, scale)
    need(pools, "there are no pools")
    speed = sum(shop.pools[pool].capacity for pool in pools)
    slopes = [weight * share for weight, share in zip(shop.weight, shares, strict=True)]
    visits = [visit_of(job, route, pools) for job, route in enumerate(routes) if slopes[job]]
    visits = [visit for visit in visits if visit.work]
    visits.sort(key=lambda visit: Fraction(-slopes[visit.job], visit.work))
    rise = 0  # In 1 / (2 * speed * scale).
    for visit, mean_moment in zip(visits, mean_busy_times(visits, speed), strict=True):
        end = mean_moment + Fraction(visit.work, 2) + visit.tail
        rises_from = max(soonest[visit.job], shop.due[visit.job])
        rise += math.floor(2 * speed * slopes[visit.job] * (end - rises_from))
    return shop.value(soonest) + max(0, rounded_up(rise, 2 * speed * scale))
