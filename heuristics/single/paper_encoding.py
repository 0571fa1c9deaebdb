"""Job orders as members of a population, scored exactly and all at once."""

from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.engine.single.sequencing import Jobs, SingleRun
from schedcert.heuristics.population import Members, Scores
from schedcert.instances.schedule import Schedule
from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s

# Python ints are about so much slower than int64.
HUGE_WORK = 20

_COMPLETION, _TARDINESS, _LATE_JOBS, _DEVIATION = range(4)
_SUMS = {"weighted-tardiness": _TARDINESS, "late-jobs": _LATE_JOBS, "earliness-tardiness": _DEVIATION}


class Orders:
    """The encoding whose members are job orders."""

    def __init__(self, run: SingleRun) -> None:
        self._instance = run.instance
        self._jobs = Jobs.of(run.instance, run.objective)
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
        if jobs.p.dtype == object:
            terms = np.array([jobs.score(order) for order in members], dtype=object)
        else:
            terms = np.empty((len(members), 3), dtype=np.int64)
            _terms(members, jobs.p, jobs.d, jobs.w, jobs.h, _SUMS.get(jobs.objective, _COMPLETION), terms)
        if jobs.objective == "lex":
            return terms.astype(object) @ np.array([jobs.magnitude**2, jobs.magnitude, 1], dtype=object)
        return terms.sum(axis=1) if jobs.objective == "composite" else terms[:, 0]

    def value(self, score: Any) -> Fraction:
        jobs = self._jobs
        return (int(score) // jobs.magnitude**2 if jobs.objective == "lex" else int(score)) * jobs.unit

    def schedule(self, member: Members) -> Schedule:
        return self._instance.schedule_from_order(member)


class RankedKeys(Orders):
    """The encoding with a real number for each job, at first between 0 and n. Jobs run in rising order."""

    def draw(self, count: int) -> Members:
        return self.generator.random((count, self.genes)) * self.genes

    def encode(self, schedule: Schedule) -> Members:
        return np.argsort(super().encode(schedule)).astype(np.float64)

    def scores(self, members: Members) -> Scores:
        return super().scores(_ranked(members))

    def schedule(self, member: Members) -> Schedule:
        return super().schedule(_ranked(member[None])[0])


def _ranked(keys: Members) -> Members:
    """An argsort along rows, with ties by job. A plain sort of integers is several times as fast.

    The job takes the place of the key's last bits, so keys that agree in the first 32 bits or more may tie.
    """
    job_bits = (1 << keys.shape[1].bit_length()) - 1
    packed = np.empty(keys.shape, dtype=np.int64)
    _pack(keys.view(np.int64), job_bits, packed)
    packed.sort()
    packed &= job_bits
    return packed


@kernel
def _pack(keys: Int64s, job_bits: int, packed: Int64s) -> None:
    for row in range(len(keys)):
        for job in range(keys.shape[1]):
            # Read as integers, negative floats are in reverse order.
            key = keys[row, job] ^ (keys[row, job] >> 63) & (2**63 - 1)
            packed[row, job] = key & ~job_bits | job


@kernel
def _terms(orders: Int64s, p: Int64s, d: Int64s, w: Int64s, h: Int64s, summed: int, terms: Int64s) -> None:
    """Of each order: the objective's sum, the largest weighted tardiness, the largest weighted earliness."""
    for row in range(len(orders)):
        end = total = most_tardy = most_early = 0
        for job in orders[row]:
            end += p[job]
            tardy = w[job] * max(0, end - d[job])
            early = h[job] * max(0, d[job] - end)
            most_tardy = max(most_tardy, tardy)
            most_early = max(most_early, early)
            if summed == _COMPLETION:
                total += w[job] * end
            elif summed == _LATE_JOBS:
                total += w[job] if end > d[job] else 0
            else:
                total += tardy if summed == _TARDINESS else tardy + early
        terms[row, 0] = total
        terms[row, 1] = most_tardy
        terms[row, 2] = most_early
