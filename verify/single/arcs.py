"""Compiled passes over a list of arcs. Their caller has ruled out overflow.

A vertex is a job with its end. Vertex 0 is the source and the last is the sink; these two and the hubs have
the last row of `jobs`, all zeros, as their job. An arc leads from its origin to its destination. Every arc
into a vertex is listed before any arc out of it. Indices are made unsigned, which spares a test for
negatives.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s
from schedcert.verify.single.relaxed import (
    EARLY_BEFORE,
    EARLY_WEIGHT,
    END_WEIGHT,
    MAX_EARLY_WEIGHT,
    MAX_TARDY_WEIGHT,
    TARDY_AFTER,
    TARDY_WEIGHT,
    TIME,
)

Int32s = NDArray[np.int32]
NEVER = 2**61

# A table of ranges has a row for each job's end, and then these two for the maxima.
MAX_TARDINESS = -2
MAX_EARLINESS = -1
LEAST, MOST = range(2)
# The rows of a table of multipliers, which has a column for each job.
PRICE, TARDY_SHARE, EARLY_SHARE = range(3)


@kernel
def _job(jobs: Int64s, row: Any) -> tuple[int, ...]:
    """A row of `jobs` as plain numbers, which are far quicker to pass about."""
    return (
        jobs[row, TIME],
        jobs[row, TARDY_AFTER],
        jobs[row, EARLY_BEFORE],
        jobs[row, END_WEIGHT],
        jobs[row, TARDY_WEIGHT],
        jobs[row, EARLY_WEIGHT],
        jobs[row, MAX_TARDY_WEIGHT],
        jobs[row, MAX_EARLY_WEIGHT],
    )


@kernel
def _penalties(job: tuple[int, ...], end: int) -> tuple[int, int, int]:
    """The job's part of the sum, and what it asks of the largest tardiness and of the largest earliness."""
    tardy = max(0, end - job[TARDY_AFTER])
    early = max(0, job[EARLY_BEFORE] - end)
    summed = job[END_WEIGHT] * end + job[TARDY_WEIGHT] * tardy + job[EARLY_WEIGHT] * early
    return summed, job[MAX_TARDY_WEIGHT] * tardy, job[MAX_EARLY_WEIGHT] * early


@kernel
def charges(
    jobs: Int64s, job: Int32s, end: Int64s, ranges: Int64s, multipliers: Int64s, scale: int
) -> Int64s:
    """What a path pays at each vertex. One that is outside the ranges costs NEVER."""
    paid = np.full(len(job), NEVER, np.int64)
    for vertex in range(len(job)):
        row = job[vertex]
        summed, tardiness, earliness = _penalties(_job(jobs, row), end[vertex])
        if (
            ranges[row, LEAST] <= end[vertex] <= ranges[row, MOST]
            and tardiness <= ranges[MAX_TARDINESS, MOST]
            and earliness <= ranges[MAX_EARLINESS, MOST]
        ):
            paid[vertex] = scale * summed - multipliers[PRICE, row]
            paid[vertex] += multipliers[TARDY_SHARE, row] * max(0, tardiness - ranges[MAX_TARDINESS, LEAST])
            paid[vertex] += multipliers[EARLY_SHARE, row] * max(0, earliness - ranges[MAX_EARLINESS, LEAST])
    return paid


@kernel
def affordable(origins: Int32s, destinations: Int32s, paid: Int64s, limit: int) -> tuple[Int32s, Int32s]:
    """The arcs of the paths that pay at most `limit`."""
    # By vertex, the least that a path pays up to and at it.
    before = np.full(len(paid), NEVER, np.int64)
    before[0] = 0
    for arc in range(len(origins)):
        origin = np.uint32(origins[arc])
        destination = np.uint32(destinations[arc])
        if max(before[origin], paid[destination]) < NEVER:
            before[destination] = min(before[destination], before[origin] + paid[destination])

    # By vertex, the least that a path pays after it. The arcs that are kept are written from the back.
    after = np.full(len(paid), NEVER, np.int64)
    after[-1] = 0
    kept_origins = np.empty_like(origins)
    kept_destinations = np.empty_like(destinations)
    first_kept = len(origins)
    for arc in range(len(origins) - 1, -1, -1):
        origin = np.uint32(origins[arc])
        destination = np.uint32(destinations[arc])
        rest = after[destination] + paid[destination]
        if (
            max(before[origin], after[destination], paid[destination]) < NEVER
            and before[origin] + rest <= limit
        ):
            after[origin] = min(after[origin], rest)
            first_kept -= 1
            kept_origins[first_kept] = origin
            kept_destinations[first_kept] = destination
    return kept_origins[first_kept:], kept_destinations[first_kept:]


@kernel
def worth_keeping(
    jobs: Int64s,
    job: Int32s,
    end: Int64s,
    ranges: Int64s,
    destinations: Int32s,
    lowest: Int32s,
    beyond: Int32s,
    room: int,
) -> tuple[Int32s, Int32s]:
    """Of the arcs to each destination from the vertices `lowest` up to `beyond`, those that the best order
    could use.

    It cannot if swapping the two jobs costs less; or the same, and brings forward the earlier due date, or on
    a tie the lower number. A maximum rises by no more than the swap lifts it above what it is known to be.
    """
    kept_origins = np.empty(room, np.int32)
    kept_destinations = np.empty(room, np.int32)
    count = 0
    least_tardiness = ranges[MAX_TARDINESS, LEAST]
    least_earliness = ranges[MAX_EARLINESS, LEAST]
    hub = len(jobs) - 1
    for place in range(len(destinations)):
        destination = destinations[place]
        second_number = job[destination]
        second = _job(jobs, second_number)
        finish = end[destination]
        second_sum, second_tardiness, second_earliness = _penalties(second, finish)
        for origin in range(np.uint32(lowest[place]), np.uint32(beyond[place])):
            first_number = job[origin]
            first = _job(jobs, np.uint32(first_number))
            first_sum, first_tardiness, first_earliness = _penalties(first, finish - second[TIME])
            new_first_sum, new_tardiness, _ = _penalties(first, finish)
            new_second_sum, _, new_earliness = _penalties(second, finish - first[TIME])
            rise = new_first_sum + new_second_sum - first_sum - second_sum
            rise += max(0, new_tardiness - max(least_tardiness, first_tardiness, second_tardiness))
            rise += max(0, new_earliness - max(least_earliness, first_earliness, second_earliness))

            # The loop is far quicker with no branch. So every arc is written, and counted only if it is kept.
            same_date = first[EARLY_BEFORE] == second[EARLY_BEFORE]
            first_wins_a_tie = (first[EARLY_BEFORE] < second[EARLY_BEFORE]) | (
                same_date & (first_number < second_number)
            )
            swap_gains_nothing = (rise > 0) | ((rise == 0) & first_wins_a_tie)
            touches_hub = max(first_number, second_number) == hub
            kept_origins[count] = origin
            kept_destinations[count] = destination
            count += touches_hub | ((first_number != second_number) & swap_gains_nothing)
    return kept_origins[:count], kept_destinations[:count]


@kernel
def doubled(
    origins: Int32s, destinations: Int32s, is_chosen: NDArray[np.bool_], is_too_late: NDArray[np.bool_]
) -> tuple[Int32s, Int32s]:
    """The arcs once vertex v has become 2v, where the chosen job has not run, and 2v + 1, where it has."""
    is_reached = np.zeros(2 * len(is_chosen), np.bool_)
    is_reached[0] = True
    new_origins = np.empty(2 * len(origins), np.int32)
    new_destinations = np.empty(2 * len(origins), np.int32)
    count = 0
    for arc in range(len(origins)):
        destination = destinations[arc]
        # Where it is too late for the job, it must have run.
        least_runs = is_too_late[destination]
        for runs_before in range(2):
            runs = runs_before + is_chosen[destination]
            if is_reached[2 * origins[arc] + runs_before] and least_runs <= runs <= 1:
                new_origins[count] = 2 * origins[arc] + runs_before
                new_destinations[count] = 2 * destination + runs
                is_reached[new_destinations[count]] = True
                count += 1
    return new_origins[:count], new_destinations[:count]
