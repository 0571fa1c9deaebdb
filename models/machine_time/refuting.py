"""Quick refutations of a shop under limits on its objectives. No clause is learned."""

import math
from collections.abc import Hashable, Iterator, Mapping
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING

from schedcert.instances.bound import Certificate
from schedcert.instances.workshop import Workshop
from schedcert.models.machine_time import loads
from schedcert.models.machine_time.loads import WorkBound
from schedcert.models.machine_time.rooms import limit_on, rooms_of

if TYPE_CHECKING:
    import schedcert.models.machine_time.setup_graph
    import schedcert.models.machine_time.setups
    from schedcert.models.machine_time.setups import SetupBound
else:
    from schedcert.numeric.late_imports import schedcert

SECONDS_PER_CHOICE = 1e-6


def setup_bounds(shop: Workshop) -> Iterator["SetupBound"]:
    """One after another, and not always rising. They hold under any limits. The first is quick."""
    if schedcert.models.machine_time.setup_graph.suits(shop.operations):
        graph = schedcert.models.machine_time.setup_graph.SetupGraph(shop.operations)
        yield from schedcert.models.machine_time.setups.bounds_on(graph)


class Refuter:
    """It remembers its bounds, so caps that differ only in the total workload cost next to nothing.

    `seconds` is the nominal time of all its work so far.
    """

    def __init__(self, shop: Workshop) -> None:
        self._shop = shop
        self._by_weights: dict[Hashable, WorkBound] = {}
        self._by_knapsacks: dict[Hashable, WorkBound] = {}
        # By the number of pools, which a limit on the busiest machine may raise, and by `is_quick`.
        self._by_setups: dict[tuple[int, bool], SetupBound | None] = {}
        self.seconds = 0.0

    def least_workload(self, caps: Mapping[str, Fraction | int], *, is_quick: bool = False) -> WorkBound:
        """Under these caps, in the shop's unit. If `is_quick`, it tries no knapsacks, which are compiled."""
        capped = self._shop.capped(caps)
        rooms = rooms_of(capped)
        key = rooms.key
        self.seconds += SECONDS_PER_CHOICE * len(capped.operations.pool)
        if key not in self._by_weights:
            self._by_weights[key] = loads.by_weights(rooms)
            self.seconds += self._by_weights[key].seconds
        linear = self._by_weights[key]
        total = limit_on(capped, "total-workload")
        if is_quick or (total is not None and total < linear.least):
            return linear
        if key not in self._by_knapsacks:
            self._by_knapsacks[key] = loads.by_knapsacks(rooms, linear)
            self.seconds += self._by_knapsacks[key].seconds
        return self._by_knapsacks[key]

    def _least_setup(self, capped: Workshop, *, is_quick: bool) -> "SetupBound | None":
        key = len(capped.operations.pools), is_quick
        if key not in self._by_setups:
            bounds = list(islice(setup_bounds(capped), 1 if is_quick else None))
            self.seconds += sum(bound.seconds for bound in bounds)
            self._by_setups[key] = max(bounds, key=lambda bound: bound.least, default=None)
        return self._by_setups[key]

    def refutation(self, caps: Mapping[str, Fraction | int], *, is_quick: bool = False) -> Certificate | None:
        """A proof that `shop.capped(caps)` has no schedule, if one is easily had."""
        capped = self._shop.capped(caps)
        if not len(capped.operations):
            return None
        most_setup = limit_on(capped, "total-setup")
        if most_setup is not None:
            setups = self._least_setup(capped, is_quick=is_quick)
            if setups is not None and setups.least > most_setup:
                return setups.certificate
        work = self.least_workload(caps, is_quick=is_quick)
        total = limit_on(capped, "total-workload")
        is_refuted = work.least == math.inf or (total is not None and work.least > total)
        return work.certificate if is_refuted else None
