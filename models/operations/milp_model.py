"""Any shop as a MILP on which operation is first."""

from collections import defaultdict
from itertools import combinations, pairwise, permutations
from typing import Any

import numpy as np
import pulp

from schedcert.engine.operations.plans import heads_and_tails, latest_ends
from schedcert.instances.dispatching import Plan, dispatched, job_by_job
from schedcert.instances.errors import InputError
from schedcert.instances.operations import Goal, Operations, Pool

MAX_CONSTRAINTS = 500_000


def reach(operations: Operations, goal: Goal, most: int) -> int:
    """The largest big M in the model of the schedules that cost at most `most`."""
    pools = [pool for pool in operations.pools if pool.setups is not None]
    setups = [
        int(each.max()) for pool in pools for each in (pool.setups, pool.first_setups) if each is not None
    ]
    late = -int(goal.due.min()) if goal.counts_jobs else 0
    return max(latest_ends(operations, goal, most)) + max(0, late, *setups)


class Model:
    """The schedules whose value is at most `most`, of which there must be one."""

    def __init__(self, operations: Operations, goal: Goal, name: str, most: int) -> None:
        visits = np.bincount(operations.pool, minlength=len(operations.pools))
        rows = int((visits**2 * operations.capacity).sum() + (np.diff(operations.first) ** 2).sum())
        if rows > MAX_CONSTRAINTS:
            raise InputError(
                f"the MILP would have about {rows:,} constraints, past its limit. Use --method auto"
            )
        self.operations, self.goal, self.big = operations, goal, reach(operations, goal, most)
        self.problem = pulp.LpProblem("shop", pulp.LpMinimize)
        self.value = self.problem.add_variable(name, 0, most, pulp.LpInteger)
        self.problem += self.value
        self._job, self._time, self._owner = (
            each.tolist() for each in (operations.job, operations.time, operations.owner)
        )
        self._names = [
            f"{job + 1}_{step + 1}" for job, step in zip(self._job, operations.step.tolist(), strict=True)
        ]
        self._heads, self._tails = (each.tolist() for each in heads_and_tails(operations))
        self._latest = latest_ends(operations, goal, most)
        self._late = [self._lateness(job) for job in range(operations.job_count)]
        self._starts: list[Any] = []
        self._lengths: list[Any] = []
        self._taken: list[Any] = []
        self._leads: dict[tuple[int, int], Any] = {}
        for operation in range(len(operations)):
            self._add_operation(operation)
        for job in range(operations.job_count):
            self._add_job(job)
        if not goal.is_max:
            self._require(self.value >= pulp.lpDot(goal.weights.tolist(), self._late))
        if operations.routing == "permutation":
            self._add_common_order()
        for at, pool in enumerate(operations.pools):
            self._add_pool(pool, np.flatnonzero(operations.pool == at).tolist())

    def _require(self, constraint: Any) -> None:
        self.problem.addConstraint(constraint)

    def _binary(self, name: str) -> Any:
        return self.problem.add_variable(name, cat=pulp.LpBinary)

    def _lateness(self, job: int) -> Any:
        if self.goal.is_max:
            return self.value
        name = f"late_{job + 1}"
        return self._binary(name) if self.goal.counts_jobs else self.problem.add_variable(name, 0)

    def _ends_after(self, job: int, moment: Any) -> None:
        if self.goal.weights[job]:
            due = int(self.goal.due[job])
            scale = max(1, self._latest[job] - due) if self.goal.counts_jobs else 1
            self._require(self._late[job] * scale >= moment - due)

    def _add_operation(self, operation: int) -> None:
        operations, name, job = self.operations, self._names[operation], self._job[operation]
        choices = range(*operations.first_choice[operation : operation + 2].tolist())
        rest = int(operations.shortest[operation]) + self._tails[operation]
        start = self.problem.add_variable(f"start_{name}", self._heads[operation], self._latest[job] - rest)
        taken: list[Any] = [1]
        if len(choices) > 1:
            machines = operations.first_machine[operations.pool[choices]].tolist()
            taken = [self._binary(f"on_{name}_{machine + 1}") for machine in machines]
            self._require(pulp.lpSum(taken) == 1)
        length = sum(self._time[choice] * each for choice, each in zip(choices, taken, strict=True))
        if len(choices) > 1 or self.goal.counts_jobs or not self.goal.weights[job]:
            self._require(start + length <= self._latest[job])
        self._starts.append(start)
        self._lengths.append(length)
        self._taken += taken
        self._ends_after(job, start + length + self._tails[operation])

    def _follows(self, first: int, second: int, holds: Any, setup: int = 0) -> None:
        end = self._starts[first] + self._lengths[first] + setup
        self._require(self._starts[second] >= end - self.big * (1 - holds))

    def _apart(self, one: int, other: int, together: Any, machine: str = "") -> None:
        """One of the two ends before the other starts, if `together` is 1."""
        if self.operations.routing == "permutation":
            leads = self._leads[self._job[one], self._job[other]]
        else:
            leads = self._binary(f"first_{self._names[one]}_{self._names[other]}{machine}")
        self._follows(one, other, leads)
        self._follows(other, one, together - leads)

    def _add_job(self, job: int) -> None:
        route = range(*self.operations.first[job : job + 2].tolist())
        self._ends_after(job, int(self.operations.release[job]) + sum(self._lengths[each] for each in route))
        if self.operations.routing == "open":
            for before, after in combinations(route, 2):
                self._apart(before, after, 1)
        else:
            for before, after in pairwise(route):
                self._require(self._starts[after] >= self._starts[before] + self._lengths[before])

    def _add_common_order(self) -> None:
        """Jobs of no length could otherwise be ordered in a circle."""
        jobs, leads = range(self.operations.job_count), self._leads
        for one, other in combinations(jobs, 2):
            leads[one, other] = self._binary(f"first_{one + 1}_{other + 1}")
            leads[other, one] = 1 - leads[one, other]
        empty = [job for job in jobs if not any(self._time[slice(*self.operations.first[job : job + 2])])]
        for one, two, three in permutations(empty, 3):
            self._require(leads[one, two] + leads[two, three] + leads[three, one] <= 2)

    def _places(self, pool: Pool, choices: list[int]) -> list[dict[int, Any]]:
        """For each machine, whether each operation is on it. The ith need use only one of the first i."""
        if pool.capacity == 1:
            return [{self._owner[choice]: self._taken[choice] for choice in choices}]
        visitors = [self._owner[choice] for choice in choices]
        places = [
            {each: self._binary(f"on_{self._names[each]}_{at + 1}") for each in visitors[at:]}
            for at in range(pool.capacity)
        ]
        for each in visitors:
            self._require(pulp.lpSum(place[each] for place in places if each in place) == 1)
        return places

    def _add_pool(self, pool: Pool, choices: list[int]) -> None:
        if len(choices) <= pool.capacity and (pool.setups is None or not choices):
            return
        times = {self._owner[choice]: self._time[choice] for choice in choices}
        places = self._places(pool, choices)
        if self.goal.is_max and self.goal.weights.all():
            outside = min(self._heads[each] for each in times) + min(self._tails[each] for each in times)
            for place in places:
                load = pulp.lpSum(times[each] * place[each] for each in place)
                self._require(self.value >= outside + load - int(self.goal.due.max()))
        for one, other in combinations(times, 2):
            together = places[0][one] + places[0][other] - 1 if len(places) == 1 else None
            machine = f"_{pool.first_machine + 1}" if self.operations.is_flexible else ""
            if not isinstance(together, int):
                together = self.problem.add_variable(
                    f"share_{self._names[one]}_{self._names[other]}{machine}", 0, 1
                )
                for place in places:
                    if one in place:
                        self._require(together >= place[one] + place[other] - 1)
            self._apart(one, other, together, machine)
        if pool.setups is not None:
            self._add_setups(pool, places[0])

    def _add_setups(self, pool: Pool, taken: dict[int, Any]) -> None:
        """A set-up lies only between direct neighbours. Each operation has one before it, or is the first."""
        into, out_of = defaultdict(list), defaultdict(list)
        for before, after in [*((-1, each) for each in taken), *permutations(taken, 2)]:
            origin = "0" if before < 0 else self._names[before]
            arc = self._binary(f"next_{origin}_{self._names[after]}_{pool.first_machine + 1}")
            into[after].append(arc)
            out_of[before].append(arc)
            if before < 0:
                self._require(self._starts[after] >= pool.setup(-1, self._job[after]) * arc)
                continue
            self._follows(before, after, arc, pool.setup(self._job[before], self._job[after]))
            if self._leads:
                self._require(arc <= self._leads[self._job[before], self._job[after]])
        self._require(pulp.lpSum(out_of[-1]) <= 1)
        for operation, is_taken in taken.items():
            self._require(pulp.lpSum(into[operation]) == is_taken)
            if out_of[operation]:
                self._require(pulp.lpSum(out_of[operation]) <= is_taken)

    def plan(self) -> Plan:
        """Of the solution's order and machines. The times are worked out afresh."""
        operations = self.operations
        if operations.routing == "permutation":
            ahead = [0] * operations.job_count
            for (_, job), leads in self._leads.items():
                ahead[job] += round(pulp.value(leads) or 0)
            return job_by_job(operations, np.argsort(ahead, kind="stable").tolist())
        choice = np.flatnonzero([isinstance(each, int) or each.varValue > 0.5 for each in self._taken])
        starts = [start.varValue or 0 for start in self._starts]
        return dispatched(operations, np.argsort(starts, kind="stable").tolist(), choice)
