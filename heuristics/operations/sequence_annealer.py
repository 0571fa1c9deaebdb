"""Annealing where each job is one operation, so that a move changes two machines at most."""

import numpy as np

from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.operations.acceptance import accepts, job_cost
from schedcert.heuristics.operations.annealer import OperationsAnnealer
from schedcert.heuristics.operations.choosing import choice_on, draw_choice
from schedcert.heuristics.operations.kernels import Indices, RandomState, Records, signed
from schedcert.heuristics.operations.list_timing import TASK, assign
from schedcert.heuristics.operations.machine_prices import machine_prices, ranked_choices
from schedcert.heuristics.operations.packed_shop import LARGEST, PackedShop, Solution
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
    is_accepted: bool,
) -> tuple[float, float]:
    """A machine's value and energy. If its order `is_accepted`, the starts are noted.

    Under a largest lateness, the value is all lateness that keeps the best from being beaten.
    """
    size = len(tasks)
    is_largest = chain[0].kind == LARGEST
    target = chain[0].best - 1
    each = links[1, size + machine]
    previous = len(jobs)
    end = 0
    value = energy = 0.0
    while each < size:
        task = tasks[each]
        if task.table >= 0:
            end += setups[task.table, previous, task.job]
        end = max(end, jobs[task.job].release) + task.time
        previous = signed(task.job)
        if is_largest:
            value += max(end - jobs[task.job].due - target, 0.0)
        else:
            term, guide = job_cost(jobs, signed(task.job), end, chain)
            value = value + term
            energy = energy + guide
        if is_accepted:
            task.start = end - task.time
            task.machine = machine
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
        best[0, each] = task.choice
        best[1, each] = task.machine
        best[2, each] = task.start
        largest = max(largest, task.start + task.time - jobs[task.job].due)
    chain[0].best = largest if chain[0].kind == LARGEST else total


@lean_kernel
def _anneal(
    links: Indices,
    tasks: Records,
    costs: Floats,
    jobs: Records,
    choices: Records,
    first_choice: Int64s,
    ranked: Int64s,
    setups: Int64s,
    chain: Records,
    best: Int64s,
    state: RandomState,
    steps: int,
) -> None:
    size = len(tasks)
    this = chain[0]
    values = costs[0]
    energies = costs[1]
    total = 0.0
    is_known = False
    for each in range(size):
        assign(tasks, each, choices, signed(tasks[each].choice))
    while steps > 0:
        if not is_known or (total == 0 if this.kind == LARGEST else total < this.best):
            if is_known:
                _keep(tasks, jobs, chain, total, best)
                # Walking every machine again takes as long as so many steps.
                steps -= len(values) // 2
            total = 0.0
            is_known = True
            for machine in range(len(values)):
                values[machine], energies[machine] = _walk(links, tasks, jobs, setups, chain, machine, True)
                total += values[machine]
            continue
        steps -= 1
        first = last = int(uniform(state) * size)
        source = signed(tasks[first].machine)
        old = signed(tasks[first].choice)
        choice, machine = (
            draw_choice(choices, first_choice, ranked, first, state)
            if uniform(state) < 0.7
            else (old, source)
        )
        if uniform(state) < 0.3:
            moment = uniform(state) * (tasks[int(uniform(state) * size)].start + this.scale) * 2
        else:
            moment = tasks[first].start + (uniform(state) - 0.5) * 6 * this.scale
        target = _place_near(links, tasks, machine, moment)
        left = signed(links[0, first])
        back = (
            choice_on(choices, first_choice, target, source) if target < size and uniform(state) < 0.5 else -1
        )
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
        assign(tasks, first, choices, choice)
        if back >= 0:
            assign(tasks, target, choices, back)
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
        assign(tasks, first, choices, old)
        if back >= 0:
            assign(tasks, target, choices, former)
            _swap(links, first, target)
        else:
            splice(links, first, last, left)


class SequenceAnnealer(OperationsAnnealer):
    acceptance = Cooling(0.12, 0.001)

    def __init__(self, packed: PackedShop, state: RandomState) -> None:
        super().__init__(packed, state)
        self.items = packed.size
        self.step_seconds = 1e-7 + 8e-9 * packed.size / packed.machine_count + 1e-10 * packed.machine_count
        self._ranked = ranked_choices(packed, machine_prices(packed))
        self._links = np.zeros((2, packed.size + packed.machine_count), dtype=np.uint32)
        self._tasks = np.zeros(packed.size, TASK)
        self._costs = np.zeros((2, packed.machine_count))
        self._tasks["job"] = packed.job

    def _load(self, solution: Solution) -> None:
        rings = self.packed.size + np.arange(self.packed.machine_count)
        link_rings(self._links, solution.order, solution.machine, rings)
        self._tasks["choice"] = solution.choice

    def _run_kernel(self, steps: int) -> None:
        packed = self.packed
        shop = packed.jobs, packed.choices, packed.first_choice, self._ranked, packed.setups
        _anneal(self._links, self._tasks, self._costs, *shop, self.record, self.kept, self.state, steps)
