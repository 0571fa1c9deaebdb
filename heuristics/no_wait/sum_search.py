"""Annealing for the total weighted completion time. A move lets two neighbouring runs of jobs change places.

Each job of a run moves by the same time, so with the starts and the running weights a move is priced at once.
"""

from collections.abc import Iterator

import numpy as np

from schedcert.engine.no_wait.delays import Delays
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.slices import SlicedSearch, TryBudget
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.numbers import Floats, Int64s

MOVES_PER_SLICE = 2**15
SECONDS_PER_MOVE = 5e-8
# The first chain has so many moves for each pair of jobs, and each later one some times more.
FIRST_MOVES_PER_PAIR = 30
CHAIN_FACTOR = 3
LONGEST_MOVES_PER_PAIR = 3000
# Temperatures, as shares of a mean delay. A move is judged by the weight of the jobs that it holds back.
COOLING = Cooling(0.07, 0.007)
NEAR_HEADS = 12
STALE_CHAINS = 4


class _Chain(Bundle):
    """Positions count from 1. The depot stands at 0 and after the last job."""

    size: int
    width: int
    delays: Int64s
    # For each node, some jobs that fit well after it.
    heads: Int64s
    weights: Int64s
    order: Int64s
    position: Int64s
    start: Int64s
    # By position, the weight of the jobs from there on.
    weight_from: Int64s
    spare: Int64s
    best_order: Int64s
    # The weighted sum of the starts, less that of the order with which the chain began.
    value: int
    best_value: int


@inner_kernel
def _delay(chain: _Chain, before: int, after: int) -> int:
    return int(chain.delays[chain.order[before] * chain.size + chain.order[after]])


@inner_kernel
def _change(chain: _Chain, first: int, middle: int, end: int) -> int:
    """If the jobs from `middle` up to `end` come before those from `first` up to `middle`."""
    start = chain.start
    weight_from = chain.weight_from
    second_shift = start[first - 1] + _delay(chain, first - 1, middle) - start[middle]
    first_shift = start[end - 1] + second_shift + _delay(chain, end - 1, first) - start[first]
    rest_shift = start[middle - 1] + first_shift + _delay(chain, middle - 1, end) - start[end]
    change = first_shift * (weight_from[first] - weight_from[middle])
    change += second_shift * (weight_from[middle] - weight_from[end])
    return int(change + rest_shift * weight_from[end])


@inner_kernel
def _exchange(chain: _Chain, first: int, middle: int, end: int) -> None:
    for place in range(first, end):
        chain.spare[place] = chain.order[place]
    for place in range(first, end):
        source = place + middle - first
        chain.order[place] = chain.spare[source if source < end else source - (end - first)]
        chain.position[chain.order[place]] = place
        chain.weight_from[place + 1] = chain.weight_from[place] - chain.weights[chain.order[place]]
    for place in range(first, chain.size + 1):
        chain.start[place] = chain.start[place - 1] + _delay(chain, place - 1, place)


@lean_kernel
def _anneal(chain: _Chain, draws: Int64s, thresholds: Floats, temperature: float) -> int:
    """Each move puts a job after one that it fits. Returns how many jobs were moved."""
    moved = 0
    for move in range(len(draws)):
        # One draw's bits serve in turn: 16 for a position, 8 for a job that fits there, and 9 for the cut.
        draw = draws[move]
        before = ((draw & 0xFFFF) * chain.size) >> 16
        rank = (((draw >> 16) & 0xFF) * chain.width) >> 8
        head = chain.position[chain.heads[chain.order[before] * chain.width + rank]]
        # The move's third cut is a few jobs on, or before another job that fits.
        if (draw >> 24) & 1:
            cut = head + 1 + ((draw >> 25) & 3)
        else:
            rank = (((draw >> 25) & 0xFF) * chain.width) >> 8
            cut = chain.position[chain.heads[chain.order[head - 1] * chain.width + rank]]
        # The three cuts, in rising order, mark off the two runs.
        if before + 1 < head < cut <= chain.size:
            first, middle, end = before + 1, head, cut
        elif head < cut <= before:
            first, middle, end = head, cut, before + 1
        elif cut <= before < head - 1:
            first, middle, end = cut, before + 1, head
        else:
            continue
        change = _change(chain, first, middle, end)
        if change <= temperature * thresholds[move] * chain.weight_from[middle]:
            _exchange(chain, first, middle, end)
            moved += chain.size - first
            chain.value += change
            if chain.value < chain.best_value:
                chain.best_value = chain.value
                for place in range(chain.size):
                    chain.best_order[place] = chain.order[place]
    return moved


def _fitting_heads(delays: Int64s, lengths: Int64s) -> Int64s:
    """By the mean of the delays at the first and at the last stage, less what is usual for the head."""
    lengths = np.append(lengths, 0)
    misfit = (2 * delays - lengths[:, None])[:, :-1].astype(np.float32)
    misfit -= misfit.mean(axis=1, keepdims=True)
    np.fill_diagonal(misfit, np.inf)
    width = min(NEAR_HEADS, misfit.shape[1])
    rank = min(width // 4, len(misfit) - 2)
    misfit -= np.partition(misfit, rank, axis=0)[rank]
    return np.argpartition(misfit, width - 1, axis=1)[:, :width].copy()


class _SumSearch(SlicedSearch):
    def __init__(self, run: WorkshopRun, pace: Pace, worker: int, pairs: "_Pairs") -> None:
        super().__init__(pace)
        self._run = run
        self._pairs = pairs
        self._random = np.random.default_rng([run.seed, worker])
        self._chain: _Chain | None = None
        self._fruitless_chains = 0

    @property
    def stale(self) -> bool:
        return self._fruitless_chains >= STALE_CHAINS

    def conclude(self) -> None:
        if self._chain is not None and self._chain.best_value < 0:
            self._run.offer(self._pairs.delays.schedule(self._chain.best_order[1:-1]))

    def _work(self) -> Iterator[float]:
        run = self._run
        pairs = self._pairs
        thresholds = self._random.exponential(size=MOVES_PER_SLICE)
        moves_per_pair = FIRST_MOVES_PER_PAIR
        while True:
            assert run.best is not None
            before = run.value
            self._chain = chain = pairs.chain(pairs.delays.order_of(run.best))
            mean_delay = chain.start[-1] / chain.size
            budget = TryBudget(self._pace, moves_per_pair * chain.size**2 * SECONDS_PER_MOVE)
            count = min(MOVES_PER_SLICE, 10 * chain.size**2)
            while (progress := budget.progress()) < 1:
                temperature = mean_delay * COOLING.at(progress)
                moved = _anneal(chain, self._random.integers(2**40, size=count), thresholds, temperature)
                yield budget.spend((count + moved / 10) * SECONDS_PER_MOVE)
            self.conclude()
            self._fruitless_chains = self._fruitless_chains + 1 if run.value == before else 0
            moves_per_pair = min(CHAIN_FACTOR * moves_per_pair, LONGEST_MOVES_PER_PAIR)
            yield SECONDS_PER_MOVE * MOVES_PER_SLICE


class _Pairs:
    """What all workers read."""

    def __init__(self, run: WorkshopRun) -> None:
        self.delays = Delays(run.instance)
        nodes = np.arange(self.delays.depot + 1)
        self._matrix = self.delays.matrix(nodes, nodes)
        self._heads = _fitting_heads(self._matrix, self.delays.lengths)
        self._weights = np.append(run.instance.goal(run.objective).weights.astype(np.int64), 0)

    def chain(self, order: Int64s) -> _Chain:
        nodes = np.concatenate([[len(order)], order, [len(order)]])
        chain = _Chain()
        chain.size, chain.width = self._heads.shape
        chain.delays = self._matrix
        chain.heads = self._heads
        chain.weights = self._weights
        chain.order = nodes
        chain.best_order = nodes.copy()
        chain.spare = nodes.copy()
        chain.position = np.argsort(nodes[:-1])
        chain.start = np.append(0, np.cumsum(self._matrix[nodes[:-1], nodes[1:]]))
        chain.weight_from = np.cumsum(self._weights[nodes][::-1])[::-1]
        return chain


def searches(run: WorkshopRun, pace: Pace) -> list[SlicedSearch]:
    pairs = _Pairs(run)
    return [_SumSearch(run, pace, worker, pairs) for worker in range(run.workers)]
