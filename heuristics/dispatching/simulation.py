"""Run a shop by one rule: whenever a machine is free, it takes the waiting operation of least priority."""

import heapq
from collections.abc import Callable, Sequence

import numpy as np

from schedcert.heuristics.dispatching.facts import STEPS_LEFT, WORK_LEFT
from schedcert.heuristics.dispatching.rules import TINY, Rule, Waiting
from schedcert.instances.dispatching import Dispatcher, Plan
from schedcert.instances.operations import Operations
from schedcert.numeric.numbers import Floats, Int64s

# The nominal times of the parts of a simulation.
SECONDS_PER_OPERATION = 5e-6
SECONDS_PER_CHOICE = 1.5e-6
SECONDS_PER_RANKING = 1.5e-5
SECONDS_PER_RANKED_CHOICE = 5e-8
# The kinds of event.
POOL_IS_FREE, JOB_IS_FREE = range(2)


class _StaticQueue:
    """The choices that wait for a pool, under priorities that never change."""

    def __init__(self, priorities: list[float]) -> None:
        self.waiting: dict[int, None] = {}
        self._priorities = priorities
        self._heap: list[tuple[float, int]] = []

    def add(self, choice: int) -> None:
        self.waiting[choice] = None
        heapq.heappush(self._heap, (self._priorities[choice], choice))

    def take(self, now: int) -> int:
        """The heap may still hold choices whose operation has gone elsewhere."""
        while True:
            _, choice = heapq.heappop(self._heap)
            if choice in self.waiting:
                return choice


class _DynamicQueue:
    """The choices that wait for a pool, in order of arrival. They are ranked afresh for each decision."""

    def __init__(self, pool: int, rank: Callable[[int, Int64s, int], Floats]) -> None:
        self.waiting: dict[int, None] = {}
        self._pool = pool
        self._rank = rank

    def add(self, choice: int) -> None:
        self.waiting[choice] = None

    def take(self, now: int) -> int:
        if len(self.waiting) == 1:
            return next(iter(self.waiting))
        choices = np.fromiter(self.waiting, np.int64, len(self.waiting))
        return int(choices[self._rank(self._pool, choices, now).argmin()])


def _is_dynamic(operations: Operations, rule: Rule) -> bool:
    """In an open shop, even the work that an operation leaves depends on what went before it."""
    return rule.is_dynamic or operations.routing == "open"


class DispatchSimulation:
    """An operation with a choice of pools goes where it would end first.

    With `waits_everywhere` it joins all their queues instead, and goes to the first machine that picks it.
    """

    def __init__(
        self, operations: Operations, facts: Floats, rule: Rule, *, waits_everywhere: bool = False
    ) -> None:
        self._operations = operations
        self._is_open = operations.routing == "open"
        self._facts = facts.copy() if self._is_open else facts
        self._rule = rule
        self._waits_everywhere = waits_everywhere
        self._dispatcher = Dispatcher(operations)
        self._first_choice = operations.first_choice.tolist()
        self._operation_of = operations.owner.tolist()
        self._pool_of = operations.pool.tolist()
        self._job_of = operations.job[operations.owner]
        self._job_of_operation = operations.job.tolist()
        self._idle_machines = operations.capacity.tolist()
        first = operations.first.tolist()
        # By job: the operations that are still to do, the last first, and the choices that now wait.
        self._to_do = [list(range(first[job + 1] - 1, first[job] - 1, -1)) for job in range(len(first) - 1)]
        self._queued: list[Sequence[int]] = [()] * operations.job_count
        # An event is a moment, a kind, and the pool or the job.
        self._events = [(moment, JOB_IS_FREE, job) for job, moment in enumerate(self._dispatcher.ready)]
        heapq.heapify(self._events)
        self._changed_pools: set[int] = set()
        self._queues = self._empty_queues()

    def _empty_queues(self) -> Sequence[_StaticQueue | _DynamicQueue]:
        pools = range(len(self._operations.pools))
        if _is_dynamic(self._operations, self._rule):
            return [_DynamicQueue(pool, self._rank) for pool in pools]
        priorities = self._rule.priority(Waiting(*self._facts)).tolist()
        return [_StaticQueue(priorities) for _ in pools]

    def _rank(self, pool: int, choices: Int64s, now: int) -> Floats:
        setups = self._dispatcher.next_setups(pool)
        setup = 0.0 if setups is None else setups[self._job_of[choices]].astype(np.float64)
        return self._rule.priority(Waiting._make([*self._facts.take(choices, axis=1), setup, float(now)]))

    def plan(self) -> Plan:
        events = self._events
        while events:
            now, kind, subject = heapq.heappop(events)
            if kind == POOL_IS_FREE:
                self._idle_machines[subject] += 1
                self._changed_pools.add(subject)
            else:
                self._join_queues(subject)
            # Nothing is decided until all that happens at this moment has happened.
            if not events or events[0][0] > now:
                self._start_work(now)
        return self._dispatcher.plan()

    def _join_queues(self, job: int) -> None:
        choices: list[int] = []
        for operation in self._to_do[job] if self._is_open else self._to_do[job][-1:]:
            if self._waits_everywhere:
                choices += range(self._first_choice[operation], self._first_choice[operation + 1])
            else:
                choices.append(self._dispatcher.soonest_choice(operation))
        for choice in choices:
            pool = self._pool_of[choice]
            self._queues[pool].add(choice)
            self._changed_pools.add(pool)
        self._queued[job] = choices

    def _start_work(self, now: int) -> None:
        for pool in sorted(self._changed_pools):
            queue = self._queues[pool]
            while self._idle_machines[pool] and queue.waiting:
                self._start(queue.take(now), now)
        self._changed_pools.clear()

    def _start(self, picked: int, now: int) -> None:
        operation = self._operation_of[picked]
        job = self._job_of_operation[operation]
        pool = self._pool_of[picked]
        for queued in self._queued[job]:
            del self._queues[self._pool_of[queued]].waiting[queued]
        # Another pool may have become the better one while it waited. Then this one is free again at once.
        choice = picked if self._waits_everywhere else self._dispatcher.soonest_choice(operation)
        self._dispatcher.place(operation, choice)
        end = self._dispatcher.ready[job]
        self._idle_machines[pool] -= 1
        heapq.heappush(self._events, (end if choice == picked else now, POOL_IS_FREE, pool))
        self._tick_off(job, operation)
        if self._to_do[job]:
            heapq.heappush(self._events, (end, JOB_IS_FREE, job))

    def _tick_off(self, job: int, operation: int) -> None:
        if not self._is_open:
            self._to_do[job].pop()
            return
        self._to_do[job].remove(operation)
        operations = self._operations
        first, end = operations.first_choice[operations.first[job : job + 2]]
        work_left = self._facts[WORK_LEFT, first] - float(operations.shortest[operation])
        self._facts[WORK_LEFT, first:end] = max(work_left, TINY)
        self._facts[STEPS_LEFT, first:end] -= 1


def simulation_seconds(operations: Operations, rule: Rule) -> float:
    """The nominal time of a simulation."""
    choices = float(len(operations.pool))
    if operations.routing == "open":
        # After each operation, the job joins the queues of all its others again.
        choices *= len(operations) / operations.job_count / 2
    seconds = SECONDS_PER_OPERATION * len(operations) + SECONDS_PER_CHOICE * choices
    if _is_dynamic(operations, rule):
        mean_queue = operations.job_count / 2
        seconds += len(operations) * (SECONDS_PER_RANKING + SECONDS_PER_RANKED_CHOICE * mean_queue)
    return seconds
