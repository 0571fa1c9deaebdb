"""Any shop as intervals for CP-SAT."""

from itertools import combinations, pairwise, permutations
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from schedcert.engine.operations.plans import heads_and_tails, latest_ends
from schedcert.instances.dispatching import Plan, dispatched, job_by_job
from schedcert.instances.errors import InputError
from schedcert.instances.operations import Goal, Operations
from schedcert.models.cpsat import ValueOf
from schedcert.models.operations.solver_sizes import cpsat_refusal


class Model:
    """The schedules whose value is from `least` to `most`, which must hold for a job on its own."""

    def __init__(self, operations: Operations, goal: Goal, name: str, least: int, most: int) -> None:
        if reason := cpsat_refusal(operations, goal):
            raise InputError(f"{reason}. Use --method auto")
        self.operations, self.goal, self.model = operations, goal, cp_model.CpModel()
        self.value = self.model.new_int_var(least, most, name)
        self._job, self._time = operations.job.tolist(), operations.time.tolist()
        self._first_choice = operations.first_choice.tolist()
        self._latest = latest_ends(operations, goal, most)
        self.starts: list[Any] = []
        self._lengths: list[Any] = []
        # By choice: whether it is taken, and its interval.
        self._taken: list[Any] = []
        self._intervals: list[Any] = []
        self._leads: dict[tuple[int, int], Any] = {}
        self._arcs: dict[tuple[int, int], Any] = {}
        self._costs: list[Any] = []
        heads, tails = (each.tolist() for each in heads_and_tails(operations))
        for job in range(operations.job_count):
            self._add_job(job, heads, tails)
        if not goal.is_max:
            self.model.add(self.value >= sum(self._costs))
        if operations.routing == "permutation":
            self._add_common_order()
        for at in range(len(operations.pools)):
            self._add_pool(at, np.flatnonzero(operations.pool == at).tolist())

    def _end(self, operation: int) -> Any:
        return self.starts[operation] + self._lengths[operation]

    def _add_operation(self, operation: int, head: int, tail: int) -> Any:
        model, job = self.model, self._job[operation]
        choices = range(*self._first_choice[operation : operation + 2])
        times = [self._time[choice] for choice in choices]
        name = f"{job + 1}_{self.operations.step[operation] + 1}"
        start = model.new_int_var(head, self._latest[job] - tail - min(times), f"start_{name}")
        self.starts.append(start)
        if len(times) == 1:
            self._lengths.append(times[0])
            self._taken.append(True)
            self._intervals.append(model.new_fixed_size_interval_var(start, times[0], ""))
            return self._intervals[-1]
        length = model.new_int_var_from_domain(cp_model.Domain.from_values(times), "")
        machines = self.operations.first_machine[self.operations.pool[choices]].tolist()
        taken = [model.new_bool_var(f"on_{name}_{machine + 1}") for machine in machines]
        model.add_exactly_one(taken)
        model.add(length == sum(time * each for time, each in zip(times, taken, strict=True)))
        self._lengths.append(length)
        self._taken += taken
        for time, each in zip(times, taken, strict=True):
            self._intervals.append(model.new_optional_fixed_size_interval_var(start, time, each, ""))
        if self.operations.routing != "open":
            return None
        return model.new_interval_var(start, length, model.new_int_var(0, self._latest[job], ""), "")

    def _add_job(self, job: int, heads: list[int], tails: list[int]) -> None:
        route = range(*self.operations.first[job : job + 2].tolist())
        intervals = [self._add_operation(each, heads[each], tails[each]) for each in route]
        if self.operations.routing == "open":
            self.model.add_no_overlap(intervals)
        else:
            for before, after in pairwise(route):
                self.model.add(self.starts[after] >= self._end(before))
            route = route[-1:]
        self._add_cost(job, [self._end(each) for each in route] or [int(self.operations.release[job])])

    def _add_cost(self, job: int, ends: list[Any]) -> None:
        goal, due, weight = self.goal, int(self.goal.due[job]), int(self.goal.weights[job])
        if not weight:
            return
        most = max(0, self._latest[job] - due)
        late = self.value
        if not goal.is_max:
            late = self.model.new_int_var(0, min(most, 1) if goal.counts_jobs else most, f"late_{job + 1}")
            self._costs.append(weight * late)
        for end in ends:
            self.model.add(late * (most if goal.counts_jobs else 1) >= end - due)

    def _add_common_order(self) -> None:
        stages = len(self.operations.pools)
        for one, other in combinations(range(self.operations.job_count), 2):
            self._leads[one, other] = leads = self.model.new_bool_var(f"first_{one + 1}_{other + 1}")
            self._leads[other, one] = ~leads
        for (first, second), leads in self._leads.items():
            for stage in range(stages):
                after = self.starts[second * stages + stage] >= self._end(first * stages + stage)
                self.model.add(after).only_enforce_if(leads)

    def _add_pool(self, at: int, choices: list[int]) -> None:
        pool = self.operations.pools[at]
        # Constraints differ in how they treat an interval of no length.
        intervals = [self._intervals[choice] for choice in choices if self._time[choice]]
        if pool.capacity == 1:
            self.model.add_no_overlap(intervals)
        elif pool.capacity < len(intervals):
            self.model.add_cumulative(intervals, [1] * len(intervals), pool.capacity)
        if pool.setups is not None and choices:
            self._add_setups(at, choices)

    def _add_setups(self, at: int, choices: list[int]) -> None:
        """A set-up lies only between direct neighbours, so the machine's order is a circuit."""
        model, pool, owner = self.model, self.operations.pools[at], self.operations.owner.tolist()
        node = {choice: number for number, choice in enumerate([-1, *choices])}
        # A permutation's machines share one circuit, whose arcs go by job.
        shared = self.operations.routing == "permutation"
        circuit = [
            (node[each], node[each], ~self._taken[each]) for each in choices if self._taken[each] is not True
        ]
        circuit += [(0, 0, model.new_bool_var(""))] if len(circuit) == len(choices) else []
        for before, after in permutations(node, 2):
            jobs = tuple(-1 if each < 0 else self._job[owner[each]] for each in (before, after))
            key = (
                (jobs[0], jobs[1])
                if shared
                else (before if before >= 0 else ~at, after if after >= 0 else ~at)
            )
            if key not in self._arcs:
                self._arcs[key] = model.new_bool_var("")
                circuit.append((node[before], node[after], self._arcs[key]))
                if shared and min(key) >= 0:
                    model.add_implication(self._arcs[key], self._leads[key])
            if after >= 0:
                free = 0 if before < 0 else self.starts[owner[before]] + self._time[before]
                model.add(self.starts[owner[after]] >= free + pool.setup(*jobs)).only_enforce_if(
                    self._arcs[key]
                )
        if circuit:
            model.add_circuit(circuit)

    def hint(self, plan: Plan, value: int) -> None:
        self.model.add_hint(self.value, value)
        for start, moment in zip(self.starts, plan.start.tolist(), strict=True):
            self.model.add_hint(start, moment)
        chosen = set(plan.choice.tolist())
        for choice, taken in enumerate(self._taken):
            if taken is not True:
                self.model.add_hint(taken, choice in chosen)
        for one, other in (
            combinations(dict.fromkeys(self.operations.job[plan.sequence].tolist()), 2) if self._leads else ()
        ):
            self.model.add_hint(self._leads[min(one, other), max(one, other)], one < other)

    def plan(self, value_of: ValueOf) -> Plan:
        operations = self.operations
        starts = np.array([value_of(start) for start in self.starts], dtype=np.int64)
        if operations.routing == "permutation":
            return job_by_job(operations, self._order(value_of, starts.reshape(operations.job_count, -1)))
        choice = np.flatnonzero([taken is True or value_of(taken) for taken in self._taken])
        return dispatched(operations, np.argsort(starts, kind="stable").tolist(), choice)

    def _order(self, value_of: ValueOf, starts: Any) -> list[int]:
        if not self._arcs:
            has_work = self.operations.time.reshape(starts.shape).any(axis=1)
            return np.lexsort((has_work, *starts.T[::-1])).tolist()
        following = {before: after for (before, after), arc in self._arcs.items() if value_of(arc)}
        order = [following[-1]]
        while len(order) < len(starts):
            order.append(following[order[-1]])
        return order
