"""What an order of operations stands for: each in turn starts as early as its job and a machine allow."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from schedcert.instances.operations import Operations
from schedcert.numeric.numbers import Int64s, Ints, narrow


@dataclass(frozen=True, eq=False)
class Plan:
    """Each operation's choice and start. `sequence` lists the operations, each after all it waits for."""

    choice: Int64s
    start: Ints
    sequence: Int64s


class Dispatcher:
    """Adds operations after those already placed. `ready` holds the time at which each job is free."""

    def __init__(self, operations: Operations) -> None:
        self._pools = operations.pools
        self._job = operations.job.tolist()
        self._first_choice = operations.first_choice.tolist()
        self._pool = operations.pool.tolist()
        self._time = operations.time.tolist()
        self._free = [[0] * pool.capacity for pool in self._pools]
        self._last = [-1] * len(self._pools)
        self._has_setups = operations.has_setups
        self._choice = [0] * len(operations)
        self._start = [0] * len(operations)
        self._sequence: list[int] = []
        self.ready: list[int] = operations.release.tolist()

    def earliest(self, operation: int, choice: int) -> int:
        job = self._job[operation]
        pool = self._pool[choice]
        return max(self.ready[job], self._free[pool][0] + self._pools[pool].setup(self._last[pool], job))

    def next_setups(self, pool: int) -> Ints | None:
        """By job, the set-up that it would need as the pool's next. None if the pool has no set-ups."""
        setups = self._pools[pool].setups
        if setups is None or self._last[pool] < 0:
            return self._pools[pool].first_setups
        row: Ints = setups[self._last[pool]]
        return row

    def soonest_choice(self, operation: int) -> int:
        """The choice on which it would end first."""
        first = self._first_choice[operation]
        end = self._first_choice[operation + 1]
        if end == first + 1:
            return first
        return min(range(first, end), key=lambda each: self.earliest(operation, each) + self._time[each])

    def place(self, operation: int, choice: int = -1) -> None:
        choice = self.soonest_choice(operation) if choice < 0 else choice
        job = self._job[operation]
        pool = self._pool[choice]
        free = self._free[pool]
        start = self.ready[job]
        if self._has_setups:
            start = self.earliest(operation, choice)
            self._last[pool] = job
        elif free[0] > start:
            start = free[0]
        self._choice[operation] = choice
        self._start[operation] = start
        end = start + self._time[choice]
        self.ready[job] = end
        heapq.heapreplace(free, end)
        self._sequence.append(operation)

    def plan(self) -> Plan:
        """Of the operations placed so far."""
        choice, sequence = (np.array(each, dtype=np.int64) for each in (self._choice, self._sequence))
        return Plan(choice, narrow(self._start), sequence)


def dispatched(operations: Operations, sequence: Iterable[int], choice: Int64s | None = None) -> Plan:
    """With no `choice` for each operation, each goes where it ends first.

    If the sequence is that of a feasible schedule's starts, with its choices, none starts later than there.
    """
    dispatcher = Dispatcher(operations)
    choices = [-1] * len(operations) if choice is None else choice.tolist()
    for operation in sequence:
        dispatcher.place(operation, choices[operation])
    return dispatcher.plan()


def job_by_job(operations: Operations, order: Iterable[int]) -> Plan:
    first = operations.first.tolist()
    return dispatched(operations, (each for job in order for each in range(first[job], first[job + 1])))


def first_come(operations: Operations, order: Iterable[int], *, keeps_turns: bool = False) -> Plan:
    """Each step in turn serves the jobs first come, first served.

    Ties go by the given order, or with `keeps_turns` by the order at the step before.
    """
    given = np.array([*order], dtype=np.int64)
    jobs = given
    dispatcher = Dispatcher(operations)
    table = np.full((operations.job_count, int(operations.step.max(initial=0)) + 1), -1)
    table[operations.job, operations.step] = np.arange(len(operations))
    for step, column in enumerate(table.T):
        # The first stage keeps the order, or release dates would override it.
        if step:
            jobs = jobs if keeps_turns else given
            jobs = jobs[np.argsort(narrow(dispatcher.ready)[jobs], kind="stable")]
        for operation in column[jobs][column[jobs] >= 0].tolist():
            dispatcher.place(operation)
    return dispatcher.plan()
