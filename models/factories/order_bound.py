"""Refute one makespan after another by prices on whole factory orders."""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from schedcert.engine.effort import BounderInSteps
from schedcert.engine.factories.orders import schedule_of
from schedcert.engine.pace import Pace
from schedcert.engine.permutation.plain_line import PlainLine
from schedcert.engine.run import Run
from schedcert.instances.shop import ShopInstance
from schedcert.models.factories.covering import Covering, members_of
from schedcert.models.factories.order_tree import OrderTree, grow
from schedcert.models.factories.partition import partition
from schedcert.numeric.lanes import LANES, random_state
from schedcert.numeric.numbers import Floats, Int64s

SOURCE = "prices on factory orders"
# The checker's limits on the target, and on the jobs times machines of all nodes, with a margin.
MOST_TARGET = 2**20
MOST_CELLS = 10**10
# A price of 1 in the linear program, and the sum of the machines' weights, in whole numbers.
PRICE_SCALE = 10**6
WEIGHT_SCALE = 500
# How many times the prices are found again after an order turned out to collect too much.
MOST_REPRICINGS = 12
# A program that needs this much less than all the factories leaves too many sets to try.
WIDEST_SHORTFALL = 0.35
MOST_SETS = 20_000
MOST_PARTITION_SECONDS = 1.0
PRICING_TRIES = 1200
# Prices near the jobs' weighted times make a smaller tree. They get this share for each share of a factory
# that the program needs in excess, up to the limit.
BLEND_PER_EXCESS = 6
MOST_BLEND = 0.7
PROBED_NODES = 30_000
SLICE_SECONDS = 0.02
SECONDS_PER_NODE = 7e-8
SECONDS_PER_CELL = 1.8e-10
SECONDS_PER_LISTED = 5e-6
# A tree may take this share of the time that is left. Its check takes about as long again.
TREE_SHARE = 0.3
# The search for the highest target that can be afforded ends within this share of the gap.
CLOSE_ENOUGH = 0.04
# Up to so many jobs, it first aims just below the best makespan.
MOST_JOBS_TO_CLOSE = 30
# With more, it climbs by this share of the gap until a target fails.
FIRST_STRIDE = 0.28


class _Prices(NamedTuple):
    """No order is expected to collect more than `most`. Each in a schedule must then collect `least`."""

    jobs: Int64s
    weights: Int64s
    most: int
    least: int


def _fitted_weights(times: Int64s, prices: Floats) -> Int64s:
    """Weights for the machines, none negative, under which the jobs' times are nearest to their prices."""
    weights = np.zeros(times.shape[1])
    machines = np.arange(times.shape[1])
    while len(machines):
        fitted = np.linalg.lstsq(times[:, machines].astype(np.float64), prices, rcond=None)[0]
        if fitted.min() > 0:
            weights[machines] = fitted / fitted.sum()
            break
        machines = np.delete(machines, fitted.argmin())
    return (weights * WEIGHT_SCALE).astype(np.int64)


class OrderBound(BounderInSteps):
    """It bisects for the highest target within its means."""

    def __init__(self, run: Run[ShopInstance], pace: Pace) -> None:
        self._run = run
        self._pace = pace
        line = PlainLine.of(run.instance).within(MOST_TARGET)
        self._times = line.times
        self._cell = line.grid * run.instance.unit
        self._factories = run.instance.factories
        self._random = random_state(run.seed, 0, 3)
        self._node_cells = (len(line.times) + -len(line.times) % LANES) * line.times.shape[1]
        self._node_seconds = SECONDS_PER_NODE + self._node_cells * SECONDS_PER_CELL
        # What the check of the last tree should take.
        self._check_seconds = 0.0
        self._spent_seconds = 0.0
        self._began = 0.0
        # The columns of the last target that was refuted, which fit every higher one too.
        self._columns = 1 << np.arange(len(line.times))
        super().__init__()

    def _open_targets(self) -> range:
        run = self._run
        assert run.value is not None
        lowest = max(int(run.checked_bound / self._cell), int(self._times.sum(axis=1).max()))
        return range(lowest, min(int(run.value / self._cell), MOST_TARGET))

    def _work(self) -> Iterator[float]:
        self._began = self._pace.now()
        least_failed = MOST_TARGET
        while targets := self._open_targets():
            past = min(least_failed, targets.stop)
            if past - targets.start <= CLOSE_ENOUGH * len(targets):
                return
            if past < targets.stop:
                target = (targets.start + past - 1) // 2
            elif len(self._times) <= MOST_JOBS_TO_CLOSE:
                target = targets[-1]
            else:
                target = targets[int(FIRST_STRIDE * len(targets))]
            if not (yield from self._refute(target)):
                least_failed = target

    def advance(self) -> float:
        seconds = super().advance()
        self._spent_seconds += seconds
        return seconds

    def _seconds_left(self) -> float:
        """Of its own nominal work, at the rate at which it has been getting that done."""
        prior = self._pace.total / 50
        rate = (self._spent_seconds + prior) / (self._pace.now() - self._began + prior)
        return rate * self._pace.left()

    def _whole_prices(self, covering: Covering, blend_share: float) -> _Prices:
        factories = self._factories
        weights = _fitted_weights(self._times, covering.prices)
        excess = covering.factories / factories - 1
        if excess < 1e-4:
            # The sets must then hold all the jobs, so that a partition is a schedule.
            prices = (covering.prices * PRICE_SCALE).astype(np.int64) + 1
            most = PRICE_SCALE + PRICE_SCALE // 1000
            return _Prices(prices, weights, most, max(int(prices.sum()) - (factories - 1) * most, 1))
        weighted_times = self._times @ weights
        blend = blend_share * min(MOST_BLEND, BLEND_PER_EXCESS * excess)
        even = weighted_times * covering.factories / max(int(weighted_times.sum()), 1)
        prices = ((blend * even + (1 - blend) * covering.prices) * PRICE_SCALE).astype(np.int64)
        most = (int(prices.sum()) - 1) // factories
        return _Prices(prices, weights, most, most + 1)

    def _refute(self, target: int) -> Generator[float, None, bool]:
        """Returns whether it has posted a bound past the target."""
        covering = Covering(self._times, target, self._columns, self._random)
        fewest = self._factories - WIDEST_SHORTFALL
        for repricing in range(MOST_REPRICINGS):
            yield from covering.generate(PRICING_TRIES, fewest)
            if covering.factories < fewest or target not in self._open_targets():
                return False
            prices = self._whole_prices(covering, blend_share=0.5**repricing)
            if covering.finds_more(prices.jobs, prices.most, PRICING_TRIES):
                continue
            orders = yield from self._orders(prices, target)
            if orders is None:
                return False
            sets = np.array(list(orders), dtype=np.int64)
            too_rich = sets[members_of(sets, len(self._times)) @ prices.jobs > prices.most]
            if not len(too_rich):
                is_refuted = yield from self._conclude_from(orders, prices, target)
                if is_refuted:
                    self._columns = covering.sets
                return is_refuted
            covering.add(too_rich)
        return False

    def _orders(self, prices: _Prices, target: int) -> Generator[float, None, dict[int, Int64s] | None]:
        """An order for each set that collects enough, up to the first that collects too much.

        None if that is beyond its means.
        """
        arguments = self._times, prices.jobs, prices.weights, target, prices.least
        likely_nodes = grow(OrderTree(*arguments), PROBED_NODES, True, self._random)
        yield PROBED_NODES * self._node_seconds
        most_nodes = MOST_CELLS / self._node_cells
        affordable = min(TREE_SHARE * self._seconds_left() / self._node_seconds, most_nodes)
        if likely_nodes > affordable:
            return None
        tree = OrderTree(*arguments)
        orders: dict[int, Int64s] = {}
        while tree.depth >= 0:
            if tree.nodes > min(1.5 * affordable, most_nodes) or len(orders) > MOST_SETS:
                return None
            before = tree.nodes
            grow(tree, math.ceil(SLICE_SECONDS / self._node_seconds), False, self._random)
            listed = {int((1 << order).sum()): order for order in tree.listed()}
            orders |= listed
            yield (tree.nodes - before) * self._node_seconds + tree.listed_count * SECONDS_PER_LISTED
            if any(prices.jobs[order].sum() > prices.most for order in listed.values()):
                break
        self._check_seconds = tree.nodes * self._node_seconds
        return orders

    def _conclude_from(
        self, orders: dict[int, Int64s], prices: _Prices, target: int
    ) -> Generator[float, None, bool]:
        """Post a schedule if some of the orders make one, and else the bound."""
        sets = np.array(sorted(orders), dtype=np.int64)
        jobs = int((1 << np.flatnonzero(prices.jobs)).sum())
        cases = partition(sets, prices.jobs, prices.most, self._factories, jobs)
        spent = 0.0
        try:
            while spent < MOST_PARTITION_SECONDS:
                seconds = next(cases)
                spent += seconds
                yield seconds
        except StopIteration as outcome:
            if outcome.value is not None:
                self._run.offer(schedule_of(self._run.instance, [orders[each] for each in outcome.value]))
                return False
            certificate = {
                "kind": "factory-orders",
                "cell": str(self._cell),
                "target": target,
                "prices": prices.jobs,
                "weights": prices.weights,
                "most": prices.most,
            }
            self._run.derive(SOURCE, certificate)
            yield self._check_seconds + spent
            return target not in self._open_targets()
        return False
