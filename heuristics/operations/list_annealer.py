"""Annealing on a list of all operations and their choices. It takes any shop and any objective."""

import numpy as np

from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.operations.acceptance import accepts, value_and_energy
from schedcert.heuristics.operations.annealer import OperationsAnnealer
from schedcert.heuristics.operations.choosing import choice_on
from schedcert.heuristics.operations.kernels import Indices, RandomState, Records, signed
from schedcert.heuristics.operations.list_moves import (
    carry,
    nearest_on,
    neighbour,
    other_choice,
    shift,
)
from schedcert.heuristics.operations.list_timing import (
    LINKS,
    MACHINE,
    TASK,
    assign,
    find_critical,
    settle,
    time_list,
)
from schedcert.heuristics.operations.packed_shop import LARGEST, PackedShop, Solution
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

# The share of the moves that begin at any operation, and not at a critical one.
ANYWHERE = 0.1
# The share that change an operation's machine, where it has a choice.
RECHOOSING = 0.4
# The share that shift a job in time, and do not just pass a neighbour.
SHIFTING = 0.3
# In a pool of several machines, the share that also pass the work on the other machines.
ACROSS = 0.2


@inner_kernel
def _reorder(
    trial: Indices,
    spare: Indices,
    tasks: Records,
    links: Records,
    marks: Int64s,
    operation: int,
    is_open: bool,
    state: RandomState,
) -> bool:
    """Bring the operation forward, or put back what it waits for. Returns whether there was such a move."""
    link = links[operation]
    side = int(uniform(state) < 0.5)
    within_job = is_open and (not link.waits_for_machine if link.is_critical else uniform(state) < 0.5)
    if link.is_critical and not (within_job or link.waits_for_machine) and tasks[operation].table < 0:
        return False
    if tasks[operation].end_machine - tasks[operation].first_machine > 1 and uniform(state) < ACROSS:
        reach = int(len(trial) ** uniform(state))
        other = trial[min(max(link.place + (reach if side else -reach), 0), len(trial) - 1)]
        shift(trial, tasks, links, operation, links[other].start - link.start, uniform(state) < 0.3)
        return True
    previous = link.job[0] if within_job else link.machine[0]
    if side and previous >= 0:
        operation = signed(previous)
    target = neighbour(links, operation, side, within_job, state)
    if target == operation:
        return False
    if within_job or uniform(state) > SHIFTING:
        carry(trial, spare, tasks, links, marks, operation, target, within_job)
    else:
        shift(
            trial, tasks, links, operation, links[target].start - links[operation].start, uniform(state) < 0.6
        )
    return True


@inner_kernel
def _rechoose(
    trial: Indices,
    tasks: Records,
    links: Records,
    choices: Records,
    first_choice: Int64s,
    operation: int,
    state: RandomState,
) -> tuple[int, int]:
    """Send it to another machine, at times in exchange. Returns the partner, or itself, and its choice."""
    present = signed(tasks[operation].choice)
    choice = other_choice(choices, first_choice, operation, present, state)
    assign(tasks, operation, choices, choice)
    step = 1 if uniform(state) < 0.5 else -1
    partner = nearest_on(trial, links, operation, signed(choices[choice].first_machine), step)
    if partner < 0:
        return operation, present
    if uniform(state) < 0.5:
        shift(trial, tasks, links, operation, links[partner].start - links[operation].start, step == 0)
    former = signed(tasks[partner].choice)
    back = choice_on(choices, first_choice, partner, signed(links[operation].on))
    if back >= 0 and uniform(state) < 0.5:
        assign(tasks, partner, choices, back)
    return partner, former


@lean_kernel
def _anneal(
    lists: Indices,
    tasks: Records,
    links: Records,
    machines: Records,
    by_job: Int64s,
    marks: Int64s,
    jobs: Records,
    choices: Records,
    first_choice: Int64s,
    setups: Int64s,
    is_open: bool,
    chain: Records,
    best: Int64s,
    state: RandomState,
    steps: int,
) -> None:
    order = lists[0]
    trial = lists[1]
    spare = lists[2]
    critical = lists[3]
    ends = by_job[0]
    last = by_job[1]
    this = chain[0]
    size = lists.shape[1]
    count = operation = partner = choice = partners_choice = 0
    for each in range(size):
        assign(tasks, each, choices, signed(tasks[each].choice))
    for step in range(steps + 1):
        for at in range(size):
            trial[at] = order[at]
        # The first step only times the present list.
        for _ in range(20 if step else 0):
            operation = int(uniform(state) * size)
            if count and uniform(state) > ANYWHERE:
                operation = signed(critical[int(uniform(state) * count)])
            partner = operation
            choice = signed(tasks[operation].choice)
            partners_choice = choice
            if first_choice[operation + 1] > first_choice[operation] + 1 and uniform(state) < RECHOOSING:
                partner, partners_choice = _rechoose(
                    trial, tasks, links, choices, first_choice, operation, state
                )
                break
            if _reorder(trial, spare, tasks, links, marks, operation, is_open, state):
                break
        time_list(trial, tasks, jobs, setups, machines, ends)
        value, energy = value_and_energy(jobs, ends, chain)
        if step and value >= this.best and not accepts(chain, energy - this.energy, state):
            assign(tasks, partner, choices, partners_choice)
            assign(tasks, operation, choices, choice)
            continue
        this.energy = energy
        settle(trial, tasks, links, machines, last)
        order, trial = trial, order
        count = find_critical(
            tasks, links, jobs, ends, last, value if this.kind == LARGEST else 1.0, critical
        )
        if value < this.best:
            this.best = value
            for at in range(size):
                best[0, at] = tasks[at].choice
                best[1, at] = tasks[at].machine
                best[2, at] = tasks[at].start
    for at in range(size):
        lists[0, at] = order[at]


class ListAnnealer(OperationsAnnealer):
    acceptance = Cooling(0.3, 0.005)

    def __init__(self, packed: PackedShop, state: RandomState) -> None:
        super().__init__(packed, state)
        size = packed.size
        jobs = len(packed.jobs)
        self.items = size
        self.step_seconds = 2e-7 + 3e-9 * (size * packed.machine_count / len(packed.operations.pools) + jobs)
        self._lists = np.zeros((4, size), dtype=np.uint32)
        self._tasks = np.zeros(size, TASK)
        self._links = np.zeros(size + 1, LINKS)
        self._tasks["job"] = packed.job
        self._machines = np.zeros(packed.machine_count, MACHINE)
        self._by_job = np.zeros((2, jobs), dtype=np.int64)
        self._marks = np.zeros(jobs + packed.machine_count + 1, dtype=np.int64)

    def _load(self, solution: Solution) -> None:
        self._lists[0] = solution.order
        self._tasks["choice"] = solution.choice

    def _run_kernel(self, steps: int) -> None:
        packed = self.packed
        own = self._lists, self._tasks, self._links, self._machines, self._by_job, self._marks
        shop = packed.jobs, packed.choices, packed.first_choice, packed.setups, packed.is_open
        _anneal(*own, *shop, self.record, self.kept, self.state, steps)
