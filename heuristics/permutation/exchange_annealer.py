"""Simulated annealing of one job order, for any objective and with any job data."""

import numpy as np

from schedcert.engine.permutation.flow_line import FlowLine
from schedcert.heuristics.chains import Annealer, Cooling, Slicing
from schedcert.heuristics.permutation import exchanges, order_table
from schedcert.heuristics.permutation.exchanges import BEST, LANES, TEMPERATURE, VALUE, WORK
from schedcert.heuristics.permutation.order_table import NEVER
from schedcert.numeric.lanes import aligned_zeros, random_state
from schedcert.numeric.numbers import Floats, Int64s

WORK_PER_SECOND = 8e8
# So many shapes of move are drawn in advance.
MOVE_COUNT = 4096
# The share of the moves that swap, and do not insert.
SWAP_SHARE = 0.35
# The share that move a block of jobs, and not a single one. A block keeps the set-ups within it.
BLOCK_SHARE = 0.1
BLOCK_SHARE_WITH_SETUPS = 0.6
LONGEST_BLOCK = 10
# The share of the moves that go uphill at the end of a chain.
LAST_UPHILL = 0.0002


def _moves(line: FlowLine, draw: np.random.Generator) -> Int64s:
    """Rows of three lengths: a block, the jobs that stay, and the block that takes the first one's place."""
    jobs = line.job_count

    def lengths(most: float) -> Int64s:
        return ((most + 1) ** draw.random(MOVE_COUNT) ** 0.7).astype(np.int64)

    in_blocks = draw.random(MOVE_COUNT) < (BLOCK_SHARE_WITH_SETUPS if line.has_setups else BLOCK_SHARE)
    early = np.minimum(np.where(in_blocks, lengths(LONGEST_BLOCK), 1), jobs - 1)
    distance = np.minimum(lengths(jobs - 1), jobs - early)
    is_swap = draw.random(MOVE_COUNT) < SWAP_SHARE
    late = np.where(is_swap, np.minimum(draw.permutation(early), distance), distance)
    moves = np.stack([early, distance - late, late], axis=1)
    return np.where(draw.random((MOVE_COUNT, 1)) < 0.5, moves, moves[:, ::-1]).copy()


def _by_job(line: FlowLine) -> Floats:
    """A late job that is only counted gains a little from being later, and so makes way for the others."""
    fine = line.weights * line.counts_jobs
    rate = -0.3 * fine / (line.horizon + 1) if line.counts_jobs else line.weights
    return np.column_stack([line.release, line.due, fine, rate, line.times]).astype(np.float32, order="C")


class ExchangeAnnealer(Annealer):
    """Takes a line in floats, with two jobs or more."""

    slicing = Slicing(count=4, longest_seconds=0.01)

    def __init__(self, line: FlowLine, *seeds: int) -> None:
        jobs, machines = line.times.shape
        # An odd number of vectors keeps the rows from meeting in the same sets of the cache.
        width = (jobs // LANES + 3 | 1) * LANES
        table = aligned_zeros((order_table.JOB_ROWS + order_table.GROUPS * machines) * width, np.float32)
        rows = table.reshape(-1, width)
        rows[order_table.DUE] = -NEVER
        if line.is_max:
            ahead = order_table.JOB_ROWS + order_table.AHEAD * machines
            rows[[order_table.COST, order_table.LATER]] = rows[ahead : ahead + machines] = NEVER
        between = np.zeros((jobs + 1, jobs + 1, len(line.changing)), dtype=np.float32)
        between[:-1, :-1] = line.setups[:-1]
        setups = between, line.changing, line.widened(line.setups[-1])
        self._shop = table, (jobs, machines, width, line.is_max, line.counts_jobs), setups, _by_job(line)
        self._jobs = jobs
        self._orders = np.full((3, width), jobs)
        self._moves = _moves(line, np.random.default_rng(seeds))
        self._random = random_state(*seeds)
        self._state = np.zeros(4)
        step = 1 if line.counts_jobs else float(line.times.mean())
        self._scale = max(step * float(line.weights.mean()), 1e-9)
        self._state[TEMPERATURE] = 0.02 * self._scale

    @property
    def best(self) -> Int64s:
        return self._orders[1, 1 : self._jobs + 1].copy()

    def start(self, order: Int64s, seconds: float, uphill: float) -> None:
        """Begin a chain of about that length from the order, with this share of the moves going uphill."""
        self._chain_seconds = seconds
        self._uphill = Cooling(max(uphill, LAST_UPHILL), LAST_UPHILL)
        self._orders[:2, 1 : self._jobs + 1] = order
        value = order_table.refresh(*self._shop, self._orders[0], 1, self._jobs)
        self._state[VALUE] = self._state[BEST] = value

    def anneal(self, progress: float, seconds: float) -> float:
        state = self._state
        # A chain may have as few as four slices, so the whole of the last is spent at the lowest temperature.
        last_slice_from = 1 - seconds / self._chain_seconds
        uphill = self._uphill.at(min(1.0, progress / last_slice_from))
        # The fewer moves will go uphill, the more each of them must steer the temperature.
        gain = min(max(1e-4 / (uphill * self._chain_seconds), 0.002), 0.1)
        work = seconds * WORK_PER_SECOND
        exchanges.anneal(*self._shop, self._orders, self._moves, state, self._random, uphill, gain, work)
        state[TEMPERATURE] = min(max(state[TEMPERATURE], 1e-7 * self._scale), 1e3 * self._scale)
        return float(state[WORK]) / WORK_PER_SECOND
