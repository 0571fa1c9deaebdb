"""The proof of a single machine's weighted tardiness by suffixes: the sets of jobs that run last."""

import numpy as np

from schedcert.plain.basics import Array, Forecast, Json, need, whole, wholes
from schedcert.plain.shop import Shop
from schedcert.plain.single import RoundedJob, on_grids, single_times


class SuffixSearch:
    """Time has a price that falls in steps, from knot to knot. Costs are multiplied by the scale."""

    def __init__(
        self, jobs: list[RoundedJob], scale: int, knots: list[int], prices: list[int], ceiling: int
    ) -> None:
        # `last_jobs` relies on this order.
        jobs = sorted(jobs, key=lambda job: (-job.time, job.weight, -job.tardy_after))
        self.jobs = np.arange(len(jobs))
        self.times = np.array([job.time for job in jobs], dtype=np.int64)
        self.due = np.array([job.tardy_after for job in jobs], dtype=np.int64)
        self.weight = np.array([scale * job.weight for job in jobs], dtype=np.int64)
        self.knots = np.array(knots, dtype=np.int64)
        self.prices = np.array(prices, dtype=np.int64)
        self.paid_until_knot = np.append(0, np.cumsum(self.prices * np.diff(self.knots)))
        self.least_payments = self.find_least_payments(ceiling)

    def step_of(self, moment: Array) -> Array:
        return np.searchsorted(self.knots[1:], moment)

    def paid_until(self, moment: Array) -> Array:
        step = self.step_of(moment)
        return self.paid_until_knot[step] + self.prices[step] * (moment - self.knots[step])

    def find_least_payments(self, ceiling: int) -> Array:
        """By step and job, the least of its cost plus the price of its run, if it ends by the step's end. At
        the least it starts or ends at a knot, or ends at its due date."""
        at_knots = np.tile(self.knots[:, None], len(self.jobs))
        ends = np.clip(np.vstack([at_knots + self.times, at_knots, self.due]), self.times, self.knots[-1])
        price_of_run = self.paid_until(ends) - self.paid_until(ends - self.times)
        paid = self.weight * np.maximum(ends - self.due, 0) + price_of_run
        least = np.full((len(self.prices), len(self.jobs)), ceiling)
        np.minimum.at(least, (self.step_of(ends), self.jobs), paid)
        return np.minimum.accumulate(least)

    def last_jobs(self, left: Array, end: Array) -> tuple[Array, Array]:
        """For each set of jobs (a row), those to try last, as rows and jobs. These are Emmons's rules.

        If a job is on time there, it delays no other by going last. Otherwise a job need not go last if an
        earlier one, which is no shorter, has no more weight and no more cost there. Swapping the two delays
        no job between them, and the earlier one loses no more than the other gains.
        """
        is_on_time = left & (self.due >= end[:, None])
        has_one_on_time = is_on_time.any(axis=1)
        last_on_time = len(self.jobs) - 1 - is_on_time[has_one_on_time, ::-1].argmax(axis=1)
        all_rows = [np.flatnonzero(has_one_on_time)]
        all_jobs = [last_on_time]

        cost = self.weight * (end[:, None] - self.due)
        rows = np.flatnonzero(~has_one_on_time)
        untried = left[rows]
        while (goes_on := untried.any(axis=1)).any():
            rows = rows[goes_on]
            untried = untried[goes_on]
            first = untried.argmax(axis=1)
            all_rows.append(rows)
            all_jobs.append(first)
            untried &= (self.weight < self.weight[first, None]) | (cost[rows] < cost[rows, first][:, None])
        return np.concatenate(all_rows), np.concatenate(all_jobs)

    def longer(self, sets: Array, costs: Array, limit: int) -> tuple[Array, Array]:
        """Put one more job before each suffix that may still cost no more than the limit.

        A suffix is given by the set of the other jobs, as packed bits. Those together pay for all time up to
        their end, and each pays at least its least.
        """
        left = np.unpackbits(sets, axis=1, count=len(self.jobs)) > 0
        end = left @ self.times
        rest = (self.least_payments[self.step_of(end)] * left).sum(axis=1) - self.paid_until(end)
        is_hopeful = costs + np.maximum(rest, 0) <= limit
        left = left[is_hopeful]
        end = end[is_hopeful]
        rows, jobs = self.last_jobs(left, end)
        new_left = left[rows] & (self.jobs != jobs[:, None])
        new_costs = costs[is_hopeful][rows] + self.weight[jobs] * np.maximum(end[rows] - self.due[jobs], 0)
        return np.packbits(new_left, axis=1), new_costs


def cheapest_of_each_set(sets: Array, costs: Array) -> tuple[Array, Array]:
    order = np.lexsort((costs, *sets.T))
    sets = sets[order]
    is_first = np.ones(len(sets), dtype=bool)
    is_first[1:] = (sets[1:] != sets[:-1]).any(axis=1)
    return sets[is_first], costs[order][is_first]


def suffixes(shop: Shop, certificate: Json) -> int:
    """Dynamic programming over sets of jobs (Held and Karp), cut short by a Lagrangian bound.

    Build orders from the end, and keep the cheapest suffix for each set of jobs. Drop one once its cost, plus
    the least that the other jobs must cost, reaches the bound.
    """
    single_times(shop, "weighted-tardiness")
    jobs, worth = on_grids(shop, certificate)
    bound = whole(certificate, "bound")
    scale = whole(certificate, "scale", 1)
    horizon = sum(job.time for job in jobs)
    dearest = scale * (sum(job.weight for job in jobs) + 1)
    knots = [0, *wholes(certificate, "knots", None), horizon]
    prices = wholes(certificate, "prices", len(knots) - 1, 0, dearest)
    need(
        knots == sorted(set(knots)) and prices == sorted(prices, reverse=True),
        "the knots must rise, and no price",
    )
    ceiling = dearest * (horizon + max(abs(job.tardy_after) for job in jobs))
    need(max(ceiling, scale * bound) <= 2**60, "the numbers are too large")

    search = SuffixSearch(jobs, scale, knots, prices, ceiling)
    limit = scale * (bound - 1)
    sets = np.packbits(np.ones((1, len(jobs)), bool), axis=1)
    costs = np.zeros(1, np.int64)
    at_once = 1 + 10**5 // len(jobs)
    for _ in jobs:
        if len(sets) == 0:
            break
        Forecast.add(5e-8 * len(jobs) * len(sets), is_all=False)
        batches = [slice(first, first + at_once) for first in range(0, len(sets), at_once)]
        found = [search.longer(sets[each], costs[each], limit) for each in batches]
        new_sets, new_costs = zip(*found, strict=True)
        sets, costs = cheapest_of_each_set(np.vstack(new_sets), np.concatenate(new_costs))
    need((costs > limit).all(), "some order costs less than the bound")
    return bound * worth
