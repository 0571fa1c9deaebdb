"""Random keys, the usual encoding of a project for a population, decoded by the serial scheme.

Of the jobs whose predecessors are placed, the one with the least key comes next. Where there are modes, each
job has a second key, whose fraction picks among them.
"""

import heapq
from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.engine.constrained.plans import job_ends, plan_as_it_stands
from schedcert.engine.operations.plans import WorkshopRun, job_costs
from schedcert.heuristics.population import Members, Scores
from schedcert.heuristics.project.network import network_of
from schedcert.heuristics.project.scheme import Scheme, scheme_of
from schedcert.heuristics.project.serial import decode
from schedcert.instances.constraints.placing import SPARE_OPERATIONS, Placing, Unplaceable
from schedcert.instances.dispatching import Plan
from schedcert.instances.operations import Goal
from schedcert.instances.schedule import Schedule
from schedcert.numeric.compiling import lean_kernel
from schedcert.numeric.numbers import Int64s, Ints, narrow

# Placing in Python is about so much slower.
PLAIN_WORK = 300
PLAIN_PATIENCE = 3
_SEED = 0x2545F4914F6CDD1D


@lean_kernel
def _decode_all(
    scheme: Scheme, rankings: Int64s, modes: Int64s, first: Int64s, later: Int64s, waits: Int64s, ends: Int64s
) -> None:
    """`waits` has a row for each member, which is used up. One that gives no schedule gets ends of -1."""
    for member in range(len(rankings)):
        head = 0
        for position in range(scheme.jobs):
            while waits[member, rankings[member, head]] < 0:
                head += 1
            at = head
            while waits[member, rankings[member, at]]:
                at += 1
            job = rankings[member, at]
            waits[member, job] = -1
            for arc in range(first[job], first[job + 1]):
                waits[member, later[arc]] -= 1
            scheme.order[position] = job
            scheme.mode[job] = modes[member, job]
        # The same keys must give the same schedule.
        scheme.random[0] = _SEED
        unplaced = decode(scheme, 0, 0.0)
        for job in range(scheme.jobs):
            ends[member, job] = -1 if unplaced else scheme.end[job]


def _in_order_of_keys(ranking: list[int], successors: list[list[int]], waits: list[int]) -> list[int]:
    """Jobs that wait for each other in a circle come last."""
    rank = {job: at for at, job in enumerate(ranking)}
    eligible = [at for at, job in enumerate(ranking) if not waits[job]]
    order = []
    while eligible:
        order.append(ranking[heapq.heappop(eligible)])
        for later in successors[order[-1]]:
            waits[later] -= 1
            if not waits[later]:
                heapq.heappush(eligible, rank[later])
    return order + [job for job in ranking if waits[job]]


def _values(goal: Goal, ends: Ints) -> Ints:
    costs = job_costs(goal, ends)
    return costs.max(axis=1) if goal.is_max else costs.sum(axis=1)


class ProjectKeys:
    """A member that breaks a rule scores `ceiling` or more: the more, the further it is from its budgets."""

    def __init__(self, run: WorkshopRun) -> None:
        self._project = project = run.instance
        self._goal = project.goal(run.objective)
        self._is_makespan = run.objective == "makespan"
        self._network = network = network_of(project)
        self._scheme = scheme_of(network, run.seed) if network else None
        self.generator = np.random.default_rng(run.seed)
        count = project.job_count
        self._first_mode = network.first_mode if network else project.operations.first_choice
        self._choice = network.choice if network else np.arange(len(project.operations.time))
        self._mode_counts = np.diff(self._first_mode)
        self.genes = count * (2 if project.operations.is_flexible else 1)
        self.work = count + count**2 // 500 if network else PLAIN_WORK * (count + SPARE_OPERATIONS)
        self.ceiling = int(_values(self._goal, np.full((1, count), project.horizon, dtype=object))[0]) + 1
        arcs = self._arcs()
        self._first_arc = np.searchsorted(arcs[:, 0], np.arange(count + 1))
        self._later = np.ascontiguousarray(arcs[:, 1])
        self._waits = np.bincount(self._later, minlength=count)

    def _arcs(self) -> Int64s:
        """The pairs that a list must keep in order, sorted."""
        network = self._network
        if network and network.order is None:
            assert network.distances is not None
            return np.argwhere(network.distances > 0)
        lags = self._project.rules.lags
        pairs = sorted((lag.earlier.job, lag.later.job) for lag in lags if network or lag.length >= 0)
        return np.array(pairs, dtype=np.int64).reshape(-1, 2)

    def draw(self, count: int) -> Members:
        return self.generator.random((count, self.genes))

    def encode(self, schedule: Schedule) -> Members:
        plan = plan_as_it_stands(self._project, schedule)
        picks = np.searchsorted(self._choice, plan.choice) - self._first_mode[:-1]
        keys = np.append(np.argsort(plan.sequence) / len(picks), (picks + 0.5) / self._mode_counts)
        return keys[: self.genes]

    def _plain_ends(self, ranking: Int64s, choice: Int64s) -> Ints:
        successors = [each.tolist() for each in np.split(self._later, self._first_arc[1:-1])]
        order = _in_order_of_keys(ranking.tolist(), successors, self._waits.tolist())
        rules = self._project.rules
        try:
            plan = Placing(rules, order, [[each] for each in choice.tolist()]).plan(patience=PLAIN_PATIENCE)
        except Unplaceable:
            return np.full(len(order), -1)
        return job_ends(rules, plan)

    def _decoded(self, members: Members) -> tuple[Int64s, Ints]:
        """Each member's choices and ends."""
        count = self._project.job_count
        keys = np.nan_to_num(members)
        rankings = np.argsort(keys[:, :count], axis=1, kind="stable")
        picks = np.minimum((keys[:, -count:] % 1 * self._mode_counts).astype(np.int64), self._mode_counts - 1)
        modes = self._first_mode[:-1] + picks
        choices = self._choice[modes]
        if self._scheme is None:
            return choices, np.array(list(map(self._plain_ends, rankings, choices)), dtype=object)
        ends = np.empty_like(modes)
        waits = np.tile(self._waits, (len(members), 1))
        _decode_all(self._scheme, rankings, modes, self._first_arc, self._later, waits, ends)
        return choices, ends

    def scores(self, members: Members) -> Scores:
        rules = self._project.rules
        choices, ends = self._decoded(members)
        is_late = (ends.min(axis=1) < 0) | (ends.max(axis=1) > self._project.horizon)
        excess = is_late.astype(object)
        for budget in rules.budgets:
            excess += np.maximum(budget.cost[choices].astype(object).sum(axis=1) - budget.most, 0)
        for cap in rules.caps:
            excess += np.maximum(_values(cap.goal, ends) - cap.most, 0)
        values = ends.max(axis=1) if self._is_makespan else _values(self._goal, ends)
        return np.where(excess > 0, self.ceiling + excess, values)

    def value(self, score: Any) -> Fraction:
        return int(score) * self._goal.unit

    def schedule(self, member: Members) -> Schedule:
        (choice,), (ends,) = self._decoded(member[None])
        start = narrow(ends - self._project.operations.time[choice])
        return self._project.schedule_of(Plan(choice, start, np.argsort(start, kind="stable")))
