"""Placing in which some operations may go into the gaps that those before them in the list have left."""

from bisect import bisect_right, insort
from collections.abc import Collection, Hashable, Sequence

from schedcert.instances.constraints.placing import Placing, Slot
from schedcert.instances.constraints.rules import Rules


class GapFilling(Placing):
    """`fillers` take the first gap that holds them and the set-up after them. Not for blocking shops."""

    def __init__(
        self,
        rules: Rules,
        sequence: Sequence[int],
        choices: Sequence[Sequence[int]],
        floors: Sequence[int],
        fillers: Collection[int],
    ) -> None:
        super().__init__(rules, sequence, choices, floors)
        self._fillers = fillers
        # By machine, its operations in order of start.
        self._lines: dict[Hashable, list[int]] = {}

    def _start(self, operation: int) -> int:
        return self._slots[operation].start

    def _slot_behind(self, operation: int, choice: int, machine: Hashable, before: int) -> Slot:
        """As if nothing followed `before` on the machine."""
        last = self._last_on[machine]
        self._last_on[machine] = before
        try:
            return super()._slot(operation, choice)
        finally:
            self._last_on[machine] = last

    def _is_in_time_for(self, after: int, operation: int, slot: Slot) -> bool:
        pool = self._pool[slot.choice]
        setup = self._rules.operations.pools[pool].setup(self._job[operation], self._job[after])
        times = self._rules.closed[pool]
        ready = slot.end + setup if times is None else times.end_of(slot.end, setup)
        return ready is not None and ready <= self._start(after)

    def _slot(self, operation: int, choice: int) -> Slot:
        at_the_end = super()._slot(operation, choice)
        is_shared = self._rules.operations.pools[self._pool[choice]].capacity > 1
        if operation not in self._fillers or is_shared:
            return at_the_end
        line = self._lines.get(at_the_end.machine, [])
        ready = self._ready(operation, choice)
        for at in range(bisect_right(line, ready, key=self._start), len(line)):
            before = line[at - 1] if at else -1
            free = max(ready, self._slots[before].end) if at else ready
            if free + self._time[choice] <= self._start(line[at]):
                slot = self._slot_behind(operation, choice, at_the_end.machine, before)
                if self._is_in_time_for(line[at], operation, slot):
                    return slot
        return at_the_end

    def _place(self, operation: int, slot: Slot) -> None:
        super()._place(operation, slot)
        line = self._lines.setdefault(slot.machine, [])
        insort(line, operation, key=self._start)
        self._last_on[slot.machine] = line[-1]

    def _take_back(self) -> None:
        operation = next(reversed(self._slots))
        machine = self._slots[operation].machine
        line = self._lines[machine]
        line.remove(operation)
        super()._take_back()
        self._last_on[machine] = line[-1] if line else -1
