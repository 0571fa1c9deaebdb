"""The chains that bring a plan close to the previous one: their prices, their start and their cooling."""

import copy
from typing import NamedTuple

import numpy as np

from schedcert.heuristics.chains import Cooling, Slicing
from schedcert.heuristics.constrained.annealing import RuleListAnnealer
from schedcert.heuristics.constrained.costs import COUNT, aim
from schedcert.heuristics.constrained.packed_rules import MAX_NUMBER, PackedRules, RuleArrays
from schedcert.heuristics.constrained.steady.annealing import SteadyChain, anneal_steadily
from schedcert.heuristics.constrained.steady.distance import distance_to
from schedcert.heuristics.constrained.timetable import SECONDS_PER_WORK
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.instances.dispatching import Plan
from schedcert.instances.former_plan import NONE, FormerPlan
from schedcert.numeric.numbers import Int64s

# The price of the objective rises by this factor after a slice that mostly passes the cap, and else falls.
PRICE_STEP = 1.25
PRICE_RANGE = (1e-3, 1e4)


class MovePrices(NamedTuple):
    """The energy of each count of `Distance`, and how a chain goes about lowering it.

    Attributes
    ----------
    shift
        For each mean time of an operation.
    slope
        What the objective costs below the cap, as a share of what it costs above.
    homing, waiting
        The shares of the moves that send an operation home, and that change whether it waits.
    """

    moved: float
    relinked: float
    displaced: float
    slope: float
    homing: float
    cooling: Cooling
    shifted: float = 0.0
    shift: float = 0.0
    waiting: float = 0.0


# Mending has no cap. It lowers the objective wherever that costs few moves.
MENDING = MovePrices(
    moved=1.0, relinked=0.2, displaced=0.02, slope=4.0, homing=0.1, cooling=Cooling(0.6, 0.15)
)
TURNS = MovePrices(
    moved=1.0, relinked=0.2, displaced=0.06, slope=0.6, homing=0.25, cooling=Cooling(1.0, 0.15)
)
# Once the turns are settled, no gain in the starts may cost one.
STARTS = MovePrices(
    moved=1e5,
    relinked=0.9,
    displaced=0.1,
    slope=0.001,
    homing=0.05,
    cooling=Cooling(0.5, 0.05),
    shifted=1.0,
    shift=0.02,
    waiting=0.5,
)


def _own_copy(packed: PackedRules) -> PackedRules:
    """With earliest starts that may be changed, and no filling of gaps unless jobs go in whole."""
    other = copy.copy(packed)
    other.model = RuleArrays()
    for name in RuleArrays.__annotations__:
        if hasattr(packed.model, name):
            setattr(other.model, name, getattr(packed.model, name))
    other.model.earliest_start = packed.model.earliest_start.copy()
    other.model.fills_gaps = packed.model.fills_gaps and packed.model.is_by_job
    return other


class SteadyAnnealer(RuleListAnnealer):
    """One worker's timetable. `begin` starts a chain, and `closest` is what it has found."""

    slicing = Slicing(count=100, longest_seconds=0.01)
    _chain: SteadyChain

    def __init__(self, packed: PackedRules, former: FormerPlan, state: RandomState) -> None:
        super().__init__(_own_copy(packed), state)
        self._distance = distance_to(former, packed)
        self._chain = chain = SteadyChain()
        chain.best_order, chain.best_choice, chain.best_start = np.zeros((3, packed.size), dtype=np.int64)
        chain.first_free = 0 if packed.model.is_by_job else int(former.is_fixed.sum())
        chain.earliest_start = packed.model.earliest_start
        self._prices = TURNS
        # Of the objective's energy above the cap.
        self._price = 1.0

    def _run_kernel(self, work: int) -> None:
        chain = self._chain
        kind = self.costs.kind[0]
        price = self._price if self._prices is TURNS else self._prices.moved
        chain.over_price = price * self.costs.per_weight[0] / (1 if kind == COUNT else self.costs.mean_time)
        chain.slope_price = self._prices.slope * (self._price if self._prices is TURNS else 1.0)
        anneal_steadily(
            *self.placing, self._held, self.costs, self._distance, chain, self._scratch, self._state, work
        )

    def _load(self, plan: Plan, floors: Int64s | int) -> bool:
        """Whether it keeps the rules and the cap."""
        self._chain.least_moved = MAX_NUMBER
        self.load(self._packed.listed(plan.sequence), plan.choice, floors)
        return not self._chain.excess and self._chain.value <= self._chain.cap

    def begin(self, plan: Plan, cap: int, prices: MovePrices, *, is_within_cap: bool) -> None:
        chain = self._chain
        model = self._packed.model
        self._prices = prices
        chain.cap = min(cap, MAX_NUMBER)
        chain.is_mending = prices is MENDING
        aim(self.costs, 0 if chain.is_mending else chain.cap)
        chain.moved_price = prices.moved
        chain.relinked_price = prices.relinked
        chain.displaced_price = prices.displaced
        chain.shifted_price = prices.shifted
        chain.shift_price = prices.shift / self.costs.mean_time
        chain.homing = prices.homing
        chain.waiting = prices.waiting
        chain.cursor = NONE
        if prices.waiting:
            waiting = model.earliest_start[: model.size]
            waiting[:] = np.maximum(chain.earliest_start[: model.size], self._distance.start)
            if self._load(plan, 0):
                return
            chain.cursor = model.size - 1
        model.earliest_start[:] = chain.earliest_start
        # Under resources and longest waits, the earliest starts of a list need not be its best.
        if not self._load(plan, 0) and is_within_cap:
            self._load(plan, plan.start)

    def closest(self) -> Plan | None:
        chain = self._chain
        if chain.least_moved == MAX_NUMBER:
            return None
        return Plan(chain.best_choice.copy(), chain.best_start.copy(), chain.best_order.copy())

    @property
    def has_moved_none(self) -> bool:
        return self._chain.least_moved == 0

    def anneal(self, progress: float, seconds: float) -> float:
        chain = self._chain
        chain.temperature = self._prices.cooling.at(progress)
        chain.moves = chain.over_count = 0
        self._run_kernel(1 + int(seconds / SECONDS_PER_WORK))
        if self._prices is TURNS:
            price = self._price * PRICE_STEP ** (2 * chain.over_count / max(chain.moves, 1) - 1)
            self._price = min(max(price, PRICE_RANGE[0]), PRICE_RANGE[1])
        return self.seconds_worked()
