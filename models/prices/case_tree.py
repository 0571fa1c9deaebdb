"""Branch and bound over the prices: the weakest case is split at an operation's delay, and priced again."""

import heapq
import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from schedcert.models.prices.case_pricing import CasePricer, Phase, Priced
from schedcert.models.prices.grid import DelayWindow
from schedcert.numeric.numbers import Floats, Int64s

# A new case is priced roughly. Only if it then turns out to be the weakest are its prices polished.
ROUGH = (Phase(rounds=30, rate=0.012, momentum=15.0), Phase(rounds=30, rate=0.007, momentum=9.0))
POLISH = (Phase(rounds=20, rate=0.007, momentum=15.0), Phase(rounds=60, rate=0.004, momentum=9.0))
# A case that is not split is polished so often, each time for twice as long.
MAX_POLISHES = 5
# The checker takes no deeper tree.
MAX_DEPTH = 200
# An operation is worth a split only if its delays are spread over this many blocks.
LEAST_SPREAD = 0.6
# Near the root several splits are tried, since a good one there halves all later work.
MAX_TRIALS = 8
TRIALS_PER_EXPECTED_SPLIT = 0.08
# After a trial, the other operations of its job count for this much.
SAME_JOB = 0.7
# As shares of the gap: about what rough prices fall short by, and the gain that even a useless part counts.
ROUGHNESS = 0.005
LEAST_GAIN = 0.002


@dataclass(eq=False)
class _Case:
    """The schedules within some windows. `bound` is what `prices` prove of them.

    `latest` is the last pricing, from which work goes on even if it proved less. A case that has been split
    keeps only `split` and `parts`.
    """

    windows: tuple[DelayWindow, ...]
    bound: float
    prices: Floats | None
    latest: Priced | None
    polishes: int = 0
    split: dict[str, int] = field(default_factory=dict)
    parts: tuple["_Case", ...] = ()

    def __lt__(self, other: "_Case") -> bool:
        return self.bound < other.bound

    def take(self, priced: Priced) -> None:
        self.latest = priced
        if priced.bound > self.bound:
            self.bound = priced.bound
            self.prices = priced.prices


class _PseudoCosts:
    """What splits at each operation have gained, for what they promised."""

    def __init__(self, job: Int64s) -> None:
        self._job = job
        self._gained = np.zeros(len(job))
        self._promised = np.zeros(len(job))
        self._trials = 0

    def note(self, operation: int, promise: float, gain: float) -> None:
        self._gained[operation] += gain
        self._promised[operation] += promise
        self._trials += 1

    def likely_gains(self, promises: Floats) -> Floats:
        """An operation that has seldom been tried is taken to do as its job does, and a job as all do."""
        if not self._trials:
            return promises.copy()
        mean_gain = self._gained.sum() / self._trials
        mean_promise = self._promised.sum() / self._trials
        gained_by_job = np.bincount(self._job, self._gained) + mean_gain
        promised_by_job = np.bincount(self._job, self._promised) + mean_promise
        prior_promise = mean_promise / 2
        prior_gain = prior_promise * (gained_by_job / promised_by_job)[self._job]
        return promises * (self._gained + prior_gain) / (self._promised + prior_promise)


class CaseTree:
    """It is planned for `seconds`, and has at most `most_cases`. `gap` is what the root leaves open."""

    def __init__(self, pricer: CasePricer, root: Priced, gap: float, seconds: float, most_cases: int) -> None:
        self._pricer = pricer
        pricer.cap_prices(root)
        self._gap = gap
        self._most_cases = most_cases
        self._root = _Case((), root.bound, root.prices, root, polishes=1)
        # The cases that are not split, as a heap with the weakest first.
        self._leaves = [self._root]
        self._job = pricer.relaxation.operations.job
        self._pseudo_costs = _PseudoCosts(self._job)
        affordable_splits = seconds / split_seconds(pricer)
        self._expected_splits = min(affordable_splits, most_cases)
        # With time for more cases than a certificate holds, each case gets more rounds.
        self._thoroughness = max(1.0, affordable_splits / most_cases)

    @property
    def bound(self) -> float:
        return self._leaves[0].bound

    @property
    def case_count(self) -> int:
        return len(self._leaves)

    def grow(self) -> Iterator[float]:
        """Yields nominal seconds. At each yield the tree is whole. It ends when the weakest case is stuck."""
        while (weakest := self._leaves[0]).polishes <= MAX_POLISHES:
            assert weakest.latest is not None
            may_split = weakest.polishes and self.case_count < self._most_cases
            promises = self._promises(weakest) if may_split and len(weakest.windows) < MAX_DEPTH else None
            if promises is not None and promises.any():
                yield from self._split(weakest, promises)
                continue
            yield from self._price(weakest, weakest.latest, POLISH, 2**weakest.polishes)
            weakest.polishes += 1
            heapq.heapreplace(self._leaves, weakest)

    def _price(
        self, case: _Case, start: Priced, phases: Sequence[Phase], length: float = 1
    ) -> Generator[float, None, float]:
        """Returns the gain over the start, as a share of the gap."""
        pricer = self._pricer
        priced = yield from pricer.improved(start.prices, case.windows, phases, length * self._thoroughness)
        if priced.bound < start.bound:
            priced = pricer.backtracked(priced, start.prices, case.windows)
            yield 2 * pricer.seconds_for(())
        case.take(priced)
        return (priced.bound - start.bound) / self._gap

    def _blocks_before_split(self, case: _Case) -> Floats:
        """By operation. A split at the mean delay moves the job in both parts."""
        assert case.latest is not None
        return np.maximum(np.rint(case.latest.delays.mean / self._pricer.block_length), 1)

    def _promises(self, case: _Case) -> Floats:
        """By operation. A split gains most where dear work is spread over many starts."""
        assert case.latest is not None
        block_length = self._pricer.block_length
        spread = case.latest.delays.spread
        blocks = self._blocks_before_split(case)
        can_split = (spread > LEAST_SPREAD * block_length) & (blocks < case.latest.prices.shape[1])
        for operation, least, most in case.windows:
            can_split[operation] &= least < blocks[operation] * block_length < most
        return self._pricer.payments(case.latest) * np.sqrt(spread) * can_split

    def _split(self, case: _Case, promises: Floats) -> Iterator[float]:
        assert case.latest is not None
        blocks = self._blocks_before_split(case)
        likely_gains = self._pseudo_costs.likely_gains(promises)
        trials = int(TRIALS_PER_EXPECTED_SPLIT * self._expected_splits / self.case_count)
        best_gain = 0.0
        for _ in range(min(max(trials, 1), MAX_TRIALS, int(np.count_nonzero(promises)))):
            operation = int(likely_gains.argmax())
            likely_gains[self._job == self._job[operation]] *= SAME_JOB
            likely_gains[operation] = -1
            delay = blocks[operation] * self._pricer.block_length
            parts = []
            gains = []
            for window in (DelayWindow(operation, 0, delay), DelayWindow(operation, delay, math.inf)):
                part = _Case((*case.windows, window), case.bound, case.prices, None)
                gain = yield from self._price(part, case.latest, ROUGH)
                parts.append(part)
                gains.append(gain + ROUGHNESS)
            # A split is only as good as its weaker part, so the product counts.
            gain = math.sqrt(np.prod(np.clip(gains, 0, 1) + LEAST_GAIN))
            self._pseudo_costs.note(operation, promises[operation], gain)
            if gain > best_gain:
                best_gain = gain
                best_parts = tuple(parts)
                best_split = self._pricer.split_step(operation, int(blocks[operation]))
        case.split = best_split
        case.parts = best_parts
        case.prices = None
        case.latest = None
        heapq.heapreplace(self._leaves, case.parts[0])
        heapq.heappush(self._leaves, case.parts[1])

    def certificate(self) -> dict[str, Any]:
        steps: list[Floats | dict[str, int]] = []
        unwritten = [self._root]
        while unwritten:
            case = unwritten.pop()
            steps.append(case.split if case.prices is None else case.prices)
            unwritten += reversed(case.parts)
        return self._pricer.certificate(steps)


def split_seconds(pricer: CasePricer) -> float:
    """The nominal cost of a split: its two parts, and about as much polishing as one and a half need."""
    return 2 * pricer.seconds_for(ROUGH) + 1.5 * pricer.seconds_for(POLISH)
