"""Find the machines, and the jobs' slopes, for a `queue` certificate."""

import heapq
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from schedcert.instances.operations import Goal, Operations
from schedcert.models.operations.holds import Holds, bottlenecks, least
from schedcert.numeric.numbers import Floats, Int64s

SCALE = 10**6
# Queues are served in plain Python: this many jobs to choose among them, and as many to refine the best.
MAX_SERVED = 12_000
REFINED, MAX_ROUNDS = 2, 24


@dataclass(frozen=True, eq=False)
class _Queue:
    """One machine as fast as all the pools. A job is late by the mean moment of its `work` plus `offset`."""

    pools: Int64s
    jobs: Int64s
    weights: Floats
    arrival: Floats
    work: Floats
    offset: Floats

    def lateness(self, shares: Floats) -> Floats:
        urgency, left = (-shares * self.weights / self.work).tolist(), self.work.tolist()
        order, moments = np.argsort(self.arrival, kind="stable"), [0.0] * len(left)
        times = [*self.arrival[order].tolist(), np.inf]
        waiting: list[tuple[float, int]] = []
        for at, job in enumerate(order.tolist()):
            heapq.heappush(waiting, (urgency[job], job))
            now, until = times[at], times[at + 1]
            while waiting and now < until:
                served = waiting[0][1]
                spell = min(left[served], until - now)
                moments[served] += spell * (now + spell / 2)
                left[served] -= spell
                now = until if left[served] else now + spell
                if not left[served]:
                    heapq.heappop(waiting)
        return np.array(moments) / self.work + self.offset

    def climb(self, rounds: int) -> tuple[float, Floats]:
        """The best gain seen and its shares. A job that comes out early has its share cut."""
        shares = np.ones(len(self.jobs))
        best = -np.inf, shares
        for number in range(rounds):
            late = self.lateness(shares)
            for tried in (
                (shares, shares * (shares > 0.02) * (late > 0)) if number == rounds - 1 else (shares,)
            ):
                gain = float((tried * self.weights) @ (late if tried is shares else self.lateness(tried)))
                best = max(best, (gain, tried), key=lambda each: each[0])
            if late.min() >= 0 and shares.min() == 1:
                break
            step = 2 / np.sqrt(number + 1) * np.tanh(late / (np.abs(late).mean() + 1e-9))
            shares = np.minimum(shares * np.exp(step), 1)
        return best


def _queues(operations: Operations, goal: Goal, holds: Holds) -> list[_Queue]:
    columns = holds.begin, holds.length, holds.after, holds.begin + holds.lead
    begin, length, after, start = (least(operations, each).astype(np.float64) for each in columns)
    time, kinks = (
        operations.shortest.astype(np.float64),
        np.maximum(holds.soonest, goal.due).astype(np.float64),
    )
    found, most = [], max(1, MAX_SERVED // (2 * operations.job_count + 100))
    for pools, captives in islice(bottlenecks(operations, length), most):
        jobs, firsts, visits = np.unique(operations.job[captives], return_index=True, return_counts=True)
        is_single = np.repeat(visits == 1, visits)
        work = np.add.reduceat(np.where(is_single, length[captives], time[captives]), firsts)
        arrival = np.minimum.reduceat(np.where(is_single, begin[captives], start[captives]), firsts)
        offset = np.minimum.reduceat(after[captives], firsts) + work / 2 - kinks[jobs]
        weights, speed = goal.weights[jobs].astype(np.float64), operations.capacity[pools].sum()
        if (kept := (work > 0) & (weights > 0)).any():
            found.append(
                _Queue(pools, jobs[kept], weights[kept], arrival[kept], work[kept] / speed, offset[kept])
            )
    return found


def best_queue(operations: Operations, goal: Goal, holds: Holds) -> dict[str, Any] | None:
    """None if no queue adds to what the jobs cost alone."""
    queues = _queues(operations, goal, holds)
    if len(queues) > REFINED:
        queues = sorted(queues, key=lambda queue: -queue.climb(1)[0])[:REFINED]
    rounds = max(1, min(MAX_ROUNDS, MAX_SERVED // operations.job_count))
    climbed = [(*queue.climb(rounds), queue) for queue in queues]
    if not any(gain > 0 for gain, _, _ in climbed):
        return None
    _, found, queue = max(climbed, key=lambda each: each[0])
    shares = np.zeros(operations.job_count, dtype=np.int64)
    shares[queue.jobs] = np.rint(found * SCALE)
    common = int(np.gcd.reduce(shares, initial=SCALE))
    return {"pools": queue.pools, "scale": SCALE // common, "shares": shares // common}
