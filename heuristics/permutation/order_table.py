"""One job order, timed, in a flat table of floats with a column for each position.

Column 0 and those after the last job hold an empty job. The rows are those named below, and then for each
group below a row for each machine.
"""

import numpy as np

from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.numbers import Floats, Int64s

# A late job costs FINE + RATE * lateness. Under a largest cost, COST is the largest so far, and LATER is what
# the later jobs cost whenever the machines become free.
RELEASE, DUE, FINE, RATE, COST, LATER, RESULT, JOB_ROWS = range(8)
# What the later jobs cost is at least linear in a position's ENDs, with the slopes AHEAD. Under a largest
# cost AHEAD holds the tails. JOINT and FRONT are the set-ups and ends of the 16 moves.
TIME, SETUP, END, AHEAD, JOINT, FRONT, GROUPS = range(7)
NEVER = np.float32(-1e30)

# The jobs, the machines, the table's width, whether the largest cost counts, and whether late jobs do.
Sizes = tuple[int, int, int, bool, bool]
# By the job before, the job and the machine; and by job and machine, before the first job.
Setups = tuple[Floats, Int64s, Floats]


@inner_kernel
def group_start(sizes: Sizes, group: int) -> int:
    return (JOB_ROWS + group * sizes[1]) * sizes[2]


@lean_kernel
def write_setups(table: Floats, at: int, width: int, setups: Setups, before: int, job: int) -> None:
    between, changing, _ = setups
    for column in range(len(changing)):
        table[np.uint64(at + changing[column] * width)] = between[np.uint64(before), np.uint64(job), column]


@lean_kernel
def open_with(table: Floats, sizes: Sizes, setups: Setups, job: int) -> None:
    """The first job's set-ups stand as the ends of column 0."""
    for machine in range(sizes[1]):
        table[group_start(sizes, END) + machine * sizes[2]] = setups[2][job, machine]


@lean_kernel
def _forward(table: Floats, sizes: Sizes, first: int) -> float:
    """Time the jobs from a position on. Returns the order's value."""
    jobs, machines, width, is_max, counts_jobs = sizes
    group = np.uint64(machines * width)
    zero = np.float32(0)
    for position in range(first, jobs + 1):
        end = table[np.uint64(position)]
        at = np.uint64(group_start(sizes, TIME) + position)
        for _ in range(machines):
            end = max(table[at + group + group - np.uint64(1)] + table[at + group], end) + table[at]
            table[at + group + group] = end
            at += np.uint64(width)
        late = end - table[np.uint64(DUE * width + position)]
        cost = table[np.uint64(FINE * width + position)] + table[np.uint64(RATE * width + position)] * late
        at = np.uint64(COST * width + position)
        table[at] = max(late, table[at - np.uint64(1)]) if is_max else cost if late > 0 else zero
    value = 0.0
    for position in range(1, jobs + 1):
        cost = table[np.uint64(COST * width + position)]
        value += table[np.uint64(FINE * width + position)] * (cost > 0) if counts_jobs else cost
    return table[COST * width + jobs] if is_max else value


@lean_kernel
def _tails(table: Floats, sizes: Sizes, last: int) -> None:
    machines = sizes[1]
    width = sizes[2]
    group = np.uint64(machines * width)
    for position in range(last, 0, -1):
        tail = -table[np.uint64(DUE * width + position)]
        at = np.uint64(group_start(sizes, SETUP) - width + position)
        for _ in range(machines):
            tail = max(tail, table[at + group * np.uint64(AHEAD)]) + table[at]
            table[at + group * np.uint64(AHEAD) - np.uint64(1)] = tail + table[at + group]
            at -= np.uint64(width)
        at = np.uint64(LATER * width + position)
        table[at - np.uint64(1)] = max(table[at], table[np.uint64(position)] + tail)


@lean_kernel
def _slopes(table: Floats, sizes: Sizes) -> None:
    """Send each late job's weight back along its critical path."""
    jobs = sizes[0]
    machines = sizes[1]
    width = sizes[2]
    group = np.uint64(machines * width)
    for position in range(jobs, 0, -1):
        flow = table[np.uint64(RATE * width + position)] * np.float32(table[COST * width + position] > 0)
        at = np.uint64(group_start(sizes, END) - width + position)
        for machine in range(machines - 1, -1, -1):
            ready = table[at + group - np.uint64(width) if machine else np.uint64(position)]
            flow += table[at + group + group]
            along = flow * np.float32(table[at + group - np.uint64(1)] + table[at] >= ready)
            table[at + group + group - np.uint64(1)] = along
            flow -= along
            at -= np.uint64(width)


@lean_kernel
def refresh(
    table: Floats, sizes: Sizes, setups: Setups, by_job: Floats, order: Int64s, first: int, last: int
) -> float:
    """Bring the table up to date with an order that changed in these positions. Returns its value."""
    jobs, machines, width, is_max, counts_jobs = sizes
    last = min(last + 1, jobs)
    for position in range(first, last + 1):
        job = np.uint64(order[position])
        for row in range(COST):
            table[np.uint64(row * width + position)] = by_job[job, row]
        for machine in range(machines):
            table[np.uint64((JOB_ROWS + machine) * width + position)] = by_job[job, COST + machine]
        write_setups(
            table, group_start(sizes, SETUP) + position, width, setups, order[position - 1], order[position]
        )
    open_with(table, sizes, setups, order[1])
    value = _forward(table, sizes, first)
    if is_max:
        _tails(table, sizes, last)
    elif not counts_jobs:
        _slopes(table, sizes)
    return value
