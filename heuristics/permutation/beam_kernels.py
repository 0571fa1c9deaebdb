"""A level of the two-ended beam.

A node is four rows: for the front and then the back, when each machine is free and how long it has idled,
with the machines counted from that end. `times` has a row for each machine, also counted from the end that
grows, and a column for each job.
"""

import numpy as np
from numpy.typing import NDArray

from schedcert.heuristics.permutation.beam_guides import CROWD, ERRATIC, HIGHEST, MARGIN, UNEVEN, Reals
from schedcert.numeric.compiling import lean_kernel
from schedcert.numeric.lanes import bits, load, store
from schedcert.numeric.numbers import Int64s
from schedcert.numeric.signed_lanes import LANES, filled, kernel_part, lowest_bit, spread


@kernel_part
def _shared_part(node: Reals, end: int, idle: Reals, work: Reals, uneven: float) -> float:
    """What all of a node's children have in common."""
    value = 0.0
    for machine in range(len(idle)):
        free, idled = node[2 * end, machine], node[2 * end + 1, machine]
        other_free, other_idled = node[2 - 2 * end, machine], node[3 - 2 * end, machine]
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
    horizon: float,
    threshold: float,
    first: int,
    count: int,
    values: Reals,
    children: Int64s,
    spare: Reals,
) -> tuple[int, int]:
    """From the node `first` on, list the children that fit the horizon and whose guide beats the threshold.

    A child is its node times the columns, plus its column. Returns the next node and the new count, once the
    list may be full.
    """
    machines, columns, level = len(loads), len(erratic), 0.0
    for machine in range(machines):
        bound = loads[machine] + nodes[0, 2 * end + 1, machine] + nodes[0, 3 - 2 * end, -1 - machine]
        level = max(level, bound - terms[MARGIN])
    zero, excess_allowed, wanted = filled(times, 0), filled(times, horizon - level), filled(times, threshold)
    for at in range(first, len(nodes)):
        if count + columns > len(values):
            return at, count
        node, free = nodes[at], nodes[at, 2 * end]
        shared = _shared_part(node, end, idle, work, terms[UNEVEN]) - terms[ERRATIC] * placed_erratic[at]
        for machine in range(machines):
            idled = node[2 * end + 1, machine] + node[3 - 2 * end, machines - 1 - machine]
            spare[LANES + machine] = loads[machine] + idled - free[machine] - level
        for column in range(0, columns, LANES):
            time, start = load(times, column), spread(free, 0)
            value = spread(idle, 0) * start - spread(work, 0) * time
            highest = max(start + spread(spare, LANES), zero)
            crowd, uneven, ends = highest * highest, zero, start + time
            for machine in range(1, machines):
                time, start = load(times, machine * columns + column), max(ends, spread(free, machine))
                excess, step = max(start + spread(spare, LANES + machine), zero), start + time - ends
                highest, crowd, uneven = max(highest, excess), crowd + excess * excess, uneven + step * step
                value = value + (spread(idle, machine) * start - spread(work, machine) * time)
                ends = start + time
            value = value + filled(times, shared) - spread(terms, ERRATIC) * load(erratic, column)
            value = value + spread(terms, HIGHEST) * highest + spread(terms, CROWD) * crowd
            value = value + spread(terms, UNEVEN) * uneven
            store(spare, 0, value)
            lanes = bits((value <= wanted) & (highest <= excess_allowed))
            while lanes:
                lane, lanes = lowest_bit(lanes), lanes & (lanes - 1)
                if not taken[at, column + lane]:
                    values[count], children[count] = spare[lane], at * columns + column + lane
                    count += 1
    return len(nodes), count


@lean_kernel
def place(nodes: Reals, end: int, times: Reals, jobs: Int64s) -> None:
    """Add its job to each node. Here `times` has a row for each job."""
    for at in range(len(nodes)):
        free, idled, job, ends = nodes[at, 2 * end], nodes[at, 2 * end + 1], times[jobs[at]], np.float32(0)
        for machine in range(len(job)):
            start = max(ends, free[machine])
            idled[machine] += start - free[machine]
            free[machine] = ends = start + job[machine]
