"""A level of the two-ended beam.

A node is four rows: for the front and then the back, when each machine is free and how long it has idled,
with the machines counted from that end. `times` has a row for each machine, also counted from the end that
grows, and a column for each job.
"""

import numpy as np
from numpy.typing import NDArray

from schedcert.heuristics.permutation.beam_guides import CROWD, ERRATIC, HIGHEST, MARGIN, UNEVEN, Reals
from schedcert.numeric.compiling import inlined_kernel, lean_kernel
from schedcert.numeric.lanes import LANES, bits, filled, load, lowest_bit, spread, store
from schedcert.numeric.numbers import Int64s


@inlined_kernel
def _shared_part(node: Reals, end: int, idle: Reals, work: Reals, uneven: float) -> float:
    """What all of a node's children have in common."""
    value = 0.0
    for machine in range(len(idle)):
        free = node[2 * end, machine]
        idled = node[2 * end + 1, machine]
        other_free = node[2 - 2 * end, machine]
        other_idled = node[3 - 2 * end, machine]
        value += idle[machine] * (idled - free + other_idled)
        value -= work[machine] * (free - idled + other_free - other_idled)
        value += uneven * (other_free - node[2 - 2 * end, max(machine - 1, 0)]) ** 2
    return value


@lean_kernel
def rank_children(
    nodes: Reals,
    end: int,
    times: Reals,
    loads: Reals,
    erratic: Reals,
    placed_erratic: Reals,
    taken: NDArray[np.bool_],
    idle: Reals,
    work: Reals,
    terms: Reals,
    target: float,
    threshold: float,
    first: int,
    count: int,
    values: Reals,
    children: Int64s,
    spare: Reals,
) -> tuple[int, int]:
    """From the node `first` on, list the children that fit the target and whose guide beats the threshold.

    A child is its node times the columns, plus its column. Returns the next node and the new count, once the
    list may be full.
    """
    machines = len(loads)
    columns = len(erratic)
    level = 0.0
    for machine in range(machines):
        bound = loads[machine] + nodes[0, 2 * end + 1, machine] + nodes[0, 3 - 2 * end, -1 - machine]
        level = max(level, bound - terms[MARGIN])
    zero = filled(times, 0)
    excess_allowed = filled(times, target - level)
    wanted = filled(times, threshold)
    for at in range(first, len(nodes)):
        if count + columns > len(values):
            return at, count
        node = nodes[at]
        free = nodes[at, 2 * end]
        shared = _shared_part(node, end, idle, work, terms[UNEVEN]) - terms[ERRATIC] * placed_erratic[at]
        for machine in range(machines):
            idled = node[2 * end + 1, machine] + node[3 - 2 * end, machines - 1 - machine]
            spare[LANES + machine] = loads[machine] + idled - free[machine] - level
        for column in range(0, columns, LANES):
            time = load(times, column)
            start = spread(free, 0)
            value = spread(idle, 0) * start - spread(work, 0) * time
            highest = max(start + spread(spare, LANES), zero)
            crowd = highest * highest
            uneven = zero
            ends = start + time
            for machine in range(1, machines):
                time = load(times, machine * columns + column)
                start = max(ends, spread(free, machine))
                excess = max(start + spread(spare, LANES + machine), zero)
                step = start + time - ends
                highest = max(highest, excess)
                crowd = crowd + excess * excess
                uneven = uneven + step * step
                value = value + (spread(idle, machine) * start - spread(work, machine) * time)
                ends = start + time
            value = value + filled(times, shared) - spread(terms, ERRATIC) * load(erratic, column)
            value = value + spread(terms, HIGHEST) * highest + spread(terms, CROWD) * crowd
            value = value + spread(terms, UNEVEN) * uneven
            store(spare, 0, value)
            lanes = bits((value <= wanted) & (highest <= excess_allowed))
            while lanes:
                lane = lowest_bit(lanes)
                lanes = lanes & (lanes - 1)
                if not taken[at, column + lane]:
                    values[count] = spare[lane]
                    children[count] = at * columns + column + lane
                    count += 1
    return len(nodes), count


@lean_kernel
def place(nodes: Reals, end: int, times: Reals, jobs: Int64s) -> None:
    """Add its job to each node. Here `times` has a row for each job."""
    for at in range(len(nodes)):
        free = nodes[at, 2 * end]
        idled = nodes[at, 2 * end + 1]
        job = times[jobs[at]]
        ends = np.float32(0)
        for machine in range(len(job)):
            start = max(ends, free[machine])
            idled[machine] += start - free[machine]
            free[machine] = ends = start + job[machine]
