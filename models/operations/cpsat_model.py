"""Any shop for CP-SAT: an interval for each choice, no overlap on a machine, and a circuit for set-ups."""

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

# In a machine's circuit, this stands for the choice or job before the first and after the last.
IDLE = -1


class Model:
    """The schedules whose value is from `least` to `most`, which must hold for a job on its own."""

    def __init__(self, operations: Operations, goal: Goal, name: str, least: int, most: int) -> None:
        if reason := cpsat_refusal(operations, goal):
            raise InputError(f"{reason}. Use --method auto")
        self.operations = operations
        self.goal = goal
        self.model = cp_model.CpModel()
        self.value = self.model.new_int_var(least, most, name)
        self._job = operations.job.tolist()
        self._time = operations.time.tolist()
        self._owner = operations.owner.tolist()
        self._first_choice = operations.first_choice.tolist()
        self._latest = latest_ends(operations, goal, most)
        self.starts: list[Any] = []
        self._lengths: list[Any] = []
        # By choice: whether it is taken, and its interval.
        self._taken: list[Any] = []
        self._intervals: list[Any] = []
        # In a permutation, by pair of jobs: whether the first comes before the second.
        self._precedes: dict[tuple[int, int], Any] = {}
        # By `_arc_key`: whether the second comes directly after the first.
        self._arcs: dict[tuple[int, int], Any] = {}
        self._costs: list[Any] = []
        heads, tails = (each.tolist() for each in heads_and_tails(operations))
        for job in range(operations.job_count):
            self._add_job(job, heads, tails)
        if not goal.is_max:
            self.model.add(self.value >= sum(self._costs))
        if operations.routing == "permutation":
            self._add_common_order()
        for number in range(len(operations.pools)):
            self._add_pool(number, np.flatnonzero(operations.pool == number).tolist())

    def _end(self, operation: int) -> Any:
        return self.starts[operation] + self._lengths[operation]

    def _add_operation(self, operation: int, head: int, tail: int) -> Any:
        """Returns its interval on whichever machine, which only an open shop needs."""
        model = self.model
        job = self._job[operation]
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
        ends = [self._end(operation) for operation in route]
        self._add_cost(job, ends or [int(self.operations.release[job])])

    def _add_cost(self, job: int, ends: list[Any]) -> None:
        """The job ends at the latest of these `ends`."""
        goal = self.goal
        due = int(self.goal.due[job])
        weight = int(self.goal.weights[job])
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
            precedes = self.model.new_bool_var(f"first_{one + 1}_{other + 1}")
            self._precedes[one, other] = precedes
            self._precedes[other, one] = ~precedes
        for (first, second), precedes in self._precedes.items():
            for stage in range(stages):
                after = self.starts[second * stages + stage] >= self._end(first * stages + stage)
                self.model.add(after).only_enforce_if(precedes)

    def _add_pool(self, number: int, choices: list[int]) -> None:
        pool = self.operations.pools[number]
        # Constraints differ in how they treat an interval of no length.
        intervals = [self._intervals[choice] for choice in choices if self._time[choice]]
        if pool.capacity == 1:
            self.model.add_no_overlap(intervals)
        elif pool.capacity < len(intervals):
            self.model.add_cumulative(intervals, [1] * len(intervals), pool.capacity)
        if pool.setups is not None and choices:
            self._add_setups(number, choices)

    def _arc_key(self, pool: int, before: int, after: int) -> tuple[int, int]:
        """A permutation's machines share one circuit, whose arcs go by job. Others go by choice."""
        if self.operations.routing == "permutation":
            return self._job_of(before), self._job_of(after)
        depot = -1 - pool
        return depot if before == IDLE else before, depot if after == IDLE else after

    def _job_of(self, choice: int) -> int:
        return IDLE if choice == IDLE else self._job[self._owner[choice]]

    def _add_setups(self, number: int, choices: list[int]) -> None:
        """A set-up lies only between direct neighbours, so the machine's order is a circuit."""
        model = self.model
        pool = self.operations.pools[number]
        node = {choice: place for place, choice in enumerate([IDLE, *choices])}
        # A node with a loop is left out of the circuit. If all choices may be, so may the idle machine.
        optional = [choice for choice in choices if self._taken[choice] is not True]
        circuit = [(node[choice], node[choice], ~self._taken[choice]) for choice in optional]
        if len(optional) == len(choices):
            circuit.append((node[IDLE], node[IDLE], model.new_bool_var("")))
        for before, after in permutations(node, 2):
            key = self._arc_key(number, before, after)
            if key not in self._arcs:
                self._arcs[key] = model.new_bool_var("")
                circuit.append((node[before], node[after], self._arcs[key]))
                if self.operations.routing == "permutation" and IDLE not in key:
                    model.add_implication(self._arcs[key], self._precedes[key])
            if after != IDLE:
                free = 0 if before == IDLE else self.starts[self._owner[before]] + self._time[before]
                setup = pool.setup(self._job_of(before), self._job_of(after))
                model.add(self.starts[self._owner[after]] >= free + setup).only_enforce_if(self._arcs[key])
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
        if self._precedes:
            job_order = dict.fromkeys(self.operations.job[plan.sequence].tolist())
            for one, other in combinations(job_order, 2):
                self.model.add_hint(self._precedes[min(one, other), max(one, other)], one < other)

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
        order = [following[IDLE]]
        while len(order) < len(starts):
            order.append(following[order[-1]])
        return order
