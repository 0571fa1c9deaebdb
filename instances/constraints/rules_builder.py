"""From an instance's constraints, in the user's numbers, to its `Rules`."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Protocol

import numpy as np

from schedcert.instances.base import Name, frozen
from schedcert.instances.constraints.closed_times import ClosedTimes, Closure
from schedcert.instances.constraints.naming import Naming, Work
from schedcert.instances.constraints.rules import (
    WHOLE_JOB,
    Cap,
    Lag,
    Limit,
    Point,
    Renewable,
    Rules,
    SumLimit,
)
from schedcert.instances.constraints.workloads import rooms_within, work_on
from schedcert.instances.errors import InputError, located, shown
from schedcert.instances.limits import (
    check_demand_count,
    check_pause_count,
    check_span_count,
    check_transport_count,
)
from schedcert.instances.operations import Goal, Operations
from schedcert.numeric.numbers import Ints, common_unit, narrow


class HasObjectives(Protocol):
    """An instance, as far as the limits on its objectives look at it."""

    def objective_named(self, name: object) -> str: ...

    def goal(self, objective: str) -> Goal: ...


class RulesBuilder:
    """Collects the rules from one constraint after another. `source` is set before each."""

    def __init__(self, operations: Operations, unit: Fraction, naming: Naming, shop: HasObjectives) -> None:
        self.naming = naming
        self.source = 0
        self.no_wait = False
        self.blocking = False
        self._operations = operations
        self._unit = unit
        self._shop = shop
        keys = zip(operations.job.tolist(), operations.step.tolist(), strict=True)
        self._operation_at = {key: operation for operation, key in enumerate(keys)}
        self._lags: list[Lag] = []
        self._limits: list[Limit] = []
        self._allowed = np.ones(len(operations.pool), dtype=np.bool_)
        self._transport: Ints | None = None
        # By station and machine. The machine is None for all of the station's.
        self._closures: dict[tuple[int, int | None], list[Closure]] = {}
        self._resources: list[Renewable] = []
        self._caps: list[Cap] = []
        self._budgets: list[SumLimit] = []
        self._names: set[str] = set()
        self._setup_limits: list[int] = []
        self._limits_workloads = False
        self._makespan_caps: list[Cap] = []

    def _count(self, time: Fraction) -> int:
        """The unit divides every time of a constraint."""
        return time.numerator * self._unit.denominator // (time.denominator * self._unit.numerator)

    def _operation(self, work: Work) -> int:
        assert work.step is not None
        if (work.job, work.step) not in self._operation_at:
            raise InputError(f"{self.naming.work_words(work)} takes no time, so it has no start or end")
        return self._operation_at[work.job, work.step]

    def point(self, work: Work, *, is_end: bool) -> Point:
        if work.step is not None:
            return Point(work.job, self._operation(work), is_end)
        first = int(self._operations.first[work.job])
        last = int(self._operations.first[work.job + 1]) - 1
        if last < first:
            raise InputError(f"{self.naming.work_words(work)} takes no time, so it has no start or end")
        if self._operations.routing == "open" and last > first:
            return Point(work.job, WHOLE_JOB, is_end)
        return Point(work.job, last if is_end else first, is_end)

    def add_lag(self, earlier: Point, later: Point, length: Fraction) -> None:
        self._lags.append(Lag(earlier, later, self._count(length), self.source))

    def add_limit(self, point: Point, earliest: Fraction | None, latest: Fraction | None) -> None:
        first = None if earliest is None else self._count(earliest)
        last = None if latest is None else self._count(latest)
        self._limits.append(Limit(point, first, last, self.source))

    def _choices(self, operation: int) -> range:
        return range(self._operations.first_choice[operation], self._operations.first_choice[operation + 1])

    def fix_machine(self, work: Work, machine: int) -> bool:
        """False if the machine cannot do the work. A factory has one machine a stage, so any will do."""
        operations = self._operations
        operation = self._operation(Work(work.job, work.step or 0))
        if operations.factory_count > 1:
            return True
        (kept,) = operations.choices_on(np.array([operation]), np.array([machine]))
        for choice in self._choices(operation):
            self._allowed[choice] &= choice == kept
        return bool(kept >= 0)

    def add_transport(self, between: Mapping[tuple[int, int], Fraction]) -> None:
        """Of several times for one way, the longest counts."""
        if between and self._transport is None:
            count = len(self.naming.stations)
            check_transport_count(count**2)
            self._transport = np.zeros((count, count), dtype=object)
        for way, time in between.items():
            assert self._transport is not None
            self._transport[way] = max(self._transport[way], self._count(time))

    def add_closure(
        self,
        station: int,
        machine: int | None,
        spans: Sequence[tuple[Fraction, Fraction]],
        every: Fraction | None,
        *,
        pauses: bool,
    ) -> None:
        counts = tuple((self._count(start), self._count(end)) for start, end in spans)
        if counts:
            place = (station, None if self._operations.factory_count > 1 else machine)
            closure = Closure(counts, self._count(every or Fraction(0)), pauses)
            self._closures.setdefault(place, []).append(closure)

    def _by_choice(self, amounts: Mapping[tuple[int, int], Fraction], unit: Fraction, by_mode: bool) -> Ints:
        """From amounts by job and step, or by job and mode. Work that the job skips uses nothing."""
        check_demand_count(len(self._allowed) * (len(self._resources) + len(self._budgets) + 1))
        counts = [0] * len(self._allowed)
        for (job, step), amount in amounts.items():
            if by_mode:
                counts[self._choices(job)[step]] = int(amount / unit)
            elif (job, step) in self._operation_at:
                for choice in self._choices(self._operation_at[job, step]):
                    counts[choice] = int(amount / unit)
        return frozen(narrow(counts))

    def _claim(self, name: Name) -> None:
        if str(name).strip() in self._names:
            raise InputError(f"two resources are named {shown(name)}")
        self._names.add(str(name).strip())

    def add_resource(
        self,
        name: Name,
        demands: Mapping[tuple[int, int], Fraction],
        capacities: Mapping[Fraction, Fraction],
        *,
        is_by_mode: bool,
    ) -> None:
        """`capacities` are by the time from which they hold, in order."""
        self._claim(name)
        unit = common_unit(set(demands.values()) or [Fraction(1)])
        demand = self._by_choice(demands, unit, is_by_mode)
        times = tuple(map(self._count, capacities))
        counts = tuple(capacity // unit for capacity in capacities.values())
        self._resources.append(Renewable(name, demand, times, counts, unit, self.source))

    def add_budget(self, name: Name, costs: Mapping[tuple[int, int], Fraction], most: Fraction) -> None:
        self._claim(name)
        unit = common_unit(set(costs.values()) or [Fraction(1)])
        self._budgets.append(SumLimit(name, self._by_choice(costs, unit, True), most // unit, self.source))

    def add_cap(self, objective: str, most: Fraction) -> None:
        goal = self._shop.goal(self._shop.objective_named(objective))
        self._caps.append(Cap(goal, most // goal.unit, self.source))
        if objective == "makespan":
            self._makespan_caps.append(self._caps[-1])

    def add_workload_limit(self, objective: str, most: Fraction) -> None:
        """Under a limit on the busiest machine, each pool is one machine."""
        operations = self._operations
        is_total = self._shop.objective_named(objective) == "total-workload"
        count = 1 if is_total else len(operations.pools)
        check_demand_count(len(self._allowed) * (len(self._resources) + len(self._budgets) + count))
        for pool in range(count):
            cost = operations.time if is_total else work_on(operations, pool)
            self._budgets.append(SumLimit(objective, cost, max(most // self._unit, -1), self.source))
        self._limits_workloads = True

    def add_setup_limit(self, most: Fraction) -> None:
        self._shop.objective_named("total-setup")
        self._setup_limits.append(max(most // self._unit, -1))

    def _closed_by_pool(self) -> tuple[ClosedTimes | None, ...]:
        """Machines with the same closures share one object."""
        made: dict[tuple[Closure, ...], ClosedTimes | None] = {(): None}
        span_count = 0
        by_pool = []
        for pool in self._operations.pools:
            of_all = self._closures.get((pool.station, None), [])
            closures = (*of_all, *self._closures.get((pool.station, pool.first_machine), []))
            if closures not in made:
                with located(f"the closed times of {self.naming.station_words(pool.station)}"):
                    times = ClosedTimes.of(closures)
                    made[closures] = times
                    span_count += len(times.closed.starts)
                    check_span_count(span_count)
            by_pool.append(made[closures])
        return tuple(by_pool)

    def _check_pauses(self, closed: Sequence[ClosedTimes | None]) -> None:
        """A resource's load is followed through every pause."""
        if not self._resources or not any(closed):
            return
        longest = [0] * len(closed)
        for pool, time in zip(self._operations.pool.tolist(), self._operations.time.tolist(), strict=True):
            longest[pool] = max(longest[pool], time)
        for times, time in zip(closed, longest, strict=True):
            if times and times.can_pause:
                check_pause_count(times.closed.repeats_within(time))

    def _rooms_within_the_makespan(self) -> list[SumLimit]:
        """They rule out no further schedule, but let the limits on workloads and on time be seen together."""
        if not self._makespan_caps:
            return []
        operations = self._operations
        check_demand_count(len(self._allowed) * (len(self._budgets) + len(operations.pools)))
        _, makespan, source = min(self._makespan_caps, key=lambda cap: cap.most)
        rooms = rooms_within(operations, makespan)
        return [SumLimit("makespan", work_on(operations, pool), room, source) for pool, room in rooms]

    def rules(self) -> Rules:
        limits_machine_time = self._limits_workloads or bool(self._setup_limits)
        rooms = self._rooms_within_the_makespan() if limits_machine_time else []
        closed = self._closed_by_pool()
        self._check_pauses(closed)
        return Rules(
            operations=self._operations,
            lags=tuple(self._lags),
            limits=tuple(self._limits),
            allowed=frozen(self._allowed),
            transport=None if self._transport is None else frozen(narrow(self._transport)),
            no_wait=self.no_wait,
            blocking=self.blocking,
            closed=closed,
            resources=tuple(self._resources),
            caps=tuple(self._caps),
            budgets=(*self._budgets, *rooms),
            most_setup=min(self._setup_limits, default=None),
            limits_machine_time=limits_machine_time,
        )
