"""Find the machines, and the jobs' slopes, for a `queue` certificate.

This is the bound from mean busy times (Goemans). A job's tardiness is at least any *share*, from 0 to 1, of
its lateness. For given shares, the preemptive form of Smith's rule minimises the weighted sum of the moments
at which, on average, the jobs are served.
"""

import heapq
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from schedcert.instances.operations import Goal, Operations
from schedcert.models.operations.holds import Holds, bottlenecks, least
from schedcert.numeric.numbers import Floats, Int64s

SCALE = 10**6
# Queues are served in plain Python: this many jobs to choose among them, and as many to refine the best.
MAX_SERVED = 12_000
QUEUES_REFINED = 2
MAX_ROUNDS = 24
# The last round also tries dropping the shares below this.
NEGLIGIBLE_SHARE = 0.02
# The first step from whole shares, and from the guessed ones.
LONG_STEP = 2.0
SHORT_STEP = 0.2


class _Shares(NamedTuple):
    """A share for each job of a queue, and what they add to the cost of the jobs alone."""

    by_job: Floats
    gain: float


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
        """By job, if the machine always serves the one with the most shared weight for its work."""
        priority = (-shares * self.weights / self.work).tolist()
        work_left = self.work.tolist()
        # By job, the integral of time over the spells in which it is served.
        moments = [0.0] * len(work_left)
        order = np.argsort(self.arrival, kind="stable")
        arrivals = [*self.arrival[order].tolist(), np.inf]
        waiting: list[tuple[float, int]] = []
        for place, job in enumerate(order.tolist()):
            heapq.heappush(waiting, (priority[job], job))
            now = arrivals[place]
            next_arrival = arrivals[place + 1]
            while waiting and now < next_arrival:
                _, served = waiting[0]
                spell = min(work_left[served], next_arrival - now)
                moments[served] += spell * (now + spell / 2)
                work_left[served] -= spell
                if work_left[served]:
                    break
                now += spell
                heapq.heappop(waiting)
        return np.array(moments) / self.work + self.offset

    def _valued(self, shares: Floats, lateness: Floats) -> _Shares:
        return _Shares(shares, gain=float((shares * self.weights) @ lateness))

    def _guessed_shares(self) -> Floats:
        """Fill the machine backwards: with a job that is on time there, or else with the least urgent one.

        A late job keeps its whole share. One that is on time gets just enough to stay ahead of the late ones
        after it, and so none if there are none.
        """
        urgency = (self.weights / self.work).tolist()
        due = (self.work / 2 - self.offset).tolist()
        by_due = np.argsort(due).tolist()
        by_urgency = np.argsort(urgency)[::-1].tolist()
        latest_first = np.argsort(-self.arrival)
        now = float((self.arrival[latest_first] + np.cumsum(self.work[latest_first])).max())
        shares: dict[int, float] = {}
        urgency_of_the_late = 0.0
        while by_due:
            is_on_time = by_due[-1] in shares or due[by_due[-1]] >= now
            job = by_due.pop() if is_on_time else by_urgency.pop()
            if job not in shares:
                if not is_on_time:
                    urgency_of_the_late = urgency[job]
                shares[job] = urgency_of_the_late / urgency[job]
                now -= self.work[job]
        return np.array([shares[job] for job in range(len(due))])

    def best_shares(self, rounds: int) -> _Shares:
        whole = np.ones(len(self.jobs))
        guessed = self._guessed_shares()
        found = [self._improved(whole, rounds, LONG_STEP)]
        if guessed.min() < 1:
            found.append(self._improved(guessed, rounds, SHORT_STEP))
        return max(found, key=lambda each: each.gain)

    def _improved(self, shares: Floats, rounds: int, first_step: float) -> _Shares:
        """Multiplicative subgradient steps: a job that comes out early has its share cut."""
        tried = []
        for number in range(1, rounds + 1):
            lateness = self.lateness(shares)
            tried.append(self._valued(shares, lateness))
            if number == rounds:
                of_late_jobs = shares * (shares > NEGLIGIBLE_SHARE) * (lateness > 0)
                tried.append(self._valued(of_late_jobs, self.lateness(of_late_jobs)))
            if lateness.min() >= 0 and shares.min() == 1:
                break
            step = first_step / np.sqrt(number) * np.tanh(lateness / (np.abs(lateness).mean() + 1e-9))
            shares = np.minimum(shares * np.exp(step), 1)
        return max(tried, key=lambda each: each.gain)


def _queues(operations: Operations, goal: Goal, holds: Holds) -> list[_Queue]:
    """One for each likely bottleneck."""
    hold_begin = least(operations, holds.begin).astype(np.float64)
    hold_length = least(operations, holds.length).astype(np.float64)
    after = least(operations, holds.after).astype(np.float64)
    head = least(operations, holds.begin + holds.lead).astype(np.float64)
    time = operations.shortest.astype(np.float64)
    # Up to this end, a job costs no more than it does alone.
    free_until = np.maximum(holds.soonest, goal.due).astype(np.float64)

    queues = []
    count = max(1, MAX_SERVED // (2 * operations.job_count + 100))
    for pools, captives in islice(bottlenecks(operations, hold_length), count):
        jobs, firsts, visits = np.unique(operations.job[captives], return_index=True, return_counts=True)
        # The holds of a job that comes twice may overlap, so only its operations themselves count.
        comes_once = np.repeat(visits == 1, visits)
        work = np.add.reduceat(np.where(comes_once, hold_length[captives], time[captives]), firsts)
        arrival = np.minimum.reduceat(np.where(comes_once, hold_begin[captives], head[captives]), firsts)
        offset = np.minimum.reduceat(after[captives], firsts) + work / 2 - free_until[jobs]
        weights = goal.weights[jobs].astype(np.float64)
        speed = operations.capacity[pools].sum()
        kept = (work > 0) & (weights > 0)
        if kept.any():
            queues.append(
                _Queue(pools, jobs[kept], weights[kept], arrival[kept], work[kept] / speed, offset[kept])
            )
    return queues


def best_queue(operations: Operations, goal: Goal, holds: Holds) -> dict[str, Any] | None:
    """The fields of the best certificate found. None if no queue adds to what the jobs cost alone."""
    queues = _queues(operations, goal, holds)
    if len(queues) > QUEUES_REFINED:
        queues.sort(key=lambda queue: -queue.best_shares(rounds=1).gain)
        queues = queues[:QUEUES_REFINED]
    rounds = max(1, min(MAX_ROUNDS, MAX_SERVED // operations.job_count))
    found = {queue: queue.best_shares(rounds) for queue in queues}
    best = max(queues, key=lambda queue: found[queue].gain, default=None)
    if best is None or found[best].gain <= 0:
        return None
    shares = np.zeros(operations.job_count, dtype=np.int64)
    shares[best.jobs] = np.rint(found[best].by_job * SCALE)
    divisor = int(np.gcd.reduce(shares, initial=SCALE))
    return {"pools": best.pools, "scale": SCALE // divisor, "shares": shares // divisor}
