"""Job orders as members of a population, for any objective, job data and set-ups.

Scores are floats, which are exact up to 2^53. Every schedule is timed exactly.
"""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.engine.operations.plans import WorkshopRun, job_order
from schedcert.engine.permutation.flow_line import FlowLine
from schedcert.heuristics.order_moves import move_at_random, move_job
from schedcert.heuristics.population import Members, Scores
from schedcert.heuristics.single.paper_encoding import Orders, RankedKeys
from schedcert.instances.schedule import Schedule
from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Floats, Int64s

# Times, set-ups and each machine's column in them, release dates, due dates, weights, and the kind of goal.
LineTables = tuple[Floats, Floats, Int64s, Floats, Floats, Floats, bool, bool]


class LineOrders(Orders):
    """The encoding whose members are the orders of a permutation shop, or of a machine that may wait."""

    def __init__(self, run: WorkshopRun) -> None:
        self._shop = run.instance
        self.line = FlowLine.of(run.instance, run.objective)
        line = self.line
        self._unit = run.instance.goal(run.objective).unit
        self.generator = np.random.default_rng(run.seed)
        self.genes = line.job_count
        self.work = line.times.size
        columns = np.full(line.machine_count, -1, dtype=np.int64)
        columns[line.changing] = np.arange(len(line.changing))
        numbers = line.times, line.setups, line.release, line.due, line.weights
        times, setups, release, due, weights = (np.array(each, np.float64, order="C") for each in numbers)
        self._tables: LineTables = (
            times,
            setups,
            columns,
            release,
            due,
            weights,
            line.is_max,
            line.counts_jobs,
        )

    def encode(self, schedule: Schedule) -> Members:
        return job_order(self._shop, schedule)

    def scores(self, members: Members) -> Scores:
        """Also of orders that hold only some of the jobs."""
        scores = np.empty(len(members))
        _costs(self._tables, members, scores)
        return scores

    def value(self, score: Any) -> Fraction:
        return int(score) * self._unit

    def schedule(self, member: Members) -> Schedule:
        return self._shop.schedule_of(self.line.plan(member))

    def try_moves(self, order: Int64s, score: Any, interchange: bool, count: int, state: Any) -> float:
        return _try_moves(self._tables, order, float(score), interchange, count, state)


class LineKeys(RankedKeys, LineOrders):
    """The same with a real number for each job."""


@kernel
def _cost(line: LineTables, order: Int64s, free: Floats) -> float:
    times, setups, columns, release, due, weights, is_max, counts_jobs = line
    value = 0.0
    before = -1
    for job in order:
        end = release[job]
        for machine in range(len(free)):
            ready = free[machine] if before >= 0 else 0.0
            if columns[machine] >= 0:
                ready += setups[before, job, columns[machine]]
            free[machine] = end = max(end, ready) + times[job, machine]
        late = max(end - due[job], 0.0)
        cost = weights[job] * (min(late, 1.0) if counts_jobs else late)
        value = max(value, cost) if is_max else value + cost
        before = job
    return value


@kernel
def _costs(line: LineTables, orders: Int64s, scores: Floats) -> None:
    free = np.empty(len(line[2]))
    for row in range(len(orders)):
        scores[row] = _cost(line, orders[row], free)


@kernel
def _try_moves(
    line: LineTables, order: Int64s, score: float, interchange: bool, count: int, state: NDArray[np.uint64]
) -> float:
    """Random insertions or interchanges, each kept unless it costs more."""
    free = np.empty(len(line[2]))
    for _ in range(count):
        source, target = move_at_random(order, interchange, state)
        trial = _cost(line, order, free)
        if trial <= score:
            score = trial
        else:
            move_job(order, target, source, interchange)
    return score
