"""The proof for one job order by its prefixes."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from schedcert.plain.basics import Array, Forecast, Json, entry, need, whole
from schedcert.plain.line import Line
from schedcert.plain.shop import NO_JOB, Shop
from schedcert.plain.walks import GUIDES

# How many prefixes of one group are tried as better than the others.
LEADERS = 12
PREFIXES_AT_ONCE = 5000


class Prefixes(NamedTuple):
    """Each array has a row for each prefix."""

    # By job, whether it is still to come.
    left: Array
    last_job: Array
    cost: Array
    # By machine.
    free_at: Array

    def only(self, rows: Array) -> "Prefixes":
        return Prefixes(*(column[rows] for column in self))


def extended(line: Line, shorter: Prefixes, placed: int, value: int) -> Prefixes:
    """Add each job to each prefix that lacks it. Keep those that the guide leaves below the value."""
    prices_left = shorter.left @ line.prices
    by_job = []
    for job in range(line.job_count):
        rows = np.flatnonzero(shorter.left[:, job])
        free_at = shorter.free_at[rows]
        end = line.release[job]
        for machine in range(line.machine_count):
            setup = line.setups[machine][shorter.last_job[rows], job] if machine in line.setups else 0
            end = np.maximum(free_at[:, machine] + setup, end) + line.times[job, machine]
            free_at[:, machine] = end
        cost = line.join(shorter.cost[rows], line.cost(job, end))
        rest = line.rest(placed, job, free_at) + prices_left[rows] - line.prices[job]
        allowed = value - 1 if line.shop.is_max else value - 1 - cost
        is_kept = (cost < value) & (rest <= line.scale * allowed)
        left = shorter.left[rows[is_kept]]
        left[:, job] = False
        by_job.append(Prefixes(left, np.full(len(left), job), cost[is_kept], free_at[is_kept]))
    return Prefixes(*(np.concatenate(columns) for columns in zip(*by_job, strict=True)))


def undominated(line: Line, candidates: Prefixes) -> Array:
    """The rows that are left once those are dropped that another beats with every ending.

    Prefixes are compared within a group that has the same jobs left and, with set-ups, the same last job.
    Delaying the machines by some time delays no job by more than that.
    """
    shop = line.shop
    free_at = candidates.free_at
    weight_left = candidates.left @ line.weight
    # Under a maximum, all that matters of a cost so far is that it is below the value.
    cost = np.zeros_like(candidates.cost) if shop.is_max else candidates.cost
    sets = candidates.left @ (1 << np.arange(line.job_count))
    last_job = candidates.last_job if shop.setups else np.zeros_like(candidates.last_job)
    # Any order within a group is sound. The most promising come first, and lead in turn.
    promise = line.machine_count * cost + np.maximum(weight_left, 1) * free_at.sum(axis=1)
    waiting = np.lexsort((promise, sets, last_job))
    kept = []
    for _ in range(LEADERS):
        leads = (np.diff(sets[waiting], prepend=-1) != 0) | (np.diff(last_job[waiting], prepend=-1) != 0)
        kept.append(waiting[leads])
        group = leads.cumsum() - 1
        leader = waiting[leads][group[~leads]]
        waiting = waiting[~leads]
        delay = (free_at[leader] - free_at[waiting]).max(axis=1, initial=0)
        is_beaten = cost[leader] + delay * weight_left[waiting] <= cost[waiting]
        if shop.is_max or shop.counts_jobs:
            is_beaten &= delay == 0
        waiting = waiting[~is_beaten]
    return np.concatenate([*kept, waiting])


def machine_order(line: Line, machine: int) -> Array:
    """On one machine, Jackson's order has the least largest lateness, and Smith's the least weighted sum."""
    if line.shop.is_max:
        return np.argsort(line.due - line.tail[:, machine])
    ratios = [
        Fraction(int(load), weight) if weight else line.shop.horizon + 1
        for load, weight in zip(line.load[:, machine], line.shop.weight, strict=True)
    ]
    return sorted(range(line.job_count), key=ratios.__getitem__)


def least_values(line: Line, candidates: Prefixes) -> Array:
    """For each prefix, a bound on every order that begins with it."""
    left, _, cost, free_at = candidates
    # No job that is left ends sooner than if it came next.
    best = cost
    for job in range(line.job_count):
        end = np.maximum((free_at + line.load[job] + line.tail[job]).max(axis=1), line.soonest[job])
        best = line.join(best, line.cost(job, end) * left[:, job])
    if line.shop.counts_jobs:
        return best
    # The jobs that are left must all pass each machine.
    for machine in range(line.machine_count):
        order = machine_order(line, machine)
        is_left = left[:, order]
        ends_here = free_at[:, machine, None] + (is_left * line.load[order, machine]).cumsum(axis=1)
        lateness = (ends_here + (line.tail[order, machine] - line.due[order])) * is_left
        by_machine = lateness.max(axis=1) if line.shop.is_max else cost + lateness @ line.weight[order]
        best = np.maximum(best, by_machine)
    return best


def prefixes(shop: Shop, certificate: Json) -> int:
    """Dynamic programming over sets of jobs (Held and Karp), with dominance and bounds.

    Extend every prefix by every job. Drop one only if no order that begins with it costs less than the value,
    or if another that is kept does as well. If none is left, no order costs less.
    """
    guide = certificate["guide"]
    line = Line(shop) if guide is None else entry(GUIDES, guide["kind"], "kind")(shop, guide)
    value = whole(certificate, "value", 0, line.ceiling)
    need(line.job_count <= 62, "this kind is for up to 62 jobs")
    current = Prefixes(
        left=np.ones((1, line.job_count), bool),
        last_job=np.full(1, NO_JOB),
        cost=np.zeros(1, line.kind),
        free_at=np.zeros((1, line.machine_count), line.kind),
    )
    for placed in range(1, line.job_count + 1):
        Forecast.add(
            len(current.cost) * line.job_count * (line.machine_count + 3) * 5e-8, kind=line.kind, is_all=False
        )
        current = extended(line, current, placed, value)
        rows = undominated(line, current)
        batches = np.array_split(rows, 1 + len(rows) // PREFIXES_AT_ONCE)
        hopeful = [batch[least_values(line, current.only(batch)) < value] for batch in batches]
        current = current.only(np.concatenate(hopeful))
    need(len(current.cost) == 0, "some order costs less than the value")
    return value
