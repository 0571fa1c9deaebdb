"""Find the window of time in which a set of machines is most overloaded, for a `workload` certificate."""

import heapq
from typing import Any

import numpy as np

from schedcert.instances.operations import Goal, Operations
from schedcert.models.operations.holds import Holds, bottlenecks, least
from schedcert.numeric.numbers import Int64s, Ints, narrow, product

# Jackson's rule runs in plain Python, on this many operations in all.
MAX_DISPATCHED = 30_000
DEADLINES_TRIED = 24


def windows_on(pools: Int64s, opens: int, margin: int, weight: int = 1) -> list[dict[str, int]]:
    return [{"pool": pool, "weight": weight, "from": opens, "margin": margin} for pool in pools.tolist()]


def _critical_tail(heads: Ints, lengths: Ints, tails: Ints, machines: int) -> int:
    """Jackson's preemptive rule on one fast machine: the tail of the operation that is delivered last."""
    arrivals = sorted(zip(product(heads, machines).tolist(), tails.tolist(), lengths.tolist(), strict=True))
    waiting: list[tuple[int, int]] = []
    now, deliveries = arrivals[0][0], []
    for arrival, tail, length in [*arrivals, (arrivals[-1][0] + int(lengths.sum()), 0, 0)]:
        while waiting and now + waiting[0][1] <= arrival:
            urgency, work = heapq.heappop(waiting)
            now += work
            deliveries.append((now - urgency * machines, -urgency))
        if waiting:
            waiting[0] = waiting[0][0], waiting[0][1] - (arrival - now)
        now = arrival
        heapq.heappush(waiting, (-tail, length))
    return max(deliveries)[1]


def inside(lengths: Ints, heads: Ints, edge: int) -> Ints:
    """The part of each operation that cannot come before the edge. Tails work as heads do."""
    return np.maximum(lengths - np.maximum(edge - heads, 0), 0)


def best_edge(heads: Ints, lengths: Ints, machines: int) -> tuple[int, int]:
    """The most that machines x edge + the work `inside` can be, and the head at which it is."""
    heads, lengths = heads[lengths > 0], lengths[lengths > 0]
    edges, ends = np.sort(heads), np.sort(heads + lengths)
    started, ended = np.arange(len(edges)), np.searchsorted(ends, edges)
    sums = [np.append(0, np.cumsum(narrow(each))) for each in (edges, ends)]
    totals = product(edges, machines - started + ended) + sums[0][:-1] - sums[1][ended] + lengths.sum()
    best = int(np.argmax(totals))
    return int(totals[best]), int(edges[best])


def best_window(heads: Ints, lengths: Ints, tails: Ints, machines: int, margin: int) -> tuple[int, int, int]:
    """From a first margin, move each edge in turn. The bound, the opening and the margin."""
    for _ in range(1 if machines == 1 else 2):
        opens = best_edge(heads, inside(lengths, tails, margin), machines)[1]
        total, margin = best_edge(tails, inside(lengths, heads, opens), machines)
    return opens - (-total // machines), opens, margin


def for_a_maximum(operations: Operations, goal: Goal, holds: Holds) -> dict[str, Any]:
    heads, lengths, tails = (least(operations, each) for each in (holds.begin, holds.length, holds.after))
    tails, lengths = tails - goal.due[operations.job], lengths * goal.weights[operations.job]
    best: dict[str, Any] = {"horizon": 0, "windows": []}
    budget = MAX_DISPATCHED
    for pools, captives in bottlenecks(operations, lengths):
        captives = captives[lengths[captives] > 0]
        if len(captives):
            columns = heads[captives], lengths[captives], tails[captives]
            machines, budget = int(operations.capacity[pools].sum()), budget - len(captives)
            first = _critical_tail(*columns, machines) if budget >= 0 else int(columns[2].min())
            value, opens, margin = best_window(*columns, machines, first)
            if value > best["horizon"] + 1 or (value > 0 and not best["windows"]):
                best = {"horizon": value - 1, "windows": windows_on(pools, opens, margin)}
    return best


def for_late_jobs(operations: Operations, goal: Goal, holds: Holds) -> dict[str, Any]:
    """The jobs that are on time fill a knapsack. The price of its room is the ratio at which it overflows."""
    heads, lengths, tails = (least(operations, each) for each in (holds.begin, holds.length, holds.after))
    tails = tails - goal.due[operations.job]
    lengths = lengths * ((goal.weights > 0) & (holds.soonest <= goal.due))[operations.job]
    weights = goal.weights.astype(np.float64)
    best: tuple[float, dict[str, Any]] = 0.0, {"windows": []}
    budget = MAX_DISPATCHED // 2
    for pools, captives in bottlenecks(operations, lengths):
        machines, opens = int(operations.capacity[pools].sum()), int(heads[captives].min())
        margins = np.unique(tails[captives])
        for margin in margins[:: -(-len(margins) // DEADLINES_TRIED)].tolist():
            parts = inside(lengths[captives], tails[captives], margin).astype(np.float64)
            work = np.bincount(operations.job[captives], parts, operations.job_count)
            order = np.flatnonzero(work)
            order = order[np.argsort(-weights[order] / work[order], kind="stable")]
            over = np.cumsum(work[order]) - float(machines * max(0, -margin - opens))
            if len(order) and over[-1] > 0:
                job = order[at := int(np.argmax(over > 0))]
                lost = weights[order[at + 1 :]].sum() + over[at] * weights[job] / work[job]
                if lost > best[0]:
                    windows = windows_on(pools, opens, margin, int(goal.weights[job]))
                    best = lost, {"windows": windows, "scale": int(work[job])}
        if (budget := budget - operations.job_count - 200) < 0:
            break
    return best[1]
