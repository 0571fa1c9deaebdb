"""Try every order in which the operations can start, on every machine."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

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


class _PoolState(NamedTuple):
    # When each of its machines is free, the soonest first.
    free: tuple[int, ...]
    # -1 if there is none, or if no set-up depends on it.
    last_job: int


Machines = tuple[_PoolState, ...]


def refusal(operations: Operations) -> str | None:
    """Why enumeration would not end, if it would not."""
    most = MAX_OPEN_OPERATIONS if operations.routing == "open" else MAX_OPERATIONS
    if len(operations) > most:
        return f"this {operations.routing} shop has {len(operations)} operations, and the limit is {most}"
    stations = [operations.pools[pool].station for pool in operations.pool[operations.first_choice[:-1]]]
    visits = [operations.job_count] if operations.routing == "permutation" else Counter(stations).values()
    orders = math.prod(map(math.factorial, visits))
    ways = orders * math.prod(np.diff(operations.first_choice).tolist())
    if operations.routing != "open" and ways > MAX_ORDERS:
        return f"the machines can be ordered in about 1e{len(str(ways)) - 1} ways, and the limit is 1e10"
    return None


class _Enumeration:
    """Taking an optimal schedule's operations in order of start, each on its pool's machine that is free
    first, starts none of them later. So one of the orders tried here is optimal."""

    def __init__(self, run: WorkshopRun) -> None:
        operations = run.instance.operations
        self.run = run
        self.operations = operations
        self.goal = run.instance.goal(run.objective)
        self.cost_of = plain_costing(self.goal)
        self.job = operations.job.tolist()
        self.step = operations.step.tolist()
        self.pool = operations.pool.tolist()
        self.time = operations.time.tolist()
        self.first_choice = operations.first_choice.tolist()
        self.shortest = operations.shortest.tolist()
        stations = np.array([pool.station for pool in operations.pools])[operations.pool]
        self.has_stages = bool((stations == operations.step[operations.owner]).all())
        self.choice = [0] * len(operations)
        self.start = [0] * len(operations)
        self.sequence: list[int] = []
        self.best = math.inf
        # Partial schedules that have been searched, by all that their future depends on.
        self.seen: set[object] = set()
        self.complete = True

    def _least_cost(self, left: tuple[int, ...], ready: tuple[int, ...], machines: Machines) -> int:
        """No way on from here costs less. With nothing left, it is the cost."""
        ends = list(ready)
        loads = [sum(free) for free, _ in machines]
        for operation in left:
            ends[self.job[operation]] += self.shortest[operation]
            choice = self.first_choice[operation]
            is_only_choice = self.first_choice[operation + 1] == choice + 1
            if is_only_choice:
                loads[self.pool[choice]] += self.time[choice]
        if self.run.objective != "makespan":
            return self.cost_of(ends)
        busy = [-(-load // len(free)) for load, (free, _) in zip(loads, machines, strict=True)]
        return max(self.cost_of(ends), max(busy, default=0))

    def _candidates(self, left: tuple[int, ...]) -> Iterator[int]:
        """The operations that may come next. `left` is by step, so a job's first one in it is its next."""
        routing = self.operations.routing
        begun = set()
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
        """Try every way to place the operations that are `left`. `ready` says when each job can go on."""
        least = self._least_cost(left, ready, machines)
        if least >= self.best or (left, ready, machines) in self.seen:
            return
        if not left:
            self.best = least
            chosen = np.array(self.choice, dtype=np.int64)
            sequence = np.array(self.sequence, dtype=np.int64)
            offer_plan(self.run, Plan(chosen, narrow(self.start), sequence))
            return
        if len(self.seen) < MAX_REMEMBERED:
            self.seen.add((left, ready, machines))
        for operation in self._candidates(left):
            job = self.job[operation]
            rest = tuple(each for each in left if each != operation)
            for choice in range(self.first_choice[operation], self.first_choice[operation + 1]):
                if self.run.stopped():
                    self.complete = False
                    return
                number = self.pool[choice]
                pool = self.operations.pools[number]
                free, last_job = machines[number]
                start = max(ready[job], free[0] + pool.setup(last_job, job))
                end = start + self.time[choice]
                after = _PoolState(tuple(sorted((end, *free[1:]))), -1 if pool.setups is None else job)
                self.choice[operation] = choice
                self.start[operation] = start
                self.sequence.append(operation)
                new_ready = (*ready[:job], end, *ready[job + 1 :])
                new_machines = (*machines[:number], after, *machines[number + 1 :])
                self.extend(rest, new_ready, new_machines)
                self.sequence.pop()


def solve(run: WorkshopRun) -> None:
    operations = run.instance.operations
    if reason := refusal(operations):
        raise InputError(f"enumeration would not end: {reason}. Use --method auto")
    search = _Enumeration(run)
    left = tuple(np.argsort(operations.step, kind="stable").tolist())
    idle = tuple(_PoolState((0,) * pool.capacity, -1) for pool in operations.pools)
    search.extend(left, tuple(operations.release.tolist()), idle)
    if search.complete:
        run.prove(Bound(int(search.best) * search.goal.unit, "enumeration", solver="enumerate"))
