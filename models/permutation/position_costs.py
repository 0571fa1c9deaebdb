"""What a `positions` certificate charges a job at each position, and the bound that follows.

A job ends no sooner than any path through the cells before it is long, so nor sooner than their mean under a
flow. Its cost lies above a line in that end. The sum is a cost for each job at each position, and an order
pays each job's price once.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schedcert.engine.permutation.flow_line import FlowLine
from schedcert.instances.bound import Certificate
from schedcert.numeric.numbers import Int64s, Ints

SCALE = 2**16


def least_weight(line: FlowLine) -> Ints:
    return line.weights.min(where=line.weights > 0, initial=line.weights.max())


def pivots(line: FlowLine) -> tuple[Ints, Ints]:
    """By position and job: the end at which the line touches the job's cost, and the cost there."""
    jobs = line.job_count
    ends = np.tile(line.due, (jobs, 1))
    if line.is_max:
        return ends, 0 * ends
    loads, alone = line.times + line.least_setups, line.release + line.times.sum(axis=1)
    starts = np.maximum(alone[:, None] - line.tails - line.times, line.widened(line.setups[-1]))
    shortest = np.sort(loads, axis=0)
    free = (starts - line.least_setups).min(axis=0) + shortest.cumsum(axis=0) - shortest
    ends = np.maximum(ends, alone)
    for before, rest in zip(free.T, (loads + line.tails).T, strict=True):
        ends = np.maximum(ends, before[:, None] + rest)
    return ends, line.costs(np.arange(jobs), ends)


@dataclass(frozen=True, eq=False)
class PositionPrices:
    """A `Guide`. Over `SCALE`: the flow from each position's end and along each machine into it, and each
    job's price in steps of 2 ** `shift`. Only the certificate allows for numbers beyond int64."""

    line: FlowLine
    ends: Int64s
    along: Int64s
    steps: Int64s
    shift: int
    pairs: bool
    scale = SCALE

    @cached_property
    def prices(self) -> Int64s:
        return self.steps << self.shift

    def certificate(self) -> Certificate:
        fields = {"ends": self.ends, "along": self.along.ravel(), "prices": self.steps, "shift": self.shift}
        return {"kind": "positions", "scale": SCALE, "pairs": int(self.pairs), **fields}

    def rest(self, placed: int, job: int, fronts: Ints) -> Ints:
        if placed == len(self.along):
            return 0 * fronts[0]
        flow = self.along[placed] * least_weight(self.line)
        return np.einsum("m,mp->p", flow, fronts) + self._ahead[placed, job]

    @cached_property
    def _ahead(self) -> Ints:
        """By position and the job before it: the least cost of the rest, less its jobs' prices."""
        line, jobs, weight = self.line, self.line.job_count, least_weight(self.line)
        along = np.vstack([self.along, 0 * self.along[:1]])
        down = self.ends[:, None] + np.cumsum((along[1:] - along[:-1])[:, ::-1], axis=1)[:, ::-1]
        touching, cost_there = pivots(line)
        lengths = (down + self.along) @ line.times.T + np.outer(down[:, 0], line.release)
        costs = weight * (lengths - self.ends[:, None] * touching) + SCALE * cost_there
        costs -= self.prices
        ahead = np.zeros((jobs + 1, jobs), dtype=np.int64)
        for position in range(jobs - 1, 0, -1):
            here = costs[position] + ahead[position + 1]
            if self.pairs:
                steps = here + weight * (line.setups[:-1] @ along[position, line.changing])
                np.fill_diagonal(steps, steps.max())
                ahead[position] = steps.min(axis=1)
            else:
                ahead[position] = (here + weight * (line.least_setups @ along[position])).min()
        return ahead
