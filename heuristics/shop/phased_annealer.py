"""A flow shop's chain has two phases: it swaps jobs' places or anneals their order, and then it justifies."""

from schedcert.heuristics.shop.annealer import ShopAnnealer
from schedcert.heuristics.shop.flow_annealer import FlowAnnealer
from schedcert.heuristics.shop.path_annealer import PathAnnealer, suits
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Ints

# The share of a chain's time that its first phase takes.
ORDER_SHARE = 0.65
SWAP_SHARE = 0.97
SWAP_SHARE_WITH_SKIPS = 0.8


class PhasedAnnealer(ShopAnnealer):
    """Swapping is the stronger first phase by far, unless jobs skip stages.

    The order is annealed instead if `anneals_order` asks for it, or if the shop does not suit a net of paths.
    Such a shop has no second phase.
    """

    def __init__(
        self,
        shop: ShopInstance,
        starts: Ints,
        state: Ints,
        *,
        mirrored: bool,
        reheat: float,
        anneals_order: bool,
    ) -> None:
        self._shop = shop
        self._state = state
        if suits(shop) and not anneals_order:
            share = SWAP_SHARE if shop.durations.all() else SWAP_SHARE_WITH_SKIPS
            self._begin(PathAnnealer(shop, starts, state, swapping=True), 0.0, share)
        else:
            share = ORDER_SHARE if suits(shop) else 1.0
            self._begin(FlowAnnealer(shop, starts, state, mirrored=mirrored, reheat=reheat), 0.0, share)
        self.enough_seconds = self._phase.enough_seconds

    def _begin(self, phase: ShopAnnealer, start: float, end: float) -> None:
        """The phase lasts while the chain's progress is between `start` and `end`."""
        self._phase = phase
        self._phase_start = start
        self._phase_end = end
        self.step_seconds = phase.step_seconds

    @property
    def makespan(self) -> float:
        return self._phase.makespan

    def take_steps(self, steps: int, progress: float) -> None:
        within_phase = (progress - self._phase_start) / (self._phase_end - self._phase_start)
        self._phase.take_steps(steps, min(1.0, within_phase))
        if progress > self._phase_end:
            justifier = PathAnnealer(self._shop, self.ranks(), self._state, swapping=False)
            self._begin(justifier, self._phase_end, 1.0)

    def ranks(self) -> Ints:
        return self._phase.ranks()
