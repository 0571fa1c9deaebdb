"""Bounds for a single machine that is never idle. Its jobs have p, d, w and h, and end at C."""

from fractions import Fraction
from itertools import accumulate, groupby, pairwise
from typing import Any

import numpy as np

from schedcert.plain.basics import Array, Json, Work, distinct, need, rounded_up, type_for, whole, wholes
from schedcert.plain.shop import Shop

TARDINESS_SUMS = ("weighted-tardiness", "earliness-tardiness")


def single_jobs(shop: Shop, *objectives: str) -> tuple[list[int], list[int], list[int], list[int]]:
    need(shop.is_never_idle and shop.objective in objectives, "this kind says nothing of this problem")
    return [operation.least for operation in shop.operations], shop.due, shop.weight, shop.earliness_weight


def smith(p: list[int], a: list[int], certificate: Json) -> int:
    """The least sum of a * C. By swapping neighbours, it is that of an order of falling a / p."""
    order = distinct(certificate, "order", len(p), len(p))
    need(all(a[i] * p[j] >= a[j] * p[i] for i, j in pairwise(order)), "'order' is not Smith's order")
    return sum(a[j] * end for j, end in zip(order, accumulate(p[j] for j in order), strict=True))


def blocks_of(shop: Shop, order: list[int]) -> list[tuple[int, int, list[int]]]:
    """The start, end and jobs of each block. Under lex, the least sum of w * C lets jobs move only within
    their run of equal w / p. Otherwise there is one block."""
    p, blocks, start = [each.least for each in shop.operations], [], 0
    for _, run in groupby(order, lambda j: Fraction(shop.weight[j], p[j]) if shop.objective == "lex" else 0):
        jobs = list(run)
        blocks.append((start, start := start + sum(p[j] for j in jobs), jobs))
    return blocks


def three_terms(shop: Shop, certificate: Json) -> tuple[int, int, int]:
    """One job of a set ends last, after all their work; and one starts first, with all their work to come."""
    p, d, w, h = single_jobs(shop, "composite", "lex")
    completion = smith(p, w, certificate)
    span = {j: (start, end) for start, end, jobs in blocks_of(shop, certificate["order"]) for j in jobs}
    tardy, early = (
        distinct(certificate, "tardy", shop.job_count),
        distinct(certificate, "early", shop.job_count),
    )
    last_end = min((span[j][0] for j in tardy), default=0) + sum(p[j] for j in tardy)
    first_start = max((span[j][1] for j in early), default=0) - sum(p[j] for j in early)
    tardiness = min((w[j] * (last_end - d[j]) for j in tardy), default=0)
    earliness = min((h[j] * (d[j] - p[j] - first_start) for j in early), default=0)
    return completion, max(0, tardiness), max(0, earliness)


def each_term(shop: Shop, certificate: Json) -> int | tuple[int, ...]:
    terms = three_terms(shop, certificate)
    return terms if shop.objective == "lex" else sum(terms)


def slopes(shop: Shop, certificate: Json) -> int:
    """A penalty is at least any share of itself, even where that is negative, and a maximum is at least any
    weighted mean. That leaves a weighted sum of ends."""
    has_ends = shop.objective in ("composite", "weighted-completion")
    has_earliness = shop.objective in ("composite", "earliness-tardiness")
    p, d, w, h = single_jobs(shop, "composite", "weighted-completion", *TARDINESS_SUMS)
    scale = whole(certificate, "scale", 1)
    tardy = wholes(certificate, "tardy", shop.job_count, 0, scale * shop.is_dated)
    early = wholes(certificate, "early", shop.job_count, 0, scale * has_earliness)
    need(shop.objective != "composite" or max(sum(tardy), sum(early)) <= scale, "the shares exceed 'scale'")
    b = [tardy[j] * w[j] - early[j] * h[j] for j in range(shop.job_count)]
    a = [b[j] + scale * w[j] * has_ends for j in range(shop.job_count)]
    return rounded_up(smith(p, a, certificate) - sum(b[j] * d[j] for j in range(shop.job_count)), scale)


def time_prices(shop: Shop, certificate: Json) -> int:
    """A job costs at least the mean over its run of w * (t - d + p / 2) after d, and h * (d - t - p / 2)
    before. Let it also pay for its time, at a price that is linear between K + 1 knots. Together the jobs pay
    for all time once, and each pays at least as at its cheapest moment: a knot, or its due date."""
    p, d, w, h = single_jobs(shop, *TARDINESS_SUMS)
    scale, y = whole(certificate, "scale", 1), wholes(certificate, "prices", None, -np.inf)
    pieces, length = len(y) - 1, sum(p)
    need(pieces > 0, "there are too few prices")
    Work.ahead(5e-7 * shop.job_count * pieces)
    # Moments count in 1 / K, and costs in 1 / (2 * K * scale).
    total = -length * sum(map(sum, pairwise(y)))
    for j in range(shop.job_count):
        due, time, earliness = d[j] * pieces, p[j] * pieces, h[j] * (shop.objective == "earliness-tardiness")
        inside = min(max(due, 0), length * pieces)
        k = min(inside // length, pieces - 1)
        at_due = y[k] + Fraction((y[k + 1] - y[k]) * (inside - k * length), length)
        moments: list[Any] = [(inside, at_due), *((k * length, price) for k, price in enumerate(y))]
        total += min(
            scale * (w[j] if t > due else -earliness) * (2 * (t - due) + time) + 2 * time * price // 1
            for t, price in moments
        )
    return rounded_up(total, 2 * pieces * scale)


def on_time(shop: Shop, certificate: Json) -> int:
    """The jobs that are on time can run first, by due date. So decide each job in that order, and keep the
    time taken and the weight lost. Prices on time never rise, and the later jobs that are on time cannot buy
    more than there is before each date. So they cost at least `rest`, and the price of the time taken."""
    p, d, w, _ = single_jobs(shop, "late-jobs")
    bound, scale = whole(certificate, "bound", 1), whole(certificate, "scale", 1)
    y, length = [*wholes(certificate, "prices", shop.job_count), 0], sum(p)
    need(y == sorted(y, reverse=True), "the prices rise")
    jobs = [(p[j], min(max(d[j], 0), length), w[j]) for j in sorted(range(shop.job_count), key=d.__getitem__)]
    parts = [min(scale * w, p * y[k]) - (y[k] - y[k + 1]) * d for k, (p, d, w) in enumerate(jobs)]
    rest, limit = sum(parts), scale * (bound - 1)
    kind = type_for(scale * (sum(w) + bound) + 2 * (y[0] + 1) * length)
    taken, lost = np.zeros((2, int(rest <= limit)), dtype=kind)
    for k, (time, due, weight) in enumerate(jobs):
        Work.ahead(2e-5 + 1e-7 * len(taken), kind=kind, is_all=False)
        fits, rest = taken + time <= due, rest - parts[k]
        taken, lost = np.append(taken, taken[fits] + time), np.append(lost + weight, lost[fits])
        kept = np.flatnonzero(scale * lost + y[k + 1] * taken + rest <= limit)
        kept = kept[np.argsort(taken[kept], kind="stable")]
        # A state is needless if one that has taken no more time has lost no more weight.
        kept = np.append(kept[:1], kept[1:][lost[kept[1:]] < np.minimum.accumulate(lost[kept])[:-1]])
        taken, lost = taken[kept], lost[kept]
    need(not len(taken), "some schedule costs less than the bound")
    return bound


def on_grids(shop: Shop, certificate: Json) -> tuple[list[tuple[int, ...]], int]:
    """Jobs (p, dt, de, w, h) that are tardy after dt and early before de, and what a cost of 1 is worth.
    Times and weights are rounded down. A job's true end then lies from grid * C to grid * C + cut."""
    grid, weight_grid = (whole({name: 1} | certificate, name, 1) for name in ("grid", "weight_grid"))
    p = [operation.least for operation in shop.operations]
    cut = sum(time % grid for time in p)
    jobs: list[tuple[int, ...]] = [
        (time // grid, rounded_up(d, grid), (d - cut) // grid, w // weight_grid, h // weight_grid)
        for time, d, w, h in zip(p, shop.due, shop.weight, shop.earliness_weight, strict=True)
        if time >= grid
    ]
    need(jobs, "'grid' is longer than every job")
    return jobs, grid * weight_grid


def last_jobs(left: Array, end: Array, d: Array, w: Array) -> tuple[Array, Array]:
    """For each set of jobs (a row), those to try last. If one is on time there, it delays no other by going
    last. Otherwise j need not go last if an earlier i, which is no shorter, has no more weight and no more
    cost there: swapping them delays no job between, and i loses no more than j gains."""
    in_time, cost = left & (d >= end[:, None]), w * (end[:, None] - d)
    is_easy = in_time.any(axis=1)
    rows, jobs = [np.flatnonzero(is_easy)], [len(d) - 1 - in_time[is_easy, ::-1].argmax(axis=1)]
    row, untried = np.flatnonzero(~is_easy), left[~is_easy]
    while (goes_on := untried.any(axis=1)).any():
        row, untried = row[goes_on], untried[goes_on]
        job = untried.argmax(axis=1)
        untried &= (w < w[job, None]) | (cost[row] < cost[row, job][:, None])
        rows, jobs = [*rows, row], [*jobs, job]
    return np.concatenate(rows), np.concatenate(jobs)


def tails(shop: Shop, certificate: Json) -> int:
    """Build orders from the end, and keep the cheapest for each set of jobs left. Those jobs together pay for
    all time up to their end, and each pays at least its least. Drop a tail once that reaches the bound."""
    single_jobs(shop, "weighted-tardiness")
    jobs, worth = on_grids(shop, certificate)
    times, dates, _, weights, _ = zip(*jobs, strict=True)
    bound, scale = whole(certificate, "bound"), whole(certificate, "scale", 1)
    n, length = len(jobs), sum(times)
    cuts = [0, *wholes(certificate, "knots", None), length]
    y = wholes(certificate, "prices", len(cuts) - 1, 0, scale * (sum(weights) + 1))
    need(cuts == sorted(set(cuts)) and y == sorted(y, reverse=True), "the knots must rise, and no price")
    ceiling = scale * (sum(weights) + 1) * (length + max(map(abs, dates)))
    need(max(ceiling, scale * bound) <= 2**60, "the numbers are too large")
    order = sorted(range(n), key=lambda j: (-times[j], weights[j], -dates[j]))
    p, d, w = np.array([times, dates, [scale * each for each in weights]], dtype=np.int64)[:, order]
    knots, prices = np.array([cuts, [*y, 0]], dtype=np.int64)
    until_knot = np.append(0, np.cumsum(prices[:-1] * np.diff(knots)))

    def step_of(t: Array) -> Array:
        return np.searchsorted(knots[1:], t)

    def price_until(t: Array) -> Array:
        return until_knot[k := step_of(t)] + prices[k] * (t - knots[k])

    # least[k, j]: if j ends by the end of step k. It then starts or ends at a knot, or ends at d.
    ends = np.clip(np.vstack([knots[:, None] + p, knots[:, None] + 0 * p, d]), p, length)
    least = np.full((len(y), n), ceiling)
    paid = w * np.maximum(ends - d, 0) + price_until(ends) - price_until(ends - p)
    np.minimum.at(least, (step_of(ends), np.arange(n)), paid)
    least = np.minimum.accumulate(least)
    sets, costs, at_once = np.packbits(np.ones((1, n), bool), axis=1), np.zeros(1, np.int64), 1 + 10**5 // n
    for _ in range(n):
        Work.ahead(5e-8 * n * len(sets), is_all=False)
        new_sets, new_costs = [sets[:0]], [costs[:0]]
        for at in range(0, len(sets), at_once):
            left, cost = np.unpackbits(sets[at : at + at_once], axis=1, count=n) > 0, costs[at : at + at_once]
            end = left @ p
            rest = np.maximum((least[step_of(end)] * left).sum(axis=1) - price_until(end), 0)
            left, cost, end = (each[cost + rest <= scale * (bound - 1)] for each in (left, cost, end))
            row, job = last_jobs(left, end, d, w)
            new_sets.append(np.packbits(left[row] & (np.arange(n) != job[:, None]), axis=1))
            new_costs.append(cost[row] + w[job] * np.maximum(end[row] - d[job], 0))
        sets, costs = np.vstack(new_sets), np.concatenate(new_costs)
        order = np.lexsort((costs, *sets.T)).tolist()
        sets, costs = sets[order], costs[order]
        is_cheapest = np.append(True, (sets[1:] != sets[:-1]).any(axis=1))[: len(sets)]
        sets, costs = sets[is_cheapest], costs[is_cheapest]
    need((costs > scale * (bound - 1)).all(), "some order costs less than the bound")
    return bound * worth
