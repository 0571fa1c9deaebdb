"""`instances.dispatching` for many lists at once. Every array has a row for each list."""

from dataclasses import dataclass

import numpy as np

from schedcert.instances.operations import Operations
from schedcert.numeric.numbers import Int64s

# Later than any end, and safe to add to.
NEVER = 2**61


@dataclass(frozen=True)
class Timings:
    """When each job ends, and how much work each pool has."""

    job_ends: Int64s
    loads: Int64s

    def of_rows(self, rows: Int64s) -> "Timings":
        return Timings(self.job_ends[rows], self.loads[rows])


def without_choices(operations: Operations, job_ends: Int64s) -> Timings:
    """Where each operation has one pool, all schedules have the same loads."""
    loads = np.zeros(len(operations.pools), dtype=np.int64)
    np.add.at(loads, operations.pool, operations.time)
    return Timings(job_ends, np.tile(loads, (len(job_ends), 1)))


def _setup_table(operations: Operations) -> tuple[Int64s, Int64s]:
    """The set-ups of each station that has some, and each pool's place among them. The first has none.

    A last row is for a machine's first job, and a last column for no job.
    """
    size = operations.job_count + 1
    tables = [np.zeros((size, size), dtype=np.int64)]
    place_of: dict[int, int] = {}
    for pool in operations.pools:
        if pool.setups is not None and pool.first_setups is not None and pool.station not in place_of:
            place_of[pool.station] = len(tables)
            table = np.zeros((size, size), dtype=np.int64)
            table[:-1, :-1] = pool.setups
            table[-1, :-1] = pool.first_setups
            tables.append(table)
    places = [place_of.get(pool.station, 0) for pool in operations.pools]
    return np.array(tables), np.array([*places, 0], dtype=np.int64)


class BulkDispatcher:
    """Adds an operation to each of `count` schedules. -1 stands for none, and has a job and a pool to itself.

    With `by_machine` a pool's machines are all told apart, for lists that name them.
    """

    def __init__(self, operations: Operations, count: int, *, by_machine: bool = False) -> None:
        self._rows = np.arange(count)
        self._job = np.append(operations.job, operations.job_count)
        self._pool = np.append(operations.pool, len(operations.pools))
        self._time = np.append(operations.time, 0)
        # An operation with fewer choices than others repeats its last.
        first = operations.first_choice
        spread = first[:-1, None] + np.arange(int(np.diff(first).max()))
        self._choices = np.vstack([np.minimum(spread, first[1:, None] - 1), np.full(spread.shape[1], -1)])
        sizes = [pool.machine_count if by_machine else pool.capacity for pool in operations.pools]
        is_there = np.arange(max(sizes)) < np.array([*sizes, 1])[:, None]
        self._free = np.tile(np.where(is_there, 0, NEVER), (count, 1, 1))
        self._last = np.full((count, len(sizes) + 1), -1)
        self._loads = np.zeros_like(self._last)
        self._setups = _setup_table(operations) if operations.has_setups else None
        self._ready = np.tile(np.append(operations.release, 0), (count, 1))

    @property
    def timings(self) -> Timings:
        return Timings(self._ready[:, :-1], self._loads[:, :-1])

    def _ends(self, rows: Int64s, job: Int64s, choice: Int64s, free: Int64s) -> Int64s:
        if self._setups is not None:
            tables, place = self._setups
            pool = self._pool[choice]
            free = free + tables[place[pool], self._last[rows, pool], job]
        ends: Int64s = np.maximum(self._ready[rows, job], free) + self._time[choice]
        return ends

    def _soonest_choice(self, operation: Int64s) -> Int64s:
        choices = self._choices[operation]
        if choices.shape[1] == 1:
            return choices[:, 0]
        rows = self._rows[:, None]
        free = self._free[rows, self._pool[choices]].min(axis=2)
        ends = self._ends(rows, self._job[operation][:, None], choices, free)
        soonest: Int64s = choices[self._rows, ends.argmin(axis=1)]
        return soonest

    def place(self, operation: Int64s, choice: Int64s | None = None, within: Int64s | None = None) -> None:
        """Where it ends first, or on the machine that is `within` the pool of its `choice`."""
        rows = self._rows
        choice = self._soonest_choice(operation) if choice is None else choice
        job = self._job[operation]
        pool = self._pool[choice]
        if within is None:
            has_parallel = self._free.shape[2] > 1
            within = self._free[rows, pool].argmin(axis=1) if has_parallel else np.zeros_like(rows)
        ends = self._ends(rows, job, choice, self._free[rows, pool, within])
        self._ready[rows, job] = ends
        self._free[rows, pool, within] = ends
        self._loads[rows, pool] += self._time[choice]
        if self._setups is not None:
            self._last[rows, pool] = job


def of_sequences(operations: Operations, sequences: Int64s) -> Timings:
    dispatcher = BulkDispatcher(operations, len(sequences))
    for column in np.ascontiguousarray(sequences.T):
        dispatcher.place(column)
    return dispatcher.timings


def on_machines(operations: Operations, sequences: Int64s, machines: Int64s) -> Timings:
    """`machines` go by operation, and each must be able to do it."""
    dispatcher = BulkDispatcher(operations, len(sequences), by_machine=True)
    along = np.take_along_axis(machines, sequences, axis=1)
    for column, machine in zip(sequences.T, along.T, strict=True):
        choice = operations.choices_on(column, machine)
        dispatcher.place(column, choice, machine - operations.first_machine[operations.pool[choice]])
    return dispatcher.timings


def _by_job_and_step(operations: Operations) -> Int64s:
    table = np.full((operations.job_count, int(operations.step.max()) + 1), -1)
    table[operations.job, operations.step] = np.arange(len(operations))
    return table


def job_by_job(operations: Operations, orders: Int64s) -> Timings:
    dispatcher = BulkDispatcher(operations, len(orders))
    steps = np.ascontiguousarray(_by_job_and_step(operations).T)
    for jobs in np.ascontiguousarray(orders.T):
        for step in steps:
            dispatcher.place(step[jobs])
    return dispatcher.timings


def first_come(operations: Operations, orders: Int64s, *, keeps_turns: bool = False) -> Timings:
    dispatcher = BulkDispatcher(operations, len(orders))
    jobs = orders
    for step, column in enumerate(_by_job_and_step(operations).T):
        if step:
            jobs = jobs if keeps_turns else orders
            arrivals = np.take_along_axis(dispatcher.timings.job_ends, jobs, axis=1)
            jobs = np.take_along_axis(jobs, arrivals.argsort(axis=1, kind="stable"), axis=1)
        for turn in column[jobs.T]:
            dispatcher.place(turn)
    return dispatcher.timings


def along_line(operations: Operations, orders: Int64s, *, no_wait: bool) -> Timings:
    """A permutation with no set-ups, in which jobs never wait, or else block their machines."""
    times = operations.time.reshape(operations.job_count, -1)
    offsets = times.cumsum(axis=1) - times
    rows = np.arange(len(orders))
    free = np.zeros((len(orders), times.shape[1]), dtype=np.int64)
    job_ends = np.zeros(orders.shape, dtype=np.int64)
    for jobs in orders.T:
        # By stage, how much later the job is than if it had gone straight through from time 0.
        needed = np.maximum(free - offsets[jobs], operations.release[jobs, None])
        delays = needed.max(axis=1, keepdims=True) if no_wait else np.maximum.accumulate(needed, axis=1)
        starts = offsets[jobs] + delays
        job_ends[rows, jobs] = starts[:, -1] + times[jobs, -1]
        free = np.column_stack([starts[:, 1:], job_ends[rows, jobs]])
    return without_choices(operations, job_ends)
