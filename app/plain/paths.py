"""The single machine's proof by paths over time.

Suppose that some order costs less than the bound. Of the cheapest, call the first by (de, number) the best.
It lies in one branch of each split, and no step takes its path out of that branch's graph. So if every branch
ends with no path, there is no such order.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from schedcert.plain.basics import Array, Json, Work, listed, need, type_for, whole, wholes
from schedcert.plain.shop import Shop
from schedcert.plain.single import TARDINESS_SUMS, blocks_of, on_grids, single_jobs, three_terms


class Graph(NamedTuple):
    """A vertex is a job with its end, or a hub (job -1) for a moment. They are in order of time, from the hub
    at 0 to that at the end. Arcs are in the order of their heads."""

    job: Array
    end: Array
    tail: Array
    head: Array
    has_hubs: bool = False

    def only(self, arcs: Array) -> "Graph":
        tail, head, used = self.tail[arcs], self.head[arcs], np.zeros(len(self.job), dtype=bool)
        used[tail] = used[head] = used[0] = used[-1] = True
        new = np.cumsum(used) - 1
        return Graph(self.job[used], self.end[used], new[tail], new[head], self.has_hubs)

    def cheapest(self, paid: Array, never: int, is_forwards: bool) -> Array:
        """For each vertex, the least that a path pays up to and at it; or else after it."""
        cuts = np.flatnonzero(np.diff((2 * self.end + (self.job < 0))[self.head], prepend=-1, append=-1))
        Work.ahead(1e-5 * len(cuts) + 3e-8 * len(self.head), kind=paid.dtype, is_all=False)
        least, cost = np.full(len(paid), never, paid.dtype), paid[self.head]
        levels = list(pairwise(cuts.tolist()))
        source, target = (self.tail, self.head) if is_forwards else (self.head, self.tail)
        least[0 if is_forwards else -1] = 0
        for a, b in levels if is_forwards else reversed(levels):
            np.minimum.at(least, target[a:b], least[source[a:b]] + cost[a:b])
        return least


class Paths:
    """A job is (p, dt, de, a, b, c, u, v). With T = max(0, C - dt) and E = max(0, de - C), an order costs the
    sum of a * C + b * T + c * E, plus max(u * T), plus max(v * E). `ranges` has the least and the greatest of
    the two maxima ("tardiness", "earliness"), and of the ends of some jobs."""

    def __init__(self, jobs: list[tuple[int, ...]], bound: int, scale: int) -> None:
        self.n, self.bound, self.scale, self.length = len(jobs), bound, scale, sum(job[0] for job in jobs)
        farthest = self.length + max(abs(date) for job in jobs for date in job[1:3])
        self.dearest = farthest * max(sum(job[3:]) + 1 for job in jobs)
        need(max(self.dearest, bound) < 2**60, "the numbers are too large")
        # A last job of zeros stands for the hubs.
        self.p, self.dt, self.de, *self.weights = np.array([*jobs, (0,) * 8], dtype=np.int64).T

    def first_graph(self) -> Graph:
        """Each job may run between any two moments that are total times of sets of jobs."""
        moments = np.zeros(1, dtype=np.int64)
        for p in self.p[:-1]:
            moments = np.union1d(moments, moments + p)
            need(len(moments) * self.n <= 5_000_000, "the graph is too large")
        # At each moment the jobs that end then, and last its hub.
        at, job = np.nonzero(np.isin(moments[:, None] - self.p, moments))
        job, end = np.where(job == self.n, -1, job), moments[at]
        hubs, runs = np.flatnonzero(job < 0), np.flatnonzero(job >= 0)
        tail = np.append(hubs[np.searchsorted(moments, end[runs] - self.p[job[runs]])], runs)
        head = np.append(runs, hubs[at[runs]])
        return Graph(job, end, tail, head, True).only(np.argsort(head, kind="stable"))

    def costs(self, job: Array, end: Array) -> tuple[Array, Array, Array]:
        a, b, c, u, v = (each[job] for each in self.weights)
        tardy, early = np.maximum(end - self.dt[job], 0), np.maximum(self.de[job] - end, 0)
        return a * end + b * tardy + c * early, u * tardy, v * early

    def prices(self, graph: Graph, ranges: Json, step: Json) -> Graph:
        """An order meets each job's price once, and the shares charge no more than the maxima exceed their
        floors. Keep the arcs of the paths that are cheap enough to be such an order."""
        prices, (part, *maxima) = wholes(step, "prices", self.n, -np.inf), self.costs(graph.job, graph.end)
        # No path pays more than this, or less than minus this.
        longest = min(self.length // int(self.p[:-1].min()), len(np.unique(graph.end)))
        most = longest * (self.scale * self.dearest + max(map(abs, prices)))
        kind, allowed = type_for(most), np.ones(len(part), dtype=bool)
        paid = self.scale * part.astype(kind) - np.array([*prices, 0], kind)[graph.job]
        limit = self.scale * (self.bound - 1) - sum(prices)
        for name, side, value in zip(("tardy", "early"), ("tardiness", "earliness"), maxima, strict=True):
            shares, (floor, top) = wholes({name: [0] * self.n} | step, name, self.n), ranges[side]
            need(sum(shares) <= self.scale, "the shares exceed 'scale'")
            paid += np.array([*shares, 0], kind)[graph.job] * np.maximum(value - floor, 0)
            allowed, limit = allowed & (value <= top), limit - self.scale * floor
        for job in ranges.keys() - {"tardiness", "earliness"}:
            allowed &= (graph.job != job) | ((ranges[job][0] <= graph.end) & (graph.end <= ranges[job][1]))
        arcs = allowed[graph.head]
        graph = graph._replace(tail=graph.tail[arcs], head=graph.head[arcs])
        before, after = (graph.cheapest(paid, 2 * most + 1, way) for way in (True, False))
        return graph.only(before[graph.tail] + paid[graph.head] + after[graph.head] <= min(limit, most))

    def pairs(self, graph: Graph, ranges: Json, step: Json) -> Graph:
        """Join jobs directly. In the best order no job follows itself, and no swap of neighbours gains."""
        if graph.has_hubs:
            runs = np.flatnonzero(graph.job >= 0)
            tails, heads = np.append(0, runs), np.append(runs, len(graph.job) - 1)
            starts = graph.end[heads] - self.p[graph.job[heads]]
            first, beyond = (np.searchsorted(graph.end[tails], starts, side) for side in ("left", "right"))
            need((counts := beyond - first).sum() <= 52_000_000, "the graph is too large")
            places = np.arange(counts.sum()) + np.repeat(beyond - np.cumsum(counts), counts)
            graph = Graph(graph.job, graph.end, tails[places], np.repeat(heads, counts))
        Work.ahead(2e-7 * len(graph.head), is_all=False)
        kept = np.zeros(len(graph.head), dtype=bool)
        for arcs in (slice(at, at + 10**5) for at in range(0, len(kept), 10**5)):
            i, j, end = graph.job[graph.tail[arcs]], graph.job[graph.head[arcs]], graph.end[graph.head[arcs]]
            old_i, old_j = self.costs(i, end - self.p[j]), self.costs(j, end)
            new_i, new_j = self.costs(i, end), self.costs(j, end - self.p[i])
            rise = new_i[0] + new_j[0] - old_i[0] - old_j[0]
            rise += np.maximum(new_i[1] - np.maximum(old_i[1], old_j[1]).clip(ranges["tardiness"][0]), 0)
            rise += np.maximum(new_j[2] - np.maximum(old_i[2], old_j[2]).clip(ranges["earliness"][0]), 0)
            j_is_first = (self.de[j] < self.de[i]) | ((self.de[j] == self.de[i]) & (j < i))
            kept[arcs] = (i < 0) | (j < 0) | ~((i == j) | (rise < 0) | ((rise == 0) & j_is_first))
        return graph.only(kept)

    def once(self, graph: Graph, ranges: Json, step: Json) -> Graph:
        """An order runs a job once. Vertex x becomes 2x, where it has not run, and 2x + 1, where it has."""
        need(not graph.has_hubs and len(graph.head) <= 26_000_000, "'once' is too early, or too large")
        is_it = graph.job == whole(step, "job", 0, self.n - 1)
        tail, head, is_too_late = graph.tail, graph.head, graph.end >= graph.end[is_it].max(initial=0)
        tails = np.column_stack([2 * tail, 2 * tail + 1]).ravel()
        heads = np.column_stack([2 * head + is_it[head], 2 * head + 1]).ravel()
        possible = np.column_stack([is_it[head] | ~is_too_late[head], ~is_it[head]]).ravel()
        graph = Graph(graph.job.repeat(2), graph.end.repeat(2), tails[possible], heads[possible])
        return graph.only(graph.cheapest(0 * graph.job, 1, True)[graph.tail] == 0)

    def refute(self, branches: Json, floors: tuple[int, ...]) -> None:
        actions = {"prices": self.prices, "pairs": self.pairs, "once": self.once}
        ranges: Json = {"tardiness": (floors[0], self.bound - 1), "earliness": (floors[1], self.bound - 1)}
        waiting = [(self.first_graph(), ranges)]
        for branch in listed(branches):
            need(waiting, "a branch belongs to no split")
            graph, ranges = waiting.pop()
            has_room = ranges["tardiness"][0] + ranges["earliness"][0] < self.bound
            for step in listed(branch["steps"]):
                if has_room and len(graph.head):
                    graph = actions[step["step"]](graph, ranges, step)
            if "split" in branch:
                split, at = branch["split"], whole(branch["split"], "at", 0, 2**60)
                need(split["on"] in ("tardiness", "earliness", "end"), "there is no such split")
                on = whole(split, "job", 0, self.n - 1) if split["on"] == "end" else split["on"]
                low, high = ranges.get(on, (0, self.length))
                halves = (max(low, at + 1), high), (low, min(high, at))
                waiting += [(graph, ranges | {on: half}) for half in halves]
            else:
                need(not has_room or not len(graph.head), "a branch may still hold an order below the bound")
        need(not waiting, "a branch is missing")


def paths(shop: Shop, certificate: Json) -> int | tuple[int, ...]:
    p, d, w, h = single_jobs(shop, "composite", "lex", *TARDINESS_SUMS)
    bound, scale = whole(certificate, "bound"), whole(certificate, "scale", 1)
    jobs: list[tuple[int, ...]] = []
    if shop.objective == "lex":
        # A schedule that meets the first two bounds runs a block in its place, and within the deadlines that
        # the second sets. Missing a deadline is made to cost the whole bound.
        completion, tardiness, _ = three_terms(shop, certificate["terms"])
        blocks = blocks_of(shop, certificate["terms"]["order"])
        start, end, block = blocks[whole(certificate, "block", 0, len(blocks) - 1)]
        for j in block:
            deadline = min(end, d[j] + tardiness // w[j]) if w[j] else end
            jobs.append((p[j], deadline - start, max(d[j] - start, 0), 0, 0, 0, bound, h[j]))
        Paths(jobs, bound, scale).refute(certificate["branches"], (0, 0))
        return completion, tardiness, bound
    rounded, worth = on_grids(shop, certificate)
    for *dates, tardy, early in rounded:
        sums = (0, tardy, early * (shop.objective == "earliness-tardiness"), 0, 0)
        jobs.append((*dates, *((tardy, 0, 0, tardy, early) if shop.objective == "composite" else sums)))
    need("terms" not in certificate or worth == 1, "'terms' do not apply on a grid")
    floors = three_terms(shop, certificate["terms"])[1:] if "terms" in certificate else (0, 0)
    Paths(jobs, bound, scale).refute(certificate["branches"], floors)
    return bound * worth
