"""The single machine's proof by paths over time.

This is successive sublimation dynamic programming (Ibaraki; Tanaka, Fujikuma and Araki), with branching.
Suppose that some order costs less than the bound. Of the cheapest, call the best the one that is first if
jobs are compared by `early_before` and then by number. It lies in one branch of each split, and no step takes
its path out of that branch's graph. So if every branch ends with no path, there is no such order.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from schedcert.plain.basics import Array, Forecast, Json, listed, need, type_for, whole, wholes
from schedcert.plain.shop import Shop
from schedcert.plain.single import (
    TARDINESS_SUMS,
    RoundedJob,
    Terms,
    blocks_of,
    on_grids,
    single_times,
    three_terms,
)

# The job of a vertex that only stands for a moment. As an index it picks a last job, whose numbers are all 0.
HUB = -1
ARCS_AT_ONCE = 10**5


class PathJob(NamedTuple):
    """An order costs a sum over its jobs, plus two maxima. As a table, each field is an array by job."""

    time: Any = 0
    tardy_after: Any = 0
    early_before: Any = 0
    # The weights of its end, its tardiness and its earliness in the sum.
    end_weight: Any = 0
    tardy_weight: Any = 0
    early_weight: Any = 0
    # The weights of its tardiness in one maximum, and of its earliness in the other.
    max_tardy_weight: Any = 0
    max_early_weight: Any = 0


class PathCosts(NamedTuple):
    """A job's part of the sum, and what it asks of each maximum."""

    summed: Array
    tardiness: Array
    earliness: Array


class Range(NamedTuple):
    least: int
    most: int


# For the two maxima, by the names "tardiness" and "earliness", and for the ends of some jobs, by number.
Ranges = dict[str | int, Range]


class Graph(NamedTuple):
    """A vertex is a job with its end, or a hub for a moment. They are in order of time, from the hub at 0 to
    that at the end. An arc leads from its origin to its destination, and arcs are in order of the latter."""

    job: Array
    end: Array
    origin: Array
    destination: Array
    has_hubs: bool = False

    def only(self, arcs: Array) -> "Graph":
        """These arcs, and the vertices that they use."""
        origin = self.origin[arcs]
        destination = self.destination[arcs]
        is_used = np.zeros(len(self.job), dtype=bool)
        is_used[origin] = True
        is_used[destination] = True
        is_used[[0, -1]] = True
        new_number = np.cumsum(is_used) - 1
        return Graph(
            self.job[is_used], self.end[is_used], new_number[origin], new_number[destination], self.has_hubs
        )

    def cheapest(self, paid: Array, never: int, is_forwards: bool) -> Array:
        """For each vertex, the least that a path pays up to and at it; or else after it."""
        # No arc leads from one vertex of a layer to another, so a layer's arcs can be taken all at once.
        layer = 2 * self.end + (self.job == HUB)
        cuts = np.flatnonzero(np.diff(layer[self.destination], prepend=-1, append=-1))
        Forecast.add(1e-5 * len(cuts) + 3e-8 * len(self.destination), kind=paid.dtype, is_all=False)
        layers = [slice(first, beyond) for first, beyond in pairwise(cuts.tolist())]
        cost = paid[self.destination]
        least = np.full(len(paid), never, paid.dtype)
        if is_forwards:
            least[0] = 0
            for arcs in layers:
                np.minimum.at(least, self.destination[arcs], least[self.origin[arcs]] + cost[arcs])
        else:
            least[-1] = 0
            for arcs in reversed(layers):
                np.minimum.at(least, self.origin[arcs], least[self.destination[arcs]] + cost[arcs])
        return least


class Paths:
    def __init__(self, jobs: list[PathJob], bound: int, scale: int) -> None:
        self.job_count = len(jobs)
        self.bound = bound
        self.scale = scale
        self.horizon = sum(job.time for job in jobs)
        farthest_date = max(max(abs(job.tardy_after), abs(job.early_before)) for job in jobs)
        heaviest = max(
            job.end_weight + job.tardy_weight + job.early_weight + job.max_tardy_weight + job.max_early_weight
            for job in jobs
        )
        # Above all that one job can cost.
        self.dearest = (self.horizon + farthest_date) * (heaviest + 1)
        need(max(self.dearest, bound) < 2**60, "the numbers are too large")
        self.table = PathJob(*np.array([*jobs, PathJob()], dtype=np.int64).T)

    def first_graph(self) -> Graph:
        """Each job may run between any two moments that are total times of sets of jobs."""
        times = self.table.time
        moments = np.zeros(1, dtype=np.int64)
        for time in times[:HUB]:
            moments = np.union1d(moments, moments + time)
            need(len(moments) * self.job_count <= 5_000_000, "the graph is too large")
        # At each moment come the jobs that end then, and last its hub.
        moment, job = np.nonzero(np.isin(moments[:, None] - times, moments))
        job[job == self.job_count] = HUB
        end = moments[moment]
        hubs = np.flatnonzero(job == HUB)
        runs = np.flatnonzero(job != HUB)
        hub_before = hubs[np.searchsorted(moments, end[runs] - times[job[runs]])]
        hub_after = hubs[moment[runs]]
        graph = Graph(job, end, np.append(hub_before, runs), np.append(runs, hub_after), has_hubs=True)
        return graph.only(np.argsort(graph.destination, kind="stable"))

    def costs(self, job: Array, end: Array) -> PathCosts:
        table = self.table
        tardy = np.maximum(end - table.tardy_after[job], 0)
        early = np.maximum(table.early_before[job] - end, 0)
        summed = (
            table.end_weight[job] * end + table.tardy_weight[job] * tardy + table.early_weight[job] * early
        )
        return PathCosts(summed, table.max_tardy_weight[job] * tardy, table.max_early_weight[job] * early)

    def prices(self, graph: Graph, ranges: Ranges, step: Json) -> Graph:
        """An order meets each job's price once, and the shares charge no more than the maxima exceed their
        floors. Keep the arcs of the paths that are cheap enough to be such an order."""
        prices = wholes(step, "prices", self.job_count, -np.inf)
        costs = self.costs(graph.job, graph.end)
        most_jobs = min(self.horizon // int(self.table.time[:HUB].min()), len(np.unique(graph.end)))
        # No path pays more than this, or less than minus this.
        most_paid = most_jobs * (self.scale * self.dearest + max(map(abs, prices)))
        kind = type_for(most_paid)
        paid = self.scale * costs.summed.astype(kind) - np.array([*prices, 0], kind)[graph.job]
        limit = self.scale * (self.bound - 1) - sum(prices)
        is_allowed = np.ones(len(paid), dtype=bool)
        for key, maximum, asked in (
            ("tardy", "tardiness", costs.tardiness),
            ("early", "earliness", costs.earliness),
        ):
            shares = wholes(step, key, self.job_count) if key in step else [0] * self.job_count
            need(sum(shares) <= self.scale, "the shares exceed 'scale'")
            paid += np.array([*shares, 0], kind)[graph.job] * np.maximum(asked - ranges[maximum].least, 0)
            limit -= self.scale * ranges[maximum].least
            is_allowed &= asked <= ranges[maximum].most
        for job in ranges.keys() - {"tardiness", "earliness"}:
            is_in_range = (ranges[job].least <= graph.end) & (graph.end <= ranges[job].most)
            is_allowed &= (graph.job != job) | is_in_range

        arcs = is_allowed[graph.destination]
        graph = graph._replace(origin=graph.origin[arcs], destination=graph.destination[arcs])
        never = 2 * most_paid + 1
        before = graph.cheapest(paid, never, is_forwards=True)
        after = graph.cheapest(paid, never, is_forwards=False)
        through = before[graph.origin] + paid[graph.destination] + after[graph.destination]
        return graph.only(through <= min(limit, most_paid))

    def without_hubs(self, graph: Graph) -> Graph:
        """Join each job directly to those that end as it starts. Only the first and the last hub stay."""
        runs = np.flatnonzero(graph.job != HUB)
        origins = np.append(0, runs)
        destinations = np.append(runs, len(graph.job) - 1)
        starts = graph.end[destinations] - self.table.time[graph.job[destinations]]
        # Each destination is joined to the origins from `first` up to `beyond`.
        first = np.searchsorted(graph.end[origins], starts, "left")
        beyond = np.searchsorted(graph.end[origins], starts, "right")
        counts = beyond - first
        need(counts.sum() <= 52_000_000, "the graph is too large")
        places = np.arange(counts.sum()) + np.repeat(beyond - np.cumsum(counts), counts)
        return Graph(graph.job, graph.end, origins[places], np.repeat(destinations, counts))

    def is_better_swapped(self, first: Array, second: Array, end: Array, ranges: Ranges) -> Array:
        """For neighbours that end together then. A maximum rises by no more than the swap lifts it above what
        it is known to be."""
        old_first = self.costs(first, end - self.table.time[second])
        old_second = self.costs(second, end)
        new_first = self.costs(first, end)
        new_second = self.costs(second, end - self.table.time[first])
        known_tardiness = np.maximum(old_first.tardiness, old_second.tardiness).clip(
            ranges["tardiness"].least
        )
        known_earliness = np.maximum(old_first.earliness, old_second.earliness).clip(
            ranges["earliness"].least
        )
        rise = new_first.summed + new_second.summed - old_first.summed - old_second.summed
        rise += np.maximum(new_first.tardiness - known_tardiness, 0)
        rise += np.maximum(new_second.earliness - known_earliness, 0)
        first_date = self.table.early_before[first]
        second_date = self.table.early_before[second]
        second_wins_a_tie = (second_date < first_date) | ((second_date == first_date) & (second < first))
        return (rise < 0) | ((rise == 0) & second_wins_a_tie)

    def pairs(self, graph: Graph, ranges: Ranges, step: Json) -> Graph:
        """In the best order no job follows itself, and no swap of neighbours gains."""
        if graph.has_hubs:
            graph = self.without_hubs(graph)
        Forecast.add(2e-7 * len(graph.destination), is_all=False)
        is_kept = np.zeros(len(graph.destination), dtype=bool)
        for begin in range(0, len(is_kept), ARCS_AT_ONCE):
            arcs = slice(begin, begin + ARCS_AT_ONCE)
            first = graph.job[graph.origin[arcs]]
            second = graph.job[graph.destination[arcs]]
            end = graph.end[graph.destination[arcs]]
            is_needless = (first == second) | self.is_better_swapped(first, second, end, ranges)
            is_kept[arcs] = (first == HUB) | (second == HUB) | ~is_needless
        return graph.only(is_kept)

    def once(self, graph: Graph, ranges: Ranges, step: Json) -> Graph:
        """An order runs a job once. Vertex x becomes 2x, where it has not run, and 2x + 1, where it has."""
        need(not graph.has_hubs and len(graph.destination) <= 26_000_000, "'once' is too early, or too large")
        is_chosen = graph.job == whole(step, "job", 0, self.job_count - 1)
        is_too_late = graph.end >= graph.end[is_chosen].max(initial=0)
        runs_it = is_chosen[graph.destination]
        # Each arc is doubled too. Its first copy leaves the vertex where the job has not run.
        origin = np.column_stack([2 * graph.origin, 2 * graph.origin + 1]).ravel()
        destination = np.column_stack([2 * graph.destination + runs_it, 2 * graph.destination + 1]).ravel()
        is_possible = np.column_stack([runs_it | ~is_too_late[graph.destination], ~runs_it]).ravel()
        graph = Graph(graph.job.repeat(2), graph.end.repeat(2), origin[is_possible], destination[is_possible])
        is_reached = graph.cheapest(np.zeros_like(graph.job), never=1, is_forwards=True) == 0
        return graph.only(is_reached[graph.origin])

    def halves(self, ranges: Ranges, split: Json) -> tuple[Ranges, Ranges]:
        at = whole(split, "at", 0, 2**60)
        need(split["on"] in ("tardiness", "earliness", "end"), "there is no such split")
        on = whole(split, "job", 0, self.job_count - 1) if split["on"] == "end" else split["on"]
        least, most = ranges.get(on, Range(0, self.horizon))
        return ranges | {on: Range(least, min(most, at))}, ranges | {on: Range(max(least, at + 1), most)}

    def refute(self, branches: Json, least_tardiness: int = 0, least_earliness: int = 0) -> None:
        actions = {"prices": self.prices, "pairs": self.pairs, "once": self.once}
        ranges: Ranges = {
            "tardiness": Range(least_tardiness, self.bound - 1),
            "earliness": Range(least_earliness, self.bound - 1),
        }
        waiting = [(self.first_graph(), ranges)]
        for branch in listed(branches):
            need(waiting, "a branch belongs to no split")
            graph, ranges = waiting.pop()
            has_room = ranges["tardiness"].least + ranges["earliness"].least < self.bound
            for step in listed(branch["steps"]):
                if has_room and len(graph.destination) > 0:
                    graph = actions[step["step"]](graph, ranges, step)
            if "split" in branch:
                below, above = self.halves(ranges, branch["split"])
                waiting += [(graph, above), (graph, below)]
            else:
                is_closed = not has_room or len(graph.destination) == 0
                need(is_closed, "a branch may still hold an order below the bound")
        need(not waiting, "a branch is missing")


def path_job(job: RoundedJob, objective: str) -> PathJob:
    dated = PathJob(job.time, job.tardy_after, job.early_before)
    if objective == "composite":
        return dated._replace(
            end_weight=job.weight, max_tardy_weight=job.weight, max_early_weight=job.earliness_weight
        )
    if objective == "earliness-tardiness":
        return dated._replace(tardy_weight=job.weight, early_weight=job.earliness_weight)
    return dated._replace(tardy_weight=job.weight)


def paths_in_block(shop: Shop, certificate: Json, bound: int, scale: int) -> Terms:
    """Under lex, a schedule that meets the first two bounds runs a block in its place, and within the
    deadlines that the second sets. Missing a deadline is made to cost the whole bound."""
    terms = three_terms(shop, certificate["terms"])
    blocks = blocks_of(shop, certificate["terms"]["order"])
    block = blocks[whole(certificate, "block", 0, len(blocks) - 1)]
    jobs = []
    for job in block.jobs:
        deadline = block.end
        if shop.weight[job]:
            deadline = min(deadline, shop.due[job] + terms.tardiness // shop.weight[job])
        jobs.append(
            PathJob(
                time=shop.operations[job].least,
                tardy_after=deadline - block.start,
                early_before=max(shop.due[job] - block.start, 0),
                max_tardy_weight=bound,
                max_early_weight=shop.earliness_weight[job],
            )
        )
    Paths(jobs, bound, scale).refute(certificate["branches"])
    return terms._replace(earliness=bound)


def paths(shop: Shop, certificate: Json) -> int | Terms:
    single_times(shop, "composite", "lex", *TARDINESS_SUMS)
    bound = whole(certificate, "bound")
    scale = whole(certificate, "scale", 1)
    if shop.objective == "lex":
        return paths_in_block(shop, certificate, bound, scale)
    rounded, worth = on_grids(shop, certificate)
    floors = Terms(0, 0, 0)
    if "terms" in certificate:
        need(worth == 1, "'terms' do not apply on a grid")
        floors = three_terms(shop, certificate["terms"])
    jobs = [path_job(job, shop.objective) for job in rounded]
    Paths(jobs, bound, scale).refute(certificate["branches"], floors.tardiness, floors.earliness)
    return bound * worth
