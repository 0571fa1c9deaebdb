"""Compiled passes over a list of arcs. Their caller has ruled out overflow.

A vertex is a job with its end. Vertex 0 is the source and the last is the sink; these two and the hubs have
the last row of `jobs`, all zeros, as their job. Every arc into a vertex is listed before any arc out of it.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s

Int32s = NDArray[np.int32]
NEVER = 2**61


@kernel
def _job(jobs: Int64s, at: Any) -> tuple[int, ...]:
    """A row of `jobs` as plain numbers, which are far quicker to pass about. `Relaxed` explains them."""
    return (
        jobs[at, 0],
        jobs[at, 1],
        jobs[at, 2],
        jobs[at, 3],
        jobs[at, 4],
        jobs[at, 5],
        jobs[at, 6],
        jobs[at, 7],
    )


@kernel
def _penalties(job: tuple[int, ...], end: int) -> tuple[int, int, int]:
    """The job's part of the sum, and what it asks of each maximum."""
    tardy, early = max(0, end - job[1]), max(0, job[2] - end)
    return job[3] * end + job[4] * tardy + job[5] * early, job[6] * tardy, job[7] * early


@kernel
def charges(
    jobs: Int64s, job: Int32s, end: Int64s, ranges: Int64s, multipliers: Int64s, scale: int
) -> Int64s:
    """What a path pays at each vertex. `ranges`: a row for each job's end, then one for each maximum."""
    paid = np.full(len(job), NEVER, np.int64)
    for vertex in range(len(job)):
        row = job[vertex]
        part, tardy, early = _penalties(_job(jobs, row), end[vertex])
        if (
            ranges[row, 0] <= end[vertex] <= ranges[row, 1]
            and tardy <= ranges[-2, 1]
            and early <= ranges[-1, 1]
        ):
            paid[vertex] = scale * part - multipliers[0, row]
            paid[vertex] += multipliers[1, row] * max(0, tardy - ranges[-2, 0])
            paid[vertex] += multipliers[2, row] * max(0, early - ranges[-1, 0])
    return paid


@kernel
def affordable(tails: Int32s, heads: Int32s, paid: Int64s, limit: int) -> tuple[Int32s, Int32s]:
    """The arcs of the paths that pay at most `limit`."""
    before, after = np.full(len(paid), NEVER, np.int64), np.full(len(paid), NEVER, np.int64)
    before[0] = after[-1] = 0
    for arc in range(len(tails)):
        tail, head = np.uint32(tails[arc]), np.uint32(heads[arc])
        if max(before[tail], paid[head]) < NEVER:
            before[head] = min(before[head], before[tail] + paid[head])
    kept_tails, kept_heads, at = np.empty_like(tails), np.empty_like(heads), len(tails)
    for arc in range(len(tails) - 1, -1, -1):
        tail, head = np.uint32(tails[arc]), np.uint32(heads[arc])
        rest = after[head] + paid[head]
        if max(before[tail], after[head], paid[head]) < NEVER and before[tail] + rest <= limit:
            after[tail] = min(after[tail], rest)
            at -= 1
            kept_tails[at], kept_heads[at] = tail, head
    return kept_tails[at:], kept_heads[at:]


@kernel
def worth_keeping(
    jobs: Int64s, job: Int32s, end: Int64s, floors: Int64s, heads: Int32s, runs: tuple[Any, ...], room: int
) -> tuple[Int32s, Int32s]:
    """Of the arcs to each head from its run of tails, those that the best order could use.

    It cannot if swapping them costs less; or the same, and brings forward the earlier due date, or on a tie
    the lower number. A maximum rises by no more than the swap lifts it above what it is known to be.
    """
    lowest, beyond = runs
    kept_tails, kept_heads, count = np.empty(room, np.int32), np.empty(room, np.int32), 0
    least_tardy, least_early, hub = floors[0], floors[1], len(jobs) - 1
    for at in range(len(heads)):
        head = heads[at]
        second, finish, j = _job(jobs, job[head]), end[head], job[head]
        old_second = _penalties(second, finish)
        for tail in range(np.uint32(lowest[at]), np.uint32(beyond[at])):
            first, i = _job(jobs, np.uint32(job[tail])), job[tail]
            old_first, new_first = _penalties(first, finish - second[0]), _penalties(first, finish)
            new_second = _penalties(second, finish - first[0])
            rise = new_first[0] + new_second[0] - old_first[0] - old_second[0]
            rise += max(0, new_first[1] - max(least_tardy, old_first[1], old_second[1]))
            rise += max(0, new_second[2] - max(least_early, old_first[2], old_second[2]))
            in_turn = (first[2] < second[2]) | ((first[2] == second[2]) & (i < j))
            kept_tails[count], kept_heads[count] = tail, head
            count += (max(i, j) == hub) | ((i != j) & ((rise > 0) | ((rise == 0) & in_turn)))
    return kept_tails[:count], kept_heads[:count]


@kernel
def doubled(
    tails: Int32s, heads: Int32s, is_chosen: NDArray[np.bool_], is_too_late: NDArray[np.bool_]
) -> tuple[Int32s, Int32s]:
    """The arcs once vertex v has become 2v, where the chosen job has not run, and 2v + 1, where it has."""
    reached = np.zeros(2 * len(is_chosen), np.bool_)
    reached[0] = True
    new_tails, new_heads, count = np.empty(2 * len(tails), np.int32), np.empty(2 * len(tails), np.int32), 0
    for arc in range(len(tails)):
        for had_run in range(2):
            has_run = had_run + is_chosen[heads[arc]]
            if reached[2 * tails[arc] + had_run] and is_too_late[heads[arc]] <= has_run <= 1:
                new_tails[count], new_heads[count] = 2 * tails[arc] + had_run, 2 * heads[arc] + has_run
                reached[new_heads[count]] = True
                count += 1
    return new_tails[:count], new_heads[:count]
