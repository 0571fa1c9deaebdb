"""Bounds for a permutation or a single machine, whose schedule is one job order."""

from fractions import Fraction

import numpy as np

from schedcert.plain.basics import Array, Json, Table, Work, entry, need, rounded_up, type_for, whole, wholes
from schedcert.plain.shop import REGULAR, Shop, least_times


class Line:
    """Arrays by job and machine. Alone, it is the guide that knows nothing of the jobs to come. No job ends
    after the horizon, so one of weight 0 may be due then. A sum has `repeats` charges for each job."""

    def __init__(self, shop: Shop, scale: int = 1, prices: list[int] | None = None, repeats: int = 1) -> None:
        is_line = shop.problem == "single" or shop.routing == "permutation"
        need(is_line and shop.objective in REGULAR, "this kind is for one job order")
        self.shop, self.n, self.m, self.scale = shop, shop.job_count, len(shop.pools), scale
        self.ceiling = (shop.horizon + max(map(abs, shop.due)) + 1) * (sum(shop.weight) + 1)
        prices = prices or [0] * shop.job_count
        largest = repeats * (shop.job_count + 1) * (2 * scale * self.ceiling + max(map(abs, prices)))
        self.kind = kind = type_for(largest)
        due = [
            min(d, shop.horizon) if w else shop.horizon for d, w in zip(shop.due, shop.weight, strict=True)
        ]
        self.release, self.w, self.d, self.prices = np.array([shop.release, shop.weight, due, prices], kind)
        self.p = np.array(least_times(shop), kind)
        self.setups = {k: np.array(rows, kind) for k, rows in shop.setups.items()}
        self.first_setup, self.least_setup = 0 * self.p, 0 * self.p
        for k, rows in shop.setups.items():
            self.first_setup[:, k] = rows[-1]
            for j in range(self.n):
                self.least_setup[j, k] = min((rows[i][j] for i in range(self.n) if i != j), default=0)
        # A job that is not the first takes at least its load on a machine, and then its tail.
        self.load, self.tail = self.p + self.least_setup, self.p.sum(axis=1)[:, None] - self.p.cumsum(axis=1)
        self.alone = self.release + self.p.sum(axis=1)

    def cost(self, job: Array, end: Array) -> Array:
        late = np.maximum(end - self.d[job], 0)
        return self.w[job] * (np.minimum(late, 1) if self.shop.counts_jobs else late)

    def rest(self, placed: int, job: int, free: Array) -> Array:
        """After a prefix that ends with this job and frees the machines then (a row for each prefix), `scale`
        times the cost of the other jobs is at least this plus their prices."""
        return 0


class Positions(Line):
    """An operation ends no sooner than any chain of work that leads to it, and so than their mean under a
    flow. The flow enters each position at its last machine (`ends`), and goes to the machine before, or
    `along` to the position before and `span` machines back. A job's cost is at least a line in its end. What
    remains depends on neighbours alone. An order is a walk over positions that meets each price once."""

    def __init__(self, shop: Shop, certificate: Json) -> None:
        n, m, scale = shop.job_count, len(shop.pools), whole(certificate, "scale", 1, 2**30)
        shift, spans = whole(certificate, "shift", 0, 400), whole(certificate, "spans", 0, m)
        super().__init__(shop, scale, [price << shift for price in wholes(certificate, "prices", n, -np.inf)])
        Work.ahead(3e-9 * n * n * m * (3 + n * spans), kind=self.kind)
        ends = np.array(wholes(certificate, "ends", n, 0, scale), self.kind)
        flows = wholes(certificate, "along", n * max(1, spans) * m, 0, n * scale)
        along = np.array(flows, self.kind).reshape(n, -1, m)
        need(not shop.counts_jobs and (not shop.is_max or ends.sum() <= scale), "'ends' suit no such cost")
        arriving = np.zeros((n + 1, m), self.kind)
        for span in range(along.shape[1]):
            need(not along[:, span, :span].any(), "a link leads to no machine")
            arriving[:n, : m - span] += along[:, span, span:]
        down = ends[:, None] + (arriving[1:] - along.sum(axis=1))[:, ::-1].cumsum(axis=1)[:, ::-1]
        need((down >= 0).all(), "more flows out of an operation than into it")
        # The lines have at most the least weight as their slope, and touch the cost at `pivot`.
        slope = min((w for w in shop.weight if w), default=0)
        ends, along, down, self.arriving = ends * slope, along * slope, down * slope, arriving * slope
        pivot = self.d if shop.is_max else np.maximum(self.d, self.earliest_ends())
        costs = (down + along.sum(axis=1)) @ self.p.T + down[:, :1] * self.release
        costs += scale * self.cost(slice(None), pivot) - ends[:, None] * pivot - self.prices
        # ahead[q, i]: the cheapest walk from position q on, after job i.
        self.ahead, links = np.zeros((n + 1, n), self.kind), self.links(spans)
        for q in reversed(range(n)):
            onward = costs[q] + self.ahead[q + 1]
            if not spans:
                self.ahead[q] = (onward + (self.least_setup if q else self.first_setup) @ along[q, 0]).min()
                continue
            lengths = (along[q][link] * length for link, length in links.items() if along[q][link])
            steps = sum(lengths, np.tile(onward, (n + 1, 1)))
            np.fill_diagonal(steps, steps.max())
            self.ahead[q] = steps[:n].min(axis=1) if q else steps[n].min()
        self.cheapest = int(self.ahead[0, 0])

    def earliest_ends(self) -> Array:
        """By position and job. On each machine a first job must start, and those before must pass."""
        ends = np.tile(self.alone, (self.n, 1))
        starts = np.maximum(self.alone[:, None] - self.tail - self.p, self.first_setup) - self.least_setup
        for k in range(self.m):
            before = starts[:, k].min() + np.append(0, np.sort(self.load[:, k])[:-1]).cumsum()
            ends = np.maximum(ends, before[:, None] + self.load[:, k] + self.tail[:, k])
        return ends

    def links(self, spans: int) -> dict[tuple[int, int], Array]:
        """By span and machine k, and then by job i (or none, in the last row) and the next job j: the longest
        chain from i's end on machine k - span to j's start on k."""
        links, done = {}, np.vstack([self.p, 0 * self.p[0]]).cumsum(axis=1)
        for span in range(spans):
            for k in range(span, self.m):
                links[span, k] = done[:, k, None] - done[:, k - span, None] + self.setups.get(k, 0 * self.w)
                if span:
                    links[span, k] = np.maximum(links[span, k], links[span - 1, k - 1] + self.p[:, k - 1])
        return links

    def rest(self, placed: int, job: int, free: Array) -> Array:
        return self.ahead[placed, job] + free @ self.arriving[placed]


class Walks(Line):
    """An order on one machine is a walk through time that meets each job's price once. Let a walk leave jobs
    out and repeat them, though not as `a a` or `a b a`. Rounding down to ticks makes no job cost more. A walk
    may stop at the last tick, provided that no job gains by running later."""

    def __init__(self, shop: Shop, certificate: Json) -> None:
        n, scale = shop.job_count, whole(certificate, "scale", 1)
        self.ticks = ticks = whole(certificate, "ticks", 1, 2 * 10**7 // n)
        super().__init__(shop, scale, wholes(certificate, "prices", n, -np.inf), ticks // n + 1)
        need(n > 1 and self.m == 1 and not shop.is_max, "this kind is for a sum on one machine")
        self.origin, jobs = min(shop.release), np.arange(n)
        self.tick = whole(certificate, "tick", 1, (2 * shop.horizon - self.origin) // ticks)
        Work.ahead(ticks * (4e-5 + 3e-8 * n * n), kind=self.kind)
        setups = self.setups.get(0, np.zeros((n, n), self.kind))[:n]
        steps = self.in_ticks(self.origin + setups + self.p[:, 0])
        # A job's step to itself stands for stopping.
        np.fill_diagonal(steps, ticks)
        moments = self.origin + self.tick * np.arange(ticks + 1).astype(self.kind)
        charges = scale * self.cost(slice(None), moments[:, None]) - self.prices
        need(steps.min() > 0, "a job takes less than a tick")
        need(moments[-1] > shop.horizon or charges[-1].min() >= 0, "a job still gains after the last tick")
        charges[-1], earliest = 0, self.in_ticks(self.alone)
        # By end and job: the cheapest walk after it, that walk's first job, and the cheapest with another.
        self.after, first, other = 0 * charges, np.full(charges.shape, -1), 0 * charges
        for t in reversed(range(ticks)):
            at = np.clip(t + steps, earliest, ticks), jobs
            onward = charges[at] + np.where(first[at] == jobs[:, None], other[at], self.after[at])
            first[t], self.after[t] = onward.argmin(axis=1), onward.min(axis=1)
            onward[jobs, first[t]] = 0
            other[t] = onward.min(axis=1)
        ends = self.in_ticks(np.maximum(self.release, self.first_setup[:, 0]) + self.p[:, 0])
        self.cheapest = int((charges + self.after)[ends, jobs].min())

    def in_ticks(self, moments: Array) -> Array:
        return np.minimum((moments - self.origin) // self.tick, self.ticks).astype(np.int64)

    def rest(self, placed: int, job: int, free: Array) -> Array:
        return self.after[self.in_ticks(free[:, 0]), job]


GUIDES: Table = {"positions": Positions, "walks": Walks}


def cheapest_walk(shop: Shop, certificate: Json) -> int:
    guide = GUIDES[certificate["kind"]](shop, certificate)
    return rounded_up(guide.cheapest + sum(guide.prices.tolist()), guide.scale)


def least_totals(line: Line, left: Array, cost: Array, free: Array) -> Array:
    """For each prefix, the best of several bounds. No job left ends sooner than if it came next. On each
    machine, Smith's order has the least weighted lateness, and Jackson's the least largest lateness."""
    shop, best = line.shop, cost
    for j in range(line.n):
        end = np.maximum((free + line.load[j] + line.tail[j]).max(axis=1), line.alone[j])
        best = (np.maximum if shop.is_max else np.add)(best, line.cost(j, end) * left[:, j])
    for k in range(0 if shop.counts_jobs else line.m):
        load, after = line.load[:, k], line.tail[:, k] - line.d
        ratios = [
            Fraction(int(t), w) if w else shop.horizon + 1 for t, w in zip(load, shop.weight, strict=True)
        ]
        order = np.argsort(-after) if shop.is_max else sorted(range(line.n), key=ratios.__getitem__)
        lateness = (free[:, k, None] + (left * load)[:, order].cumsum(axis=1) + after[order]) * left[:, order]
        best = np.maximum(best, lateness.max(axis=1) if shop.is_max else cost + lateness @ line.w[order])
    return best


def undominated(line: Line, left: Array, last: Array, cost: Array, free: Array) -> Array:
    """Of prefixes with the same jobs left (and with set-ups the same last job), drop those that one of the
    most promising beats with every ending. Delaying the machines by x delays no job by more than x."""
    shop, weight = line.shop, left @ line.w
    # Under a maximum, all that matters of a cost so far is that it is below the value.
    cost, sets, last = cost * (not shop.is_max), left @ (1 << np.arange(line.n)), last * bool(shop.setups)
    waiting, kept = np.lexsort((line.m * cost + np.maximum(weight, 1) * free.sum(axis=1), sets, last)), []
    for _ in range(12):
        leads = (np.diff(sets[waiting], prepend=-1) != 0) | (np.diff(last[waiting], prepend=-1) != 0)
        kept.append(waiting[leads])
        leader, waiting = kept[-1][leads.cumsum() - 1][~leads], waiting[~leads]
        delay = (free[leader] - free[waiting]).max(axis=1, initial=0)
        is_beaten = cost[leader] + delay * weight[waiting] <= cost[waiting]
        waiting = waiting[~(is_beaten & (delay == 0) if shop.is_max or shop.counts_jobs else is_beaten)]
    return np.concatenate([*kept, waiting])


def prefixes(shop: Shop, certificate: Json) -> int:
    """Extend every prefix by every job. Drop one only if no order that begins with it costs less than the
    value, or if another that is kept does as well. If none is left, no order costs less."""
    guide = certificate["guide"]
    line = Line(shop) if guide is None else entry(GUIDES, guide["kind"], "kind")(shop, guide)
    value, n, m = whole(certificate, "value", 0, line.ceiling), line.n, line.m
    need(n <= 62, "this kind is for up to 62 jobs")
    # For each prefix: the jobs left, its last job, its cost, and when each machine is free.
    left, last = np.ones((1, n), bool), np.full(1, -1)
    cost, free = np.zeros(1, line.kind), np.zeros((1, m), line.kind)
    for placed in range(1, n + 1):
        Work.ahead(len(cost) * n * (m + 3) * 5e-8, kind=line.kind, is_all=False)
        longer, prices_left = [], left @ line.prices
        for j in range(n):
            rows = np.flatnonzero(left[:, j])
            ends, end = free[rows], line.release[j]
            for k in range(m):
                setup = line.setups[k][last[rows], j] if k in line.setups else 0
                end = ends[:, k] = np.maximum(ends[:, k] + setup, end) + line.p[j, k]
            total = (np.maximum if shop.is_max else np.add)(cost[rows], line.cost(j, end))
            rest = line.rest(placed, j, ends) + prices_left[rows] - line.prices[j]
            alive = (total < value) & (rest <= line.scale * (value - 1 - total * (not shop.is_max)))
            others = left[rows[alive]] & (np.arange(n) != j)
            longer.append((others, np.full(alive.sum(), j), total[alive], ends[alive]))
        left, last, cost, free = map(np.concatenate, zip(*longer, strict=True))
        kept = undominated(line, left, last, cost, free)
        batches = np.array_split(kept, 1 + len(kept) // 5000)
        kept = np.concatenate([x[least_totals(line, left[x], cost[x], free[x]) < value] for x in batches])
        left, last, cost, free = left[kept], last[kept], cost[kept], free[kept]
    need(not len(cost), "some order costs less than the value")
    return value
