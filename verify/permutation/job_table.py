"""A shop whose schedule is one job order, as the tables that its checkers read."""

from typing import Any

import numpy as np

from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Ints
from schedcert.verify.fields import afford, require

# An operation on Python's integers counts as this many on int64.
SLOW_NUMBERS = 15


class JobTable:
    """Arrays are by job, or by job and machine. `setups` maps a machine to its matrix, with a last row for
    the first job. Every job of a left-shifted order ends by the horizon, so one of weight 0 is due then, and
    none later.

    All are int64 if `factor` times any value, plus `extra`, can be added up once for each job.
    """

    def __init__(self, shop: Workshop, objective: str, factor: int = 1, extra: int = 0) -> None:
        require(
            shop.problem == "single" or shop.operations.routing == "permutation",
            "this kind of certificate is for a permutation or a single machine",
        )
        operations, goal = shop.operations, shop.goal(objective)
        self.jobs, self.machines = shop.job_count, len(operations.pools)
        self.is_max, self.counts_jobs, self.unit = goal.is_max, goal.counts_jobs, goal.unit
        self.horizon, self.ceiling = operations.horizon, goal.ceiling(operations.horizon)
        self.kind: Any = np.int64 if (factor * self.ceiling + extra) * (self.jobs + 1) < 2**59 else object
        self.times = operations.time.astype(self.kind).reshape(self.jobs, self.machines)
        self.release, self.weights = operations.release.astype(self.kind), goal.weights.astype(self.kind)
        self.due = np.minimum(goal.due.astype(self.kind), self.horizon)
        self.due[self.weights == 0] = self.horizon
        self.setups: dict[int, Ints] = {}
        self.first_setups, self.least_setups = np.zeros_like(self.times), np.zeros_like(self.times)
        for machine, pool in enumerate(operations.pools):
            if pool.setups is not None and pool.first_setups is not None:
                self.setups[machine] = np.vstack([pool.setups, pool.first_setups]).astype(self.kind)
                between = self.setups[machine][:-1]
                np.fill_diagonal(between, 0)
                self.first_setups[:, machine] = pool.first_setups
                self.least_setups[:, machine] = (between + np.diag(between.max(axis=0))).min(axis=0)
        # The least time for which a job that is not the first holds a machine, and its work after that.
        self.loads = self.times + self.least_setups
        self.tails = np.cumsum(self.times[:, ::-1], axis=1)[:, ::-1] - self.times
        self.alone = self.release + self.times.sum(axis=1)

    def cost(self, job: Any, end: Ints) -> Ints:
        late = np.maximum(end - self.due[job], 0)
        return (np.minimum(late, 1) if self.counts_jobs else late) * self.weights[job]

    def afford(self, work: int, most: int) -> None:
        afford(work * (SLOW_NUMBERS if self.kind is object else 1), most)
