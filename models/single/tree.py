"""Best-first branch and bound over the two maxima, each branch bounded by cheapest paths over time."""

import heapq
import itertools
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from schedcert.engine.single.job_costs import BestSequence
from schedcert.models.single.branch import Branch, PathProblem
from schedcert.models.single.first_multipliers import FirstMultipliers
from schedcert.models.single.network import GREATEST, LEAST, Network, with_hubs
from schedcert.models.single.proof import MAX_BYTES, MAX_WORK
from schedcert.models.single.tighten import ascend, nearest_order, refine
from schedcert.numeric.compiling import clock
from schedcert.numeric.numbers import Int64s

# Sizes of networks: all that may wait, and all that a checker may have to hold at once.
MAX_WAITING = 150_000_000
MAX_HELD = 60_000_000
# A unit of work takes the checker up to this many times as long as it takes us.
CHECK_SLOWNESS = 1.5

Polish = Callable[[Int64s, tuple[float, float]], object]
# A branch that is done with gets this network, which frees the memory of its own.
_NO_NETWORK = Network(
    np.zeros(0, np.int32), np.zeros(0, np.int64), np.zeros(0, np.int32), np.zeros(0, np.int32)
)


class _Waiting(NamedTuple):
    """An entry of the heap: the least bound comes first, and of equals the oldest."""

    bound: int
    ticket: int
    branch: Branch


class _Tightened(NamedTuple):
    work: int
    # False if the branch must be given up.
    is_hopeful: bool


def _whole_multipliers(start: FirstMultipliers, floors: Int64s, problem: PathProblem) -> Int64s:
    """Scaled, and rounded towards 0 so that the shares add up to no more than 1."""
    prices = (start.prices - floors @ start.shares) * problem.scale
    rows = [
        np.clip(prices, -0.99 * problem.max_price, 0.99 * problem.max_price),
        *start.shares * problem.scale,
    ]
    return np.pad(np.array(rows) * (1 - 1e-12), ((0, 0), (0, 1))).astype(np.int64).ravel()


class BranchAndBound:
    """The open branches, which any number of threads may `advance`. `floors` bound the two maxima."""

    def __init__(
        self, incumbent: BestSequence, problem: PathProblem, start: FirstMultipliers, floors: tuple[int, int]
    ) -> None:
        self.incumbent = incumbent
        box = np.array([[floor, max(floor, incumbent.value - 1)] for floor in floors], dtype=np.int64)
        windows = np.tile([0, problem.times[-1]], (len(problem.table), 1))
        multipliers = _whole_multipliers(start, box[:, LEAST], problem)
        network = with_hubs(problem.table, problem.times).trimmed()
        estimates = np.clip(start.caps, box[:, LEAST], box[:, GREATEST])
        self.root = Branch(problem, network, box, windows, multipliers, estimates, sum(floors))
        self._tickets = itertools.count()
        self._lock = threading.Lock()
        self._waiting = [_Waiting(self.root.bound, next(self._tickets), self.root)]
        # The branches being worked on, and how many of their steps have been counted.
        self._busy: dict[Branch, int] = {}
        # The least bound of the branches that were given up.
        self._given_up_bound = incumbent.value
        # What checking and saving all steps so far would take.
        self.check_work = 0
        self._bytes = 0
        self._setup_work = 2 * self.root.step_work
        # The time spent and the work done, whose ratio says how fast this machine is just now.
        self._seconds = 0.1
        self._work = 5 * 10**7

    def work_in(self, seconds: float) -> float:
        """How much of the steps' work a checker can safely do in this time."""
        return seconds * self._work / (CHECK_SLOWNESS * self._seconds) - self._setup_work

    @property
    def check_seconds(self) -> float:
        """About how long checking would take if the work ended now."""
        with self._lock:
            work = sum(step.work for branch, known in self._busy.items() for step in branch.steps[known:])
            work += self.check_work + self._setup_work + sum(branch.step_work for branch in self._busy)
        return CHECK_SLOWNESS * work * self._seconds / self._work

    @property
    def bound(self) -> int:
        with self._lock:
            lowest = [branch.bound for branch in self._busy] + [entry.bound for entry in self._waiting[:1]]
            return min([self.incumbent.value, self._given_up_bound, *lowest])

    @property
    def finished(self) -> bool:
        """Whether more work can raise the bound no further."""
        return self.bound >= min(self.incumbent.value, self._given_up_bound)

    def _take(self) -> Branch | None:
        with self._lock:
            if not self._waiting or self._waiting[0].bound >= min(self.incumbent.value, self._given_up_bound):
                self._waiting.clear()
                return None
            if sum(entry.branch.network.size for entry in self._waiting) > MAX_WAITING:
                # The branch that is nearest to closing frees its memory soonest.
                self._waiting.sort()
                branch = self._waiting.pop().branch
            else:
                branch = heapq.heappop(self._waiting).branch
            self._busy[branch] = len(branch.steps)
            return branch

    def advance(self, polish: Polish, stopped: Callable[[], bool]) -> int:
        """Work on the weakest waiting branch, and return how much work that was: 0 if none waits.

        `polish` is given the order nearest to the branch's paths, and the maxima to aim at.
        """
        branch = self._take()
        if branch is None:
            return 0
        began = clock()
        work, is_hopeful = self._tighten(branch, polish, stopped)
        with self._lock:
            steps = branch.steps[self._busy.pop(branch) :]
            step_work = sum(step.work for step in steps)
            self.check_work += step_work
            self._bytes += sum(step.bytes for step in steps)
            self._seconds += clock() - began
            self._work += work + step_work
            if not is_hopeful or self.check_work > MAX_WORK or self._bytes > MAX_BYTES:
                self._given_up_bound = min(self._given_up_bound, branch.bound)
            is_open = is_hopeful and branch.bound < self.incumbent.value
            following = branch.children or ((branch,) if is_open else ())
            for each in following:
                heapq.heappush(self._waiting, _Waiting(each.bound, next(self._tickets), each))
            if branch not in following:
                branch.network = _NO_NETWORK
        return work + 1

    def _tighten(self, branch: Branch, polish: Polish, stopped: Callable[[], bool]) -> _Tightened:
        incumbent = self.incumbent
        is_fresh = not branch.steps
        if branch.held > MAX_HELD:
            return _Tightened(0, is_hopeful=False)
        if is_fresh and branch.paired:
            branch.pair()  # Higher floors show more swaps to be gains.
        value = branch.eliminate(incumbent.value)
        if branch.bound >= incumbent.value:
            return _Tightened(0, is_hopeful=True)
        samples, work = ascend(branch, incumbent, value, stopped)
        if branch.bound < incumbent.value and len(samples):
            order = nearest_order(samples, incumbent.costs.ends(incumbent.order))
            incumbent.consider(order)
            polish(order, (branch.estimates[0], branch.estimates[1]))
        if branch.bound >= incumbent.value or stopped():
            return _Tightened(work, is_hopeful=True)
        return _Tightened(work, is_hopeful=refine(branch, samples, incumbent.value))
