"""When, and for how long, each operation holds its machine. This is for any shop and REGULAR objective."""

import math
from typing import NamedTuple

from schedcert.plain.basics import Forecast, Json, need, wholes
from schedcert.plain.shop import NO_JOB, REGULAR, Shop


class Choice(NamedTuple):
    """An operation on a pool. It starts at `head` or later, and at least `tail` of its job's work follows. It
    holds its machine from `lead` before its start to `trail` after its end."""

    pool: int
    time: int
    head: int
    tail: int
    lead: int
    trail: int

    @property
    def hold(self) -> int:
        return self.lead + self.time + self.trail

    @property
    def soonest_job_end(self) -> int:
        return self.head + self.time + self.tail


class SetupShare(NamedTuple):
    """An operation's lead and trail at a station, and the earliest start that the set-ups allow there."""

    lead: int = 0
    trail: int = 0
    ready: int = 0


def shared_setups(shop: Shop, station: int, given_trails: list[int]) -> dict[int, SetupShare]:
    """By operation. The certificate chooses the trails, and a lead is what is then left of the least set-up
    into the job. So no set-up is less than one neighbour's trail plus the other's lead, and holds never
    overlap, even without the triangle inequality."""
    setups = shop.setups[station]
    # By each operation that may come to the station.
    jobs = {}
    least_times = {}
    for number, operation in enumerate(shop.operations):
        times = [time for pool, time in operation.times.items() if shop.pools[pool].station == station]
        if times:
            jobs[number] = operation.job
            least_times[number] = min(times)
    if not jobs:
        return {}
    Forecast.add(2e-7 * len(jobs) ** 2)
    trails = {number: given_trails[number] if len(jobs) > 1 else 0 for number in jobs}
    longest_trail: dict[int, int] = {}
    for number, job in jobs.items():
        longest_trail[job] = max(longest_trail.get(job, trails[number]), trails[number])
    first_free = min(setups[NO_JOB][job] + least_times[each] + trails[each] for each, job in jobs.items())
    shares = {}
    for number, job in jobs.items():
        jobs_before = [before for other, before in jobs.items() if other != number]
        lead = min([setups[before][job] - longest_trail[before] for before in jobs_before], default=0)
        # It is the first on its machine, or its hold begins after that of the first.
        ready = min(setups[NO_JOB][job], first_free + lead)
        shares[number] = SetupShare(lead, trails[number], ready)
    return shares


class Holds(NamedTuple):
    # By job and operation, its choices.
    routes: list[list[list[Choice]]]
    # By job, its earliest end.
    soonest: list[int]


def holds_of(shop: Shop, certificate: Json) -> Holds:
    need(shop.objective in REGULAR, "this kind says nothing of this objective")
    count = len(shop.operations)
    trails = wholes(certificate, "trails", count, -math.inf) if "trails" in certificate else [0] * count
    shares = {station: shared_setups(shop, station, trails) for station in shop.setups}
    routes: list[list[list[Choice]]] = [[] for _ in range(shop.job_count)]
    work = [sum(operation.least for operation in route) for route in shop.routes]
    soonest = [release + length for release, length in zip(shop.release, work, strict=True)]
    done = [0] * shop.job_count
    for number, operation in enumerate(shop.operations):
        job = operation.job
        head = shop.release[job]
        tail = 0
        if shop.routing != "open":
            head += done[job]
            done[job] += operation.least
            tail = work[job] - done[job]
        choices = []
        for pool, time in operation.times.items():
            station = shop.pools[pool].station
            share = shares[station][number] if station in shares else SetupShare()
            choice = Choice(pool, time, max(head, share.ready), tail, share.lead, share.trail)
            need(choice.hold >= 0, "a hold has a negative length")
            choices.append(choice)
        routes[job].append(choices)
        soonest[job] = max(soonest[job], min(choice.soonest_job_end for choice in choices))
    return Holds(routes, soonest)
