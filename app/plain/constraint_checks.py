"""Whether a schedule keeps the constraints."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from schedcert.plain.basics import Number, number
from schedcert.plain.constraints import Constraints, Point, Supply
from schedcert.plain.schedules import Slot, ends_of_jobs, machine_queues, machine_time
from schedcert.plain.shop import NO_JOB


class ConstraintChecks(Constraints):
    """In each check, `slots` has one slot for each operation, in their order."""

    def end_of(self, pool: int, start: Number, work: int) -> Number:
        """With its pauses. Work that its machine never finishes is a fault, and is taken not to pause."""
        may_pause = self.can_pause and self.spans[pool] and start >= 0
        end = self.hours[pool].end_of(start, work) if may_pause else None
        return start + work if end is None else end

    def faults(self, by_job: list[list[Slot]]) -> list[str]:
        """Each job's slots are in the order in which it runs them.

        Proofs count in whole units. So a schedule must keep the constraints too once its starts are rounded
        down. It fails to only if it keeps a longest wait by leaving a sliver of work until after a pause.
        """
        faults = list(self.broken_rules(by_job))
        rounded = [[self.rounded(slot) for slot in each] for each in by_job]
        has_sliver = any(
            low.end < math.floor(slot.end)
            for lows, each in zip(rounded, by_job, strict=True)
            for low, slot in zip(lows, each, strict=True)
        )
        if has_sliver and not faults and any(self.broken_rules(rounded)):
            return ["an operation leaves less than one unit of its work until after a pause"]
        return faults

    def work_of(self, slot: Slot) -> int:
        return self.shop.operations[self.numbers[slot.job, slot.step]].times[slot.pool]

    def rounded(self, slot: Slot) -> Slot:
        start = math.floor(slot.start)
        if start == slot.start:
            return slot
        return slot._replace(start=start, end=self.end_of(slot.pool, start, self.work_of(slot)))

    def broken_rules(self, by_job: list[list[Slot]]) -> Iterator[str]:
        slots = sorted((slot for each in by_job for slot in each), key=lambda slot: (slot.job, slot.step))
        yield from self.lag_faults(slots)
        yield from self.window_faults(slots)
        yield from self.move_faults(by_job)
        yield from self.closed_faults(slots)
        yield from self.holding_faults(by_job)
        for resource in self.resources:
            yield from self.resource_faults(slots, resource)
        yield from self.total_faults(slots, by_job)

    def total_faults(self, slots: list[Slot], by_job: list[list[Slot]]) -> Iterator[str]:
        """The limits on what the whole schedule adds up to: its objectives, and a project's budgets."""
        shop = self.shop
        for cap in self.machine_caps:
            if machine_time(shop, cap.costs.objective, by_job) > cap.most:
                yield f"constraint {cap.source + 1}: the objective passes its limit"
        if shop.problem == "project":
            for budget in self.budgets:
                spent = sum(budget.demand.get((at, slot.pool), 0) for at, slot in enumerate(slots))
                if spent > budget.capacities[0]:
                    yield "a budget is overdrawn"
        ends = ends_of_jobs(shop, by_job)
        for cap in self.caps:
            # The limit as it was given, since a schedule's value need not be whole.
            limit = number(shop.listed_constraints[cap.source]["value"])
            if cap.costs.value(ends) * cap.costs.worth > limit:
                yield f"constraint {cap.source + 1}: the objective passes its limit"

    def time_of(self, slots: list[Slot], point: Point) -> Number:
        if point.is_end:
            return max(slots[operation].end for operation in point.operations)
        return min(slots[operation].start for operation in point.operations)

    def lag_faults(self, slots: list[Slot]) -> Iterator[str]:
        for lag in self.lags:
            if self.time_of(slots, lag.later) < self.time_of(slots, lag.earlier) + lag.length:
                yield f"row {slots[lag.later.operations[0]].row} breaks a precedence"

    def window_faults(self, slots: list[Slot]) -> Iterator[str]:
        for point, earliest, latest, source in self.limits:
            time = self.time_of(slots, point)
            if (earliest is not None and time < earliest) or (latest is not None and time > latest):
                yield f"constraint {source + 1}: the work is outside its window"
        for (operation, pool), source in self.barred.items():
            if slots[operation].pool == pool:
                yield f"constraint {source + 1}: the work is on another machine"

    def move_faults(self, by_job: list[list[Slot]]) -> Iterator[str]:
        for each in by_job:
            for before, after in pairwise(each):
                wait = after.start - before.end - self.trip(before.pool, after.pool)
                if wait < 0:
                    yield f"row {after.row} starts before its job has arrived"
                if wait > 0 and self.no_wait:
                    yield f"row {after.row} starts after a wait"

    def closed_faults(self, slots: list[Slot]) -> Iterator[str]:
        for slot in slots:
            if not self.spans[slot.pool]:
                continue
            hours = self.hours[slot.pool]
            hard = self.hard_hours[slot.pool]
            is_done = hours.open_between(slot.start, slot.end) == self.work_of(slot)
            is_clear = hard.is_open_throughout(slot.start, slot.end)
            if not (hours.is_open(slot.start) and is_done and is_clear):
                yield f"row {slot.row} runs while its machine is closed"

    def holding_faults(self, by_job: list[list[Slot]]) -> Iterator[str]:
        """A set-up needs open time, from the moment at which the job before has left the machine."""
        shop = self.shop
        leaves = {slot.row: slot.end for each in by_job for slot in each}
        for each in by_job if self.blocking else []:
            for before, after in pairwise(each):
                leaves[before.row] = after.start - self.trip(before.pool, after.pool)
        for queue, machine_count in machine_queues(shop, by_job):
            machines: list[tuple[Number, int]] = [(0, NO_JOB)] * machine_count
            for slot in queue:
                free_at, last_job = heapq.heapreplace(machines, (leaves[slot.row], slot.job))
                open_time = self.hours[slot.pool].open_between(free_at, slot.start)
                if slot.start < free_at or open_time < shop.setup(slot.pool, last_job, slot.job):
                    yield f"row {slot.row} starts before its machine is free and set up"

    def resource_faults(self, slots: list[Slot], resource: Supply) -> Iterator[str]:
        """Between two moments at which work starts or ends, only pauses change the load."""
        # By moment: pools, each with a change of its load.
        changes: dict[Number, list[tuple[int, int]]] = defaultdict(list)
        for change_of_capacity in resource.capacities:
            changes[change_of_capacity] = []
        for operation, slot in enumerate(slots):
            demand = resource.demand.get((operation, slot.pool), 0)
            changes[slot.start].append((slot.pool, demand))
            changes[slot.end].append((slot.pool, -demand))
        loads = [0] * len(self.shop.pools)
        capacity = 0
        for time, following in pairwise(sorted(changes)):
            capacity = resource.capacities.get(time, capacity)  # type: ignore[arg-type]
            for pool, change in changes[time]:
                loads[pool] += change
            if sum(loads) > capacity and self.is_overloaded(loads, capacity, time, following):
                yield "a resource is used beyond its capacity"

    def is_overloaded(self, loads: list[int], capacity: int, first: Number, last: Number) -> bool:
        """The load can rise only when a machine opens, and one common period shows all that can happen."""
        working = [(self.hours[pool], load) for pool, load in enumerate(loads) if load]
        settled = max(first, *(hours.settled for hours, _ in working))
        last = min(last, settled + math.lcm(*(hours.period for hours, _ in working)))
        time = first
        while time < last:
            if sum(load for hours, load in working if hours.is_open(time)) > capacity:
                return True
            reopened = [hours.end_of(time, 1) for hours, _ in working if not hours.is_open(time)]
            time = min((end - 1 for end in reopened if end is not None), default=last)
        return False
