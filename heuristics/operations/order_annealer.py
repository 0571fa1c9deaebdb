"""Annealing on the order in which the jobs enter a flow shop. Later stages serve first come, first served."""

import numpy as np

from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.operations.annealer import OperationsAnnealer
from schedcert.heuristics.operations.job_orders import accept_or_reject, propose
from schedcert.heuristics.operations.kernels import Indices, RandomState, Records, signed
from schedcert.heuristics.operations.list_timing import MACHINE, clear
from schedcert.heuristics.operations.packed_shop import PackedShop, Solution
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Floats, Int64s

# An operation goes where its end, plus a weight times the machine time that it takes, is least. Each stage's
# weight is annealed too, between 0 and this.
MAX_WORKLOAD_WEIGHT = 4.0
# Where there is a choice of machines, the share of the steps that draw a new weight, and keep the order.
RETUNING_SHARE = 0.03


@inner_kernel
def _serve(
    queue: Indices,
    stage: Int64s,
    choices: Records,
    first_choice: Int64s,
    setups: Int64s,
    workload_weight: float,
    machines: Records,
    ends: Int64s,
    placed: Int64s,
) -> None:
    for job in queue:
        operation = stage[job]
        if operation < 0:
            continue
        least = np.inf
        chosen = 0
        chosen_machine = 0
        chosen_start = 0
        for choice in range(first_choice[operation], first_choice[operation + 1]):
            details = choices[np.uint32(choice)]
            machine = signed(details.first_machine)
            free = machines[details.first_machine].free
            for other in range(details.first_machine + 1, details.end_machine):
                theirs = machines[np.uint32(other)].free
                machine, free = (other, theirs) if theirs < free else (machine, free)
            setup = (
                setups[details.table, machines[details.first_machine].job, job] if details.table >= 0 else 0
            )
            start = max(free + setup, ends[job])
            cost = start + details.time + workload_weight * (setup + details.time)
            if cost < least:
                least = cost
                chosen = choice
                chosen_machine = machine
                chosen_start = start
        machines[chosen_machine].free = ends[job] = chosen_start + choices[chosen].time
        machines[chosen_machine].job = job
        placed[0, operation] = chosen
        placed[1, operation] = chosen_machine
        placed[2, operation] = chosen_start


@inner_kernel
def _line_up(queue: Indices, ends: Int64s) -> None:
    for at in range(1, len(queue)):
        job = queue[at]
        place = at
        while place and ends[queue[np.uint32(place - 1)]] > ends[job]:
            queue[np.uint32(place)] = queue[np.uint32(place - 1)]
            place -= 1
        queue[np.uint32(place)] = job


@lean_kernel
def _anneal(
    orders: Indices,
    workload_weights: Floats,
    machines: Records,
    ends: Int64s,
    placed: Int64s,
    stages: Int64s,
    jobs: Records,
    choices: Records,
    first_choice: Int64s,
    setups: Int64s,
    chain: Records,
    best: Int64s,
    state: RandomState,
    steps: int,
) -> None:
    queue = orders[2]
    for _ in range(steps):
        changed = int(uniform(state) * len(stages))
        has_begun = chain[0].best < np.inf
        former = workload_weights[changed]
        retunes = has_begun and len(choices) >= len(first_choice) and uniform(state) < RETUNING_SHARE
        if retunes:
            workload_weights[changed] = MAX_WORKLOAD_WEIGHT * uniform(state) ** 2
        propose(orders, has_begun and not retunes, state)
        for at in range(len(queue)):
            queue[at] = orders[1, at]
        clear(jobs, machines, ends)
        for stage in range(len(stages)):
            # With set-ups the order itself is worth keeping.
            if stage and not len(setups):
                _line_up(queue, ends)
            _serve(
                queue,
                stages[stage],
                choices,
                first_choice,
                setups,
                workload_weights[stage],
                machines,
                ends,
                placed,
            )
        if not accept_or_reject(orders, jobs, ends, placed, chain, best, state):
            workload_weights[changed] = former


class OrderAnnealer(OperationsAnnealer):
    acceptance = Cooling(0.25, 0.003)

    def __init__(self, packed: PackedShop, state: RandomState) -> None:
        super().__init__(packed, state)
        operations = packed.operations
        jobs = len(packed.jobs)
        machine_choices = int((packed.choices["end_machine"] - packed.choices["first_machine"]).sum())
        self.items = jobs
        self.step_seconds = 1e-7 + 1.2e-8 * packed.size + 2.5e-9 * machine_choices
        stage = np.unique(operations.step, return_inverse=True)[1]
        self._stages = np.full((stage.max() + 1, jobs), -1)
        self._stages[stage, packed.job] = np.arange(packed.size)
        self._orders = np.zeros((3, jobs), dtype=np.uint32)
        self._workload_weights = np.full(len(self._stages), 0.5)
        self._machines = np.zeros(packed.machine_count, MACHINE)
        self._ends = np.zeros(jobs, dtype=np.int64)
        self._placed = np.zeros_like(self.kept)

    def _load(self, solution: Solution) -> None:
        self._orders[0] = np.argsort(np.append(solution.start, 0)[self.packed.first[:-1]], kind="stable")

    def _run_kernel(self, steps: int) -> None:
        packed = self.packed
        own = self._orders, self._workload_weights, self._machines, self._ends, self._placed, self._stages
        shop = packed.jobs, packed.choices, packed.first_choice, packed.setups
        _anneal(*own, *shop, self.record, self.kept, self.state, steps)
