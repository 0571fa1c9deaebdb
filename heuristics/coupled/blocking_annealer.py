"""Annealing under blocking: take a few jobs out, and put each back where it costs least."""

import math

import numpy as np

from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.coupled.annealer import CoupledAnnealer, CoupledChain
from schedcert.heuristics.coupled.blocking_graph import BlockingGraph, empty_graph, join_all, retime, unlink
from schedcert.heuristics.coupled.insertion_slots import Slots, empty_slots
from schedcert.heuristics.coupled.job_insertion import Branching, empty_branching, insert
from schedcert.heuristics.coupled.shop_arrays import (
    LARGEST,
    NEVER,
    ShopArrays,
    copy_numbers,
    fill_sequences,
    job_cost,
    job_energy,
    with_job,
)
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.compiling import inlined_kernel, inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

# A job is put back among about so many others.
NEIGHBOURHOOD_JOBS = 40
MOST_REMOVED = 4
# The jobs are drawn from a stretch of time with the operations of so many jobs, but a share from anywhere.
STRETCH_JOBS = 4
FAR_SHARE = 0.15
# In this share of the moves, the first job may not go back to just where it was.
BARRED_SHARE = 0.35
# A job that is not the last to go back takes the first place within the limit so often, and not the best.
FIRST_FIT_SHARE = 0.4
MOST_INSERTION_WORK = 20_000
# For all insertions of the first schedule.
BUILDING_WORK = 20_000_000


class Rebuilding(Bundle):
    # The graph's state before the move.
    saved: Int64s
    # The jobs that are out, and when each started.
    removed: Int64s
    former_start: Int64s
    # By job: the time of its route, with the most for transport and set-ups.
    span: Int64s


@inner_kernel
def _energy(shop: ShopArrays, graph: BlockingGraph, chain: CoupledChain) -> float:
    """Of the jobs that are in the graph. It also sets `chain.value`."""
    energy = -float(NEVER) if shop.kind == LARGEST else 0.0
    chain.value = shop.workless_value
    for at in range(chain.job_count):
        job = chain.jobs[at]
        last = shop.first[job + 1] - 1
        if graph.option[last] >= 0:
            end = graph.head[last] + graph.leaving_offset[last]
            energy = with_job(shop, energy, job_energy(shop, job, end))
            chain.value = with_job(shop, chain.value, job_cost(shop, job, end))
    return energy


@inner_kernel
def _settle(shop: ShopArrays, graph: BlockingGraph, chain: CoupledChain, moves: Rebuilding) -> None:
    """Make the graph, which holds all jobs, the chain's present solution."""
    chain.energy = _energy(shop, graph, chain)
    copy_numbers(graph.state, moves.saved, graph.state_size)
    if chain.value < chain.best_value:
        chain.best_value = chain.value
        copy_numbers(graph.option, chain.best_option, shop.size)
        copy_numbers(graph.head, chain.best_start, shop.size)


@inlined_kernel
def _aim(graph: BlockingGraph, slots: Slots, chain: CoupledChain, span: int, moment: int) -> None:
    """List only the slots near that moment, if there are many jobs."""
    slots.opens = -NEVER
    slots.closes = NEVER
    if graph.placed and chain.built > NEIGHBOURHOOD_JOBS:
        whole = graph.head[graph.order[graph.placed - 1]] - graph.head[graph.order[0]]
        reach = whole // 2 * NEIGHBOURHOOD_JOBS // chain.built
        slots.opens = moment - reach
        slots.closes = moment + reach + 2 * span


@inlined_kernel
def _choose_jobs(shop: ShopArrays, graph: BlockingGraph, chain: CoupledChain, moves: Rebuilding) -> int:
    """Fill `moves.removed`, mostly with jobs that are in the shop at one time. Returns how many."""
    wanted = 1 + int(uniform(chain.random) * MOST_REMOVED)
    centre = uniform(chain.random) * shop.size
    count = 0
    for _ in range(4 * wanted):
        rank = int(centre + (uniform(chain.random) - 0.5) * STRETCH_JOBS * shop.size / chain.job_count)
        if uniform(chain.random) < FAR_SHARE or not 0 <= rank < shop.size:
            rank = int(uniform(chain.random) * shop.size)
        job = shop.job[graph.order[rank]]
        is_new = count < wanted
        for at in range(count):
            is_new &= moves.removed[at] != job
        if is_new:
            moves.removed[count] = job
            moves.former_start[count] = graph.head[shop.first[job]]
            count += 1
    return count


@inlined_kernel
def _bar_former_slot(shop: ShopArrays, graph: BlockingGraph, tree: Branching, job: int) -> None:
    """Keep one of the job's operations from going back behind the same operation."""
    operation = shop.first[job] + int(uniform(tree.random) * (shop.first[job + 1] - shop.first[job]))
    machine = shop.machine[graph.option[operation]]
    tree.moved_operation = operation
    tree.former_node = -1
    place = shop.first_place[machine]
    while graph.sequence[place] != operation:
        tree.former_node = graph.leaving_node[graph.sequence[place]]
        place += 1


@inlined_kernel
def _move(
    shop: ShopArrays,
    graph: BlockingGraph,
    slots: Slots,
    tree: Branching,
    chain: CoupledChain,
    moves: Rebuilding,
) -> bool:
    """False if the move is refused. The limit is drawn first, so that most moves are given up early."""
    limit = chain.energy - chain.temperature * math.log(1 - uniform(chain.random))
    count = _choose_jobs(shop, graph, chain, moves)
    for at in range(count - 1, 0, -1):
        unlink(shop, graph, moves.removed[at])
    tree.moved_operation = -1
    if uniform(chain.random) < BARRED_SHARE:
        _bar_former_slot(shop, graph, tree, moves.removed[0])
    unlink(shop, graph, moves.removed[0])
    if not retime(graph):
        return False
    for at in range(count):
        job = moves.removed[at]
        moment = moves.former_start[int(uniform(chain.random) * count)]
        _aim(graph, slots, chain, moves.span[job], moment)
        tree.energy = -float(NEVER) if shop.kind == LARGEST else _energy(shop, graph, chain)
        tree.limit = limit
        tree.most_push = moves.span[job]
        tree.takes_first = at < count - 1 and uniform(chain.random) < FIRST_FIT_SHARE
        if not insert(shop, graph, slots, tree, job):
            return False
    # An insertion keeps the set-up between its two neighbours, which may be needless now.
    if shop.has_setups and not retime(graph):
        return False
    return _energy(shop, graph, chain) <= limit


@lean_kernel
def _anneal(
    shop: ShopArrays,
    graph: BlockingGraph,
    slots: Slots,
    tree: Branching,
    chain: CoupledChain,
    moves: Rebuilding,
    work: int,
) -> int:
    """Add the jobs that are still missing, and then make moves. Returns the work done."""
    graph.work = 0
    if chain.is_given:
        chain.is_given = 0
        join_all(shop, graph)
        _settle(shop, graph, chain, moves)
    while graph.work < work and chain.built < chain.job_count:
        job = chain.jobs[chain.built]
        latest = graph.head[graph.order[graph.placed - 1]] if graph.placed else 0
        _aim(graph, slots, chain, moves.span[job], latest)
        tree.energy = -float(NEVER) if shop.kind == LARGEST else _energy(shop, graph, chain)
        tree.limit = math.inf
        tree.most_push = moves.span[job]
        tree.moved_operation = -1
        tree.takes_first = 0
        tree.appends = 1
        tree.most_work = min(MOST_INSERTION_WORK, BUILDING_WORK // chain.job_count)
        insert(shop, graph, slots, tree, job)
        chain.built += 1
        if chain.built == chain.job_count:
            _settle(shop, graph, chain, moves)
    tree.most_work = MOST_INSERTION_WORK + 10 * shop.size
    while graph.work < work:
        if _move(shop, graph, slots, tree, chain, moves):
            _settle(shop, graph, chain, moves)
        else:
            copy_numbers(moves.saved, graph.state, graph.state_size)
            graph.placed = shop.size
        graph.work += 20 + graph.state_size // 16
    return graph.work


class BlockingAnnealer(CoupledAnnealer):
    cooling = Cooling(0.45, 0.17)
    work_seconds = 9e-9

    def __init__(self, shop: ShopArrays, chain: CoupledChain) -> None:
        super().__init__(shop, chain)
        self._graph = empty_graph(shop)
        self._slots = empty_slots(shop)
        self._tree = empty_branching(shop)
        self._tree.random = chain.random
        self._moves = Rebuilding()
        self._moves.saved = self._graph.state.copy()
        self._moves.removed = np.zeros(MOST_REMOVED, dtype=np.int64)
        self._moves.former_start = np.zeros(MOST_REMOVED, dtype=np.int64)
        self._moves.span = _spans(shop)

    def take_up(self, option: Int64s, start: Int64s) -> None:
        graph = self._graph
        size = self.shop.size
        graph.option[:size] = option
        graph.head[:size] = start
        graph.order[:size] = np.argsort(start, kind="stable")
        fill_sequences(self.shop, graph.sequence, graph.load, option, start)
        self.chain.is_given = 1

    def _run_kernel(self, work: int) -> int:
        return _anneal(self.shop, self._graph, self._slots, self._tree, self.chain, self._moves, work)


def _spans(shop: ShopArrays) -> Int64s:
    between = 2 * int(shop.setups.max(initial=0)) + (int(shop.transport.max()) if shop.has_transport else 0)
    longest = np.maximum.reduceat(shop.time, shop.first_option[:-1]) + between
    return np.diff(np.append(0, np.cumsum(longest))[shop.first])
