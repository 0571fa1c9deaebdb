"""What a `positions` certificate charges a job at each position, and the bound that follows.

This is a Lagrangian relaxation of Wilson's positional model of the flow shop. A *cell* is a position and a
machine, and a *link* leads into it from the position before, some *span* of machines back. A job ends no
sooner than any path through the cells before it is long, so nor sooner than their mean under a flow. Its cost
lies above a line in that end. The sum is a cost for each job at each position. A job's *price* is the
multiplier of the rule that it takes exactly one position.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from schedcert.engine.permutation.flow_line import FlowLine
from schedcert.instances.bound import Certificate
from schedcert.numeric.numbers import Int64s, Ints

SCALE = 2**16


def least_weight(line: FlowLine) -> Ints:
    return line.weights.min(where=line.weights > 0, initial=line.weights.max())


class Tangents(NamedTuple):
    """By position and job: the end at which the line touches the job's cost, and the cost there."""

    ends: Ints
    costs: Ints


def tangents(line: FlowLine) -> Tangents:
    """A line touches at the due date, or at the earliest end in that position if that is later."""
    jobs = line.job_count
    ends = np.tile(line.due, (jobs, 1))
    if line.is_max:
        return Tangents(ends, np.zeros_like(ends))
    loads = line.times + line.least_setups
    alone = line.release + line.times.sum(axis=1)
    starts = np.maximum(alone[:, None] - line.tails - line.times, line.widened(line.setups[-1]))
    shortest = np.sort(loads, axis=0)
    # By position and machine, the earliest moment at which the jobs before it can be done.
    free = (starts - line.least_setups).min(axis=0) + shortest.cumsum(axis=0) - shortest
    ends = np.maximum(ends, alone)
    for before, rest in zip(free.T, (loads + line.tails).T, strict=True):
        ends = np.maximum(ends, before[:, None] + rest)
    return Tangents(ends, line.costs(np.arange(jobs), ends))


def link_lengths(line: FlowLine, spans: int) -> Ints:
    """By the job before, the job, the span and the machine: the least time from the end of the first, so many
    machines back, to the start of the second. The last row is for the first job."""
    setups = line.widened(line.setups)
    jobs, machines = line.times.shape
    lengths = np.zeros((jobs + 1, jobs, spans, machines), dtype=line.times.dtype)
    lengths[:, :, 0] = setups
    done = np.vstack([line.times, 0 * line.times[:1]]).cumsum(axis=1)[:, None]
    for span in range(1, spans):
        first_leads = done[:, :, span:] - done[:, :, :-span] + setups[:, :, span:]
        second_leads = (lengths[:, :, span - 1] + line.times)[:, :, span - 1 : -1]
        lengths[:, :, span, span:] = np.maximum(first_leads, second_leads)
    return lengths


@dataclass(frozen=True, eq=False)
class PositionPrices:
    """A `Guide`. Over `SCALE`: the flow from each position's end and along each link into it, and each
    job's price in steps of 2 ** `shift`. Only the certificate allows for numbers beyond int64."""

    line: FlowLine
    ends: Int64s
    along: Int64s
    price_steps: Int64s
    shift: int
    spans: int
    scale = SCALE

    @cached_property
    def prices(self) -> Int64s:
        return self.price_steps << self.shift

    def certificate(self) -> Certificate:
        fields = {
            "ends": self.ends,
            "along": self.along.ravel(),
            "prices": self.price_steps,
            "shift": self.shift,
        }
        return {"kind": "positions", "scale": SCALE, "spans": self.spans, **fields}

    @cached_property
    def _leaving(self) -> Int64s:
        """By position and machine, the flow to the cell before it."""
        flow = np.zeros((len(self.along) + 1, self.line.machine_count), dtype=np.int64)
        for span in range(self.along.shape[1]):
            flow[:-1, : flow.shape[1] - span] += self.along[:, span, span:]
        return flow

    def rest(self, placed: int, job: int, fronts: Ints) -> Ints:
        flow = self._leaving[placed] * least_weight(self.line)
        return np.einsum("m,mp->p", flow, fronts) + self._ahead[placed, job]

    @cached_property
    def _ahead(self) -> Ints:
        """By position and the job before it: the least cost of the rest, less its jobs' prices."""
        line = self.line
        jobs = self.line.job_count
        weight = least_weight(self.line)
        linked = self.along.sum(axis=1)
        touching, cost_there = tangents(line)
        # By position and machine, the flow that comes from the machine before.
        down = self.ends[:, None] + np.cumsum((self._leaving[1:] - linked)[:, ::-1], axis=1)[:, ::-1]
        lengths = (down + linked) @ line.times.T + np.outer(down[:, 0], line.release)
        costs = weight * (lengths - self.ends[:, None] * touching) + SCALE * cost_there - self.prices
        links = link_lengths(line, self.spans)[:-1].reshape(jobs, jobs, -1) if self.spans else None
        ahead = np.zeros((jobs + 1, jobs), dtype=np.int64)
        for position in range(jobs - 1, 0, -1):
            here = costs[position] + ahead[position + 1]
            flow = weight * self.along[position].ravel()
            if links is None:
                ahead[position] = (here + line.least_setups @ flow).min()
            else:
                costs_after = here + links @ flow
                np.fill_diagonal(costs_after, costs_after.max())
                ahead[position] = costs_after.min(axis=1)
        return ahead
