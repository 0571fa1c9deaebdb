"""Chains that look for the fewest changes of machine or turn, and then for the fewest shifted starts."""

from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Protocol

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.heuristics.chains import cool
from schedcert.heuristics.constrained.packed_rules import PackedRules
from schedcert.heuristics.constrained.steady.annealing import STARTS, TURNS, Prices, SteadyAnnealer
from schedcert.heuristics.slices import TryBudget
from schedcert.instances.dispatching import Plan
from schedcert.instances.former_plan import FormerPlan
from schedcert.numeric.lanes import random_state

# A chain is ample with so many nominal seconds for each pair of operations that may move.
AMPLE_SECONDS_PER_PAIR = 5e-5
LEAST_AMPLE_SECONDS = 0.004
# The share of the time for the turns, and of that the most for one chain.
TURNS_SHARE = 0.8
CHAIN_SHARE = 0.5
# A search ends once so many chains in a row have gained nothing.
PATIENCE = 4
# Checking a plan takes about so long, and the last chain leaves time for that.
CHECK_SECONDS_PER_OPERATION = 6e-5


class Shortlist(Protocol):
    """The plans that have been found. Values are in the goal's unit."""

    @property
    def cap(self) -> int:
        """The highest value that is good enough."""

    @property
    def closest(self) -> Plan:
        """The closest to the previous plan, of those within the cap."""

    @property
    def moved(self) -> int:
        """How many operations change their machine or their turn in that one."""

    def add(self, plan: Plan) -> bool:
        """Whether it is now the closest."""


class _Worker:
    def __init__(
        self,
        packed: PackedRules,
        former: FormerPlan,
        shortlist: Shortlist,
        pace: Pace,
        seed: int,
        number: int,
    ) -> None:
        self._annealer = SteadyAnnealer(packed, former, random_state(seed, number))
        self._shortlist = shortlist
        self._pace = pace
        self._number = number
        self._ample_seconds = max(
            LEAST_AMPLE_SECONDS, AMPLE_SECONDS_PER_PAIR * int((~former.is_fixed).sum()) ** 2
        )
        self._check_seconds = CHECK_SECONDS_PER_OPERATION * packed.size

    def _chain(self, start: Plan | None, prices: Prices, window: float) -> bool:
        """From the closest plan, if none is given. Whether it found a closer one."""
        annealer = self._annealer
        shortlist = self._shortlist
        annealer.begin(start or shortlist.closest, shortlist.cap, prices, is_within_cap=start is None)
        for seconds in cool(
            annealer, TryBudget(self._pace, self._ample_seconds, window - self._check_seconds)
        ):
            self._pace.charge(seconds)
            if self._pace.over() or (prices is TURNS and annealer.has_moved_none):
                break
        found = annealer.closest()
        return found is not None and shortlist.add(found)

    def _repeat(self, chain: Callable[[int, float], bool], until: float, is_done: Callable[[], bool]) -> None:
        last_gain = -1
        for number in count():
            left = until - self._pace.now()
            is_late = number and (left < 2 * self._check_seconds + LEAST_AMPLE_SECONDS or self._pace.over())
            if is_late or is_done() or number - last_gain > PATIENCE:
                return
            if chain(number, left):
                last_gain = number

    def keep_turns(self, repaired: Plan | None) -> None:
        """Chains from the previous plan take turns with those that walk back towards it."""
        window = TURNS_SHARE * self._pace.left()

        def chain(number: int, left: float) -> bool:
            start = None if (number + self._number) % 2 else repaired
            return self._chain(start, TURNS, min(left, CHAIN_SHARE * window))

        self._repeat(
            chain, self._pace.now() + window, lambda: self._shortlist.moved == 0 or self._pace.over()
        )

    def keep_starts(self) -> None:
        self._repeat(lambda _, left: self._chain(None, STARTS, left), self._pace.total, bool)


def steady(
    run: WorkshopRun, packed: PackedRules, former: FormerPlan, shortlist: Shortlist, repaired: Plan | None
) -> None:
    """`repaired` is the previous plan, made to fit as far as later starts can."""
    pace = Pace(run)
    workers = [_Worker(packed, former, shortlist, pace, run.seed, number) for number in range(run.workers)]
    run.together([partial(worker.keep_turns, repaired) for worker in workers])
    run.together([worker.keep_starts for worker in workers])
