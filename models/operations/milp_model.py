"""Any shop as a disjunctive MILP (Manne): a binary for each pair of operations says which is first."""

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


def big_m(operations: Operations, goal: Goal, most: int) -> int:
    """The largest big M in the model of the schedules that cost at most `most`."""
    pools = [pool for pool in operations.pools if pool.setups is not None]
    setups = [
        int(each.max()) for pool in pools for each in (pool.setups, pool.first_setups) if each is not None
    ]
    overdue = -int(goal.due.min()) if goal.counts_jobs else 0
    return max(latest_ends(operations, goal, most)) + max(0, overdue, *setups)


class Model:
    """The schedules whose value is at most `most`, of which there must be one."""

    def __init__(self, operations: Operations, goal: Goal, name: str, most: int) -> None:
        visits = np.bincount(operations.pool, minlength=len(operations.pools))
        rows = int((visits**2 * operations.capacity).sum() + (np.diff(operations.first) ** 2).sum())
        if rows > MAX_CONSTRAINTS:
            raise InputError(
                f"the MILP would have about {rows:,} constraints, past its limit. Use --method auto"
            )
        self.operations = operations
        self.goal = goal
        self._big_m = big_m(operations, goal, most)
        self.problem = pulp.LpProblem("shop", pulp.LpMinimize)
        self.value = self.problem.add_variable(name, 0, most, pulp.LpInteger)
        self.problem += self.value
        self._job = operations.job.tolist()
        self._time = operations.time.tolist()
        self._owner = operations.owner.tolist()
        self._names = [
            f"{job + 1}_{step + 1}" for job, step in zip(self._job, operations.step.tolist(), strict=True)
        ]
        self._heads, self._tails = (each.tolist() for each in heads_and_tails(operations))
        self._latest = latest_ends(operations, goal, most)
        self._late = [self._lateness(job) for job in range(operations.job_count)]
        # By operation.
        self._starts: list[Any] = []
        self._lengths: list[Any] = []
        # By choice: a binary, or 1 if the operation has no other.
        self._taken: list[Any] = []
        # In a permutation, by pair of jobs: whether the first comes before the second.
        self._precedes: dict[tuple[int, int], Any] = {}
        for operation in range(len(operations)):
            self._add_operation(operation)
        for job in range(operations.job_count):
            self._add_job(job)
        if not goal.is_max:
            self._require(self.value >= pulp.lpDot(goal.weights.tolist(), self._late))
        if operations.routing == "permutation":
            self._add_common_order()
        for number, pool in enumerate(operations.pools):
            self._add_pool(pool, np.flatnonzero(operations.pool == number).tolist())

    def _require(self, constraint: Any) -> None:
        self.problem.addConstraint(constraint)

    def _binary(self, name: str) -> Any:
        return self.problem.add_variable(name, cat=pulp.LpBinary)

    def _lateness(self, job: int) -> Any:
        """The variable that bears the job's tardiness, or says whether it is late."""
        if self.goal.is_max:
            return self.value
        name = f"late_{job + 1}"
        return self._binary(name) if self.goal.counts_jobs else self.problem.add_variable(name, 0)

    def _charge_for_end(self, job: int, moment: Any) -> None:
        if self.goal.weights[job]:
            due = int(self.goal.due[job])
            scale = max(1, self._latest[job] - due) if self.goal.counts_jobs else 1
            self._require(self._late[job] * scale >= moment - due)

    def _add_operation(self, operation: int) -> None:
        operations = self.operations
        name = self._names[operation]
        job = self._job[operation]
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
        self._charge_for_end(job, start + length + self._tails[operation])

    def _require_order(self, first: int, second: int, holds: Any, setup: int = 0) -> None:
        """If `holds` is 1, the second starts no sooner than the set-up after the end of the first."""
        end = self._starts[first] + self._lengths[first] + setup
        self._require(self._starts[second] >= end - self._big_m * (1 - holds))

    def _keep_apart(self, one: int, other: int, together: Any, machine: str = "") -> None:
        """One of the two ends before the other starts, if `together` is 1."""
        if self.operations.routing == "permutation":
            precedes = self._precedes[self._job[one], self._job[other]]
        else:
            precedes = self._binary(f"first_{self._names[one]}_{self._names[other]}{machine}")
        self._require_order(one, other, precedes)
        self._require_order(other, one, together - precedes)

    def _add_job(self, job: int) -> None:
        route = range(*self.operations.first[job : job + 2].tolist())
        self._charge_for_end(
            job, int(self.operations.release[job]) + sum(self._lengths[each] for each in route)
        )
        if self.operations.routing == "open":
            for before, after in combinations(route, 2):
                self._keep_apart(before, after, 1)
        else:
            for before, after in pairwise(route):
                self._require(self._starts[after] >= self._starts[before] + self._lengths[before])

    def _add_common_order(self) -> None:
        """Jobs of no length could otherwise be ordered in a circle."""
        jobs = range(self.operations.job_count)
        precedes = self._precedes
        for one, other in combinations(jobs, 2):
            precedes[one, other] = self._binary(f"first_{one + 1}_{other + 1}")
            precedes[other, one] = 1 - precedes[one, other]
        empty = [job for job in jobs if not any(self._time[slice(*self.operations.first[job : job + 2])])]
        for one, two, three in permutations(empty, 3):
            self._require(precedes[one, two] + precedes[two, three] + precedes[three, one] <= 2)

    def _assignments(self, pool: Pool, choices: list[int]) -> list[dict[int, Any]]:
        """For each machine, whether each operation is on it. The ith need use only one of the first i."""
        if pool.capacity == 1:
            return [{self._owner[choice]: self._taken[choice] for choice in choices}]
        visitors = [self._owner[choice] for choice in choices]
        on_machine = [
            {each: self._binary(f"on_{self._names[each]}_{machine + 1}") for each in visitors[machine:]}
            for machine in range(pool.capacity)
        ]
        for each in visitors:
            self._require(pulp.lpSum(is_on[each] for is_on in on_machine if each in is_on) == 1)
        return on_machine

    def _add_pool(self, pool: Pool, choices: list[int]) -> None:
        if len(choices) <= pool.capacity and (pool.setups is None or not choices):
            return
        times = {self._owner[choice]: self._time[choice] for choice in choices}
        on_machine = self._assignments(pool, choices)
        if self.goal.is_max and self.goal.weights.all():
            # A valid inequality: each machine's load lies between the least head and the least tail.
            outside = min(self._heads[each] for each in times) + min(self._tails[each] for each in times)
            for is_on in on_machine:
                load = pulp.lpSum(times[each] * is_on[each] for each in is_on)
                self._require(self.value >= outside + load - int(self.goal.due.max()))
        for one, other in combinations(times, 2):
            together = on_machine[0][one] + on_machine[0][other] - 1 if len(on_machine) == 1 else None
            machine = f"_{pool.first_machine + 1}" if self.operations.is_flexible else ""
            if not isinstance(together, int):
                together = self.problem.add_variable(
                    f"share_{self._names[one]}_{self._names[other]}{machine}", 0, 1
                )
                for is_on in on_machine:
                    if one in is_on:
                        self._require(together >= is_on[one] + is_on[other] - 1)
            self._keep_apart(one, other, together, machine)
        if pool.setups is not None:
            self._add_setups(pool, on_machine[0])

    def _add_setups(self, pool: Pool, taken: dict[int, Any]) -> None:
        """A set-up lies only between direct neighbours. Each operation has one before it, or is the first."""
        into = defaultdict(list)
        out_of = defaultdict(list)
        for before, after in [*((-1, each) for each in taken), *permutations(taken, 2)]:
            origin = "0" if before < 0 else self._names[before]
            arc = self._binary(f"next_{origin}_{self._names[after]}_{pool.first_machine + 1}")
            into[after].append(arc)
            out_of[before].append(arc)
            if before < 0:
                self._require(self._starts[after] >= pool.setup(-1, self._job[after]) * arc)
                continue
            self._require_order(before, after, arc, pool.setup(self._job[before], self._job[after]))
            if self._precedes:
                self._require(arc <= self._precedes[self._job[before], self._job[after]])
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
            for (_, job), precedes in self._precedes.items():
                ahead[job] += round(pulp.value(precedes) or 0)
            return job_by_job(operations, np.argsort(ahead, kind="stable").tolist())
        choice = np.flatnonzero([isinstance(each, int) or each.varValue > 0.5 for each in self._taken])
        starts = [start.varValue or 0 for start in self._starts]
        return dispatched(operations, np.argsort(starts, kind="stable").tolist(), choice)
