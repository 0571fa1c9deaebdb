"""The earliest starts for a list of operations under any rules, in Python's exact integers.

Each operation in turn goes after those that are already on its machine, at the first moment that the rules
allow. If it then comes too late for one that was placed before it, as after a longest wait, that one gets a
later *floor* under its start, and the list is placed again from there.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from schedcert.instances.constraints.closed_times import Span
from schedcert.instances.constraints.links import Links
from schedcert.instances.constraints.rules import Rules
from schedcert.instances.constraints.spare_capacity import SpareCapacity
from schedcert.instances.dispatching import Plan
from schedcert.numeric.numbers import narrow

# Rules that chase each other in a circle would raise floors without end.
MAX_RAISES_OF_A_FLOOR = 2000
# An attempt ends after patience x (operations + SPARE_OPERATIONS) placings, so a short list gets enough.
USUAL_PATIENCE = 200
SPARE_OPERATIONS = 250
# How often the caller is asked whether to stop.
PLACINGS_BETWEEN_LOOKS = 256

# A constraint's position in `all_constraints`, or the type of one that the rules hold without its position.
Source = int | str


class Unplaceable(Exception):
    """No start was found for the operation. `source` stands in the way. It is None if the caller stopped."""

    def __init__(self, operation: int, source: Source | None) -> None:
        super().__init__(operation, source)
        self.operation = operation
        self.source = source


class Slot(NamedTuple):
    """Where and when an operation is done. `machine_before` is the one before it there, or -1."""

    end: int
    start: int
    choice: int
    machine: Hashable
    machine_before: int


class _Raise(NamedTuple):
    operation: int
    floor: int
    source: Source


class Placing:
    """One attempt at a list. It must hold each route in order, and gives an open shop's jobs their routes.

    Parameters
    ----------
    choices
        By operation, those that it may take. It takes the one on which it ends first.
    floors
        By operation, a time before which it may not start.
    machines
        By operation, which machine of its pool it must take. By default it takes the first that is free.
    """

    def __init__(
        self,
        rules: Rules,
        sequence: Sequence[int],
        choices: Sequence[Sequence[int]],
        floors: Sequence[int] | None = None,
        machines: Sequence[int] | None = None,
    ) -> None:
        operations = rules.operations
        self._rules = rules
        self._sequence = sequence
        self._choices = choices
        self._machines = machines
        self._links = Links(rules, sequence)
        self._job = operations.job.tolist()
        self._pool = operations.pool.tolist()
        self._time = operations.time.tolist()
        self._floors = operations.release[operations.job].tolist()
        if floors is not None:
            self._floors = list(map(max, self._floors, floors))
        self._spare = [SpareCapacity(resource) for resource in rules.resources]
        self._demands = [resource.demand.tolist() for resource in rules.resources]
        # Of the operations that are placed, in the order of the list.
        self._slots: dict[int, Slot] = {}
        self._last_on: dict[Hashable, int] = {}
        self._machine_after: dict[int, int] = {}

    def plan(self, stopped: Callable[[], bool] = bool, patience: int = USUAL_PATIENCE) -> Plan:
        """Raises `Unplaceable`. Caps and budgets are left to the caller.

        It gives up once it has placed the operations about `patience` times over.
        """
        count = len(self._sequence)
        raises = [0] * count
        placings = 0
        while len(self._slots) < count:
            operation = self._sequence[len(self._slots)]
            placings += 1
            if placings % PLACINGS_BETWEEN_LOOKS == 0 and stopped():
                raise Unplaceable(operation, None)
            self._place(operation, self._best_slot(operation))
            for early, floor, source in list(self._raises_by(operation)):
                self._floors[early] = max(self._floors[early], floor)
                raises[early] += 1
                is_endless = placings > patience * (count + SPARE_OPERATIONS)
                if is_endless or raises[early] > MAX_RAISES_OF_A_FLOOR:
                    raise Unplaceable(operation, source)
                while early in self._slots:
                    self._take_back()
        slots = [self._slots[operation] for operation in range(count)]
        choice = np.array([slot.choice for slot in slots], dtype=np.int64)
        return Plan(choice, narrow([slot.start for slot in slots]), np.array(self._sequence, dtype=np.int64))

    def _moment(self, operation: int, is_end: bool) -> int:
        slot = self._slots[operation]
        return slot.end if is_end else slot.start

    def _start_to_end_at(self, choice: int, end: int) -> int:
        """The least start from which the work ends no sooner than that."""
        work = self._time[choice]
        times = self._rules.closed[self._pool[choice]]
        if times is None or not work or end <= 0:
            return end - work
        open_before_start = times.closed.outside_until(end - 1) + 1 - work
        return (times.closed.time_when_outside(open_before_start) or 0) if open_before_start > 0 else 0

    def _start_for(self, choice: int, is_end: bool, moment: int) -> int:
        return self._start_to_end_at(choice, moment) if is_end else moment

    def _transport(self, before: int, choice: int) -> int:
        return self._rules.transport_time(self._pool[self._slots[before].choice], self._pool[choice])

    def _leaves(self, operation: int) -> int:
        """When its machine is free again, as far as is known."""
        after = self._links.job_after[operation]
        if self._rules.blocking and after in self._slots:
            return self._slots[after].start - self._transport(operation, self._slots[after].choice)
        return self._slots[operation].end

    def _set_up_by(self, operation: int, pool: int, before: int) -> int:
        """When the machine is ready for the operation, if it follows `before`."""
        job_before = self._job[before] if before >= 0 else -1
        setup = self._rules.operations.pools[pool].setup(job_before, self._job[operation])
        free = self._leaves(before) if before >= 0 else 0
        times = self._rules.closed[pool]
        ready = free + setup if times is None else times.end_of(free, setup)
        if ready is None:
            raise Unplaceable(operation, "closed")
        return ready

    def _machine_in(self, pool: int, operation: int) -> Hashable:
        # A pool with a machine to spare for each operation can still be given two for one machine.
        has_several = self._rules.operations.pools[pool].machine_count > 1
        if self._machines is not None and (self._rules.binds[pool] or has_several):
            return pool, self._machines[operation]
        if not self._rules.binds[pool]:
            return pool, operation

        def free_from(machine: Hashable) -> tuple[bool, int]:
            last = self._last_on.get(machine, -1)
            if last < 0:
                return False, 0
            after = self._links.job_after[last]
            is_held = self._rules.blocking and after not in (-1, operation) and after not in self._slots
            return is_held, self._leaves(last)

        capacity = self._rules.operations.pools[pool].capacity
        return min(((pool, each) for each in range(capacity)), key=free_from) if capacity > 1 else (pool, 0)

    def _ready(self, operation: int, choice: int) -> int:
        """The first start that its job, its lags and its limits allow."""
        start: int = self._floors[operation]
        before = self._links.job_before[operation]
        if before >= 0:
            start = max(start, self._slots[before].end + self._transport(before, choice))
        for link in self._links.into.get(operation, ()):
            if link.earlier in self._slots:
                moment = self._moment(link.earlier, link.from_end) + link.length
                start = max(start, self._start_for(choice, link.to_end, moment))
        for limit in self._links.limits.get(operation, ()):
            if limit.earliest is not None:
                start = max(start, self._start_for(choice, limit.point.is_end, limit.earliest))
        return start

    def _working(self, choice: int, start: int, end: int) -> Iterator[Span]:
        times = self._rules.closed[self._pool[choice]]
        for closes, opens in times.closed.between(start, end) if times else ():
            yield start, closes
            start = opens
        if start < end:
            yield start, end

    def _after_shortage(self, operation: int, choice: int, start: int, end: int) -> int:
        """The start itself if the resources suffice, or else a later one before which they do not."""
        for resource, spare, demands in zip(self._rules.resources, self._spare, self._demands, strict=True):
            for first, last in self._working(choice, start, end) if demands[choice] else ():
                over = spare.shortage_ends(first, last, demands[choice])
                if over is None:
                    raise Unplaceable(operation, resource.source)
                if over > first:
                    return over
        return start

    def _slot(self, operation: int, choice: int) -> Slot:
        pool = self._pool[choice]
        times = self._rules.closed[pool]
        machine = self._machine_in(pool, operation)
        before = self._last_on.get(machine, -1)
        wanted = max(self._ready(operation, choice), self._set_up_by(operation, pool, before))
        while True:
            start = wanted if times is None else times.earliest_start(wanted, self._time[choice])
            if start is None:
                raise Unplaceable(operation, "closed")
            end = start + self._time[choice] if times is None else times.end_of(start, self._time[choice])
            assert end is not None
            wanted = self._after_shortage(operation, choice, start, end)
            if wanted == start:
                break
        for limit in self._links.limits.get(operation, ()):
            if limit.latest is not None and (end if limit.point.is_end else start) > limit.latest:
                raise Unplaceable(operation, limit.source)
        return Slot(end, start, choice, machine, before)

    def _best_slot(self, operation: int) -> Slot:
        slots = []
        failure = Unplaceable(operation, "window")
        for choice in self._choices[operation]:
            try:
                slots.append(self._slot(operation, choice))
            except Unplaceable as error:
                failure = error
        if not slots:
            raise failure
        return min(slots)

    def _use_resources(self, slot: Slot, sign: int) -> None:
        for spare, demands in zip(self._spare, self._demands, strict=True):
            if demands[slot.choice]:
                for first, last in self._working(slot.choice, slot.start, slot.end):
                    spare.take(first, last, sign * demands[slot.choice])

    def _place(self, operation: int, slot: Slot) -> None:
        self._slots[operation] = slot
        self._last_on[slot.machine] = operation
        self._machine_after[slot.machine_before] = operation
        self._use_resources(slot, 1)

    def _take_back(self) -> None:
        _, slot = self._slots.popitem()
        self._last_on[slot.machine] = slot.machine_before
        self._machine_after.pop(slot.machine_before, None)
        self._use_resources(slot, -1)

    def _raises_by(self, operation: int) -> Iterator[_Raise]:
        """The operations that start too early for this one, which was placed last."""
        slot = self._slots[operation]
        for link in self._links.out_of.get(operation, ()):
            moment = self._moment(operation, link.from_end) + link.length
            if link.later in self._slots and self._moment(link.later, link.to_end) < moment:
                floor = self._start_for(self._slots[link.later].choice, link.to_end, moment)
                yield _Raise(link.later, floor, link.source)
        before = self._links.job_before[operation]
        if before < 0:
            return
        leaves = slot.start - self._transport(before, slot.choice)
        if self._rules.no_wait and self._slots[before].end < leaves:
            yield _Raise(before, self._start_to_end_at(self._slots[before].choice, leaves), "no-wait")
        if self._rules.blocking and before in self._machine_after:
            waiting = self._machine_after[before]
            ready = self._set_up_by(waiting, self._pool[self._slots[waiting].choice], before)
            if self._slots[waiting].start < ready:
                yield _Raise(waiting, ready, "blocking")
