"""The `positions` certificate: a flow through positions and machines, and a price for each job."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Ints
from schedcert.verify.fields import integer, integers, require
from schedcert.verify.permutation.job_table import JobTable

MAX_WORK, MAX_CELLS, MAX_JOBS = 10**10, 10**8, 3000


def _earliest_ends(table: JobTable) -> Ints:
    """By position and job: on each machine, a first job must start and the jobs before must pass."""
    ends = np.tile(table.alone, (table.jobs, 1))
    for machine in range(table.machines):
        load, tail = table.loads[:, machine], table.tails[:, machine]
        start = np.maximum(table.alone - tail - table.times[:, machine], table.first_setups[:, machine])
        before = np.cumsum(np.append(0, np.sort(load)[:-1])) + (start - table.least_setups[:, machine]).min()
        ends = np.maximum(ends, np.add.outer(before, load + tail))
    return ends


def _link_lengths(table: JobTable, spans: int) -> dict[tuple[int, int], Ints]:
    """By span and machine, from the job before (or none, in the last row) to the job: the longest chain of
    operations and set-ups between the one's end, so many machines back, and the other's start."""
    before = np.vstack([table.times, np.zeros_like(table.times[0])])
    no_setups, lengths = np.zeros((table.jobs + 1, table.jobs), dtype=table.kind), {}
    for origin in range(table.machines):
        longest, passed = table.setups.get(origin, no_setups), 0 * before[:, :1]
        lengths[0, origin] = longest
        for machine in range(origin + 1, min(origin + spans, table.machines)):
            passed = passed + before[:, machine, None]
            longest = np.maximum(longest + table.times[:, machine - 1], passed + table.setups.get(machine, 0))
            lengths[machine - origin, machine] = longest
    return lengths


class Positions:
    """A walk takes a job at each position. It may repeat jobs, but with `spans` none right after itself."""

    def __init__(self, shop: Workshop, objective: str, certificate: Any) -> None:
        jobs, self.scale = shop.job_count, integer(certificate, "scale", 1, 2**30)
        require(jobs <= MAX_JOBS, f"this kind of certificate is for up to {MAX_JOBS} jobs")
        shift = integer(certificate, "shift", 0, 400)
        prices = integers(certificate, "prices", -(2**62), 2**62, jobs).astype(object) * 2**shift
        self.table = table = JobTable(shop, objective, 2 * self.scale, np.abs(prices).max())
        require(not table.counts_jobs, "this kind of certificate does not count late jobs")
        spans = integer(certificate, "spans", 0, table.machines)
        table.afford(jobs**2 * table.machines * (3 + jobs * spans), MAX_WORK)
        table.afford(jobs**2 * table.machines * spans, MAX_CELLS)
        self.prices = prices.astype(table.kind)
        ends = integers(certificate, "ends", 0, self.scale, jobs)
        require(not table.is_max or ends.sum() <= self.scale, "the ends must add up to at most the scale")
        shape = jobs, max(1, spans), table.machines
        along = integers(certificate, "along", 0, jobs * self.scale, math.prod(shape)).reshape(shape)
        arriving = np.zeros((jobs + 1, table.machines), dtype=np.int64)
        for span in range(shape[1]):
            require(not along[:, span, :span].any(), "a link must begin at a machine")
            arriving[:-1] += np.roll(along[:, span], -span, axis=1)
        # What leaves each cell for the machine before, or from the first machine for the release date.
        down = ends[:, None] + np.cumsum((arriving[1:] - along.sum(axis=1))[:, ::-1], axis=1)[:, ::-1]
        require((down >= 0).all(), "more flows out of a cell than into it")
        weight = min((each for each in table.weights.tolist() if each), default=0)
        ends, down, along, self._arriving = (
            each.astype(table.kind) * weight for each in (ends, down, along, arriving)
        )
        pivots = np.maximum(_earliest_ends(table), table.due) if not table.is_max else table.due
        costs = (down + along.sum(axis=1)) @ table.times.T + np.outer(down[:, 0], table.release)
        costs += self.scale * table.cost(slice(None), pivots) - ends[:, None] * pivots - self.prices
        self._lengths = _link_lengths(table, spans) if spans else None
        self.ahead = np.zeros((jobs + 1, jobs), dtype=table.kind)
        for position in reversed(range(jobs)):
            onward = costs[position] + self.ahead[position + 1]
            self.ahead[position] = self._cheapest(onward, along[position], is_first=not position)

    def rest(self, placed: int, job: int, free_at: Ints) -> Ints:
        """`scale` times the cost of the jobs after this one is at least this, plus their `prices`."""
        return sum(map(np.multiply, free_at, self._arriving[placed]), self.ahead[placed, job])

    def _cheapest(self, onward: Ints, flow: Ints, is_first: bool) -> Any:
        """For each job before."""
        table = self.table
        if self._lengths is None:
            return (onward + (table.first_setups if is_first else table.least_setups) @ flow[0]).min()
        steps = np.tile(onward, (table.jobs + 1, 1))
        for link, lengths in self._lengths.items():
            if flow[link]:
                steps += flow[link] * lengths
        np.fill_diagonal(steps, steps.max())
        return steps[-1].min() if is_first else steps[:-1].min(axis=1)


def positions_bound(shop: Workshop, objective: str, certificate: Any) -> Fraction:
    """An end is at least the mean length of the paths that lead to it, and a cost at least a line in the end.
    An order is one of the walks through the positions, and pays each job's price exactly once."""
    positions = Positions(shop, objective, certificate)
    total = int(positions.ahead[0, 0]) + int(positions.prices.sum())
    return max(0, -(-total // positions.scale)) * positions.table.unit
