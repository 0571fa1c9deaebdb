"""A schedule as a graph, with the longest path from each operation to the end of every job.

A *sweep* places the operations one by one in order of time. The work placed so far ends in a *front*: the
moment at which each job and each machine is free. What is still to be placed has not changed since the sweep
began, so its *tails* still hold, and each job's tardiness is the largest sum of a front and a tail. A change
at the front is therefore priced exactly, without timing the rest of the schedule again.

Jobs and machines are both *chains* of operations. The jobs are the first `width` chains, and each has a lane
in the vectors. Times are 32-bit floats, which only guide the search: a schedule is timed exactly to be kept.
"""

import numpy as np

from schedcert.heuristics.operations.machine_options import MachineOptions
from schedcert.heuristics.operations.packed_shop import COUNT, PackedShop
from schedcert.numeric.bundles import Bundle, Float32s, Float64s, Int32s
from schedcert.numeric.compiling import inlined_kernel
from schedcert.numeric.lanes import LANES, aligned_zeros
from schedcert.numeric.numbers import Int64s

NO_PATH = -1e30
EXACT_IN_FLOATS = 2**24
# In mean times of an operation.
MARGIN = 2


class SweepGraph(Bundle):
    """The nodes are the operations, then the node `size` for no operation, then each job's end."""

    size: int
    job_count: int
    width: int
    chain_count: int
    has_setups: int
    has_options: int
    counts_jobs: int
    is_rounded: int
    # Whether some jobs may have no weight in their lanes.
    has_free_jobs: int
    mean_time: float

    # By job. Its `spare_time` is how long it can wait, and still be on time.
    first: Int32s
    first_node: Int32s
    spare_time: Int64s
    release: Int64s
    due: Int64s
    weight: Float64s
    lane_due: Float32s
    lane_weight: Float32s
    tardiness: Float32s
    trial_tardiness: Float32s

    # By option, and by machine's chain.
    first_option: Int32s
    option_chain: Int32s
    option_time: Int64s
    setups_at: Int64s
    setups: Int64s

    # By node. `machine` is a chain, `ready` is when the job is free for the operation, and `gap` is the
    # set-up after it.
    job: Int32s
    next_in_job: Int32s
    option: Int32s
    machine: Int32s
    time: Float32s
    start: Int64s
    ready: Float32s
    end: Float32s
    gap: Float32s
    before: Int32s
    after: Int32s
    tails: Float32s

    # The operations in order of time, and the moments by which they are sorted.
    order: Int32s
    moment: Float32s

    # By chain: its last placed operation, and its next node. A machine's front includes the next set-up.
    last: Int32s
    coming: Int32s
    front: Float32s
    former_front: Float32s
    exact_front: Int64s
    leading_chains: Int32s

    # The weighted tardiness, and how many moves have been made.
    energy: float
    move_count: int
    # A sweep tries moves only between these places in the order.
    first_place: int
    stop_place: int
    # A path counts as nearly critical if it is within this time of making its job later.
    margin: float

    # The schedule from which the next kick starts.
    base_energy: float
    base_order: Int32s
    base_moment: Float32s
    base_option: Int32s
    base_weight: Float32s

    best_value: float
    best_option: Int64s
    best_start: Int64s


def graph_of(packed: PackedShop, options: MachineOptions) -> SweepGraph:
    graph = SweepGraph()
    graph.size = packed.size
    graph.job_count = len(packed.jobs)
    graph.width = -(-graph.job_count // LANES) * LANES
    graph.chain_count = graph.width + packed.machine_count
    graph.has_setups = len(packed.setups) > 0
    graph.has_options = packed.has_choices
    graph.counts_jobs = packed.kind == COUNT
    graph.has_free_jobs = packed.kind == COUNT or not packed.jobs["weight"][packed.job].all()
    graph.is_rounded = packed.horizon > EXACT_IN_FLOATS
    graph.mean_time = packed.mean_time
    graph.margin = MARGIN * packed.mean_time
    graph.first_option = options.first
    graph.option_chain = graph.width + options.machine
    graph.option_time = options.time
    graph.setups_at = np.append(np.full(graph.width, -1), packed.setups_at)
    graph.setups = packed.setups
    _add_jobs(graph, packed)
    _add_work_space(graph)
    return graph


def _add_jobs(graph: SweepGraph, packed: PackedShop) -> None:
    jobs = np.arange(graph.job_count)
    job_ends = graph.size + 1 + jobs
    graph.first_node = np.where(np.diff(packed.first) > 0, packed.first[:-1], job_ends)
    graph.release = packed.jobs["release"]
    graph.due = packed.jobs["due"]
    graph.weight = packed.jobs["weight"]
    graph.first = packed.first
    shortest = np.minimum.reduceat(packed.choices["time"], packed.first_choice[:-1])
    work_before = np.append(0, np.cumsum(shortest))
    graph.spare_time = graph.due - graph.release - np.diff(work_before[packed.first])
    graph.lane_due = np.pad(graph.due, (0, graph.width - graph.job_count))
    # The last row of a table of set-ups is for a machine's first job.
    graph.job = np.append(packed.job, graph.job_count)
    is_last = np.diff(graph.job) != 0
    graph.next_in_job = np.append(np.where(is_last, job_ends[packed.job], np.arange(graph.size) + 1), -1)
    graph.tails = aligned_zeros((graph.size + 1 + graph.job_count) * graph.width, np.float32)
    graph.tails[:] = NO_PATH
    graph.tails[job_ends * graph.width + jobs] = -graph.due


def _add_work_space(graph: SweepGraph) -> None:
    by_lane = ("lane_weight", "base_weight", "tardiness", "trial_tardiness")
    by_node = ("option", "machine", "time", "start", "ready", "end", "gap", "before", "after")
    by_operation = (
        "order",
        "moment",
        "base_order",
        "base_moment",
        "base_option",
        "best_option",
        "best_start",
    )
    by_chain = ("last", "coming", "front", "former_front", "exact_front", "leading_chains")
    for names, length in (
        (by_lane, graph.width),
        (by_node, graph.size + 1 + graph.job_count),
        (by_operation, graph.size),
        (by_chain, graph.chain_count + 1),
    ):
        for name in names:
            setattr(graph, name, np.zeros(length))
    # A job's end is on a spare machine that is never free.
    graph.machine[graph.size :] = graph.chain_count
    graph.front[graph.chain_count] = -NO_PATH


@inlined_kernel
def setup_time(graph: SweepGraph, machine: int, before: int, node: int) -> int:
    if not graph.has_setups or graph.setups_at[machine] < 0 or node == graph.size:
        return 0
    return graph.setups[graph.setups_at[machine] + graph.job[before] * graph.job_count + graph.job[node]]


@inlined_kernel
def assign(graph: SweepGraph, operation: int, option: int) -> None:
    graph.option[operation] = option
    graph.machine[operation] = graph.option_chain[option]
    graph.time[operation] = graph.option_time[option]
