"""Find the window of time in which a set of machines is most overloaded, for a `workload` certificate.

This is energetic reasoning (Erschler and Lopez). For an objective value v, a window lasts from the moment at
which it *opens* until v less its *margin*. The work that can lie neither before it nor after it must fit in.
An operation's *head* is its earliest start. Its job's lateness is at least its end plus its *tail*.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np

from schedcert.instances.operations import Goal, Operations
from schedcert.models.operations.holds import Holds, bottlenecks, least
from schedcert.numeric.numbers import Floats, Int64s, Ints, narrow, product

# Jackson's rule runs in plain Python, on this many operations in all.
MAX_DISPATCHED = 30_000
# For late jobs: the margins tried at each bottleneck, and what a bottleneck costs beyond its jobs, in jobs.
MARGINS_TRIED = 24
BOTTLENECK_OVERHEAD = 200


class _Tasks(NamedTuple):
    """Operations as one set of machines sees them."""

    heads: Ints
    lengths: Ints
    tails: Ints

    def only(self, kept: Int64s) -> "_Tasks":
        return _Tasks(self.heads[kept], self.lengths[kept], self.tails[kept])


class _Edge(NamedTuple):
    """One end of a window, and the machine time that lies before it or is needed beyond it."""

    at: int
    machine_time: int


class _Window(NamedTuple):
    opens: int
    margin: int
    # The least objective value at which its work fits.
    bound: int


class _Overflow(NamedTuple):
    """The weight that a knapsack cannot take, and the job that fits only in part."""

    weight: float
    split_job: int


def _tasks_of(operations: Operations, goal: Goal, holds: Holds, counted: Ints) -> _Tasks:
    """Each operation at its least. `counted` is 1 for the jobs whose work counts, and 0 for the others."""
    return _Tasks(
        heads=least(operations, holds.begin),
        lengths=least(operations, holds.length) * counted[operations.job],
        tails=least(operations, holds.after) - goal.due[operations.job],
    )


def _windows_on(pools: Int64s, opens: int, margin: int, weight: int = 1) -> list[dict[str, int]]:
    return [{"pool": pool, "weight": weight, "from": opens, "margin": margin} for pool in pools.tolist()]


def _critical_tail(tasks: _Tasks, machines: int) -> int:
    """The tail of the operation that is delivered last under Jackson's preemptive rule.

    The machines count as one that is so many times as fast, so moments count in 1 / `machines`.
    """
    heads = product(tasks.heads, machines).tolist()
    arrivals = sorted(zip(heads, tasks.tails.tolist(), tasks.lengths.tolist(), strict=True))
    # A last arrival of no work, after all else is done, empties the heap.
    arrivals.append((arrivals[-1][0] + int(tasks.lengths.sum()), 0, 0))
    # The negated tail and the work that is left of each operation, so that the longest tail is on top.
    waiting: list[tuple[int, int]] = []
    deliveries = []
    now = arrivals[0][0]
    for arrival, tail, length in arrivals:
        while waiting and now + waiting[0][1] <= arrival:
            negated_tail, work = heapq.heappop(waiting)
            now += work
            deliveries.append((now - negated_tail * machines, -negated_tail))
        if waiting:
            negated_tail, work = waiting[0]
            waiting[0] = (negated_tail, work - (arrival - now))
        now = arrival
        heapq.heappush(waiting, (-tail, length))
    _, last_tail = max(deliveries)
    return last_tail


def _work_beyond(lengths: Ints, heads: Ints, edge: int) -> Ints:
    """The part of each operation that cannot come before the edge. Tails work as heads do."""
    return np.maximum(lengths - np.maximum(edge - heads, 0), 0)


def _best_edge(heads: Ints, lengths: Ints, machines: int) -> _Edge:
    """The head at which machines x edge + `_work_beyond` is greatest."""
    has_work = lengths > 0
    edges = np.sort(heads[has_work])
    ends = np.sort(heads[has_work] + lengths[has_work])
    # If every operation starts at its head, so many have started and ended by each edge.
    started = np.arange(len(edges))
    ended = np.searchsorted(ends, edges)
    sum_of_starts = np.append(0, np.cumsum(narrow(edges)))[started]
    sum_of_ends = np.append(0, np.cumsum(narrow(ends)))[ended]
    totals = product(edges, machines - started + ended) + sum_of_starts - sum_of_ends + lengths.sum()
    best = int(np.argmax(totals))
    return _Edge(at=int(edges[best]), machine_time=int(totals[best]))


def _best_window(tasks: _Tasks, machines: int, margin: int) -> _Window:
    """From a first margin, move each edge in turn to its best place."""
    for _ in range(1 if machines == 1 else 2):
        opening = _best_edge(tasks.heads, _work_beyond(tasks.lengths, tasks.tails, margin), machines)
        closing = _best_edge(tasks.tails, _work_beyond(tasks.lengths, tasks.heads, opening.at), machines)
        margin = closing.at
    rest = -(-closing.machine_time // machines)
    return _Window(opening.at, margin, bound=opening.at + rest)


def for_a_maximum(operations: Operations, goal: Goal, holds: Holds) -> dict[str, Any]:
    """The fields of the best certificate found. Its "horizon" is the target that it refutes."""
    all_tasks = _tasks_of(operations, goal, holds, goal.weights)
    best_bound = 0
    windows: list[dict[str, int]] = []
    budget = MAX_DISPATCHED
    for pools, captives in bottlenecks(operations, all_tasks.lengths):
        tasks = all_tasks.only(captives[all_tasks.lengths[captives] > 0])
        if not len(tasks.lengths):
            continue
        machines = int(operations.capacity[pools].sum())
        budget -= len(tasks.lengths)
        first_margin = _critical_tail(tasks, machines) if budget >= 0 else int(tasks.tails.min())
        window = _best_window(tasks, machines, first_margin)
        if window.bound > best_bound:
            best_bound = window.bound
            windows = _windows_on(pools, window.opens, window.margin)
    return {"horizon": max(best_bound - 1, 0), "windows": windows}


def _overflow(weights: Floats, work: Floats, room: float) -> _Overflow | None:
    """Dantzig's bound: fill the room with the jobs of most weight for their work. None if all fit."""
    order = np.flatnonzero(work)
    order = order[np.argsort(-weights[order] / work[order], kind="stable")]
    excess = np.cumsum(work[order]) - room
    if not len(order) or excess[-1] <= 0:
        return None
    place = int(np.argmax(excess > 0))
    job = int(order[place])
    return _Overflow(weights[order[place + 1 :]].sum() + excess[place] * weights[job] / work[job], job)


def for_late_jobs(operations: Operations, goal: Goal, holds: Holds) -> dict[str, Any]:
    """The jobs that are on time fill a knapsack. The price of its room is the ratio at which it overflows."""
    may_be_on_time = (goal.weights > 0) & (holds.soonest <= goal.due)
    all_tasks = _tasks_of(operations, goal, holds, may_be_on_time)
    weights = goal.weights.astype(np.float64)
    most_lost = 0.0
    fields: dict[str, Any] = {"windows": []}
    budget = MAX_DISPATCHED // 2
    for pools, captives in bottlenecks(operations, all_tasks.lengths):
        tasks = all_tasks.only(captives)
        machines = int(operations.capacity[pools].sum())
        opens = int(tasks.heads.min())
        margins = np.unique(tasks.tails)
        spacing = -(-len(margins) // MARGINS_TRIED)
        for margin in margins[::spacing].tolist():
            parts = _work_beyond(tasks.lengths, tasks.tails, margin).astype(np.float64)
            work = np.bincount(operations.job[captives], parts, operations.job_count).astype(np.float64)
            overflow = _overflow(weights, work, room=float(machines * max(0, -margin - opens)))
            if overflow is not None and overflow.weight > most_lost:
                most_lost = overflow.weight
                job = overflow.split_job
                windows = _windows_on(pools, opens, margin, int(goal.weights[job]))
                fields = {"windows": windows, "scale": int(work[job])}
        budget -= operations.job_count + BOTTLENECK_OVERHEAD
        if budget < 0:
            break
    return fields
