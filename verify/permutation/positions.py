"""The `positions` certificate: a flow through positions and machines, and a price for each job."""

from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Ints
from schedcert.verify.fields import integer, integers, require
from schedcert.verify.permutation.job_table import JobTable

MAX_WORK, MAX_JOBS = 10**10, 3000


def _earliest_ends(table: JobTable) -> Ints:
    """By position and job: on each machine, a first job must start and the jobs before must pass."""
    ends = np.tile(table.alone, (table.jobs, 1))
    for machine in range(table.machines):
        load, tail = table.loads[:, machine], table.tails[:, machine]
        start = np.maximum(table.alone - tail - table.times[:, machine], table.first_setups[:, machine])
        before = np.cumsum(np.append(0, np.sort(load)[:-1])) + (start - table.least_setups[:, machine]).min()
        ends = np.maximum(ends, np.add.outer(before, load + tail))
    return ends


class Positions:
    """A walk takes a job at each position. It may repeat jobs, but with `pairs` none right after itself."""

    def __init__(self, shop: Workshop, objective: str, certificate: Any) -> None:
        jobs, self.scale = shop.job_count, integer(certificate, "scale", 1, 2**30)
        require(jobs <= MAX_JOBS, f"this kind of certificate is for up to {MAX_JOBS} jobs")
        shift, pairs = integer(certificate, "shift", 0, 400), integer(certificate, "pairs", 0, 1)
        prices = integers(certificate, "prices", -(2**62), 2**62, jobs).astype(object) * 2**shift
        self.table = table = JobTable(shop, objective, 2 * self.scale, np.abs(prices).max())
        require(not table.counts_jobs, "this kind of certificate does not count late jobs")
        table.afford(jobs**2 * (3 * table.machines + pairs * jobs * (len(table.setups) + 2)), MAX_WORK)
        self.prices = prices.astype(table.kind)
        ends = integers(certificate, "ends", 0, self.scale, jobs)
        require(not table.is_max or ends.sum() <= self.scale, "the ends must add up to at most the scale")
        along = integers(certificate, "along", 0, jobs * self.scale, table.times.size).reshape(jobs, -1)
        along = np.vstack([along, np.zeros_like(along[0])])
        # What leaves each cell for the machine before, or from the first machine for the release date.
        down = ends[:, None] + np.cumsum((along[1:] - along[:-1])[:, ::-1], axis=1)[:, ::-1]
        require((down >= 0).all(), "more flows out of a cell than into it")
        weight = min((each for each in table.weights.tolist() if each), default=0)
        ends, down, self.along = (each.astype(table.kind) * weight for each in (ends, down, along))
        pivots = np.maximum(_earliest_ends(table), table.due) if not table.is_max else table.due
        costs = (down + self.along[:-1]) @ table.times.T + np.outer(down[:, 0], table.release)
        costs += self.scale * table.cost(slice(None), pivots) - ends[:, None] * pivots - self.prices
        self.ahead = np.zeros((jobs + 1, jobs), dtype=table.kind)
        for position in reversed(range(jobs)):
            self.ahead[position] = self._cheapest(position, costs[position] + self.ahead[position + 1], pairs)

    def rest(self, placed: int, job: int, free_at: Ints) -> Ints:
        """`scale` times the cost of the jobs after this one is at least this, plus their `prices`."""
        return sum(map(np.multiply, free_at, self.along[placed]), self.ahead[placed, job])

    def _cheapest(self, position: int, onward: Ints, pairs: int) -> Any:
        table, flow = self.table, self.along[position]
        if not position or not pairs:
            return (onward + (table.least_setups if position else table.first_setups) @ flow).min()
        steps = np.tile(onward, (table.jobs, 1))
        for machine, setups in table.setups.items():
            if flow[machine]:
                steps += flow[machine] * setups[:-1]
        np.fill_diagonal(steps, steps.max())
        return steps.min(axis=1)


def positions_bound(shop: Workshop, objective: str, certificate: Any) -> Fraction:
    """An end is at least the mean length of the paths that lead to it, and a cost at least a line in the end.
    An order is one of the walks through the positions, and pays each job's price exactly once."""
    positions = Positions(shop, objective, certificate)
    total = int(positions.ahead[0, 0]) + int(positions.prices.sum())
    return max(0, -(-total // positions.scale)) * positions.table.unit
