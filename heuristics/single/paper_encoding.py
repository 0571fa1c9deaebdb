"""Job orders as members of a population, scored exactly and all at once."""

from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.heuristics.population import Members, Scores
from schedcert.instances.schedule import Schedule
from schedcert.instances.sequencing import THREE_CRITERIA, Jobs, SingleRun

# Python ints are about so much slower than int64.
HUGE_WORK = 20


class Orders:
    """The `Encoding` whose members are job orders."""

    def __init__(self, run: SingleRun) -> None:
        self._instance, self._jobs = run.instance, Jobs.of(run.instance, run.objective)
        self.generator = np.random.default_rng(run.seed)
        self.genes = len(self._jobs)
        self.work = self.genes * (HUGE_WORK if self._jobs.p.dtype == object else 1)

    def draw(self, count: int) -> Members:
        return self.generator.permuted(np.tile(np.arange(self.genes, dtype=np.int64), (count, 1)), axis=1)

    def encode(self, schedule: Schedule) -> Members:
        return schedule.keys[0][np.argsort(schedule.start, kind="stable")]

    def scores(self, members: Members) -> Scores:
        """Under `lex` the three terms are the digits of one number."""
        jobs = self._jobs
        ends = np.empty(members.shape, dtype=jobs.p.dtype)
        for row, order, order_ends in zip(ends, members, jobs.p.take(members).cumsum(axis=1), strict=True):
            row[order] = order_ends
        total = jobs.costs(ends).sum(axis=1)
        if jobs.objective not in THREE_CRITERIA:
            return total
        ends -= jobs.d
        tardiness, earliness = (jobs.w * ends).max(axis=1, initial=0), -(jobs.h * ends).min(axis=1, initial=0)
        if jobs.objective == "composite":
            return total + tardiness + earliness
        return (total.astype(object) * jobs.magnitude + tardiness) * jobs.magnitude + earliness

    def value(self, score: Any) -> Fraction:
        jobs = self._jobs
        return (int(score) // jobs.magnitude**2 if jobs.objective == "lex" else int(score)) * jobs.unit

    def schedule(self, member: Members) -> Schedule:
        return self._instance.schedule_from_order(member)


class RankedKeys(Orders):
    """The `Encoding` with a real number for each job, at first between 0 and n. Jobs run in rising order."""

    def draw(self, count: int) -> Members:
        return self.generator.random((count, self.genes)) * self.genes

    def encode(self, schedule: Schedule) -> Members:
        return np.argsort(super().encode(schedule)).astype(np.float64)

    def scores(self, members: Members) -> Scores:
        return super().scores(_ranked(members))

    def schedule(self, member: Members) -> Schedule:
        return super().schedule(_ranked(member))


def _ranked(keys: Members) -> Members:
    """An argsort along rows, with ties by job. A plain sort of integers is several times as fast.

    The job takes the place of the key's last bits, so keys that agree in the first 32 bits or more may tie.
    """
    count = keys.shape[-1]
    job_bits = (1 << count.bit_length()) - 1
    bits = keys.view(np.int64)
    # Negative floats are ordered backwards as integers.
    packed = (bits ^ ((bits >> 63) & (2**63 - 1))) & ~job_bits | np.arange(count)
    packed.sort()
    return packed & job_bits
