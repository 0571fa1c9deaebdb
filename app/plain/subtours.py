"""The permutation in which no job waits, as a tour through the jobs and a depot."""

from typing import NamedTuple

import numpy as np

from schedcert.plain.basics import Array, Forecast, Json, listed, need, rounded_up, type_for, whole, wholes
from schedcert.plain.shop import NO_JOB, Shop, least_times


def start_delays(shop: Shop) -> Array:
    """The least time from one node's start to the next one's. The depot is the last node."""
    rules = shop.constraints
    is_rigid = shop.routing == "permutation" and rules is not None and rules.no_wait
    need(is_rigid and shop.objective == "makespan", "this kind is for the makespan of a no-wait permutation")
    has_more = rules.has_rules_beyond_moves() or rules.blocking or any(shop.release)
    need(not has_more, "this kind takes no other rule but transport")
    need(shop.factory_count == 1, "this kind does not hold with factories")
    jobs = shop.job_count
    kind = type_for(rules.horizon)
    Forecast.add(jobs * jobs * len(shop.pools) / 2e8, kind=kind)
    times = np.array(least_times(shop), kind)
    delays = np.zeros((jobs + 1, jobs + 1), kind)
    # From each job's own start. The depot ends at 0 everywhere.
    ends = np.zeros(jobs + 1, kind)
    for stage in range(len(shop.pools)):
        starts = ends[:jobs] + (rules.trip(stage - 1, stage) if stage else 0)
        ends[:jobs] = starts + times[:, stage]
        needed = ends[:, None] - starts
        if stage in shop.setups:
            needed = needed + np.array(shop.setups[stage], kind)
        delays[:, :jobs] = np.maximum(delays[:, :jobs], needed)
    delays[:, NO_JOB] = ends
    return delays


class ArcChoice(NamedTuple):
    tail: int
    head: int
    is_used: bool


class TourArcs:
    """Some arcs, each with its cost, and the sets of nodes that may be penalised."""

    def __init__(self, tails: Array, heads: Array, costs: Array, sets: list[Array], size: int) -> None:
        self.tails = tails
        self.heads = heads
        self.costs = costs
        self.sets = sets
        self.size = size

    def only(self, kept: Array) -> "TourArcs":
        return TourArcs(self.tails[kept], self.heads[kept], self.costs[kept], self.sets, self.size)

    def under(self, choices: list[ArcChoice]) -> "TourArcs":
        """An arc that is used rules out all others from its tail or to its head."""
        Forecast.add(len(choices) * (len(self.costs) + 1000) / 2e8, is_all=False)
        kept = np.ones(len(self.costs), bool)
        for tail, head, is_used in choices:
            same_tail = self.tails == tail
            same_head = self.heads == head
            kept &= (same_tail == same_head) if is_used else ~(same_tail & same_head)
        return self.only(kept)

    def priced(self, duals: Json, base: list[int], scale: int) -> tuple[int | None, Array]:
        """What every tour on these arcs costs at least, in the scale, and what each arc would add to that.

        It is None if some node has no arc. `base` is added to the prices.
        """
        own = wholes(duals, "prices", self.size, -(2**62), 2**62)
        prices = [first + second for first, second in zip(base, own, strict=True)]
        numbers = wholes(duals, "sets", None, 0, len(self.sets) - 1)
        penalties = wholes(duals, "penalties", len(numbers), 0, 2**62)
        if len(np.unique(self.tails)) < self.size:
            return None, self.costs
        kind = type_for(scale * (int(self.costs.max()) + 1) + max(map(abs, prices)) + sum(penalties))
        Forecast.add(len(self.costs) * (len(numbers) + 5) / 2e8, kind=kind, is_all=False)
        reduced = scale * self.costs.astype(kind) - np.array(prices, kind)[self.heads]
        value = sum(prices)
        for at, penalty in zip(numbers, penalties, strict=True):
            inside = self.sets[at]
            reduced[inside[self.tails] & inside[self.heads]] += penalty
            value -= penalty * (int(inside.sum()) - 1)
        least = np.minimum.reduceat(reduced, np.searchsorted(self.tails, np.arange(self.size)))
        return value + sum(least.tolist()), reduced - least[self.tails]


def subtours(shop: Shop, certificate: Json) -> int:
    """A tour enters each node once, and has fewer arcs within a set than the set has nodes. So it gets back
    all prices and pays limited penalties, while each node pays at least for its cheapest arc."""
    delays = start_delays(shop)
    size = len(delays)
    scale = whole(certificate, "scale", 1, 2**62)
    sets = []
    for given in listed(certificate["sets"]):
        nodes = wholes({"sets": given}, "sets", None, 0, size - 1)
        need(0 < len(set(nodes)) == len(nodes) < size, "a set is empty, repeats a node, or holds them all")
        sets.append(np.isin(np.arange(size), nodes))
    tails, heads = np.nonzero(~np.eye(size, dtype=bool))
    arcs = TourArcs(tails, heads, delays[tails, heads], sets, size)
    value, extra = arcs.priced(certificate["root"], [0] * size, scale)
    assert value is not None
    if "cases" not in certificate:
        return rounded_up(value, scale)

    target = whole(certificate, "target", 0, 2**124)
    most = (target - 1) * scale
    # An arc that would add more than is left is in no tour below the target.
    arcs = arcs.only(extra <= max(-1, min(most - value, int(extra.max()))))
    # The cases come depth first: an arc is first barred, and then used.
    choices: list[ArcChoice] = []
    is_done = False
    for case in listed(certificate["cases"]):
        need(not is_done, "there are more cases than the tree has")
        if "arc" in case:
            tail, head = wholes(case, "arc", 2, 0, size - 1)
            choices.append(ArcChoice(tail, head, is_used=False))
            continue
        value, _ = arcs.under(choices).priced(case, certificate["root"]["prices"], scale)
        need(value is None or value > most, "a case does not reach the target")
        while choices and choices[-1].is_used:
            choices.pop()
        is_done = not choices
        if choices:
            choices[-1] = choices[-1]._replace(is_used=True)
    need(is_done, "the tree lacks some of its cases")
    return target
