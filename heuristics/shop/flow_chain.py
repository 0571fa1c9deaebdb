"""One chain of the flow shop's search: swap jobs' places or anneal their order, and then justify."""

from schedcert.heuristics.shop.flow_annealer import FlowAnnealer
from schedcert.heuristics.shop.path_annealer import PathAnnealer, suits
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Ints

# The share of a chain's time that comes before justifying.
ORDER_SHARE, SWAP_SHARE, SWAP_SHARE_WITH_SKIPS = 0.65, 0.97, 0.8


class FlowChain:
    """Swapping is the stronger by far, unless jobs skip stages. With `varies` it anneals the order."""

    def __init__(
        self, shop: ShopInstance, starts: Ints, state: Ints, *, mirrored: bool, heat: float, varies: bool
    ) -> None:
        self._shop, self._state, self.mirrored = shop, state, mirrored
        if suits(shop) and not varies:
            self._phase: PathAnnealer | FlowAnnealer = PathAnnealer(shop, starts, state, swapping=True)
            ends = SWAP_SHARE if shop.durations.all() else SWAP_SHARE_WITH_SKIPS
        else:
            self._phase = FlowAnnealer(shop, starts, state, mirrored=mirrored, heat=heat)
            ends = ORDER_SHARE if suits(shop) else 1.0
        self.enough_seconds = self._phase.enough_seconds
        # The shares of the chain's time at which its present phase began, and ends.
        self._began, self._ends = 0.0, ends

    @property
    def makespan(self) -> float:
        return self._phase.makespan

    @property
    def step_seconds(self) -> float:
        return self._phase.step_seconds

    def advance(self, steps: int, progress: float) -> None:
        self._phase.advance(steps, min(1.0, (progress - self._began) / (self._ends - self._began)))
        if progress > self._ends:
            self._phase = PathAnnealer(self._shop, self.ranks(), self._state, swapping=False)
            self._began, self._ends = self._ends, 1.0

    def ranks(self) -> Ints:
        return self._phase.ranks()
