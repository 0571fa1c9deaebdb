"""The bound from prices on whole factory orders: the dual of the set-partitioning model, and its search."""

from fractions import Fraction

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Int64s
from schedcert.verify.factories.order_walk import MOST_SET_JOBS, rich_sets
from schedcert.verify.fields import afford, integer, integers, rational, require, require_objective

# With these, the walk's weighted times fit 32 bits, and their products with a price 64.
MAX_TARGET = 2**20
MAX_WEIGHT_SUM = 1000
MAX_PRICE = 10**9
MAX_PRICED_JOBS = 2000
MAX_SETS = 100_000
# Where a factory need collect only half of `most`, the prices rule out little, and the orders have no end.
MAX_LOOSE_ORDERS = 5_000_000
# Each case of the partition counts its sets, and so many more.
CASE_OVERHEAD = 100
MAX_PARTITION_WORK = 10**8


class _Partitions:
    """Sets of jobs are bits, and none collects more than `most`."""

    def __init__(self, prices: Int64s, most: int) -> None:
        self._prices = prices
        self._most = most
        self._jobs = np.arange(len(prices))
        self._work = 0

    def exists(self, sets: Int64s, left: int, factories: int) -> bool:
        """Whether at most so many of the sets hold each job that is left exactly once."""
        if not left or not factories:
            return not left
        self._work += len(sets) + CASE_OVERHEAD
        afford(self._work, MAX_PARTITION_WORK)
        jobs = np.flatnonzero((left >> self._jobs) & 1)
        sets = sets[(sets & ~left) == 0]
        holds = (sets[:, None] >> jobs) & 1
        least = int(self._prices[jobs].sum()) - (factories - 1) * self._most
        usable = holds @ self._prices[jobs] >= least
        # Some set must hold the job that the fewest hold.
        rarest = holds[usable].sum(axis=0).argmin()
        options = sets[usable & (holds[:, rarest] == 1)].tolist()
        return any(self.exists(sets[usable], left ^ option, factories - 1) for option in options)


def orders_bound(shop: ShopInstance, objective: str, certificate: Certificate) -> Fraction:
    """The factories together collect all the prices. If none can collect more than `most` by the target, each
    must collect what the others leave. No choice of such orders holds each job once.

    Rounding times down to whole cells and leaving out the jobs with no price make no order longer.
    """
    require_objective(objective, "makespan")
    require(shop.routing == "permutation", "this kind needs one job order in each factory")
    cell = rational(certificate, "cell")
    require(cell > 0, "a cell must have a length")
    target = integer(certificate, "target", 0, MAX_TARGET)
    prices = integers(certificate, "prices", 0, MAX_PRICE, shop.job_count)
    weights = integers(certificate, "weights", 0, MAX_WEIGHT_SUM, shop.stage_count)
    require(weights.sum() <= MAX_WEIGHT_SUM, f"the weights sum to more than {MAX_WEIGHT_SUM}")
    most = integer(certificate, "most", 0, MAX_PRICE * MAX_PRICED_JOBS)
    priced = np.flatnonzero(prices)
    require(0 < len(priced) <= MAX_PRICED_JOBS, f"from 1 to {MAX_PRICED_JOBS} jobs must have a price")
    bound = (target + 1) * cell
    ratio = shop.unit / cell
    times = shop.durations[priced].astype(object) * ratio.numerator // ratio.denominator
    if times.sum(axis=1).max() > target:
        return bound
    times = times.astype(np.int64)
    prices = prices[priced]
    least = int(prices.sum()) - (shop.factories - 1) * most
    require(least > most or len(prices) <= MOST_SET_JOBS, "there are too many jobs to list their sets")
    ranking = sorted(
        range(len(prices)), key=lambda job: Fraction(int(times[job] @ weights), int(prices[job]))
    )
    prices = prices[ranking]
    sets: set[int] = set()
    order_count = 0
    # The walk must also meet every order that collects more than `most`, to show that there is none.
    least_prize = max(min(least, most + 1), 0)
    for found in rich_sets(times[ranking], prices, weights, target, least_prize, most):
        sets.update(found)
        afford(len(sets), MAX_SETS)
        order_count += len(found)
        if 2 * least <= most:
            afford(order_count, MAX_LOOSE_ORDERS)
    if least <= most:
        every_job = 2 ** len(prices) - 1
        is_possible = _Partitions(prices, most).exists(
            np.array(sorted(sets), np.int64), every_job, shop.factories
        )
        require(not is_possible, "the factories can share the jobs that have a price")
    return bound
