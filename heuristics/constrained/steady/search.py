"""Chains that look for the fewest changes of machine or turn, and then for the fewest shifted starts."""

from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Protocol

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.heuristics.chains import cool
from schedcert.heuristics.constrained.annealing import RuleListAnnealer
from schedcert.heuristics.constrained.packed_rules import MAX_NUMBER, PackedRules
from schedcert.heuristics.constrained.steady.annealer import (
    MENDING,
    STARTS,
    TURNS,
    MovePrices,
    SteadyAnnealer,
)
from schedcert.heuristics.constrained.timetable import ANY_CHOICE
from schedcert.heuristics.slices import TryBudget
from schedcert.instances.dispatching import Plan
from schedcert.instances.former_plan import NONE, FormerPlan
from schedcert.numeric.lanes import random_state
from schedcert.numeric.numbers import Int64s

# A chain is ample with so many nominal seconds for each pair of operations that may move.
AMPLE_SECONDS_PER_PAIR = 5e-5
LEAST_AMPLE_SECONDS = 0.004
# Mending gets this share of an ample chain's time.
MENDING_SHARE = 0.3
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


def _never() -> bool:
    return False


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

    def _cool(self, seconds: float, window: float, is_done: Callable[[], bool] = _never) -> Plan | None:
        for spent in cool(self._annealer, TryBudget(self._pace, seconds, window - self._check_seconds)):
            self._pace.charge(spent)
            if self._pace.over() or is_done():
                break
        return self._annealer.closest()

    def _chain(self, start: Plan | None, prices: MovePrices, window: float) -> bool:
        """From the closest plan, if none is given. Whether it found a closer one."""
        annealer = self._annealer
        shortlist = self._shortlist
        annealer.begin(start or shortlist.closest, shortlist.cap, prices, is_within_cap=start is None)
        found = self._cool(self._ample_seconds, window, lambda: prices is TURNS and annealer.has_moved_none)
        return found is not None and shortlist.add(found)

    def mend(self, start: Plan, found: list[Plan | None]) -> None:
        self._annealer.begin(start, MAX_NUMBER, MENDING, is_within_cap=True)
        plan = self._cool(MENDING_SHARE * self._ample_seconds, self._pace.left())
        if plan is not None:
            self._shortlist.add(plan)
            found[self._number] = plan

    def _repeat(self, chain: Callable[[int, float], bool], until: float, is_done: Callable[[], bool]) -> None:
        last_gain = -1
        for number in count():
            left = until - self._pace.now()
            is_late = number and (left < 2 * self._check_seconds + LEAST_AMPLE_SECONDS or self._pace.over())
            if is_late or is_done() or number - last_gain > PATIENCE:
                return
            if chain(number, left):
                last_gain = number

    def keep_turns(self, repairs: list[Plan]) -> None:
        """Chains from the previous plan take turns with those that walk back towards it."""
        starts = [start for repair in repairs for start in (repair, None)] or [None]
        window = TURNS_SHARE * self._pace.left()

        def chain(number: int, left: float) -> bool:
            start = starts[(number + self._number) % len(starts)]
            return self._chain(start, TURNS, min(left, CHAIN_SHARE * window))

        self._repeat(
            chain, self._pace.now() + window, lambda: self._shortlist.moved == 0 or self._pace.over()
        )

    def keep_starts(self) -> None:
        self._repeat(lambda _, left: self._chain(None, STARTS, left), self._pace.total, _never)


def mended(
    run: WorkshopRun, packed: PackedRules, former: FormerPlan, shortlist: Shortlist, order: Int64s
) -> Plan:
    """The previous plan after a local repair, which may still break a rule. `order` lists it, with new work.

    First each operation takes the first gap, so that one which is held up does not hold up all others.
    """
    pace = Pace(run)
    placer = RuleListAnnealer(packed, random_state(run.seed))
    homes = np.where(former.choice == NONE, ANY_CHOICE, former.choice)
    ways = []
    for floors in (np.maximum(former.start, 0), 0):
        placer.load(packed.listed(order), homes, floors)
        ways.append(placer.best())
    pace.charge(placer.seconds_worked())
    shortlist.add(ways[0].plan)
    start = min(ways, key=lambda way: way.rank).plan
    workers = [_Worker(packed, former, shortlist, pace, run.seed, number) for number in range(run.workers)]
    found: list[Plan | None] = [None] * run.workers
    run.together([partial(worker.mend, start, found) for worker in workers])
    return next(filter(None, found), start)


def steady(
    run: WorkshopRun, packed: PackedRules, former: FormerPlan, shortlist: Shortlist, repairs: list[Plan]
) -> None:
    """`repairs` are forms of the previous plan to start from."""
    pace = Pace(run)
    workers = [_Worker(packed, former, shortlist, pace, run.seed, number) for number in range(run.workers)]
    run.together([partial(worker.keep_turns, repairs) for worker in workers])
    run.together([worker.keep_starts for worker in workers])
