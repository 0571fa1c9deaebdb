"""Each machine's most valuable walk of jobs at given prices: the pricing problem of column generation."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from schedcert.instances.operations import Operations
from schedcert.models.parallel.walk_sizes import equal_pools
from schedcert.numeric.bundles import Int32s
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.numbers import Int64s, Ints, narrow

# The checker takes no higher price.
MAX_PRICE = 10**9
# A cell that no walk reaches.
NEVER = 2**30
NO_WALK = -1
NO_JOB = -1
# What is noted of the walks that end with a job by a cell: the worth of the best and its job before, and the
# same for the best with another job before.
BEST, BEST_FROM, SECOND, SECOND_FROM = range(4)
SECONDS_PER_STATE = 8e-9
SECONDS_PER_STEP = 6e-9
SECONDS_PER_WALK = 2e-5


class MachineSteps(NamedTuple):
    """`copies` equal machines, in cells. Jobs are numbered as their operations are.

    Attributes
    ----------
    soonest, opening
        The first cell in which a job can end, and in which it can end as the machine's first.
    nearest, steps
        For each job, the jobs that may come before it and the cells from their end to its own, rising.
    spare
        The cells that make up for steps of less than a cell, which count as one.
    """

    copies: int
    soonest: Int32s
    opening: Int32s
    nearest: Int32s
    steps: Int32s
    spare: int


def machines_on_grid(operations: Operations, origin: int, grid: int) -> Iterator[MachineSteps]:
    """One for each group of equal pools."""

    def in_cells(times: Ints) -> Ints:
        return np.minimum(times // narrow([grid]), NEVER)

    size = len(operations)
    for group in equal_pools(operations):
        choices = group[0]
        pool = operations.pools[operations.pool[choices[0]]]
        visitors = operations.owner[choices]
        jobs = operations.job[visitors]
        times = operations.time[choices]
        first_start = operations.release[jobs]
        setups: Ints = np.zeros((len(jobs), len(jobs)), dtype=np.int64)
        if pool.setups is not None and pool.first_setups is not None:
            first_start = np.maximum(first_start, pool.first_setups[jobs])
            setups = pool.setups[np.ix_(jobs, jobs)]
        soonest = np.full(size, NEVER, dtype=np.int32)
        soonest[visitors] = in_cells(operations.release[jobs] - narrow([origin]) + times)
        opening = np.full(size, NEVER, dtype=np.int32)
        opening[visitors] = in_cells(first_start - narrow([origin]) + times)
        steps = np.full((size, size), NEVER, dtype=np.int32)
        steps[np.ix_(visitors, visitors)] = in_cells(setups + times).T
        np.fill_diagonal(steps, NEVER)
        yield MachineSteps(
            copies=pool.capacity * len(group),
            soonest=soonest,
            opening=opening,
            nearest=np.argsort(steps, axis=1, kind="stable").astype(np.int32),
            steps=np.maximum(np.sort(steps, axis=1), 1),
            spare=int(np.count_nonzero(steps.min(axis=1) == 0)),
        )


@inner_kernel
def _entry_for(states: Int32s, cell: int, job: int, following: int) -> int:
    """BEST, unless the following job would then come straight back."""
    return SECOND if states[cell, job, BEST_FROM] == following else BEST


@inner_kernel
def _note(states: Int32s, cell: int, job: int, before: int, worth: int) -> None:
    """A walk that is better than the second best."""
    if before == states[cell, job, BEST_FROM]:
        states[cell, job, BEST] = max(states[cell, job, BEST], worth)
    elif worth > states[cell, job, BEST]:
        states[cell, job, SECOND] = states[cell, job, BEST]
        states[cell, job, SECOND_FROM] = states[cell, job, BEST_FROM]
        states[cell, job, BEST] = worth
        states[cell, job, BEST_FROM] = before
    else:
        states[cell, job, SECOND] = worth
        states[cell, job, SECOND_FROM] = before


@lean_kernel
def _best_walk(
    machine: MachineSteps, gains: Int32s, states: Int32s, best_by: Int64s, visits: Int64s
) -> tuple[int, int]:
    """Add its jobs that gain to `visits`, and return its worth and the steps that were tried.

    `best_by` notes the best of all walks that end by each cell.
    """
    cells = len(gains) + machine.spare
    size = len(visits)
    flat = states.reshape(-1)
    row = 4 * size
    most = 0
    last_job = NO_JOB
    last_cell = 0
    tried = 0
    for cell in range(cells):
        if cell == 0:
            for at in range(row):
                flat[at] = NO_WALK
        else:
            this = flat[cell * row : (cell + 1) * row]
            earlier = flat[(cell - 1) * row : cell * row]
            for at in range(row):
                this[at] = earlier[at]
        for job in range(size):
            if cell < machine.soonest[job]:
                continue
            gain = gains[max(cell - machine.spare, 0), job]
            to_beat = states[cell, job, SECOND]
            if gain > to_beat and cell >= machine.opening[job]:
                _note(states, cell, job, NO_JOB, gain)
                to_beat = states[cell, job, SECOND]
            for rank in range(size):
                then = cell - machine.steps[job, rank]
                # The steps that are left are no shorter, so they can do no better than this.
                if then < 0 or best_by[then] + gain <= to_beat:
                    break
                tried += 1
                before = machine.nearest[job, rank]
                so_far = states[then, before, _entry_for(states, then, before, job)]
                if so_far + gain > to_beat and so_far != NO_WALK:
                    _note(states, cell, job, before, so_far + gain)
                    to_beat = states[cell, job, SECOND]
            if states[cell, job, BEST] > most:
                most = states[cell, job, BEST]
                last_job = job
                last_cell = cell
        best_by[cell] = most

    # Follow the best walk back. A job ends in the first cell by which the walk has its worth.
    job = last_job
    cell = last_cell
    following = size
    while job != NO_JOB:
        worth = states[cell, job, _entry_for(states, cell, job, following)]
        while cell > 0 and states[cell - 1, job, _entry_for(states, cell - 1, job, following)] == worth:
            cell -= 1
        if gains[max(cell - machine.spare, 0), job] > 0:
            visits[job] += machine.copies
        before = states[cell, job, _entry_for(states, cell, job, following) + 1]
        for rank in range(size):
            if machine.nearest[job, rank] == before:
                cell -= machine.steps[job, rank]
        following = job
        job = before
    return most, tried


class BestWalks(NamedTuple):
    """The best walks of all machines: their total worth, and how often each job gains on them."""

    worth: int
    visits: Int64s


class WalkFinder:
    """For up to so many cells. No gain may be above `top_price`, or a walk's worth could overflow."""

    def __init__(self, machines: list[MachineSteps], most_cells: int) -> None:
        self._machines = machines
        self.mean_copies = sum(machine.copies for machine in machines) / len(machines)
        longest_walk = most_cells + max(machine.spare for machine in machines)
        self.top_price = min(MAX_PRICE, 2**30 // longest_walk)
        self._states = np.zeros((longest_walk, len(machines[0].soonest), 4), dtype=np.int32)
        self._best_by = np.zeros(longest_walk, dtype=np.int64)

    def best_walks(self, gains: Int32s) -> Generator[float, None, BestWalks]:
        """`gains` is by cell and job. It yields the nominal seconds of each machine."""
        visits = np.zeros(gains.shape[1], dtype=np.int64)
        total = 0
        for machine in self._machines:
            worth, tried = _best_walk(machine, gains, self._states, self._best_by, visits)
            total += machine.copies * worth
            yield SECONDS_PER_WALK + SECONDS_PER_STATE * gains.size + SECONDS_PER_STEP * tried
        return BestWalks(total, visits)
