"""A limit on the total set-up that no schedule can keep.

A *visit* is an operation, or in a permutation a whole job. On its machine each visit comes first, or follows
just one other. That is an assignment problem, and the certificate has prices for its dual.
"""

import math
from typing import Any, NamedTuple

from schedcert.plain.basics import Forecast, Json, listed, need, whole, wholes
from schedcert.plain.constraints import Constraints
from schedcert.plain.shop import NO_JOB, Shop


class SetupMachine(NamedTuple):
    """A machine with set-ups, or a whole permutation, of which there may be several `copies`."""

    copies: int
    # By each visit that may come here, its job.
    jobs: dict[int, int]
    tables: list[list[list[int]]]

    def setup(self, before: int, job: int) -> int:
        return sum(table[before][job] for table in self.tables)


class Decision(NamedTuple):
    """Whether the one visit is just before the other, on a machine with set-ups."""

    before: int
    after: int
    holds: bool


def visit_count(shop: Shop) -> int:
    return shop.job_count if shop.routing == "permutation" else len(shop.operations)


def setup_machines(shop: Shop) -> list[SetupMachine]:
    if shop.routing == "permutation":
        jobs = {job: job for job in range(shop.job_count)}
        return [SetupMachine(shop.factory_count, jobs, list(shop.setups.values()))]
    machines = []
    for at, pool in enumerate(shop.pools):
        if pool.station in shop.setups:
            jobs = {visit: each.job for visit, each in enumerate(shop.operations) if at in each.times}
            machines.append(SetupMachine(1, jobs, [shop.setups[pool.station]]))
    return machines


class Successions:
    """Which visit may follow which, after some decisions."""

    def __init__(self, decisions: tuple[Decision, ...]) -> None:
        self.barred = {(before, after) for before, after, holds in decisions if not holds}
        self.joined = [(before, after) for before, after, holds in decisions if holds]
        self.followed = {before for before, _ in self.joined}
        self.following = {after for _, after in self.joined}

    def allows(self, before: int | None, after: int) -> bool:
        """`before` is None for a visit that follows no other."""
        if (before, after) in self.barred:
            return False
        if before not in self.followed and after not in self.following:
            return True
        return all((first == before) == (second == after) for first, second in self.joined)


def setup_clash(shop: Shop, certificate: Json, decisions: tuple[Decision, ...] = ()) -> None:
    """Each visit pays its set-up, the price of what it follows, and that of each set that holds both.

    Nothing is followed twice, and some visit of each set follows none of the set. That limits what the prices
    add up to, and all that the visits pay beyond that is set-ups.
    """
    limit = Constraints(shop).limit_on("total-setup")
    need(limit < math.inf, "there is no limit on the set-ups")
    machines = setup_machines(shop)
    count = visit_count(shop)
    scale = whole(certificate, "scale", 1)
    leaving = wholes(certificate, "leaving", count)
    first_prices = wholes(certificate, "first", len(machines))
    paid_back = sum(leaving)
    set_prices = []
    sets_of: list[set[int]] = [set() for _ in range(count)]
    for place, each in enumerate(listed(certificate["sets"])):
        visits = set(wholes(each, "visits", None, 0, count - 1))
        need(visits, "a set is empty")
        set_prices.append(whole(each, "price"))
        paid_back += set_prices[-1] * (len(visits) - 1)
        for visit in visits:
            sets_of[visit].add(place)

    # By visit, the least that it pays. That is nothing if it can go to a machine without set-ups.
    least: list[Any] = [math.inf] * count
    successions = Successions(decisions)
    if shop.routing != "permutation":
        for visit, operation in enumerate(shop.operations):
            can_skip = any(shop.pools[pool].station not in shop.setups for pool in operation.times)
            if can_skip and successions.allows(None, visit):
                least[visit] = 0
    for machine, first_price in zip(machines, first_prices, strict=True):
        Forecast.add(2e-6 * len(machine.jobs) ** 2, is_all=False)
        paid_back += machine.copies * first_price
        for visit, job in machine.jobs.items():
            if successions.allows(None, visit):
                least[visit] = min(least[visit], scale * machine.setup(NO_JOB, job) + first_price)
            for other, job_before in machine.jobs.items():
                if other != visit and successions.allows(other, visit):
                    shared = sum(set_prices[place] for place in sets_of[other] & sets_of[visit])
                    payment = scale * machine.setup(job_before, job) + leaving[other] + shared
                    least[visit] = min(least[visit], payment)
    is_refuted = math.inf in least or sum(least) - paid_back > scale * limit
    need(is_refuted, "the prices leave the set-ups within their limit")


def setup_cases(shop: Shop, certificate: Json) -> None:
    """A pair of visits splits a case in two: the one is just before the other, or else it is not."""
    open_cases: list[tuple[Decision, ...]] = [()]
    for case in listed(certificate["cases"]):
        need(open_cases, "there are too many cases")
        decisions = open_cases.pop()
        if isinstance(case, list):
            before, after = wholes({"pair": case}, "pair", 2, 0, visit_count(shop) - 1)
            open_cases.append((*decisions, Decision(before, after, holds=False)))
            open_cases.append((*decisions, Decision(before, after, holds=True)))
        else:
            setup_clash(shop, case, decisions)
    need(not open_cases, "a case is missing")
