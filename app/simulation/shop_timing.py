"""The ends of a shop's operations, when they keep their machines and their order but take other times."""

from dataclasses import replace

import numpy as np

from schedcert.instances.constraints.links import Links
from schedcert.instances.constraints.placing import Placing, Unplaceable
from schedcert.instances.constraints.rules import Rules
from schedcert.instances.errors import InputError
from schedcert.numeric.numbers import Ints, narrow
from schedcert.problems.constrained.kept_order import KeptOrder
from schedcert.simulation.outcomes import Mask

# A draw whose longest waits chase each other is given up after placing the plan so many times over.
PATIENCE = 10


class PlainTiming:
    """Without constraints an operation waits only for its job and its machine, so all draws go at once."""

    def __init__(self, kept: KeptOrder) -> None:
        operations = kept.rules.operations
        jobs = operations.job.tolist()
        pools = operations.pool[kept.choice].tolist()
        machines = [0] * len(jobs) if kept.machine is None else kept.machine.tolist()
        self._sequence = kept.sequence
        self._job_before = Links(kept.rules, kept.sequence).job_before
        self._machine_before = [-1] * len(jobs)
        self.setups = [0] * len(jobs)
        last_on: dict[tuple[int, int], int] = {}
        for operation in kept.sequence:
            machine = (pools[operation], machines[operation])
            before = last_on.get(machine, -1)
            job_before = jobs[before] if before >= 0 else -1
            self._machine_before[operation] = before
            self.setups[operation] = operations.pools[pools[operation]].setup(job_before, jobs[operation])
            last_on[machine] = operation
        self._floors = operations.release[operations.job].tolist()
        # The last entry stands for "no operation before".
        planned_ends = [*(kept.start + operations.time[kept.choice]).tolist(), 0]
        # An operation that the plan holds back for no reason in the shop keeps its planned start as a floor.
        for operation, start in enumerate(kept.start.tolist()):
            machine_ready = planned_ends[self._machine_before[operation]] + self.setups[operation]
            if start > max(machine_ready, planned_ends[self._job_before[operation]]):
                self._floors[operation] = start
        self._latest_floor = max(self._floors, default=0) + sum(self.setups)

    def times(self, lengths: Ints) -> tuple[Ints, Ints, Mask]:
        """Starts and ends with a row for each draw, and the draws in which a longest wait did not hold."""
        draws, size = lengths.shape
        fits = self._latest_floor + int(lengths.max(initial=0)) * size < 2**62
        lengths = lengths.astype(np.int64 if fits else object)
        ends = np.zeros((size + 1, draws), dtype=lengths.dtype)
        for operation in self._sequence:
            machine_ready = ends[self._machine_before[operation]] + self.setups[operation]
            ready = np.maximum(machine_ready, ends[self._job_before[operation]])
            ends[operation] = np.maximum(ready, self._floors[operation]) + lengths[:, operation]
        return ends[:-1].T - lengths, ends[:-1].T, np.zeros(draws, dtype=np.bool_)


class _PlacingAsPlanned(Placing):
    """Places each operation at its planned start, and notes those that could have gone sooner."""

    def held_back(self, planned: list[int]) -> set[int]:
        held = set()
        for operation in self._sequence:
            slot = self._best_slot(operation)
            if slot.start != planned[operation]:
                held.add(operation)
                self._floors[operation] = planned[operation]
                slot = self._best_slot(operation)
            self._place(operation, slot)
        return held


def _without_longest_waits(rules: Rules, sequence: list[int]) -> Rules:
    """Only the rules that an operation can keep by waiting for those before it."""
    links = Links(rules, sequence)
    turn = {operation: at for at, operation in enumerate(sequence)}
    backward = {
        (link.source, link.length)
        for into in links.into.values()
        for link in into
        if turn[link.earlier] >= turn[link.later]
    }
    lags = tuple(lag for lag in rules.lags if (lag.source, lag.length) not in backward)
    return replace(rules, lags=lags, no_wait=False, blocking=False)


class RuleTiming:
    """Under constraints, one draw after another. Deadlines hold nothing back."""

    def __init__(self, kept: KeptOrder) -> None:
        self._rules = kept.rules.without_deadlines()
        self._eased = _without_longest_waits(self._rules, kept.sequence)
        self._kept = kept
        self._choices = [[choice] for choice in kept.choice.tolist()]
        self._machines = None if kept.machine is None else kept.machine.tolist()
        self._floors = self._planned_floors()

    def _starts(self, rules: Rules, floors: list[int] | None) -> list[int] | None:
        placing = Placing(rules, self._kept.sequence, self._choices, floors, self._machines)
        try:
            starts: list[int] = placing.plan(patience=PATIENCE).start.tolist()
        except Unplaceable:
            return None
        return starts

    def _planned_floors(self) -> list[int]:
        """The planned start of each operation that the plan holds back, and 0 for the others."""
        planned: list[int] = self._kept.start.tolist()
        earliest = self._starts(self._rules, None)
        if earliest is None:
            return planned
        placing = _PlacingAsPlanned(self._rules, self._kept.sequence, self._choices, None, self._machines)
        try:
            held = placing.held_back(planned)
        except Unplaceable:
            return planned
        floors = [start if at in held and earliest[at] != start else 0 for at, start in enumerate(planned)]
        return floors if self._starts(self._rules, floors) == planned else planned

    def _with_lengths(self, rules: Rules, lengths: Ints) -> Rules:
        time = rules.operations.time.astype(object)
        time[self._kept.choice] = lengths
        return replace(rules, operations=replace(rules.operations, time=narrow(time)))

    def _draw(self, lengths: Ints) -> tuple[list[int], list[int | None], bool]:
        rules = self._with_lengths(self._rules, lengths)
        starts = self._starts(rules, self._floors)
        is_eased = starts is None
        if starts is None:
            starts = self._starts(self._with_lengths(self._eased, lengths), self._floors)
        if starts is None:
            raise InputError(
                "in one draw, some work fits in no span in which its machine and its resources are at hand, "
                "so the plan never ends: try a smaller variation"
            )
        ends = [rules.end_of(choice, start) for (choice,), start in zip(self._choices, starts, strict=True)]
        return starts, ends, is_eased

    def times(self, lengths: Ints) -> tuple[Ints, Ints, Mask]:
        """Starts and ends with a row for each draw, and the draws in which a longest wait did not hold."""
        starts, ends, is_eased = zip(*map(self._draw, lengths), strict=True)
        return np.array(starts, dtype=object), np.array(ends, dtype=object), np.array(is_eased)
