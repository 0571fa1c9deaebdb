"""Annealing on the machines' loads alone, which is all that the makespan of parallel machines depends on."""

import numpy as np

from schedcert.heuristics.operations.annealing import accepts
from schedcert.heuristics.operations.chains import Chain
from schedcert.heuristics.operations.choosing import choice_on, draw_way
from schedcert.heuristics.operations.kernels import Indices, RandomState, Records, signed
from schedcert.heuristics.operations.layout import Layout, Solution
from schedcert.heuristics.operations.machine_prices import machine_prices, ranked_choices
from schedcert.heuristics.operations.rings import link_rings, splice
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Floats, Int64s

LONGEST_EJECTION = 3


@inner_kernel
def _add(loads: Int64s, machine: int, time: int, target: int) -> int:
    """Returns the change in the load above the target."""
    excess = max(loads[machine] - target, 0)
    loads[machine] += time
    return max(loads[machine] - target, 0) - excess


@lean_kernel
def _anneal(
    placed: Int64s,
    links: Indices,
    loads: Int64s,
    trail: Int64s,
    prices: Floats,
    ways: Records,
    first_choice: Int64s,
    ranked: Int64s,
    chain: Records,
    best: Int64s,
    state: RandomState,
    penalty: float,
    steps: int,
) -> None:
    """The energy is the priced work, plus a penalty on all load that keeps the best from being beaten."""
    choices, machines, size, this = placed[0], placed[1], placed.shape[1], chain[0]
    target, excess, crowded = int(min(this.best, 2.0**62)) - 1, 0, 0
    for machine in range(len(loads)):
        excess += max(loads[machine] - target, 0)
    while steps > 0:
        steps -= 1
        if excess == 0:
            target, steps = 0, steps - size // 32
            for machine in range(len(loads)):
                target = max(target, loads[machine] - 1)
            for machine in range(len(loads)):
                excess += loads[machine] > target
            this.best = target + 1
            for each in range(size):
                best[0, each], best[1, each] = choices[each], machines[each]
        operation = int(uniform(state) * size)
        if loads[crowded] <= target:
            crowded = int(uniform(state) * len(loads))
        elif uniform(state) < 0.3:
            operation = signed(links[1, size + crowded])
            splice(links, operation, operation, signed(links[0, size + crowded]))
            crowded = crowded if uniform(state) < 0.9 else machines[int(uniform(state) * size)]
        # Each operation that comes to a machine may push out that machine's next in turn.
        home, rise, change, length = machines[operation], 0.0, 0, 0
        while True:
            choice, machine = draw_way(ways, first_choice, ranked, operation, state)
            if length > 0 and uniform(state) < 0.6:
                back = choice_on(ways, first_choice, operation, home)
                if back >= 0:
                    choice, machine = back, home
            source = machines[operation]
            if machine == source:
                break
            old, new = ways[choices[operation]].time, ways[choice].time
            change += _add(loads, source, -old, target) + _add(loads, machine, new, target)
            rise += new * prices[machine] - old * prices[source]
            trail[length, 0], trail[length, 1], trail[length, 2] = operation, choice, machine
            length += 1
            operation = signed(links[1, size + machine])
            if length == LONGEST_EJECTION or machine == home or loads[machine] <= target or operation >= size:
                break
            splice(links, operation, operation, signed(links[0, size + machine]))
        is_taken = length > 0 and (excess + change == 0 or accepts(chain, rise + penalty * change, state))
        excess += change if is_taken else 0
        for at in range(length):
            operation, choice, machine = trail[at, 0], trail[at, 1], trail[at, 2]
            if is_taken:
                choices[operation], machines[operation] = choice, machine
                splice(links, operation, operation, size + machine)
            else:
                loads[machine] -= ways[choice].time
                loads[machines[operation]] += ways[choices[operation]].time


class LoadAnnealer(Chain):
    """It ignores routes, so its best is a schedule only if no job has two operations."""

    rates = (0.01, 0.0003)

    def __init__(self, layout: Layout, state: RandomState) -> None:
        super().__init__(layout, state)
        self.items, self.step_seconds = layout.size, 1e-7 + min(4e-7, 2e-12 * len(layout.ways))
        self.makes_schedules = np.diff(layout.first).max() == 1
        self._prices = machine_prices(layout)
        self._ranked = ranked_choices(layout, self._prices)
        self._links = np.zeros((2, layout.size + layout.machine_count), dtype=np.uint32)
        self._trail = np.zeros((LONGEST_EJECTION, 3), dtype=np.int64)

    def _load(self, solution: Solution) -> None:
        layout = self.layout
        self._placed = np.array([solution.choice, solution.machine])
        link_rings(
            self._links, solution.order, solution.machine, layout.size + np.arange(layout.machine_count)
        )
        self._loads = np.zeros(layout.machine_count, dtype=np.int64)
        np.add.at(self._loads, solution.machine, layout.ways["time"][solution.choice])

    def _advance(self, steps: int) -> None:
        own = self._placed, self._links, self._loads, self._trail, self._prices
        shop = self.layout.ways, self.layout.first_choice, self._ranked
        # It rises to 1 as the chain cools: at first, work finds its cheap machines almost freely.
        penalty = (self.rates[1] / self.record["rate"][0]) ** 0.5
        _anneal(*own, *shop, self.record, self.kept, self.state, penalty, steps)

    def best(self) -> Solution:
        """Each machine takes its shortest work first."""
        choice, machine = self.kept[:2].copy()
        times = self.layout.ways["time"][choice]
        order, start = np.lexsort((times, machine)), np.empty_like(times)
        before = np.cumsum(times[order]) - times[order]
        start[order] = before - before[np.searchsorted(machine[order], machine[order])]
        return Solution(self.value, choice, machine, start)
