"""Annealing where each job is one operation, so that a move changes two machines at most."""

import numpy as np

from schedcert.heuristics.operations.annealing import accepts, job_cost
from schedcert.heuristics.operations.chains import Chain
from schedcert.heuristics.operations.choosing import choice_on, draw_way
from schedcert.heuristics.operations.kernels import Indices, RandomState, Records, signed
from schedcert.heuristics.operations.layout import LARGEST, Layout, Solution
from schedcert.heuristics.operations.list_timing import TASK, assign
from schedcert.heuristics.operations.machine_prices import machine_prices, ranked_choices
from schedcert.heuristics.operations.rings import link_rings, splice
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Floats, Int64s

# What lateness above the target costs, against time on the machine.
PENALTY = 2.0


@inner_kernel
def _walk(
    links: Indices,
    tasks: Records,
    jobs: Records,
    setups: Int64s,
    chain: Records,
    machine: int,
    stands: bool,
) -> tuple[float, float]:
    """A machine's value and energy. If its order `stands`, the starts are noted.

    Under a largest lateness, the value is all lateness that keeps the best from being beaten.
    """
    size, is_largest, target = len(tasks), chain[0].kind == LARGEST, chain[0].best - 1
    each, previous, end = links[1, size + machine], len(jobs), 0
    value = energy = 0.0
    while each < size:
        task = tasks[each]
        if task.table >= 0:
            end += setups[task.table, previous, task.job]
        end, previous = max(end, jobs[task.job].release) + task.time, signed(task.job)
        if is_largest:
            value += max(end - jobs[task.job].due - target, 0.0)
        else:
            term, guide = job_cost(jobs, signed(task.job), end, chain)
            value, energy = value + term, energy + guide
        if stands:
            task.start, task.machine = end - task.time, machine
        each = links[1, each]
    return value, end + PENALTY * value if is_largest else energy


@inner_kernel
def _place_near(links: Indices, tasks: Records, machine: int, moment: float) -> int:
    """The machine's last node that starts before the moment."""
    each = len(tasks) + machine
    while links[1, each] < len(tasks) and tasks[links[1, each]].start < moment:
        each = signed(links[1, each])
    return each


@inner_kernel
def _swap(links: Indices, one: int, other: int) -> None:
    left = signed(links[0, one])
    splice(links, one, one, other)
    splice(links, other, other, one if left == other else left)


@inner_kernel
def _keep(tasks: Records, jobs: Records, chain: Records, total: float, best: Int64s) -> None:
    largest = -(2**62)
    for each in range(len(tasks)):
        task = tasks[each]
        best[0, each], best[1, each], best[2, each] = task.choice, task.machine, task.start
        largest = max(largest, task.start + task.time - jobs[task.job].due)
    chain[0].best = largest if chain[0].kind == LARGEST else total


@lean_kernel
def _anneal(
    links: Indices,
    tasks: Records,
    costs: Floats,
    jobs: Records,
    ways: Records,
    first_choice: Int64s,
    ranked: Int64s,
    setups: Int64s,
    chain: Records,
    best: Int64s,
    state: RandomState,
    steps: int,
) -> None:
    size, this, values, energies = len(tasks), chain[0], costs[0], costs[1]
    total, is_known = 0.0, False
    for each in range(size):
        assign(tasks, each, ways, signed(tasks[each].choice))
    while steps > 0:
        if not is_known or (total == 0 if this.kind == LARGEST else total < this.best):
            if is_known:
                _keep(tasks, jobs, chain, total, best)
            total, is_known, steps = 0.0, True, steps - len(values) // 2 * is_known
            for machine in range(len(values)):
                values[machine], energies[machine] = _walk(links, tasks, jobs, setups, chain, machine, True)
                total += values[machine]
            continue
        steps -= 1
        first = last = int(uniform(state) * size)
        source, old = signed(tasks[first].machine), signed(tasks[first].choice)
        choice, machine = (
            draw_way(ways, first_choice, ranked, first, state) if uniform(state) < 0.7 else (old, source)
        )
        if uniform(state) < 0.3:
            moment = uniform(state) * (tasks[int(uniform(state) * size)].start + this.scale) * 2
        else:
            moment = tasks[first].start + (uniform(state) - 0.5) * 6 * this.scale
        target, left = _place_near(links, tasks, machine, moment), signed(links[0, first])
        back = choice_on(ways, first_choice, target, source) if target < size and uniform(state) < 0.5 else -1
        # Within a machine a run may move as one, and so keep its set-ups.
        while (
            back < 0
            and machine == source
            and last != target
            and links[1, last] < size
            and uniform(state) < 0.5
        ):
            last = signed(links[1, last])
        if target == last or (target == left and back < 0):
            continue
        former = signed(tasks[target].choice) if back >= 0 else back
        assign(tasks, first, ways, choice)
        if back >= 0:
            assign(tasks, target, ways, back)
            _swap(links, first, target)
        else:
            splice(links, first, last, target)
        rise = 0.0
        for turn in range(1 + (machine != source)):
            which = machine if turn else source
            rise += _walk(links, tasks, jobs, setups, chain, which, False)[1] - energies[which]
        if accepts(chain, rise, state):
            for turn in range(1 + (machine != source)):
                which = machine if turn else source
                values[which], energies[which] = _walk(links, tasks, jobs, setups, chain, which, True)
            total = 0.0
            for each in range(len(values)):
                total += values[each]
            continue
        assign(tasks, first, ways, old)
        if back >= 0:
            assign(tasks, target, ways, former)
            _swap(links, first, target)
        else:
            splice(links, first, last, left)


class SequenceAnnealer(Chain):
    rates = (0.12, 0.001)

    def __init__(self, layout: Layout, state: RandomState) -> None:
        super().__init__(layout, state)
        self.items = layout.size
        self.step_seconds = 1e-7 + 8e-9 * layout.size / layout.machine_count + 1e-10 * layout.machine_count
        self._ranked = ranked_choices(layout, machine_prices(layout))
        self._links = np.zeros((2, layout.size + layout.machine_count), dtype=np.uint32)
        self._tasks, self._costs = np.zeros(layout.size, TASK), np.zeros((2, layout.machine_count))
        self._tasks["job"] = layout.job

    def _load(self, solution: Solution) -> None:
        rings = self.layout.size + np.arange(self.layout.machine_count)
        link_rings(self._links, solution.order, solution.machine, rings)
        self._tasks["choice"] = solution.choice

    def _advance(self, steps: int) -> None:
        layout = self.layout
        shop = layout.jobs, layout.ways, layout.first_choice, self._ranked, layout.setups
        _anneal(self._links, self._tasks, self._costs, *shop, self.record, self.kept, self.state, steps)
