"""A permutation or a single machine, whose schedule is one job order."""

import numpy as np

from schedcert.plain.basics import Array, need, type_for
from schedcert.plain.shop import NO_JOB, REGULAR, Shop, least_times

ALL_JOBS = slice(None)


class Line:
    """The shop as arrays, by job or by job and machine.

    It is also a guide, which bounds what the jobs after a prefix cost: see `rest`. This one knows nothing of
    them. A sum of charges may have `repeats` of them for each job.
    """

    def __init__(self, shop: Shop, scale: int = 1, prices: list[int] | None = None, repeats: int = 1) -> None:
        is_line = shop.problem == "single" or shop.routing == "permutation"
        need(is_line and shop.objective in REGULAR, "this kind is for one job order")
        self.shop = shop
        self.job_count = shop.job_count
        self.machine_count = len(shop.pools)
        self.scale = scale
        # Above every time, cost and value.
        self.ceiling = (shop.horizon + max(map(abs, shop.due)) + 1) * (sum(shop.weight) + 1)
        prices = prices or [0] * shop.job_count
        largest_charge = 2 * scale * self.ceiling + max(map(abs, prices))
        self.kind = type_for(repeats * (shop.job_count + 1) * largest_charge)
        # How a job's cost joins that of the others.
        self.join = np.maximum if shop.is_max else np.add

        self.prices = np.array(prices, self.kind)
        self.release = np.array(shop.release, self.kind)
        self.weight = np.array(shop.weight, self.kind)
        # No job ends after the horizon, so one of weight 0 may be due then.
        self.due = np.minimum(np.array(shop.due, self.kind), shop.horizon)
        self.due[self.weight == 0] = shop.horizon
        self.times = np.array(least_times(shop), self.kind)
        self.setups = {machine: np.array(table, self.kind) for machine, table in shop.setups.items()}
        self.first_setup = np.zeros_like(self.times)
        self.least_setup = np.zeros_like(self.times)
        jobs = range(self.job_count)
        for machine, table in shop.setups.items():
            self.first_setup[:, machine] = table[NO_JOB]
            for job in jobs:
                into_job = (table[before][job] for before in jobs if before != job)
                self.least_setup[job, machine] = min(into_job, default=0)
        # A job that is not the first takes at least its load on a machine, and then its tail.
        self.load = self.times + self.least_setup
        self.tail = self.times.sum(axis=1)[:, None] - self.times.cumsum(axis=1)
        self.soonest = self.release + self.times.sum(axis=1)

    def cost(self, job: Array, end: Array) -> Array:
        tardiness = np.maximum(end - self.due[job], 0)
        return self.weight[job] * (np.minimum(tardiness, 1) if self.shop.counts_jobs else tardiness)

    def rest(self, placed: int, job: int, free_at: Array) -> Array:
        """After a prefix that ends with this job and frees the machines then (a row for each prefix), `scale`
        times the cost of the other jobs is at least this plus their prices."""
        return 0
