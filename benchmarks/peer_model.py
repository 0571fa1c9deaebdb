"""A shop or project in PyJobShop's terms, with any difference in meaning named."""

from itertools import pairwise, permutations, product
from typing import Any

import numpy as np
import pyjobshop

from schedcert.instances.constraints.horizon import common_period, settled_time
from schedcert.instances.constraints.rules import WHOLE_JOB, Point, Renewable
from schedcert.instances.workshop import Workshop
from schedcert.models.constrained.formulation.resources import pauses_matter

WEIGHTS = {
    "makespan": "weight_makespan",
    "weighted-completion": "weight_total_flow_time",
    "weighted-tardiness": "weight_total_tardiness",
    "late-jobs": "weight_tardy_jobs",
    "max-tardiness": "weight_max_tardiness",
}
# Closed times are listed until the busiest machine could have done its work so many times, and a period more.
LISTED_LOADS = 4


class CannotState(Exception):
    """PyJobShop has no way to say this, or we have not given it one."""


def _refuse(**features: object) -> None:
    for name, is_there in features.items():
        if is_there:
            raise CannotState(name.replace("_", " "))


def orders_jobs(shop: Workshop) -> bool:
    """Whether one job order must be asked for. Jobs that never leave the machines cannot overtake."""
    return shop.operations.routing == "permutation" and not (shop.rules.no_wait or shop.rules.blocking)


class PeerModel:
    """Its first tasks are the operations, and its first modes the choices.

    A pool of several machines is one renewable resource.
    """

    def __init__(self, shop: Workshop, objective: str) -> None:
        self.shop = shop
        self.operations = shop.operations
        self.rules = shop.rules
        self.model = pyjobshop.Model()
        self.differences: list[str] = []
        self._check_features(objective)
        self._last = self._last_listed_moment()
        # Time that no job may have: a resource, how much of it, and from when to when.
        self._reserved: list[tuple[Any, int, int, int]] = []
        self._pools = [self._add_pool(number) for number in range(len(self.operations.pools))]
        self._shared = [(self._add_resource(each), each.demand) for each in self.rules.resources]
        self._shared += [
            (self.model.add_consumable(max(0, each.most)), each.cost) for each in self.rules.budgets
        ]
        self._tasks: list[Any] = []
        self._modes: list[Any] = []
        goal = shop.goal(objective)
        for job, (weight, due) in enumerate(zip(goal.weights.tolist(), goal.due.tolist(), strict=True)):
            self._add_job(job, weight, due)
        self._add_lags()
        self._add_setups()
        self._add_job_order()
        for resource, demand, start, end in self._reserved:
            task = self.model.add_task(earliest_start=start, latest_start=start)
            self.model.add_mode(task, resource, end - start, demand)
        # Its makespan would count the reserved time. Under that objective all jobs are due at 0.
        name = "max-tardiness" if objective == "makespan" and self._reserved else objective
        self.model.set_objective(**{WEIGHTS[name]: 1})

    def _check_features(self, objective: str) -> None:
        operations = self.operations
        rules = self.rules
        points = [point for lag in rules.lags for point in lag[:2]] + [limit.point for limit in rules.limits]
        is_linked = rules.no_wait or rules.blocking or rules.transport is not None
        is_permutation = operations.routing == "permutation"
        _refuse(
            limits_on_objectives=rules.caps,
            limits_on_the_setups=rules.most_setup is not None,
            fixed_machines=not rules.allowed.all(),
            jobs_without_work=not np.diff(operations.first).all(),
            work_of_no_length_in_a_permutation=is_permutation and not operations.time.all(),
            due_dates_before_time_0=self.shop.goal(objective).due.min() < 0,
            lags_or_windows_of_whole_jobs=any(point.operation == WHOLE_JOB for point in points),
            moves_in_an_open_shop=is_linked and operations.routing == "open",
            blocking_with_further_rules=rules.blocking
            and (points or rules.resources or rules.has_closed_times),
        )

    def _last_listed_moment(self) -> int:
        if not self.rules.has_closed_times:
            has_changes = any(len(resource.times) > 1 for resource in self.rules.resources)
            return self.shop.horizon if has_changes else pyjobshop.MAX_VALUE
        operations = self.operations
        shares = operations.time / np.diff(operations.first_choice)[operations.owner]
        load = int(np.bincount(operations.pool, shares).max())
        last = settled_time(self.rules) + LISTED_LOADS * load + common_period(self.rules)
        if last < self.shop.horizon:
            self.differences.append(f"restricted to end by {last * self.shop.unit}")
        return min(last, self.shop.horizon)

    def _add_pool(self, number: int) -> list[tuple[Any, int]]:
        """What an operation takes there, and how much. A second resource holds the hard spans."""
        if self.shop.problem == "project":
            return []
        capacity = self.operations.pools[number].capacity
        times = self.rules.closed[number]
        breaks = list(times.closed.between(0, self._last + 1)) if times else []
        machine = (
            self.model.add_machine(breaks) if capacity == 1 else self.model.add_renewable(capacity, breaks)
        )
        taken = [(machine, int(capacity > 1))]
        if times and times.hard.starts:
            room = self.model.add_renewable(capacity)
            self._reserved += [(room, capacity, *span) for span in times.hard.between(0, self._last + 1)]
            taken.append((room, 1))
        return taken

    def _add_resource(self, resource: Renewable) -> Any:
        highest = max(resource.capacities)
        renewable = self.model.add_renewable(highest)
        spans = pairwise((*resource.times, max(self.shop.horizon, resource.times[-1] + 1)))
        for span, capacity in zip(spans, resource.capacities, strict=True):
            if capacity < highest:
                self._reserved.append((renewable, highest - capacity, *span))
        if pauses_matter(self.rules, resource, self._last):
            self.differences.append(f"restricted, as paused work keeps {resource.name}")
        return renewable

    def _choices(self, operation: int) -> range:
        return range(*self.operations.first_choice[operation : operation + 2])

    def _window(self, operation: int) -> dict[str, int]:
        window = {"earliest_start": 0, "latest_start": self._last, "latest_end": self._last}
        for point, earliest, latest, _ in self.rules.limits:
            if point.operation == operation:
                name = "latest_end" if point.is_end else "latest_start"
                window[name] = window[name] if latest is None else min(window[name], latest)
                window["earliest_start"] = max(window["earliest_start"], earliest or 0)
        return window

    def _add_job(self, number: int, weight: int, due: int) -> None:
        operations = self.operations
        job = self.model.add_job(weight=weight, release_date=int(operations.release[number]), due_date=due)
        hands = [(self.model.add_machine(), 0)] if operations.routing == "open" else []
        route = range(*operations.first[number : number + 2])
        for operation in route:
            may_stand = self.rules.blocking and not self.rules.no_wait and operation != route[-1]
            task = self.model.add_task(
                job, allow_idle=may_stand, allow_breaks=self.rules.can_pause, **self._window(operation)
            )
            self._tasks.append(task)
            for choice in self._choices(operation):
                shared = [
                    (resource, int(amounts[choice])) for resource, amounts in self._shared if amounts[choice]
                ]
                taken = [*self._pools[operations.pool[choice]], *hands, *shared]
                resources = [resource for resource, _ in taken]
                demands = [demand for _, demand in taken]
                self._modes.append(
                    self.model.add_mode(task, resources, int(operations.time[choice]), demands)
                )
        for before, after in pairwise(route if operations.routing != "open" else []):
            self._add_move(before, after)

    def _add_move(self, before: int, after: int) -> None:
        rules = self.rules
        pools = (self.operations.pool[self._choices(each)] for each in (before, after))
        transport, *others = {rules.transport_time(*pair) for pair in product(*pools)}
        _refuse(transport_that_depends_on_a_choice=others)
        link = (
            self.model.add_end_at_start
            if rules.no_wait or rules.blocking
            else self.model.add_end_before_start
        )
        link(self._tasks[before], self._tasks[after], transport)
        if self.operations.factory_count > 1:
            for one, other in zip(self._choices(before), self._choices(after), strict=True):
                self.model.add_mode_dependency(self._modes[one], [self._modes[other]])

    def _add_lags(self) -> None:
        def edge(point: Point) -> str:
            return "end" if point.is_end else "start"

        for earlier, later, length, _ in self.rules.lags:
            add = getattr(self.model, f"add_{edge(earlier)}_before_{edge(later)}")
            add(self._tasks[earlier.operation], self._tasks[later.operation], length)

    def _add_setups(self) -> None:
        operations = self.operations
        relaxed = set()
        for number, pool in enumerate(operations.pools):
            if pool.setups is None:
                continue
            visitors = operations.owner[operations.pool == number].tolist()
            for before, after in permutations(visitors, 2):
                setup = pool.setup(operations.job[before], operations.job[after])
                self.model.add_setup_time(
                    self._pools[number][0][0], self._tasks[before], self._tasks[after], setup
                )
            if self.rules.closed[number]:
                relaxed.add("relaxed, as set-ups may run in closed time")
            if pool.first_setups.any():
                relaxed.add("relaxed, with no set-up before a first job")
        self.differences += sorted(relaxed)

    def _add_job_order(self) -> None:
        machines = [taken[0][0] for taken in self._pools] if orders_jobs(self.shop) else []
        for before, after in zip(machines, machines[self.operations.factory_count :], strict=False):
            self.model.add_same_sequence(before, after)
