"""Annealing without waits: take a few jobs out, and put each back where it costs least."""

import math

import numpy as np

from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.coupled.annealer import CoupledAnnealer, CoupledChain
from schedcert.heuristics.coupled.no_wait_graph import JobGraph, empty_job_graph, find_paths
from schedcert.heuristics.coupled.no_wait_insertion import JobBranching, empty_job_branching, insert_job
from schedcert.heuristics.coupled.shop_arrays import (
    LARGEST,
    NEVER,
    ShopArrays,
    copy_numbers,
    fill_sequences,
    job_cost,
    job_energy,
    remove_from_sequence,
    with_job,
)
from schedcert.numeric.compiling import inlined_kernel, inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

MOST_REMOVED = 8
# Each further job is the nearest in time to the first, of up to so many that are drawn.
MOST_DRAWS = 12
# In this share of the moves, the first job may not go back to just where it was.
BARRED_SHARE = 0.35
# A job that is not the last to go back takes the first place within the limit so often, and not the best.
FIRST_FIT_SHARE = 0.1
MOST_INSERTION_WORK = 20_000


@inner_kernel
def _settle(shop: ShopArrays, graph: JobGraph, chain: CoupledChain, saved: Int64s, limit: float) -> bool:
    """Make the graph, which holds all jobs, the chain's present solution. False if it passes the limit."""
    energy = -float(NEVER) if shop.kind == LARGEST else 0.0
    value = shop.workless_value
    for at in range(chain.job_count):
        job = chain.jobs[at]
        end = graph.head[job] + graph.length[job]
        energy = with_job(shop, energy, job_energy(shop, job, end))
        value = with_job(shop, value, job_cost(shop, job, end))
    if energy > limit:
        return False
    chain.energy = energy
    copy_numbers(graph.state, saved, graph.state_size)
    if value < chain.best_value:
        chain.best_value = value
        for operation in range(shop.size):
            chain.best_option[operation] = graph.option[operation]
            chain.best_start[operation] = graph.head[shop.job[operation]] + graph.offset[operation]
    return True


@inlined_kernel
def _draw_job(graph: JobGraph, chain: CoupledChain, count: int, draws: int) -> None:
    """Bring a job to `chain.jobs[count]`, after those that are drawn already."""
    moment = graph.head[chain.jobs[0]]
    nearest = count
    least_gap = NEVER
    for _ in range(draws):
        at = count + int(uniform(chain.random) * (chain.job_count - count))
        gap = abs(graph.head[chain.jobs[at]] - moment)
        if gap < least_gap:
            nearest = at
            least_gap = gap
    chain.jobs[count], chain.jobs[nearest] = chain.jobs[nearest], chain.jobs[count]


@inlined_kernel
def _take_out(shop: ShopArrays, graph: JobGraph, tree: JobBranching, job: int, barred: int) -> None:
    """The operation `barred`, if it is the job's, may not go back behind the same one."""
    for operation in range(shop.first[job + 1] - 1, shop.first[job] - 1, -1):
        machine = shop.machine[graph.option[operation]]
        position = remove_from_sequence(shop, graph.sequence, graph.load, machine, operation)
        if operation == barred:
            tree.former_before = graph.sequence[shop.first_place[machine] + position - 1] if position else -1
    graph.length[job] = 0


@inlined_kernel
def _move(shop: ShopArrays, graph: JobGraph, tree: JobBranching, chain: CoupledChain, saved: Int64s) -> bool:
    """False if the move is refused. The limit is drawn first, so that most moves are given up early."""
    limit = chain.energy - chain.temperature * math.log(1 - uniform(chain.random))
    count = min(1 + int(uniform(chain.random) * MOST_REMOVED), chain.job_count)
    draws = 1 + int(uniform(chain.random) * MOST_DRAWS)
    for at in range(count):
        _draw_job(graph, chain, at, draws if at else 1)
    tree.moved_operation = -1
    if uniform(chain.random) < BARRED_SHARE:
        first = shop.first[chain.jobs[0]]
        tree.moved_operation = first + int(uniform(chain.random) * (shop.first[chain.jobs[0] + 1] - first))
    for at in range(count - 1, -1, -1):
        _take_out(shop, graph, tree, chain.jobs[at], tree.moved_operation)
    if not find_paths(shop, graph):
        return False
    tree.appends = 0
    for at in range(count):
        tree.limit = limit
        tree.takes_first = at < count - 1 and uniform(chain.random) < FIRST_FIT_SHARE
        if not insert_job(shop, graph, tree, chain.jobs[at]):
            return False
    # An insertion keeps the set-up between its two neighbours, which may be needless now.
    if shop.has_setups and not find_paths(shop, graph):
        return False
    return _settle(shop, graph, chain, saved, limit)


@lean_kernel
def _anneal(
    shop: ShopArrays, graph: JobGraph, tree: JobBranching, chain: CoupledChain, saved: Int64s, work: int
) -> int:
    """Add the jobs that are still missing, and then make moves. Returns the work done."""
    graph.work = 0
    if chain.is_given:
        chain.is_given = 0
        find_paths(shop, graph)
        _settle(shop, graph, chain, saved, math.inf)
    while graph.work < work and chain.built < chain.job_count:
        tree.limit = math.inf
        tree.moved_operation = -1
        tree.takes_first = 0
        tree.appends = 1
        insert_job(shop, graph, tree, chain.jobs[chain.built])
        chain.built += 1
        if chain.built == chain.job_count:
            _settle(shop, graph, chain, saved, math.inf)
    while graph.work < work:
        if not _move(shop, graph, tree, chain, saved):
            copy_numbers(saved, graph.state, graph.state_size)
        graph.work += 20 + graph.state_size // 16
    return graph.work


class NoWaitAnnealer(CoupledAnnealer):
    cooling = Cooling(1.2, 0.45)
    work_seconds = 11e-9

    def __init__(self, shop: ShopArrays, chain: CoupledChain) -> None:
        super().__init__(shop, chain)
        self._graph = empty_job_graph(shop)
        self._tree = empty_job_branching(shop)
        self._tree.random = chain.random
        self._tree.most_work = MOST_INSERTION_WORK
        self._saved = self._graph.state.copy()

    def take_up(self, option: Int64s, start: Int64s) -> None:
        shop = self.shop
        graph = self._graph
        graph.option[:] = option
        graph.offset[:] = start - start[shop.first[shop.job]]
        graph.length[:] = 0
        np.maximum.at(graph.length, shop.job, graph.offset + shop.time[option])
        fill_sequences(shop, graph.sequence, graph.load, option, start)
        self.chain.is_given = 1

    def _run_kernel(self, work: int) -> int:
        return _anneal(self.shop, self._graph, self._tree, self.chain, self._saved, work)
