"""Prices on the job orders of whole factories: the dual of the set-partitioning model.

Each job has a price. An order *collects* the prices of its jobs, and their sum is its *prize*.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from schedcert.plain.basics import Array, Forecast, Json, Number, need, number, whole, wholes
from schedcert.plain.shop import Shop, least_times


class OrderEnds(NamedTuple):
    """Nodes of one depth, each a front and a back of an order. The last axis is the nodes'."""

    # By machine: when the front ends there, and how long the back takes from there on.
    front: Array
    back: Array
    # By job: whether it is in the order, and whether it may still come between the ends.
    members: Array
    candidates: Array
    prize: Array


class FactoryOrders:
    """The orders that end by the target and collect at least `least`, built from both ends.

    The machines' weights only make the search short. They add the machines up to one, on which the jobs that
    are still to come must fit. Jobs come by falling price for their weighted time.
    """

    def __init__(self, times: Array, prices: Array, weights: Array, target: int, least: int) -> None:
        self.times = times.astype(np.int32)
        self.prices = prices
        self.weights = weights
        self.weighted = times @ weights
        self.target = target
        self.least = least

    def with_job(self, lengths: Array, jobs: Array, machines: range) -> tuple[Array, Array]:
        """Each front or back once its job is added, and the weighted sum of that job's starts."""
        after = np.empty_like(lengths)
        end = np.zeros(len(jobs), np.int32)
        for machine in machines:
            end = after[machine] = np.maximum(end, lengths[machine]) + self.times[jobs, machine]
        return after, self.weights @ after - self.weighted[jobs]

    def spare_time(self, candidates: Array, prize: Array) -> Array:
        """The weighted time that is left once the missing prize is collected, or -1 if it cannot be.

        That takes at least as long as in a fractional knapsack, which takes the candidates in their order.
        """
        offered = candidates * self.prices[:, None]
        missing = np.maximum(self.least - prize, 1)
        taken = np.clip(missing - offered.cumsum(axis=0) + offered, 0, offered)
        time = (taken * self.weighted[:, None] // self.prices[:, None]).sum(axis=0)
        return np.where(taken.sum(axis=0) < missing, -1, self.target * int(self.weights.sum()) - time)

    def children(self, nodes: OrderEnds, depth: int) -> OrderEnds:
        """The end that admits fewer jobs grows, and in a tie they take turns."""
        machines = range(len(self.weights))
        jobs, node = np.nonzero(nodes.candidates)
        Forecast.add(len(jobs) * len(machines) * 2e-8, is_all=False)
        front = nodes.front.take(node, axis=1)
        back = nodes.back.take(node, axis=1)
        longer_front, head = self.with_job(front, jobs, machines)
        longer_back, tail = self.with_job(back, jobs, machines[::-1])
        fits = (longer_front + back).max(axis=0) <= self.target
        candidates = np.zeros_like(nodes.candidates)
        candidates[jobs, node] = fits
        heads = np.full(candidates.shape, 2**40)
        tails = heads.copy()
        heads[jobs[fits], node[fits]] = head[fits]
        tails[jobs[fits], node[fits]] = tail[fits]
        # The first job between the ends needs time before it, and the last one time after it.
        spare = self.spare_time(candidates, nodes.prize)
        firsts = heads + tails.min(axis=0) <= spare
        lasts = tails + heads.min(axis=0) <= spare
        at_back = (lasts.sum(axis=0) < firsts.sum(axis=0) + depth % 2) & (depth > 0)
        kept = np.flatnonzero(np.where(at_back, lasts, firsts)[jobs, node])
        parent = node[kept]
        is_added = np.arange(len(self.prices))[:, None] == jobs[kept]
        return OrderEnds(
            np.where(at_back[parent], front[:, kept], longer_front[:, kept]),
            np.where(at_back[parent], longer_back[:, kept], back[:, kept]),
            nodes.members[:, parent] | is_added,
            candidates[:, parent] & ~is_added,
            nodes.prize[parent] + self.prices[jobs[kept]],
        )

    def job_sets(self) -> Iterator[frozenset[int]]:
        """The jobs of each order that collects at least `least`."""
        lengths = np.zeros((len(self.weights), 1), np.int32)
        no_job = np.zeros((len(self.prices), 1), bool)
        waiting = [(OrderEnds(lengths, lengths, no_job, ~no_job, np.zeros(1, np.int64)), 0)]
        batch = max(1, 500_000 // self.times.size)
        while waiting:
            parents, depth = waiting.pop()
            nodes = self.children(parents, depth)
            for members in nodes.members[:, nodes.prize >= self.least].T:
                yield frozenset(np.flatnonzero(members).tolist())
            for first in range(0, len(nodes.prize), batch):
                waiting.append((OrderEnds(*(each[..., first : first + batch] for each in nodes)), depth + 1))


def can_share(
    prizes: dict[frozenset[int], int], jobs: frozenset[int], total: int, most: int, count: int
) -> bool:
    """Whether at most `count` of the sets hold each of the jobs once. Their prices sum to `total`."""
    if not jobs or not count:
        return not jobs
    Forecast.add(len(prizes) * len(jobs) * 5e-8, is_all=False)
    least = total - (count - 1) * most
    usable = {each: prize for each, prize in prizes.items() if prize >= least and each <= jobs}
    # Some set must hold the job that is in the fewest.
    options = min(([each for each in usable if job in each] for job in jobs), key=len)
    return any(can_share(usable, jobs - each, total - usable[each], most, count - 1) for each in options)


def factory_orders(shop: Shop, certificate: Json) -> Number:
    """If no factory can collect more than `most` by the target, each must collect what the others leave."""
    need(shop.routing == "permutation", "this kind needs one job order in each factory")
    need(shop.objective == "makespan", "this kind is for the makespan")
    cell = Fraction(number(certificate["cell"])) / shop.unit
    need(cell > 0, "a cell must have a length")
    target = whole(certificate, "target", 0, 2**20)
    prices = wholes(certificate, "prices", shop.job_count, 0, 10**9)
    weights = np.array(wholes(certificate, "weights", len(shop.stations), 0, 1000), np.int64)
    most = whole(certificate, "most", 0, 2 * 10**12)
    need(weights.sum() <= 1000, "the weights sum to more than 1000")
    priced = zip(least_times(shop), prices, strict=True)
    jobs = [([time // cell for time in row], price) for row, price in priced if price]
    need(0 < len(jobs) <= 2000, "from 1 to 2000 jobs must have a price")
    if any(sum(row) > target for row, _ in jobs):
        return (target + 1) * cell
    least = sum(prices) - (shop.factory_count - 1) * most
    need(least > most or len(jobs) <= 62, "there are too many jobs to list their sets")
    jobs.sort(key=lambda job: Fraction(int(weights @ job[0]), job[1]))
    times, ranked_prices = (np.array(column, np.int64) for column in zip(*jobs, strict=True))
    prizes = {}
    orders = FactoryOrders(times, ranked_prices, weights, target, max(min(least, most + 1), 0))
    for each in orders.job_sets():
        prizes[each] = sum(jobs[job][1] for job in each)
        need(prizes[each] <= most, "an order collects more than the most")
        need(len(prizes) <= 100_000, "there are too many sets to list")
    is_possible = can_share(prizes, frozenset(range(len(jobs))), sum(prices), most, shop.factory_count)
    need(not is_possible, "the factories can share the jobs that have a price")
    return (target + 1) * cell
