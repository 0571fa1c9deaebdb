"""Machines: one operation at a time, set-ups between neighbours, and one job order in each factory."""

from itertools import combinations

import numpy as np

from schedcert.instances.constraints.closed_times import ClosedTimes
from schedcert.models.constrained.formulation.closed import open_time_before
from schedcert.models.constrained.formulation.modeller import OUTSIDE, Condition, Interval, Term
from schedcert.models.constrained.formulation.variables import ModelVariables

Arcs = dict[tuple[int, int], Condition]


class MachineRules:
    """`job_paths` holds each factory's order, in a permutation with set-ups. Elsewhere the starts tell it."""

    def __init__(self, variables: ModelVariables) -> None:
        self.variables = variables
        self.modeller = variables.modeller
        operations = variables.operations
        self.operations = operations
        self.job_paths: list[Arcs] = []
        # They add up to the total set-up.
        self.setup_terms: list[Term] = []
        self._open_times: dict[tuple[int, ClosedTimes, bool], Term] = {}
        self._choices = [
            np.flatnonzero(operations.pool == pool).tolist() for pool in range(len(operations.pools))
        ]
        for number in np.flatnonzero(variables.rules.binds).tolist():
            self._add_capacity(number)
        if operations.routing != "permutation":
            for number, choices in enumerate(self._choices):
                if choices and operations.pools[number].setups is not None:
                    arcs = self.modeller.path([variables.taken[choice] for choice in choices])
                    self._add_neighbours(number, arcs)
        elif operations.has_setups:
            self._add_job_paths()
        else:
            self._add_job_order()
        if operations.factory_count > 1:
            self._add_factories()

    def _interval(self, choice: int) -> Interval:
        variables = self.variables
        operation = variables.owner[choice]
        hold = variables.holds[operation]
        taken = variables.taken[choice]
        if taken is True:
            return hold
        times = variables.rules.closed[variables.pool[choice]]
        if hold is not variables.spans[operation] or (times and times.can_pause):
            return hold._replace(key=("choice", choice), is_there=taken)
        time = variables.time[choice]
        return Interval(("choice", choice), hold.start, time, hold.start + time, taken)

    def _add_capacity(self, number: int) -> None:
        # Only a permutation has work of no length on a machine, and its order sees to that.
        intervals = [
            self._interval(choice) for choice in self._choices[number] if self.variables.time[choice]
        ]
        capacity = self.operations.pools[number].capacity
        if capacity == 1:
            self.modeller.keep_apart(intervals, is_implied=self.operations.routing == "permutation")
        else:
            self.modeller.share(intervals, capacity)

    def _open_time(self, operation: int, times: ClosedTimes, *, at_leaving: bool) -> Term:
        """How long a machine with these hours has been open when the operation starts, or its job leaves."""
        variables = self.variables
        key = (operation, times, at_leaving)
        if key not in self._open_times:
            moment = variables.starts[operation]
            window = variables.start_window(operation)
            if at_leaving:
                moment = variables.holds[operation].end
                window = (variables.windows.earliest_end[operation], variables.windows.last)
            self._open_times[key] = open_time_before(self.modeller, times, moment, window)
        return self._open_times[key]

    def _open_time_until_free(self, choice: int, times: ClosedTimes) -> Term:
        variables = self.variables
        operation = variables.owner[choice]
        if variables.holds[operation] is variables.spans[operation]:
            return self._open_time(operation, times, at_leaving=False) + variables.time[choice]
        return self._open_time(operation, times, at_leaving=True)

    def _add_neighbours(self, number: int, arcs: Arcs) -> None:
        """The places of the path are the pool's choices. A set-up needs open time."""
        variables = self.variables
        choices = self._choices[number]
        times = variables.rules.closed[number]
        owners = [variables.owner[choice] for choice in choices]
        for (one, other), follows in arcs.items():
            if other == OUTSIDE:
                continue
            is_first = one == OUTSIDE
            after = owners[other]
            job_before = -1 if is_first else variables.job[owners[one]]
            setup = self.operations.pools[number].setup(job_before, variables.job[after])
            if setup and variables.rules.most_setup is not None:
                self.setup_terms.append(setup * follows)
            setup = variables.windows.clipped(setup)
            free = 0 if is_first else variables.holds[owners[one]].end
            self.modeller.require(variables.starts[after] >= free + setup, follows)
            if times and setup:
                used = 0 if is_first else self._open_time_until_free(choices[one], times)
                open_by_start = self._open_time(after, times, at_leaving=False)
                self.modeller.require(open_by_start >= used + setup, follows)

    def _factories_of(self, job: int) -> list[Condition]:
        variables = self.variables
        return [variables.taken[choice] for choice in variables.choices(variables.route(job)[0])]

    def _add_job_paths(self) -> None:
        """Each pool has a choice of every job, so all pools of a factory can share a path."""
        factories = [self._factories_of(job) for job in range(self.operations.job_count)]
        self.job_paths = [self.modeller.path(is_here) for is_here in zip(*factories, strict=True)]
        self.modeller.check_room(self.operations.job_count**2 * len(self.operations.pools))
        for number, pool in enumerate(self.operations.pools):
            self._add_neighbours(number, self.job_paths[pool.first_machine])

    def _together(self, one: int, other: int) -> Condition:
        """Holds at least if the two jobs are in one factory."""
        if self.operations.factory_count == 1:
            return True
        together = self.modeller.boolean()
        for first, second in zip(self._factories_of(one), self._factories_of(other), strict=True):
            self.modeller.require(together >= first + second - 1)
        return together

    def _add_job_order(self) -> None:
        """Only jobs of no length that start together can be ordered in a circle, and that does no harm."""
        variables = self.variables
        modeller = self.modeller
        modeller.check_room((self.operations.job_count - 1) * len(self.operations))
        for one, other in combinations(range(self.operations.job_count), 2):
            together = self._together(one, other)
            precedes = modeller.boolean(f"first_{one + 1}_{other + 1}")
            follows = modeller.negated(precedes)
            for mine, theirs in zip(variables.route(one), variables.route(other), strict=True):
                modeller.require(variables.starts[theirs] >= variables.holds[mine].end, precedes, together)
                modeller.require(variables.starts[mine] >= variables.holds[theirs].end, follows, together)

    def _add_factories(self) -> None:
        """Factories are alike, so the kth job needs only the first k. Together they are like one pool."""
        variables = self.variables
        operations = self.operations
        for job in range(operations.job_count):
            for is_here in self._factories_of(job)[job + 1 :]:
                self.modeller.require(is_here <= 0)
        for stage in range(len(variables.route(0))):
            here = np.flatnonzero((operations.step == stage) & (operations.shortest > 0)).tolist()
            intervals = [variables.holds[operation] for operation in here]
            self.modeller.share(intervals, operations.factory_count, is_implied=True)
