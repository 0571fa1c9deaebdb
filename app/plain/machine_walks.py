"""The bound from a price on each job and the best walk of each machine, for parallel machines."""

import math

import numpy as np

from schedcert.plain.basics import Array, Forecast, Json, need, number, rounded_up, whole, wholes
from schedcert.plain.shop import NO_JOB, REGULAR, Shop

MAX_JOB_PRICE = 10**9
# So far below 0 that no gains can make up for it.
UNREACHED = -(2**62)


def most_gained(gains: Array, opening: Array, soonest: Array, steps: Array) -> int:
    """Over all walks. `gains` is by cell and job, and `steps` by a job and the next.

    A job ends in its `soonest` cell or later, and as the first in its `opening` cell or later.
    """
    cell_count, job_count = gains.shape
    jobs = np.arange(job_count)
    # The best walk so far by its last two jobs. Where the two are the same, the walk is that job alone.
    by_pair = np.full((job_count, job_count), UNREACHED)
    # By cell and last job: the best walk, its job before, and the best walk with another job before. A last
    # row stands for the time before the first cell.
    best = np.full((cell_count + 1, job_count), UNREACHED)
    second = best.copy()
    job_before = np.zeros_like(best)
    for cell in range(cell_count):
        earlier = np.maximum(cell - steps, -1) * job_count + jobs[:, None]
        would_return = job_before.take(earlier) == jobs
        so_far = np.where(would_return, second.take(earlier), best.take(earlier))
        so_far[jobs, jobs] = np.where(cell >= opening, 0, UNREACHED)
        so_far[:, cell < soonest] = UNREACHED
        by_pair = np.maximum(by_pair, so_far + gains[cell])
        job_before[cell] = by_pair.argmax(axis=0)
        best[cell] = by_pair[job_before[cell], jobs]
        others = by_pair.copy()
        others[job_before[cell], jobs] = UNREACHED
        second[cell] = others.max(axis=0)
    return max(0, int(by_pair.max()))


def machine_walks(shop: Shop, certificate: Json) -> int:
    """The Lagrangian relaxation of "each job is done once", over walks with no cycle of two jobs.

    A job gains its price less the charge for its end, if that is above 0. What a machine does in a schedule
    is a walk. So the charges add up to at least the prices, less the best walk of each machine.
    """
    need(shop.objective in REGULAR, "this kind says nothing of this objective")
    need(max(len(route) for route in shop.routes) == 1, "this kind is for jobs of one operation")
    grid = whole(certificate, "grid", 1)
    cells = whole(certificate, "cells", 1, 10**6)
    given_prices = wholes(certificate, "prices", len(shop.operations), 0, MAX_JOB_PRICE)
    origin = min(shop.release[operation.job] for operation in shop.operations)
    target = whole(certificate, "horizon") if shop.is_max else 0
    scale = 1 if shop.is_max else number(certificate["scale"])
    need(scale > 0, "'scale' must be above 0")
    Forecast.add(1e-6 * cells * len(shop.operations))

    def charge(job: int, cell: int) -> int:
        """An end that passes the target is charged so much that the job gains nothing."""
        cost = shop.cost(job, origin + cell * grid)
        if shop.is_max:
            return MAX_JOB_PRICE if cost > target else 0
        return math.floor(scale * max(0, cost - shop.cost(job, shop.release[job])))

    # A job that ends after the last cell is on no walk, so it must gain nothing there.
    prices = {}
    gains = {}
    for operation, given in zip(shop.operations, given_prices, strict=True):
        job = operation.job
        prices[job] = min(given, charge(job, cells))
        gains[job] = [max(0, prices[job] - charge(job, cell)) for cell in range(cells)]

    def best_walk(pool: int, times: dict[int, int]) -> int:
        """`times` has the jobs that the pool can do."""
        Forecast.add((cells + len(times)) * (3e-5 + 2e-8 * len(times) ** 2))

        def in_cells(time: int) -> int:
            """What is cut off here lies beyond the last cell in any case."""
            return min(time // grid, cells + len(times))

        def end_cell(job: int, ready: int) -> int:
            return in_cells(max(ready, shop.release[job]) + times[job] - origin)

        soonest = np.array([end_cell(job, 0) for job in times])
        opening = np.array([end_cell(job, shop.setup(pool, NO_JOB, job)) for job in times])
        steps = np.array(
            [[in_cells(shop.setup(pool, before, job) + times[job]) for job in times] for before in times]
        )
        np.fill_diagonal(steps, 1)
        # Every step takes a cell or more. Each job that this may hold back gives the machine a cell to spare.
        spare = int((steps == 0).any(axis=0).sum())
        by_job = [gains[job][:1] * spare + gains[job] for job in times]
        return most_gained(np.array(by_job, dtype=np.int64).T, opening, soonest, np.maximum(steps, 1))

    excess = sum(prices.values())
    known = {}
    for pool, (station, _, capacity) in enumerate(shop.pools):
        times = {each.job: each.times[pool] for each in shop.operations if pool in each.times}
        likeness = (station, *times.items())
        if likeness not in known:
            known[likeness] = best_walk(pool, times) if times else 0
        excess -= capacity * known[likeness]
    if shop.is_max:
        return target + 1 if excess > 0 else 0
    return shop.value(shop.release) + max(0, rounded_up(excess, scale))
