"""Annealing on the machines' loads alone, which is all that the makespan of parallel machines depends on."""

import numpy as np

from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.operations.acceptance import accepts
from schedcert.heuristics.operations.annealer import OperationsAnnealer
from schedcert.heuristics.operations.choosing import choice_on, draw_choice
from schedcert.heuristics.operations.kernels import Indices, RandomState, Records, signed
from schedcert.heuristics.operations.machine_prices import machine_prices, ranked_choices
from schedcert.heuristics.operations.packed_shop import PackedShop, Solution
from schedcert.heuristics.operations.rings import link_rings, splice
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Floats, Int64s

# A move takes an operation to another machine, which may push out another, up to so many in all.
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
    choices: Records,
    first_choice: Int64s,
    ranked: Int64s,
    chain: Records,
    best: Int64s,
    state: RandomState,
    penalty: float,
    steps: int,
) -> None:
    """The energy is the priced work, plus a penalty on all load that keeps the best from being beaten."""
    chosen = placed[0]
    machines = placed[1]
    size = placed.shape[1]
    this = chain[0]
    target = int(min(this.best, 2.0**62)) - 1
    excess = 0
    crowded = 0
    for machine in range(len(loads)):
        excess += max(loads[machine] - target, 0)
    while steps > 0:
        steps -= 1
        if excess == 0:
            target = 0
            steps = steps - size // 32
            for machine in range(len(loads)):
                target = max(target, loads[machine] - 1)
            for machine in range(len(loads)):
                excess += loads[machine] > target
            this.best = target + 1
            for each in range(size):
                best[0, each] = chosen[each]
                best[1, each] = machines[each]
        operation = int(uniform(state) * size)
        if loads[crowded] <= target:
            crowded = int(uniform(state) * len(loads))
        elif uniform(state) < 0.3:
            operation = signed(links[1, size + crowded])
            splice(links, operation, operation, signed(links[0, size + crowded]))
            crowded = crowded if uniform(state) < 0.9 else machines[int(uniform(state) * size)]
        # Each operation that comes to a machine may push out that machine's next in turn.
        home = machines[operation]
        rise = 0.0
        change = 0
        length = 0
        while True:
            choice, machine = draw_choice(choices, first_choice, ranked, operation, state)
            if length > 0 and uniform(state) < 0.6:
                back = choice_on(choices, first_choice, operation, home)
                if back >= 0:
                    choice = back
                    machine = home
            source = machines[operation]
            if machine == source:
                break
            old = choices[chosen[operation]].time
            new = choices[choice].time
            change += _add(loads, source, -old, target) + _add(loads, machine, new, target)
            rise += new * prices[machine] - old * prices[source]
            trail[length, 0] = operation
            trail[length, 1] = choice
            trail[length, 2] = machine
            length += 1
            operation = signed(links[1, size + machine])
            if length == LONGEST_EJECTION or machine == home or loads[machine] <= target or operation >= size:
                break
            splice(links, operation, operation, signed(links[0, size + machine]))
        is_taken = length > 0 and (excess + change == 0 or accepts(chain, rise + penalty * change, state))
        excess += change if is_taken else 0
        for at in range(length):
            operation = trail[at, 0]
            choice = trail[at, 1]
            machine = trail[at, 2]
            if is_taken:
                chosen[operation] = choice
                machines[operation] = machine
                splice(links, operation, operation, size + machine)
            else:
                loads[machine] -= choices[choice].time
                loads[machines[operation]] += choices[chosen[operation]].time


class LoadAnnealer(OperationsAnnealer):
    """It ignores routes, so its best is a schedule only if no job has two operations."""

    acceptance = Cooling(0.01, 0.0003)

    def __init__(self, packed: PackedShop, state: RandomState) -> None:
        super().__init__(packed, state)
        self.items = packed.size
        self.step_seconds = 1e-7 + min(4e-7, 2e-12 * len(packed.choices))
        self.makes_schedules = np.diff(packed.first).max() == 1
        self._prices = machine_prices(packed)
        self._ranked = ranked_choices(packed, self._prices)
        self._links = np.zeros((2, packed.size + packed.machine_count), dtype=np.uint32)
        self._trail = np.zeros((LONGEST_EJECTION, 3), dtype=np.int64)

    def _load(self, solution: Solution) -> None:
        packed = self.packed
        self._placed = np.array([solution.choice, solution.machine])
        link_rings(
            self._links, solution.order, solution.machine, packed.size + np.arange(packed.machine_count)
        )
        self._loads = np.zeros(packed.machine_count, dtype=np.int64)
        np.add.at(self._loads, solution.machine, packed.choices["time"][solution.choice])

    def _run_kernel(self, steps: int) -> None:
        own = self._placed, self._links, self._loads, self._trail, self._prices
        shop = self.packed.choices, self.packed.first_choice, self._ranked
        # The penalty rises to 1 as the chain cools: at first, work finds its cheap machines almost freely.
        penalty = (self.acceptance.last / self.record["acceptance"][0]) ** 0.5
        _anneal(*own, *shop, self.record, self.kept, self.state, penalty, steps)

    def best(self) -> Solution:
        """Each machine takes its shortest work first."""
        choice, machine = self.kept[:2].copy()
        times = self.packed.choices["time"][choice]
        order = np.lexsort((times, machine))
        start = np.empty_like(times)
        before = np.cumsum(times[order]) - times[order]
        start[order] = before - before[np.searchsorted(machine[order], machine[order])]
        return Solution(self.value, choice, machine, start)
