"""First job orders for the makespan, from sorting alone."""

from collections.abc import Iterator

import numpy as np

from schedcert.engine.permutation.plain_line import PlainLine, johnson_order, schedule_in_order
from schedcert.engine.run import Run
from schedcert.heuristics.dispatching.trials import orders_by_rules
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Int64s

MOST_SPLITS = 5


def _orders(line: PlainLine) -> Iterator[Int64s]:
    """The first machines count as one, and so do the last (Campbell, Dudek and Smith 1970)."""
    times = line.times
    for count in np.unique(np.linspace(1, max(1, times.shape[1] - 1), MOST_SPLITS).astype(int)):
        order = johnson_order(times[:, :count].sum(axis=1), times[:, -count:].sum(axis=1))
        yield order
        if line.release.any():
            yield order[np.argsort(line.release[order], kind="stable")]


def sorted_order(line: PlainLine) -> Int64s:
    return min(_orders(line), key=line.makespan)


def construct(run: Run[ShopInstance]) -> None:
    """Offer the best of Johnson's orders and those of the dispatching rules."""
    shop = run.instance
    line = PlainLine.of(shop)
    orders = [sorted_order(line), *orders_by_rules(shop.operations, shop.goal("makespan"))]
    run.offer(schedule_in_order(shop, min(orders, key=line.makespan)))
