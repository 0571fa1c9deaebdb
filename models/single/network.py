"""A network whose paths are sequences of jobs from time 0 to the end, in which a job may be absent or repeat.

This is the state-space relaxation of successive sublimation dynamic programming (Ibaraki and Nakamura;
Tanaka, Fujikuma and Araki). The kernels here make the network smaller, or its paths more like true orders.

A vertex is a job with its end. Vertices are numbered in order of time, from the source to the sink. At first
they meet at a hub for each time, which like the source and the sink has the number of jobs as its job.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedcert.engine.single.job_costs import Costs
from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s

Int32s = NDArray[np.int32]
Row = tuple[int, ...]

MAX_FIRST_VERTICES = 5_000_000
BARRED = 2**61
# The columns of the job table, which has a last row of zeros for the hubs.
TIME, DUE, SLOPE, TARDY, EARLY, TARDY_DUE, MAX_TARDY, MAX_EARLY = range(8)
# The rows of a box, which limits the two maxima. The columns of a box, and of the windows for the jobs' ends.
TARDINESS, EARLINESS = range(2)
LEAST, GREATEST = range(2)


class Network(NamedTuple):
    """The predecessors of vertex v are `sources[first[v] : first[v + 1]]`."""

    job: Int32s
    end: Int64s
    first: Int32s
    sources: Int32s

    @property
    def size(self) -> int:
        """About the nanoseconds of one pass, and a quarter of the bytes."""
        return 4 * len(self.job) + len(self.sources)


class Draft(NamedTuple):
    """A network that a kernel has written into oversized arrays."""

    room: Network
    vertex_count: int

    def trimmed(self) -> Network:
        job, end, first, sources = self.room
        count = self.vertex_count
        return Network(
            job[:count].copy(), end[:count].copy(), first[: count + 1].copy(), sources[: first[count]].copy()
        )


class VertexCosts(NamedTuple):
    """What the vertices cost within a box. A *share* is the multiplier that charges a job for a maximum."""

    # By vertex: its scaled cost, or `BARRED`; the share that applies to it; and the amount to which it
    # applies, which is by how much the vertex passes the least value of that maximum.
    base: Int64s
    share: Int32s
    excess: Int64s
    # By share.
    largest_excess: Int64s


class _Penalties(NamedTuple):
    """What a job adds to the sum, and its weighted tardiness and earliness, which may be negative."""

    cost: int
    tardiness: int
    earliness: int


def job_table(costs: Costs) -> Int64s:
    columns = (costs.p, costs.d, costs.slope, costs.tardy, costs.early, costs.tardy_due, costs.max_tardy)
    rows = np.column_stack([*columns, costs.max_early]).astype(np.int64)
    return np.pad(rows, ((0, 1), (0, 0)))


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
def _room(vertices: int, arcs: int) -> Network:
    first = np.zeros(vertices + 1, np.int32)
    return Network(
        np.empty(vertices, np.int32), np.empty(vertices, np.int64), first, np.empty(arcs, np.int32)
    )


@kernel
def with_hubs(table: Int64s, times: Int64s) -> Draft:
    """The first network, in which any job may follow any other. `times` are the possible ends."""
    hub = len(table) - 1
    new = _room(len(times) * (hub + 1), 2 * len(times) * hub)
    hub_at = np.zeros(len(times), np.int64)
    # By job, the place in `times` of its next possible start.
    next_start = np.zeros(hub, np.int64)
    new.job[0] = hub
    new.end[0] = 0
    count = 1
    arcs = 0
    for moment in range(1, len(times)):
        for job in range(hub):
            while times[next_start[job]] + table[job, TIME] < times[moment]:
                next_start[job] += 1
            if times[next_start[job]] + table[job, TIME] == times[moment]:
                new.job[count] = job
                new.end[count] = times[moment]
                new.sources[arcs] = hub_at[next_start[job]]
                count += 1
                arcs += 1
                new.first[count] = arcs
        for vertex in range(hub_at[moment - 1] + 1, count):
            new.sources[arcs] = vertex
            arcs += 1
        new.job[count] = hub
        new.end[count] = times[moment]
        hub_at[moment] = count
        count += 1
        new.first[count] = arcs
    return Draft(new, count)


@kernel
def _row(table: Int64s, job: Any) -> Row:
    """A row as plain numbers, which the compiler keeps in registers."""
    first = (table[job, 0], table[job, 1], table[job, 2], table[job, 3])
    return (*first, table[job, 4], table[job, 5], table[job, 6], table[job, 7])


@kernel
def _penalties(row: Row, end: int) -> _Penalties:
    tardy = end - row[TARDY_DUE]
    early = row[DUE] - end
    cost = row[SLOPE] * end + max(0, row[TARDY] * tardy, row[EARLY] * early)
    return _Penalties(cost, row[MAX_TARDY] * tardy, row[MAX_EARLY] * early)


@kernel
def vertex_costs(table: Int64s, network: Network, box: Int64s, windows: Int64s, scale: int) -> VertexCosts:
    """`box` holds the least and the greatest value of each maximum, and `windows` of each job's end."""
    count = len(network.job)
    base = np.empty(count, np.int64)
    share = np.empty(count, np.int32)
    excess = np.empty(count, np.int64)
    largest = np.zeros(2 * len(table), np.int64)
    for vertex in range(count):
        job = network.job[vertex]
        end = network.end[vertex]
        cost, tardy, early = _penalties(_row(table, job), end)
        is_in_box = tardy <= box[TARDINESS, GREATEST] and early <= box[EARLINESS, GREATEST]
        is_allowed = is_in_box and windows[job, LEAST] <= end <= windows[job, GREATEST]
        tardy_excess = tardy - box[TARDINESS, LEAST]
        early_excess = early - box[EARLINESS, LEAST]
        base[vertex] = cost * scale if is_allowed else BARRED
        share[vertex] = job if tardy_excess > 0 else job + len(table)
        excess[vertex] = max(0, tardy_excess, early_excess) if is_allowed else 0
        largest[share[vertex]] = max(largest[share[vertex]], excess[vertex])
    return VertexCosts(base, share, excess, largest)


@kernel
def without_dear_arcs(old: Network, reach: Int64s, charges: Int64s, limit: int) -> Draft:
    """Keep the arcs on paths that cost at most `limit`. `reach` is the cheapest way to each vertex."""
    # The cheapest way on from each vertex, or `BARRED` if the vertex is dropped.
    onward = np.full(len(old.job), BARRED, np.int64)
    onward[-1] = 0
    for vertex in range(len(old.job) - 1, 0, -1):
        if reach[vertex] + onward[vertex] <= limit and max(reach[vertex], onward[vertex]) < BARRED:
            rest = onward[vertex] + charges[vertex]
            for arc in range(old.first[vertex], old.first[vertex + 1]):
                onward[old.sources[arc]] = min(onward[old.sources[arc]], rest)
        else:
            onward[vertex] = BARRED

    new = _room(len(old.job), len(old.sources) + 1)
    new_number = np.empty(len(old.job), np.int32)
    count = 0
    arcs = 0
    for vertex in range(len(old.job)):
        if onward[vertex] < BARRED:
            most = limit - onward[vertex] - charges[vertex]
            for arc in range(old.first[vertex], old.first[vertex + 1]):
                # Every arc is written, and only a kept one is counted: that spares the processor a branch.
                new.sources[arcs] = new_number[old.sources[arc]]
                arcs += reach[old.sources[arc]] <= most
            new.job[count] = old.job[vertex]
            new.end[count] = old.end[vertex]
            new_number[vertex] = count
            count += 1
            new.first[count] = arcs
    return Draft(new, count)


@kernel
def _swap_change(ahead: Row, behind: Row, end: int, tardiness: int, earliness: int) -> int:
    """The most that swapping these neighbours adds, in any order whose maxima are at least those given."""
    first = _penalties(ahead, end - behind[TIME])
    second = _penalties(behind, end)
    moved_forward = _penalties(behind, end - ahead[TIME])
    moved_back = _penalties(ahead, end)
    change = moved_forward.cost + moved_back.cost - first.cost - second.cost
    change += max(0, moved_back.tardiness - max(tardiness, first.tardiness, second.tardiness))
    return change + max(0, moved_forward.earliness - max(earliness, first.earliness, second.earliness))


@kernel
def in_pairs(old: Network, table: Int64s, box: Int64s, most_arcs: int) -> Draft:
    """Join jobs directly, past any hubs, unless they are the same job or better swapped."""
    hub = len(table) - 1
    sink = len(old.job) - 1
    tardiness = box[TARDINESS, LEAST]
    earliness = box[EARLINESS, LEAST]
    new = _room(len(old.job), most_arcs + 1)
    new_number = np.full(len(old.job), -1, np.int32)
    new.job[0] = hub
    new.end[0] = 0
    new_number[0] = 0
    count = 1
    arcs = 0
    for vertex in range(1, sink + 1):
        behind = old.job[vertex]
        if behind == hub and vertex < sink:
            continue
        # A vertex that follows a hub has no other arc, and takes over the hub's.
        predecessor = old.sources[old.first[vertex]]
        via = predecessor if predecessor > 0 and old.job[predecessor] == hub else vertex
        second = _row(table, behind)
        end = old.end[vertex]
        for arc in range(old.first[via], old.first[via + 1]):
            source = np.uint32(old.sources[arc])
            ahead = old.job[source]
            first = _row(table, np.uint32(ahead))
            swap_wins_ties = (second[DUE] < first[DUE]) | ((second[DUE] == first[DUE]) & (behind < ahead))
            stays = _swap_change(first, second, end, tardiness, earliness) >= swap_wins_ties
            is_at_an_end = max(ahead, behind) == hub
            new.sources[arcs] = new_number[source]
            arcs += (stays | is_at_an_end) & (ahead != behind) & (new_number[source] >= 0)
        if arcs > new.first[count] or vertex == sink:
            new.job[count] = behind
            new.end[count] = end
            new_number[vertex] = count
            count += 1
            new.first[count] = arcs
    return Draft(new, count)


@kernel
def with_job_once(old: Network, chosen: int) -> Draft:
    """Split each vertex by whether the chosen job has run, so that every path runs it exactly once."""
    sink = len(old.job) - 1
    last_chance = 0
    for vertex in range(sink):
        if old.job[vertex] == chosen:
            last_chance = old.end[vertex]
    new = _room(2 * len(old.job), 2 * len(old.sources))
    # Old vertex v has the place 2 v before the job has run, and 2 v + 1 after.
    new_number = np.full(2 * len(old.job), -1, np.int32)
    new.job[0] = old.job[0]
    new.end[0] = 0
    new_number[0] = 0
    count = 1
    arcs = 0
    for vertex in range(1, sink + 1):
        is_chosen = old.job[vertex] == chosen
        must_have_run = is_chosen or old.end[vertex] >= last_chance
        for has_run in range(1 if must_have_run else 0, 2):
            for arc in range(old.first[vertex], old.first[vertex + 1]):
                source = new_number[2 * old.sources[arc] + has_run - is_chosen]
                if source >= 0:
                    new.sources[arcs] = source
                    arcs += 1
            if arcs > new.first[count] or vertex == sink:
                new.job[count] = old.job[vertex]
                new.end[count] = old.end[vertex]
                new_number[2 * vertex + has_run] = count
                count += 1
                new.first[count] = arcs
    return Draft(new, count)
