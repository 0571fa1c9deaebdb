"""A shop whose schedule is one job order, as the tables that its checkers read."""

from typing import Any

import numpy as np

from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Ints
from schedcert.verify.fields import afford, require

# An operation on Python's integers counts as this many on int64.
SLOW_NUMBERS = 15
ALL_JOBS = slice(None)
# The job before the first. As an index it picks the last row of a table of set-ups.
NO_JOB = -1


class JobTable:
    """Arrays are by job, or by job and machine.

    They are int64 if `factor` times any value, plus `extra`, can be added up once for each job.
    """

    def __init__(self, shop: Workshop, objective: str, factor: int = 1, extra: int = 0) -> None:
        require(
            shop.problem == "single" or shop.operations.routing == "permutation",
            "this kind of certificate is for a permutation or a single machine",
        )
        operations = shop.operations
        goal = shop.goal(objective)
        self.job_count = shop.job_count
        self.machine_count = len(operations.pools)
        self.is_max = goal.is_max
        self.counts_jobs = goal.counts_jobs
        self.unit = goal.unit
        self.horizon = operations.horizon
        self.ceiling = goal.ceiling(operations.horizon)
        largest_sum = (factor * self.ceiling + extra) * (self.job_count + 1)
        self.kind: Any = np.int64 if largest_sum < 2**59 else object

        self.times = operations.time.astype(self.kind).reshape(self.job_count, self.machine_count)
        self.release = operations.release.astype(self.kind)
        self.weights = goal.weights.astype(self.kind)
        # Every job of a left-shifted order ends by the horizon, so one of weight 0 is due then, and none
        # later.
        self.due = np.minimum(goal.due.astype(self.kind), self.horizon)
        self.due[self.weights == 0] = self.horizon

        # By machine, and then by the job before and the job after.
        self.setups: dict[int, Ints] = {}
        self.first_setups = np.zeros_like(self.times)
        self.least_setups = np.zeros_like(self.times)
        for machine, pool in enumerate(operations.pools):
            if pool.setups is not None and pool.first_setups is not None:
                self.setups[machine] = np.vstack([pool.setups, pool.first_setups]).astype(self.kind)
                self.first_setups[:, machine] = pool.first_setups
                # No job follows itself, so the diagonal must not count as a job's least set-up.
                between = self.setups[machine][:NO_JOB]
                np.fill_diagonal(between, 0)
                self.least_setups[:, machine] = (between + np.diag(between.max(axis=0))).min(axis=0)

        # The least time for which a job that is not the first holds a machine, and its work after that.
        self.loads = self.times + self.least_setups
        self.tails = sums_from(self.times) - self.times
        self.soonest = self.release + self.times.sum(axis=1)

    def cost(self, job: Any, end: Ints) -> Ints:
        tardiness = np.maximum(end - self.due[job], 0)
        return (np.minimum(tardiness, 1) if self.counts_jobs else tardiness) * self.weights[job]

    def afford(self, work: int, most: int) -> None:
        afford(work * (SLOW_NUMBERS if self.kind is object else 1), most)


def sums_from(table: Ints) -> Ints:
    """In each row, the sum from each column to the last."""
    return np.cumsum(table[:, ::-1], axis=1)[:, ::-1]
