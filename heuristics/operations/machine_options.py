"""Each operation's choices, with every machine of a pool as an option of its own."""

import numpy as np

from schedcert.heuristics.operations.packed_shop import PackedShop, Solution
from schedcert.numeric.numbers import Int64s


class MachineOptions:
    """Operation o has the options from `first[o]` to just before `first[o + 1]`.

    Attributes
    ----------
    choice, machine, time
        Of each option.
    setups_at
        Where each machine's table begins in the flattened `PackedShop.setups`, or -1.
    """

    def __init__(self, packed: PackedShop) -> None:
        choices = packed.choices
        self._first_machine = choices["first_machine"].astype(np.int64)
        counts = choices["end_machine"] - self._first_machine
        self._first_of_choice = np.append(0, np.cumsum(counts))
        self.first = self._first_of_choice[packed.first_choice]
        self.choice = np.repeat(np.arange(len(choices)), counts)
        within_pool = np.arange(len(self.choice)) - self._first_of_choice[self.choice]
        self.machine = self._first_machine[self.choice] + within_pool
        self.time = choices["time"][self.choice]
        tables = np.full(packed.machine_count, -1)
        tables[self.machine] = choices["table"][self.choice]
        table_size = packed.setups.shape[1] * packed.setups.shape[2]
        self.setups_at = np.where(tables < 0, -1, tables * table_size)

    def taken_by(self, solution: Solution) -> Int64s:
        within_pool = solution.machine - self._first_machine[solution.choice]
        return self._first_of_choice[solution.choice] + within_pool

    def solution(self, value: float, options: Int64s, starts: Int64s) -> Solution:
        return Solution(value, self.choice[options], self.machine[options], starts.copy())
