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

    def taken_by(self, solution: Solution) -> Int64s:
        within_pool = solution.machine - self._first_machine[solution.choice]
        return self._first_of_choice[solution.choice] + within_pool

    def solution(self, value: float, options: Int64s, starts: Int64s) -> Solution:
        return Solution(value, self.choice[options], self.machine[options], starts.copy())
