"""Try every order in which the operations can start, on every machine."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun, offer_plan, plain_costing
from schedcert.instances.bound import Bound
from schedcert.instances.dispatching import Plan
from schedcert.instances.errors import InputError
from schedcert.instances.operations import Operations
from schedcert.numeric.numbers import narrow

MAX_ORDERS = 10**10
MAX_OPEN_OPERATIONS = 16
MAX_OPERATIONS = 200
MAX_REMEMBERED = 1_000_000

# Of each pool: when each of its machines is free, and where there are set-ups, its last job.
Machines = tuple[tuple[tuple[int, ...], int], ...]


def refusal(operations: Operations) -> str | None:
    """Why enumeration would not end, if it would not."""
    most = MAX_OPEN_OPERATIONS if operations.routing == "open" else MAX_OPERATIONS
    if len(operations) > most:
        return f"this {operations.routing} shop has {len(operations)} operations, and the limit is {most}"
    stations = [operations.pools[pool].station for pool in operations.pool[operations.first_choice[:-1]]]
    visits = [operations.job_count] if operations.routing == "permutation" else Counter(stations).values()
    ways = math.prod(map(math.factorial, visits)) * math.prod(np.diff(operations.first_choice).tolist())
    if operations.routing != "open" and ways > MAX_ORDERS:
        return f"the machines can be ordered in about 1e{len(str(ways)) - 1} ways, and the limit is 1e10"
    return None


class _Enumeration:
    """Taking an optimal schedule's operations in order of start, each on its pool's machine that is free
    first, starts none of them later. So one of the orders tried here is optimal."""

    def __init__(self, run: WorkshopRun) -> None:
        self.run, self.operations = run, (operations := run.instance.operations)
        self.goal = run.instance.goal(run.objective)
        self.cost_of = plain_costing(self.goal)
        self.job, self.step = operations.job.tolist(), operations.step.tolist()
        self.pool, self.time = operations.pool.tolist(), operations.time.tolist()
        self.first_choice = operations.first_choice.tolist()
        self.shortest = operations.shortest.tolist()
        stations = np.array([pool.station for pool in operations.pools])[operations.pool]
        self.has_stages = bool((stations == operations.step[operations.owner]).all())
        self.choice, self.start = [0] * len(operations), [0] * len(operations)
        self.sequence: list[int] = []
        self.best = math.inf
        self.seen: set[object] = set()
        self.complete = True

    def _least(self, left: tuple[int, ...], ready: tuple[int, ...], machines: Machines) -> int:
        """No way on from here costs less. With nothing left, it is the cost."""
        ends, loads = list(ready), [sum(free) for free, _ in machines]
        for operation in left:
            ends[self.job[operation]] += self.shortest[operation]
            if self.first_choice[operation + 1] == (only := self.first_choice[operation]) + 1:
                loads[self.pool[only]] += self.time[only]
        if self.run.objective != "makespan":
            return self.cost_of(ends)
        busy = [-(-load // len(free)) for load, (free, _) in zip(loads, machines, strict=True)]
        return max(self.cost_of(ends), max(busy, default=0))

    def _next(self, left: tuple[int, ...]) -> Iterator[int]:
        """`left` is by step, so that a job's first operation in it is its next."""
        routing, begun = self.operations.routing, set()
        if routing == "permutation" and self.sequence and self.sequence[-1] + 1 in left:
            following = self.sequence[-1] + 1
            if self.step[following]:
                yield following
                return
        for operation in left:
            # No stage of a flow shop depends on a later one, so each can be finished in turn.
            if routing != "open" and self.has_stages and self.step[operation] != self.step[left[0]]:
                return
            if routing == "open" or self.job[operation] not in begun:
                yield operation
            begun.add(self.job[operation])

    def extend(self, left: tuple[int, ...], ready: tuple[int, ...], machines: Machines) -> None:
        least = self._least(left, ready, machines)
        if least >= self.best or (left, ready, machines) in self.seen:
            return
        if not left:
            self.best = least
            chosen, sequence = (np.array(each, dtype=np.int64) for each in (self.choice, self.sequence))
            offer_plan(self.run, Plan(chosen, narrow(self.start), sequence))
            return
        if len(self.seen) < MAX_REMEMBERED:
            self.seen.add((left, ready, machines))
        for operation in self._next(left):
            job, rest = self.job[operation], tuple(each for each in left if each != operation)
            for choice in range(self.first_choice[operation], self.first_choice[operation + 1]):
                if self.run.stopped():
                    self.complete = False
                    return
                at = self.pool[choice]
                pool, (free, last) = self.operations.pools[at], machines[at]
                start = max(ready[job], free[0] + pool.setup(last, job))
                end = start + self.time[choice]
                after = tuple(sorted((end, *free[1:]))), -1 if pool.setups is None else job
                self.choice[operation], self.start[operation] = choice, start
                self.sequence.append(operation)
                self.extend(
                    rest, (*ready[:job], end, *ready[job + 1 :]), (*machines[:at], after, *machines[at + 1 :])
                )
                self.sequence.pop()


def solve(run: WorkshopRun) -> None:
    operations = run.instance.operations
    if reason := refusal(operations):
        raise InputError(f"enumeration would not end: {reason}. Use --method auto")
    search = _Enumeration(run)
    left = tuple(np.argsort(operations.step, kind="stable").tolist())
    idle = tuple(((0,) * pool.capacity, -1) for pool in operations.pools)
    search.extend(left, tuple(operations.release.tolist()), idle)
    if search.complete:
        run.prove(Bound(int(search.best) * search.goal.unit, "enumeration", solver="enumerate"))
