"""Kernels that throw a schedule out of its local optimum, by moving a job or a part of one in time."""

import math

from schedcert.heuristics.operations.kernels import RandomState
from schedcert.heuristics.operations.sums.graph import SweepGraph, assign
from schedcert.heuristics.operations.sums.moves import has_other_option, other_option
from schedcert.heuristics.operations.sums.sweeps import sort_by_moment, time_exactly
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.lanes import uniform

# The shares of the kinds of kick. The rest shift a job from one of its operations on.
TRADE_SHARE = 0.25
JUMP_SHARE = 0.3
WHOLE_JOB_SHARE = 0.25
# The share of the kicks that may reach anywhere. The others go up to so many mean times of an operation.
FAR_SHARE = 0.12
NEAR_REACH = 7.5
# How many places apart in the order two jobs may be for a near trade, for each machine.
TRADE_PLACES = 8
# The share of the kicks that also send their operation to another machine, if it has one.
TRANSFER_SHARE = 0.3
# Moves are tried so many places before and after those that a kick changed, for each machine.
PLACES_BEFORE = 1
PLACES_AFTER = 3
MAX_DRAWS = 5


@inner_kernel
def _shift(graph: SweepGraph, first: int, stop: int, by: float) -> None:
    """Shift the moments of the operations from `first` to just before `stop`."""
    for at in range(graph.size):
        if first <= graph.order[at] < stop:
            graph.moment[at] += by


@inner_kernel
def _jump(graph: SweepGraph, place: int, by: float) -> None:
    """Shift one operation, and the others of its job only as far as they are in its way."""
    job = graph.job[graph.order[place]]
    if by > 0:
        earliest = graph.moment[place] + by
        for at in range(place, graph.size):
            if graph.job[graph.order[at]] == job:
                graph.moment[at] = max(earliest, graph.moment[at])
                earliest = graph.moment[at] + graph.time[graph.order[at]]
    else:
        latest_end = graph.moment[place] + by + graph.time[graph.order[place]]
        for at in range(place, -1, -1):
            if graph.job[graph.order[at]] == job:
                graph.moment[at] = min(latest_end - graph.time[graph.order[at]], graph.moment[at])
                latest_end = graph.moment[at]


@inner_kernel
def _last_moment(graph: SweepGraph, job: int) -> float:
    at = graph.size - 1
    while graph.job[graph.order[at]] != job:
        at -= 1
    return graph.moment[at]


@inner_kernel
def _trade(graph: SweepGraph, job: int, other: int) -> None:
    """Each of the two is shifted to end when the other did."""
    by = _last_moment(graph, other) - _last_moment(graph, job)
    _shift(graph, graph.first[job], graph.first[job + 1], by)
    _shift(graph, graph.first[other], graph.first[other + 1], -by)


@inner_kernel
def put_free_jobs_last(graph: SweepGraph) -> None:
    """Jobs that cost nothing would only stand in the others' way."""
    last_moment = 0.0
    for at in range(graph.size):
        last_moment = max(last_moment, graph.moment[at])
    for at in range(graph.size):
        if graph.lane_weight[graph.job[graph.order[at]]] == 0:
            graph.moment[at] = max(graph.moment[at], last_moment + 1)


@inner_kernel
def _draw_place(graph: SweepGraph, state: RandomState) -> int:
    """Mostly that of a job with a weight."""
    place = 0
    for _ in range(MAX_DRAWS):
        place = int(uniform(state) * graph.size)
        if graph.lane_weight[graph.job[graph.order[place]]] > 0:
            break
    return place


@inner_kernel
def _narrow_sweeps(graph: SweepGraph, place: int) -> None:
    """Have the sweeps try moves only near that place, and wherever the order has changed."""
    first = 0
    while first < place and graph.order[first] == graph.base_order[first]:
        first += 1
    last = graph.size - 1
    while last > place and graph.order[last] == graph.base_order[last]:
        last -= 1
    machine_count = graph.chain_count - graph.width
    graph.first_place = max(first - PLACES_BEFORE * machine_count, 0)
    graph.stop_place = min(last + 1 + PLACES_AFTER * machine_count, graph.size)


@inner_kernel
def kick(graph: SweepGraph, state: RandomState) -> None:
    place = _draw_place(graph, state)
    operation = graph.order[place]
    job = graph.job[operation]
    if uniform(state) < FAR_SHARE:
        other_place = _draw_place(graph, state)
        by = float(graph.moment[other_place] - graph.moment[place])
    else:
        places = uniform(state) ** 2 * TRADE_PLACES * (graph.chain_count - graph.width)
        other_place = min(place + 1 + int(places), graph.size - 1)
        by = math.copysign(graph.mean_time * NEAR_REACH ** uniform(state), uniform(state) - 0.5)
    draw = uniform(state)
    if draw < TRADE_SHARE:
        _trade(graph, job, graph.job[graph.order[other_place]])
    elif draw < TRADE_SHARE + JUMP_SHARE:
        _jump(graph, place, by)
    elif draw < TRADE_SHARE + JUMP_SHARE + WHOLE_JOB_SHARE:
        _shift(graph, graph.first[job], graph.first[job + 1], by)
    elif by > 0:
        _shift(graph, operation, graph.first[job + 1], by)
    else:
        _shift(graph, graph.first[job], operation + 1, by)
    if has_other_option(graph, operation) and uniform(state) < TRANSFER_SHARE:
        assign(graph, operation, other_option(graph, operation, state))
    if graph.has_free_jobs:
        put_free_jobs_last(graph)
    sort_by_moment(graph)
    _narrow_sweeps(graph, place)
    time_exactly(graph)
