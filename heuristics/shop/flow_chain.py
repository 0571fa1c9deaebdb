"""One chain of the flow shop's search: anneal the job order, then justify the best schedule."""

from schedcert.heuristics.shop.flow_annealer import FlowAnnealer
from schedcert.heuristics.shop.flow_justifier import MAX_MACHINES, FlowJustifier
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Ints

JUSTIFY_FROM = 0.65


class FlowChain:
    def __init__(self, shop: ShopInstance, starts: Ints, state: Ints, *, mirrored: bool, heat: float) -> None:
        self._shop, self._state, self.mirrored = shop, state, mirrored
        self._annealer = FlowAnnealer(shop, starts, state, mirrored=mirrored, heat=heat)
        self._phase: FlowAnnealer | FlowJustifier = self._annealer
        # With one machine a stage, the time is better spent on the job order.
        self._switch = JUSTIFY_FROM if 1 < shop.capacities.max() <= MAX_MACHINES else 1.0
        self.enough_seconds = self._annealer.enough_seconds

    @property
    def makespan(self) -> float:
        return self._phase.makespan

    @property
    def step_seconds(self) -> float:
        return self._phase.step_seconds

    def advance(self, steps: int, progress: float) -> None:
        if self._phase is not self._annealer:
            self._phase.advance(steps, (progress - self._switch) / (1 - self._switch))
            return
        self._annealer.advance(steps, min(1.0, progress / self._switch))
        if progress > self._switch:
            self._phase = FlowJustifier(self._shop, self.ranks(), self._state)

    def ranks(self) -> Ints:
        return self._phase.ranks()
