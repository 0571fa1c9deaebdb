"""The kernels of the beam over prefixes. Rows by job are padded to whole vectors."""

import numpy as np

from schedcert.numeric.compiling import lean_kernel
from schedcert.numeric.lanes import REAL_LANES, count, load, reals, store
from schedcert.numeric.numbers import Floats, Int64s

LANES = REAL_LANES
# The rows of `by_job`, after which come the times of each machine. SPARE is room to work in.
RELEASE, DUE, WEIGHT, BURDEN, SPARE, TIMES = range(6)

# `by_job`; the set-ups by the job before, the row and the job; and each machine's row of set-ups.
JobTables = tuple[Floats, Floats, Int64s]
# Of each prefix: 1 for each free job; when each machine is free, and then its cost; its last job; its key.
Layer = tuple[Floats, Floats, Int64s, Int64s]


@lean_kernel
def expand(
    shop: JobTables,
    layer: Layer,
    worth: Floats,
    parents: tuple[int, int],
    limit: float,
    guides: Floats,
    children: Int64s,
    found: int,
) -> tuple[int, int]:
    """List the children whose guide is below the limit, until the list is full.

    A guide is the cost so far, plus the `worth` of each machine's time, plus the free jobs' burdens.
    Returns the next parent and the list's length.
    """
    by_job, setups, setup_row = shop
    free, fronts, last, _ = layer
    machines = len(setup_row)
    width = free.shape[1]
    zero = reals(0)
    for parent in range(parents[0], parents[1]):
        if found + width > len(guides):
            return parent, found
        burdens = zero
        for job in range(0, width, LANES):
            burdens = burdens + load(free, parent * width + job) * load(by_job, BURDEN * width + job)
        store(by_job, SPARE * width, burdens)
        base = fronts[parent, machines]
        for lane in range(LANES):
            base += by_job[SPARE, lane]
        for job in range(0, width, LANES):
            is_free = zero < load(free, parent * width + job)
            if not count(is_free):
                continue
            end = load(by_job, job)
            guide = reals(base) - load(by_job, BURDEN * width + job)
            before = last[parent] * setups.shape[1] * width + job
            for machine in range(machines):
                ready = reals(fronts[parent, machine]) + load(setups, before + setup_row[machine] * width)
                end = max(ready, end) + load(by_job, (TIMES + machine) * width + job)
                guide = guide + end * reals(worth[machine])
            late = max(end - load(by_job, DUE * width + job), zero)
            guide = guide + late * load(by_job, WEIGHT * width + job)
            if count(is_free & (guide < reals(limit))):
                store(by_job, SPARE * width, guide)
                for lane in range(LANES):
                    guides[found] = by_job[SPARE, lane]
                    children[found] = parent * width + job + lane
                    found += (guides[found] < limit) & (free[parent, job + lane] > 0)
    return parents[1], found


@lean_kernel
def grow(
    shop: JobTables, layer: Layer, following: Layer, children: Int64s, keys: Int64s, seen: Int64s, most: int
) -> int:
    """Make the next layer of the children in turn, and move those taken to the list's front.

    A job has a key as a member and one as the last, and only the first prefix with each sum of keys is taken.
    """
    by_job, setups, setup_row = shop
    free, fronts, last, members = layer
    next_free, next_fronts, next_last, next_members = following
    machines = len(setup_row)
    width = free.shape[1]
    taken = 0
    for at in range(len(children)):
        parent = children[at] // width
        job = children[at] % width
        key = members[parent] ^ keys[0, job] ^ keys[1, job]
        if seen[key & (len(seen) - 1)] == key:
            continue
        seen[key & (len(seen) - 1)] = key
        end = by_job[RELEASE, job]
        for machine in range(machines):
            ready = fronts[parent, machine] + setups[last[parent], setup_row[machine], job]
            end = max(ready, end) + by_job[TIMES + machine, job]
            next_fronts[taken, machine] = end
        cost = by_job[WEIGHT, job] * max(end - by_job[DUE, job], np.float32(0))
        next_fronts[taken, machines] = fronts[parent, machines] - fronts[0, machines] + cost
        for each in range(0, width, LANES):
            store(next_free, taken * width + each, load(free, parent * width + each))
        next_free[taken, job] = 0
        next_last[taken] = job if len(setups) > 1 else 0
        next_members[taken] = key ^ keys[1, job]
        children[taken] = children[at]
        taken += 1
        if taken == most:
            break
    return taken
