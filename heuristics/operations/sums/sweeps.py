"""Kernels that pass over the whole graph: to find its tails, to improve it, and to time it."""

from schedcert.heuristics.operations.kernels import RandomState, real
from schedcert.heuristics.operations.sums.graph import SweepGraph, setup_time
from schedcert.heuristics.operations.sums.moves import has_other_option, is_at_front, try_swap, try_transfer
from schedcert.heuristics.operations.sums.pricing import adopt_trial, price_front
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.lanes import LANES, load, reals, store

# An operation that waits for its machine is sorted before one that its job lets start at the same moment. So
# it is placed while the operation that it waits for is still at the front.
JOB_WAIT_OFFSET = real(0.5)


@inlined_kernel
def _find_tails(graph: SweepGraph) -> None:
    """Link each machine's operations as they stand in the order, and put the front before them all."""
    size = graph.size
    width = graph.width
    first_place = graph.first_place
    for machine in range(width, graph.chain_count):
        graph.coming[machine] = size
    for at in range(size - 1, -1, -1):
        operation = graph.order[at]
        machine = graph.machine[operation]
        after = graph.coming[machine]
        graph.coming[machine] = operation
        graph.after[operation] = after
        if graph.has_setups:
            graph.gap[operation] = setup_time(graph, machine, operation, after)
        if at < first_place:
            continue
        time = reals(graph.time[operation])
        gap = reals(graph.gap[operation])
        in_job = graph.next_in_job[operation]
        lane = 0
        while lane < width:
            by_job = load(graph.tails, in_job * width + lane)
            by_machine = gap + load(graph.tails, after * width + lane)
            store(graph.tails, operation * width + lane, time + max(by_job, by_machine))
            lane += LANES
    for job in range(graph.job_count):
        graph.front[job] = graph.release[job]
        graph.coming[job] = graph.first_node[job]
    for machine in range(width, graph.chain_count):
        graph.front[machine] = setup_time(graph, machine, size, graph.coming[machine])
        graph.last[machine] = size


@inner_kernel
def sort_by_moment(graph: SweepGraph) -> None:
    """It is stable, so a job stays in order as long as its moments do not fall."""
    for at in range(1, graph.size):
        moment = graph.moment[at]
        if graph.moment[at - 1] <= moment:
            continue
        operation = graph.order[at]
        place = at
        while place and graph.moment[place - 1] > moment:
            graph.moment[place] = graph.moment[place - 1]
            graph.order[place] = graph.order[place - 1]
            place -= 1
        graph.moment[place] = moment
        graph.order[place] = operation


@inlined_kernel
def _place(graph: SweepGraph, operation: int) -> bool:
    """Move the front past the operation. Returns whether it waits for its machine."""
    job = graph.job[operation]
    machine = graph.machine[operation]
    ready = graph.front[job]
    free = graph.front[machine]
    end = max(ready, free) + graph.time[operation]
    graph.ready[operation] = ready
    graph.end[operation] = end
    graph.before[operation] = graph.last[machine]
    graph.last[machine] = operation
    graph.front[job] = end
    graph.coming[job] = graph.next_in_job[operation]
    graph.front[machine] = end + graph.gap[operation]
    graph.coming[machine] = graph.after[operation]
    return bool(ready < free)


@inner_kernel
def sweep(graph: SweepGraph, state: RandomState) -> float:
    """Place each operation in turn, and try to swap it with the one that it waits for, and to transfer it.

    Returns how far the energy fell.
    """
    _find_tails(graph)
    for at in range(graph.first_place):
        _place(graph, graph.order[at])
    adopt_trial(graph, price_front(graph))
    first_energy = graph.energy
    for at in range(graph.first_place, graph.stop_place):
        operation = graph.order[at]
        machine = graph.machine[operation]
        before = graph.last[machine]
        waits = _place(graph, operation)
        if waits and is_at_front(graph, before):
            try_swap(graph, machine, before, operation)
        if graph.has_options and has_other_option(graph, graph.last[machine]):
            try_transfer(graph, graph.last[machine], state)
    for at in range(graph.stop_place, graph.size):
        _place(graph, graph.order[at])
    for at in range(graph.size):
        operation = graph.order[at]
        graph.moment[at] = max(graph.ready[operation] + JOB_WAIT_OFFSET, graph.end[graph.before[operation]])
    sort_by_moment(graph)
    return first_energy - graph.energy


@inner_kernel
def time_exactly(graph: SweepGraph) -> None:
    """Time the order in whole numbers, and sort it anew. The jobs' ends are left in `exact_front`."""
    size = graph.size
    for job in range(graph.job_count):
        graph.exact_front[job] = graph.release[job]
    for machine in range(graph.width, graph.chain_count):
        graph.exact_front[machine] = 0
        graph.last[machine] = size
    for at in range(size):
        operation = graph.order[at]
        job = graph.job[operation]
        machine = graph.machine[operation]
        ready = graph.exact_front[job]
        free = graph.exact_front[machine]
        start = max(ready, free + setup_time(graph, machine, graph.last[machine], operation))
        end = start + graph.option_time[graph.option[operation]]
        graph.start[operation] = start
        graph.moment[at] = max(real(ready) + JOB_WAIT_OFFSET, real(free))
        graph.exact_front[job] = end
        graph.exact_front[machine] = end
        graph.last[machine] = operation
    sort_by_moment(graph)


@inner_kernel
def keep_if_best(graph: SweepGraph) -> None:
    """Call it after a sweep, whose front tells whether the schedule is worth timing exactly."""
    value = 0.0
    for job in range(graph.job_count):
        tardiness = graph.tardiness[job]
        value += graph.weight[job] * (tardiness > 0 if graph.counts_jobs else tardiness)
    if value >= graph.best_value and not graph.is_rounded:
        return
    time_exactly(graph)
    value = 0.0
    for job in range(graph.job_count):
        late = max(graph.exact_front[job] - graph.due[job], 0)
        value += graph.weight[job] * (min(late, 1) if graph.counts_jobs else late)
    if value < graph.best_value:
        graph.best_value = value
        for operation in range(graph.size):
            graph.best_option[operation] = graph.option[operation]
            graph.best_start[operation] = graph.start[operation]
