"""One chain of the flow shop's search: swap jobs if they are many, anneal their order, and justify."""

from schedcert.engine.shop.list_scheduling import left_shifted
from schedcert.heuristics.shop import flow_swapper
from schedcert.heuristics.shop.flow_annealer import FlowAnnealer
from schedcert.heuristics.shop.flow_justifier import MAX_MACHINES, FlowJustifier
from schedcert.heuristics.shop.flow_swapper import FlowSwapper
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Ints

JUSTIFY_FROM = 0.65
SWAP_SHARE, SWAP_JOBS = 0.3, range(70, 2000)
# The least that its share of the time must come to.
SWAP_SECONDS, SWAP_STEPS = 0.15, 50
HEAT_AFTER_SWAPS = 0.6


def _swapping_pays(shop: ShopInstance, seconds: float) -> bool:
    has_time = seconds * SWAP_SHARE >= max(SWAP_SECONDS, SWAP_STEPS * flow_swapper.step_seconds(shop))
    return has_time and shop.job_count in SWAP_JOBS and bool(shop.durations.all())


class FlowChain:
    def __init__(
        self,
        shop: ShopInstance,
        starts: Ints,
        state: Ints,
        *,
        mirrored: bool,
        heat: float,
        seconds: float,
        may_swap: bool,
    ) -> None:
        self._shop, self._state, self.mirrored, self._heat = shop, state, mirrored, heat
        annealer = FlowAnnealer(shop, starts, state, mirrored=mirrored, heat=heat)
        self.enough_seconds = annealer.enough_seconds
        # With one machine a stage, the time is better spent on the job order.
        justifies = 1 < shop.capacities.max() <= MAX_MACHINES
        self._justify_from = JUSTIFY_FROM if justifies else 1.0
        self._phase: FlowSwapper | FlowAnnealer | FlowJustifier = annealer
        # The shares of the chain's time at which its present phase began, and ends.
        self._began, self._ends = 0.0, self._justify_from
        if may_swap and justifies and _swapping_pays(shop, seconds):
            self._phase, self._ends = FlowSwapper(shop, starts, state), SWAP_SHARE

    @property
    def makespan(self) -> float:
        return self._phase.makespan

    @property
    def step_seconds(self) -> float:
        return self._phase.step_seconds

    def advance(self, steps: int, progress: float) -> None:
        shop, state = self._shop, self._state
        self._phase.advance(steps, min(1.0, (progress - self._began) / (self._ends - self._began)))
        if progress <= self._ends:
            return
        self._began = self._ends
        if isinstance(self._phase, FlowSwapper):
            starts, heat = left_shifted(shop, self.ranks()), self._heat * HEAT_AFTER_SWAPS
            self._phase = FlowAnnealer(shop, starts, state, mirrored=self.mirrored, heat=heat)
            self._phase.advance(1, 0.0)  # It has no schedule before its first step.
            self._ends = self._justify_from
        else:
            self._phase, self._ends = FlowJustifier(shop, self.ranks(), state), 1.0

    def ranks(self) -> Ints:
        return self._phase.ranks()
