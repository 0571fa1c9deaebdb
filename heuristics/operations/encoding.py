"""The usual encodings of a shop for a population, scored exactly."""

from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun, job_costs, job_ends, plan_of
from schedcert.heuristics.operations.kernels import Indices, Records
from schedcert.heuristics.operations.layout import Layout
from schedcert.heuristics.operations.list_timing import MACHINE, TASK, assign, time_list
from schedcert.heuristics.population import Members, Scores
from schedcert.instances.dispatching import Plan, dispatched
from schedcert.instances.schedule import Schedule
from schedcert.numeric.compiling import lean_kernel
from schedcert.numeric.numbers import Int64s, Ints

# Timing in Python is about so much slower.
HUGE_WORK = 100


@lean_kernel
def _time_all(
    orders: Indices,
    choices: Int64s,
    tasks: Records,
    machines: Records,
    jobs: Records,
    ways: Records,
    setups: Int64s,
    ends: Int64s,
) -> None:
    for member in range(len(orders)):
        for operation in range(len(tasks)):
            assign(tasks, operation, ways, choices[member, operation])
        time_list(orders[member], tasks, jobs, setups, machines, ends[member])


@lean_kernel
def _follow_routes(orders: Indices, job: Int64s, first: Int64s, upcoming: Int64s) -> None:
    """Put in each operation's place the next one of its job."""
    for member in range(len(orders)):
        for each in range(len(upcoming)):
            upcoming[each] = first[each]
        for at in range(len(job)):
            owner = job[orders[member, at]]
            orders[member, at] = upcoming[owner]
            upcoming[owner] += 1


class Lists:
    """The `Encoding` that lists the operations, and then, if they have a choice, which each one takes.

    Only an open shop starts them in that order. Elsewhere an entry stands for the next operation of its job.
    """

    def __init__(self, run: WorkshopRun) -> None:
        self._shop, self._goal = run.instance, run.instance.goal(run.objective)
        self.layout = layout = Layout(run.instance, self._goal)
        self.generator = np.random.default_rng(run.seed)
        # The number of choices behind each machine gene.
        self.ways = np.diff(layout.first_choice)[: layout.size * layout.operations.is_flexible]
        self.genes = layout.size + len(self.ways)
        self.work = self.genes * (1 if layout.is_exact else HUGE_WORK)
        self._tasks, self._machines = np.zeros(layout.size, TASK), np.zeros(layout.machine_count, MACHINE)
        self._tasks["job"] = layout.job

    def draw(self, count: int) -> Members:
        orders = self.generator.permuted(np.tile(np.arange(self.layout.size), (count, 1)), axis=1)
        return np.hstack([orders, self.generator.integers(self.ways, size=(count, len(self.ways)))])

    def encode(self, schedule: Schedule) -> Members:
        plan = plan_of(self._shop, schedule)
        return np.append(plan.sequence, (plan.choice - self.layout.first_choice[:-1])[: len(self.ways)])

    def _decoded(self, members: Members) -> tuple[Indices, Int64s]:
        layout = self.layout
        orders = np.array(members[:, : layout.size], dtype=np.uint32, order="C")
        if not layout.is_open:
            _follow_routes(orders, layout.job, layout.first, layout.first[:-1].copy())
        choices = np.tile(layout.first_choice[:-1], (len(members), 1))
        choices[:, : len(self.ways)] += members[:, layout.size :]
        return orders, choices

    def _plans(self, members: Members) -> list[Plan]:
        pairs = zip(*self._decoded(members), strict=True)
        return [dispatched(self.layout.operations, order.tolist(), choice) for order, choice in pairs]

    def _ends(self, members: Members) -> Ints:
        layout, operations = self.layout, self.layout.operations
        if not layout.is_exact:
            return np.array([job_ends(operations, plan) for plan in self._plans(members)], dtype=object)
        ends = np.empty((len(members), len(layout.jobs)), dtype=np.int64)
        orders, choices = self._decoded(members)
        _time_all(orders, choices, self._tasks, self._machines, layout.jobs, layout.ways, layout.setups, ends)
        return np.where(np.diff(layout.first) > 0, layout.moments(ends), operations.release)

    def scores(self, members: Members) -> Scores:
        costs = job_costs(self._goal, self._ends(members))
        return costs.max(axis=1) if self._goal.is_max else costs.sum(axis=1)

    def value(self, score: Any) -> Fraction:
        return int(score) * self._goal.unit

    def schedule(self, member: Members) -> Schedule:
        return self._shop.schedule_of(self._plans(member[None])[0])


class RandomKeys(Lists):
    """The `Encoding` with a real number for each gene, at first between 0 and 1.

    The operations are listed by rising key. A machine gene's fraction picks among the choices.
    """

    def draw(self, count: int) -> Members:
        return self.generator.random((count, self.genes))

    def encode(self, schedule: Schedule) -> Members:
        genes, size = super().encode(schedule), self.layout.size
        return np.append(np.argsort(genes[:size]) / size, (genes[size:] + 0.5) / self.ways)

    def _decoded(self, members: Members) -> tuple[Indices, Int64s]:
        keys, size = np.nan_to_num(members), self.layout.size
        picks = np.minimum((keys[:, size:] % 1 * self.ways).astype(np.int64), self.ways - 1)
        return super()._decoded(np.hstack([np.argsort(keys[:, :size], axis=1, kind="stable"), picks]))
