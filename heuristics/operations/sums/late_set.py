"""Kernels that choose which jobs to give up, where late jobs are counted.

A count is flat almost everywhere. So the search gives up jobs that weigh less than the best count so far,
puts them last, and brings down the total tardiness of the others. Where that reaches 0, the count has fallen.
A job that is given up has the weight 0 in its lane.
"""

from schedcert.heuristics.operations.kernels import RandomState
from schedcert.heuristics.operations.sums.graph import SweepGraph
from schedcert.heuristics.operations.sums.kicks import put_free_jobs_last
from schedcert.heuristics.operations.sums.sweeps import sort_by_moment, time_exactly
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.lanes import uniform

# Sums of weights that differ by less than this are equal but for rounding.
ROUNDING = 1e-9
# So many jobs are drawn to be given up in an exchange, and those go for which there is room.
DRAWS = 3
# The share of the exchanges that take back two jobs.
TWO_JOBS_SHARE = 0.2


@inner_kernel
def _room(graph: SweepGraph) -> float:
    """How much more weight could be given up. It is not above 0 if too much has been."""
    room = graph.best_value - ROUNDING
    for job in range(graph.job_count):
        room -= graph.weight[job] * (graph.lane_weight[job] == 0)
    return room


@inner_kernel
def _take_back_one(graph: SweepGraph, state: RandomState) -> bool:
    """Spread a job that was given up over the time before its due date. Returns whether there was one."""
    job = -1
    count = 0
    for each in range(graph.job_count):
        if graph.lane_weight[each] == 0 and graph.weight[each] > 0 and graph.spare_time[each] >= 0:
            count += 1
            job = each if uniform(state) * count < 1 else job
    if job < 0:
        return False
    graph.lane_weight[job] = 1
    steps = graph.first[job + 1] - graph.first[job]
    wait = uniform(state) * graph.spare_time[job] / steps
    moment = float(graph.due[job])
    for at in range(graph.size - 1, -1, -1):
        operation = graph.order[at]
        if graph.job[operation] == job:
            moment -= graph.time[operation] + wait
            graph.moment[at] = moment
    return True


@inner_kernel
def exchange_late_jobs(graph: SweepGraph, state: RandomState) -> None:
    """Take back a job or two, and give up others in their place."""
    for _ in range(1 + (uniform(state) < TWO_JOBS_SHARE)):
        _take_back_one(graph, state)
    for _ in range(DRAWS):
        job = graph.job[graph.order[int(uniform(state) * graph.size)]]
        if graph.base_weight[job] > 0 and graph.lane_weight[job] > 0 and graph.weight[job] < _room(graph):
            graph.lane_weight[job] = 0
    put_free_jobs_last(graph)
    sort_by_moment(graph)
    time_exactly(graph)


@inner_kernel
def aim_below_best(graph: SweepGraph, state: RandomState) -> bool:
    """Take back jobs until those given up weigh less than the best count. Returns whether any was taken."""
    has_changed = False
    while _room(graph) <= 0 and _take_back_one(graph, state):
        has_changed = True
    if has_changed:
        sort_by_moment(graph)
        time_exactly(graph)
    return has_changed
