"""pymoo's NSGA-II for a flexible job shop, under makespan, total workload and the busiest machine's workload.

It follows the usual design of the literature. A genome has two parts: a choice of machine for each operation,
and a list of jobs in which a job's kth entry stands for its kth operation. Decoding fills gaps, so schedules
are active. The loops are compiled, so that nearly all of the time goes to pymoo itself.
"""

import time
from typing import Any, NamedTuple

import numba
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling

from schedcert.instances.dispatching import Plan
from schedcert.instances.operations import Operations
from schedcert.numeric.numbers import Int64s

OBJECTIVES = ("makespan", "total-workload", "max-workload")
POPULATION = 200
# Of the first genomes, the shares whose machines balance all loads, balance each job's, and are the quickest.
# The rest are random.
FIRST_SHARES = (0.4, 0.2, 0.1)


class PeerFront(NamedTuple):
    """The plans that no plan of any generation beats, by their values."""

    plans: dict[tuple[int, ...], Plan]
    evaluations: int


@numba.njit
def _decode(
    genomes: Int64s, first: Int64s, pools: Int64s, times: Int64s, release: Int64s
) -> tuple[Int64s, Int64s]:
    """Each genome's values and starts. Every operation takes the first gap on its machine that holds it."""
    size = first[-1]
    machine_count = pools.max() + 1
    values = np.zeros((len(genomes), 3), dtype=np.int64)
    starts = np.zeros((len(genomes), size), dtype=np.int64)
    begins = np.zeros((machine_count, size), dtype=np.int64)
    ends = np.zeros((machine_count, size), dtype=np.int64)
    for row, genome in enumerate(genomes):
        following = first.copy()
        ready = release.copy()
        counts = np.zeros(machine_count, dtype=np.int64)
        loads = np.zeros(machine_count, dtype=np.int64)
        for job in genome[size:]:
            operation = following[job]
            following[job] += 1
            machine = pools[genome[operation]]
            length = times[genome[operation]]
            start = ready[job]
            place = 0
            while place < counts[machine] and start + length > begins[machine, place]:
                start = max(start, ends[machine, place])
                place += 1
            for at in range(counts[machine], place, -1):
                begins[machine, at] = begins[machine, at - 1]
                ends[machine, at] = ends[machine, at - 1]
            begins[machine, place] = starts[row, operation] = start
            ends[machine, place] = ready[job] = start + length
            counts[machine] += 1
            loads[machine] += length
        values[row] = ready.max(), loads.sum(), loads.max()
    return values, starts


class _FlexibleShop(Problem):
    def __init__(self, operations: Operations) -> None:
        super().__init__(n_var=2 * len(operations), n_obj=len(OBJECTIVES), vtype=int)
        self.operations = operations
        self.size = len(operations)
        self.plans: dict[tuple[int, ...], Plan] = {}

    def decoded(self, genomes: Int64s) -> tuple[Int64s, Int64s]:
        shop = self.operations
        arrays = (np.array(each, dtype=np.int64) for each in (shop.first, shop.pool, shop.time, shop.release))
        return _decode(np.ascontiguousarray(genomes, dtype=np.int64), *arrays)

    def _evaluate(self, genomes: Int64s, out: dict[str, Any], *_: Any, **__: Any) -> None:
        values, starts = self.decoded(genomes)
        out["F"] = values
        known = np.array(list(self.plans)).reshape(-1, len(OBJECTIVES))
        is_covered = (known[None] <= values[:, None]).all(axis=2).any(axis=1)
        for row in np.flatnonzero(~is_covered):
            plan = Plan(genomes[row, : self.size].copy(), starts[row].copy(), np.argsort(starts[row]))
            self.plans[tuple(values[row].tolist())] = plan
        if not is_covered.all():
            known = np.array(list(self.plans))
            is_beaten = (known[None] <= known[:, None]).all(axis=2).sum(axis=1) > 1
            for beaten in known[is_beaten].tolist():
                del self.plans[tuple(beaten)]


def _random_choices(operations: Operations, generator: np.random.Generator, count: int) -> Int64s:
    first = operations.first_choice
    return generator.integers(first[:-1], first[1:], (count, len(operations)))


def _greedy_choices(operations: Operations, generator: np.random.Generator, rule: int) -> Int64s:
    """Rule 0 remembers the loads of all jobs so far, rule 1 those of the job, and rule 2 none."""
    choices = np.zeros(len(operations), dtype=np.int64)
    loads = np.zeros(len(operations.pools))
    ties = generator.random(len(operations.pool))
    for job in generator.permutation(operations.job_count):
        loads *= rule == 0
        for operation in range(operations.first[job], operations.first[job + 1]):
            own = slice(*operations.first_choice[operation : operation + 2])
            choice = own.start + np.argmin(loads[operations.pool[own]] + operations.time[own] + ties[own])
            choices[operation] = choice
            loads[operations.pool[choice]] += operations.time[choice] * (rule < 2)
    return choices


class _MixedSampling(Sampling):
    def _do(self, problem: _FlexibleShop, count: int, *_: Any, random_state: Any, **__: Any) -> Int64s:
        operations = problem.operations
        choices = _random_choices(operations, random_state, count)
        rules = np.repeat(np.arange(len(FIRST_SHARES)), [int(share * count) for share in FIRST_SHARES])
        for row, rule in enumerate(rules):
            choices[row] = _greedy_choices(operations, random_state, rule)
        return np.hstack([choices, random_state.permuted(np.tile(operations.job, (count, 1)), axis=1)])


class _TwoPartCrossover(Crossover):
    """Uniform on the machines. POX on the lists: some jobs keep their places, and the others fill up."""

    def __init__(self) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=0.9)

    def _do(self, problem: _FlexibleShop, parents: Int64s, *_: Any, random_state: Any, **__: Any) -> Int64s:
        size = problem.size
        count = parents.shape[1]
        is_swapped = random_state.random((count, size)) < 0.5
        job_moves = random_state.random((count, problem.operations.job_count)) < 0.5
        moves = [np.take_along_axis(job_moves, parent[:, size:], axis=1) for parent in parents]
        children = parents.copy()
        for own, other in ((0, 1), (1, 0)):
            children[own, :, :size][is_swapped] = parents[other, :, :size][is_swapped]
            children[own, :, size:][moves[own]] = parents[other, :, size:][moves[other]]
        return children


class _TwoPartMutation(Mutation):
    """An operation or so takes any machine, one may take its quickest, and two jobs may change places."""

    def _do(self, problem: _FlexibleShop, genomes: Int64s, *_: Any, random_state: Any, **__: Any) -> Int64s:
        operations = problem.operations
        size = problem.size
        count = len(genomes)
        genomes = genomes.copy()
        choices = genomes[:, :size]
        quickest = np.lexsort((operations.time, operations.owner))[operations.first_choice[:-1]]
        draws = size * random_state.random((count, size))
        choices[:] = np.where(draws < 1, _random_choices(operations, random_state, count), choices)
        choices[:] = np.where(draws > size - 0.5, quickest, choices)
        rows = np.flatnonzero(random_state.random(count) < 0.5)
        one, other = size + random_state.integers(size, size=(2, len(rows)))
        genomes[rows, one], genomes[rows, other] = genomes[rows, other], genomes[rows, one]
        return genomes


class _NoTwins(DuplicateElimination):
    """By hashing, since pymoo's own way compares all pairs."""

    def _do(self, population: Any, others: Any, is_duplicate: Any) -> Any:
        seen = set() if others is None else {each.X.tobytes() for each in others}
        for at, each in enumerate(population):
            is_duplicate[at] = each.X.tobytes() in seen
            seen.add(each.X.tobytes())
        return is_duplicate


def nsga2_front(operations: Operations, seconds: float, seed: int) -> PeerFront:
    """It gets so many seconds of one core, after compiling. The shop must have no set-ups or constraints."""
    problem = _FlexibleShop(operations)
    problem.decoded(np.zeros((0, problem.n_var)))
    algorithm = NSGA2(
        POPULATION,
        sampling=_MixedSampling(),
        crossover=_TwoPartCrossover(),
        mutation=_TwoPartMutation(),
        eliminate_duplicates=_NoTwins(),
    )
    algorithm.setup(problem, seed=seed, termination=("n_gen", 10**9))
    deadline = time.thread_time() + seconds
    while algorithm.has_next() and time.thread_time() < deadline:
        algorithm.next()
    return PeerFront(problem.plans, algorithm.evaluator.n_eval)
