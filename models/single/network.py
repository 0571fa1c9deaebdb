"""A network whose paths are sequences of jobs from time 0 to the end, in which a job may be absent or repeat.

A vertex is a job with its end. Vertices are numbered in order of time, from the source to the sink. At first
they meet at a hub for each time, which like the source and the sink has the number of jobs as its job.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.engine.single.job_costs import Costs
from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s

Int32s = NDArray[np.int32]
Arrays = tuple[Int32s, Int64s, Int32s, Int32s]
Row = tuple[int, ...]

MAX_FIRST_VERTICES = 5_000_000
BARRED = 2**61
# The columns of the job table, which has a last row of zeros for the hubs.
TIME, DUE, SLOPE, TARDY, EARLY, TARDY_DUE, MAX_TARDY, MAX_EARLY = range(8)


@dataclass(frozen=True, eq=False)
class Network:
    """The predecessors of vertex v are `sources[first[v] : first[v + 1]]`."""

    job: Int32s
    end: Int64s
    first: Int32s
    sources: Int32s

    @property
    def arrays(self) -> Arrays:
        return self.job, self.end, self.first, self.sources

    @property
    def size(self) -> int:
        """About the nanoseconds of one pass, and a quarter of the bytes."""
        return 4 * len(self.job) + len(self.sources)

    @classmethod
    def trimmed(cls, made: tuple[Any, ...]) -> "Network":
        """From a kernel's oversized arrays and its count of vertices."""
        job, end, first, sources, count = made
        return cls(
            job[:count].copy(), end[:count].copy(), first[: count + 1].copy(), sources[: first[count]].copy()
        )


def job_table(costs: Costs) -> Int64s:
    columns = (costs.p, costs.d, costs.slope, costs.tardy, costs.early, costs.tardy_due, costs.max_tardy)
    return np.vstack([np.column_stack([*columns, costs.max_early]).astype(np.int64), np.zeros(8, np.int64)])


def possible_times(p: Int64s) -> Int64s | None:
    """The total times of all sets of jobs, unless they are too many."""
    times = np.zeros(1, dtype=np.int64)
    for length in p:
        times = np.sort(np.concatenate([times, times + length]), kind="stable")
        times = times[np.diff(times, prepend=-1) > 0]
        if len(times) * len(p) > MAX_FIRST_VERTICES:
            return None
    return times


@kernel
def _room(vertices: int, arcs: int) -> Arrays:
    first = np.zeros(vertices + 1, np.int32)
    return np.empty(vertices, np.int32), np.empty(vertices, np.int64), first, np.empty(arcs, np.int32)


@kernel
def with_hubs(table: Int64s, times: Int64s) -> tuple[Any, ...]:
    hub = len(table) - 1
    job, end, first, sources = _room(len(times) * (hub + 1), 2 * len(times) * hub)
    hub_at, start_of = np.zeros(len(times), np.int64), np.zeros(hub, np.int64)
    job[0], end[0], count, arcs = hub, 0, 1, 0
    for moment in range(1, len(times)):
        for each in range(hub):
            while times[start_of[each]] + table[each, TIME] < times[moment]:
                start_of[each] += 1
            if times[start_of[each]] + table[each, TIME] == times[moment]:
                job[count], end[count], sources[arcs] = each, times[moment], hub_at[start_of[each]]
                count, arcs = count + 1, arcs + 1
                first[count] = arcs
        for vertex in range(hub_at[moment - 1] + 1, count):
            sources[arcs] = vertex
            arcs += 1
        job[count], end[count], hub_at[moment] = hub, times[moment], count
        count += 1
        first[count] = arcs
    return job, end, first, sources, count


@kernel
def _row(table: Int64s, job: Any) -> Row:
    """A row as plain numbers, which the compiler keeps in registers."""
    first = (table[job, 0], table[job, 1], table[job, 2], table[job, 3])
    return (*first, table[job, 4], table[job, 5], table[job, 6], table[job, 7])


@kernel
def _paid(row: Row, end: int) -> tuple[int, int, int]:
    """What the job adds to the sum, and its weighted tardiness and earliness, which may be negative."""
    tardy, early = end - row[TARDY_DUE], row[DUE] - end
    cost = row[SLOPE] * end + max(0, row[TARDY] * tardy, row[EARLY] * early)
    return cost, row[MAX_TARDY] * tardy, row[MAX_EARLY] * early


@kernel
def vertex_costs(
    table: Int64s, job: Int32s, end: Int64s, box: Int64s, windows: Int64s, scale: int
) -> tuple[Int64s, Int32s, Int64s, Int64s]:
    """Each vertex's scaled cost, the share that applies and to what excess; each share's largest excess.

    `box` holds the least and the greatest value of the two maxima, and `windows` those of each job's end.
    """
    costs, slots, excess = np.empty(len(job), np.int64), np.empty(len(job), np.int32), np.empty_like(end)
    largest = np.zeros(2 * len(table), np.int64)
    for vertex in range(len(job)):
        each = job[vertex]
        cost, tardy, early = _paid(_row(table, each), end[vertex])
        inside = (
            tardy <= box[0, 1] and early <= box[1, 1] and windows[each, 0] <= end[vertex] <= windows[each, 1]
        )
        costs[vertex] = cost * scale if inside else BARRED
        slots[vertex] = each if tardy > box[0, 0] else each + len(table)
        excess[vertex] = max(0, tardy - box[0, 0], early - box[1, 0]) if inside else 0
        largest[slots[vertex]] = max(largest[slots[vertex]], excess[vertex])
    return costs, slots, excess, largest


@kernel
def without_dear_arcs(arrays: Arrays, reach: Int64s, charges: Int64s, limit: int) -> tuple[Any, ...]:
    """Keep the arcs on paths that cost at most `limit`. `reach` is the cheapest way to each vertex."""
    old_job, old_end, old_first, old_sources = arrays
    onward = np.full(len(old_job), BARRED, np.int64)
    onward[-1] = 0
    for vertex in range(len(old_job) - 1, 0, -1):
        if reach[vertex] + onward[vertex] <= limit and max(reach[vertex], onward[vertex]) < BARRED:
            rest = onward[vertex] + charges[vertex]
            for arc in range(old_first[vertex], old_first[vertex + 1]):
                onward[old_sources[arc]] = min(onward[old_sources[arc]], rest)
        else:
            onward[vertex] = BARRED
    job, end, first, sources = _room(len(old_job), len(old_sources) + 1)
    number, count, arcs = np.empty(len(old_job), np.int32), 0, 0
    for vertex in range(len(old_job)):
        if onward[vertex] < BARRED:
            most = limit - onward[vertex] - charges[vertex]
            for arc in range(old_first[vertex], old_first[vertex + 1]):
                sources[arcs] = number[old_sources[arc]]
                arcs += reach[old_sources[arc]] <= most
            job[count], end[count], number[vertex] = old_job[vertex], old_end[vertex], count
            count += 1
            first[count] = arcs
    return job, end, first, sources, count


@kernel
def _swap_change(ahead: Row, behind: Row, end: int, tardiness: int, earliness: int) -> int:
    """The most that swapping these neighbours adds, in any order whose maxima are at least those given."""
    first, second = _paid(ahead, end - behind[TIME]), _paid(behind, end)
    forward, back = _paid(behind, end - ahead[TIME]), _paid(ahead, end)
    change = forward[0] + back[0] - first[0] - second[0]
    change += max(0, back[1] - max(tardiness, first[1], second[1]))
    return change + max(0, forward[2] - max(earliness, first[2], second[2]))


@kernel
def in_pairs(arrays: Arrays, table: Int64s, box: Int64s, room: int) -> tuple[Any, ...]:
    """Join jobs directly, past any hubs, unless they are the same job or better swapped."""
    old_job, old_end, old_first, old_sources = arrays
    hub, sink, tardiness, earliness = len(table) - 1, len(old_job) - 1, box[0, 0], box[1, 0]
    job, end, first, sources = _room(len(old_job), room + 1)
    number = np.full(len(old_job), -1, np.int32)
    job[0], end[0], number[0], count, arcs = hub, 0, 0, 1, 0
    for vertex in range(1, sink + 1):
        behind, via = old_job[vertex], vertex
        if behind == hub and vertex < sink:
            continue
        only = old_sources[old_first[vertex]]
        if only > 0 and old_job[only] == hub:
            via = only
        second, finish = _row(table, behind), old_end[vertex]
        for arc in range(old_first[via], old_first[via + 1]):
            source = np.uint32(old_sources[arc])
            ahead = old_job[source]
            row = _row(table, np.uint32(ahead))
            wins_ties = (second[DUE] < row[DUE]) | ((second[DUE] == row[DUE]) & (behind < ahead))
            stays = _swap_change(row, second, finish, tardiness, earliness) >= wins_ties
            sources[arcs] = number[source]
            arcs += (stays | (max(ahead, behind) == hub)) & (ahead != behind) & (number[source] >= 0)
        if arcs > first[count] or vertex == sink:
            job[count], end[count], number[vertex] = behind, old_end[vertex], count
            count += 1
            first[count] = arcs
    return job, end, first, sources, count


@kernel
def with_job_once(arrays: Arrays, chosen: int) -> tuple[Any, ...]:
    """Split each vertex by whether the chosen job has run, so that every path runs it exactly once."""
    old_job, old_end, old_first, old_sources = arrays
    sink, last_chance = len(old_job) - 1, 0
    for vertex in range(sink):
        if old_job[vertex] == chosen:
            last_chance = old_end[vertex]
    job, end, first, sources = _room(2 * len(old_job), 2 * len(old_sources))
    number = np.full(2 * len(old_job), -1, np.int32)
    job[0], end[0], number[0], count, arcs = old_job[0], 0, 0, 1, 0
    for vertex in range(1, sink + 1):
        is_chosen = old_job[vertex] == chosen
        for done in range(1 if is_chosen or old_end[vertex] >= last_chance else 0, 2):
            for arc in range(old_first[vertex], old_first[vertex + 1]):
                source = number[2 * old_sources[arc] + done - is_chosen]
                if source >= 0:
                    sources[arcs] = source
                    arcs += 1
            if arcs > first[count] or vertex == sink:
                job[count], end[count], number[2 * vertex + done] = old_job[vertex], old_end[vertex], count
                count += 1
                first[count] = arcs
    return job, end, first, sources, count
