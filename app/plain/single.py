"""Quick bounds for a single machine that is never idle."""

from fractions import Fraction
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

import numpy as np

from schedcert.plain.basics import Forecast, Json, Number, distinct, need, rounded_up, type_for, whole, wholes
from schedcert.plain.shop import Shop

TARDINESS_SUMS = ("weighted-tardiness", "earliness-tardiness")


def single_times(shop: Shop, *objectives: str) -> list[int]:
    """By job. The shop must be a machine that is never idle, under one of these objectives."""
    need(shop.is_never_idle and shop.objective in objectives, "this kind says nothing of this problem")
    return [operation.least for operation in shop.operations]


def smith(times: list[int], weights: list[int], certificate: Json) -> int:
    """Smith's rule: the least sum of weight times end is that of an order of falling weight over time. That
    is shown by swapping neighbours, and with no idle time it holds for weights of either sign."""
    order = distinct(certificate, "order", len(times), len(times))
    is_sorted = all(
        weights[one] * times[other] >= weights[other] * times[one] for one, other in pairwise(order)
    )
    need(is_sorted, "'order' is not Smith's order")
    ends = accumulate(times[job] for job in order)
    return sum(weights[job] * end for job, end in zip(order, ends, strict=True))


class JobBlock(NamedTuple):
    start: int
    end: int
    jobs: list[int]


def blocks_of(shop: Shop, order: list[int]) -> list[JobBlock]:
    """Under lex, the least weighted completion lets jobs move only within their run of equal weight over
    time. Otherwise there is one block."""
    times = [operation.least for operation in shop.operations]
    runs = [order]
    if shop.objective == "lex":
        runs = [list(run) for _, run in groupby(order, lambda job: Fraction(shop.weight[job], times[job]))]
    blocks = []
    start = 0
    for jobs in runs:
        end = start + sum(times[job] for job in jobs)
        blocks.append(JobBlock(start, end, jobs))
        start = end
    return blocks


class Terms(NamedTuple):
    """Bounds on the weighted completion, and on the largest weighted tardiness and earliness."""

    completion: int
    tardiness: int
    earliness: int


def three_terms(shop: Shop, certificate: Json) -> Terms:
    """One job of a set ends last, after all their work; and one starts first, with all their work to come."""
    times = single_times(shop, "composite", "lex")
    completion = smith(times, shop.weight, certificate)
    block_of = {job: block for block in blocks_of(shop, certificate["order"]) for job in block.jobs}
    tardy = distinct(certificate, "tardy", shop.job_count)
    early = distinct(certificate, "early", shop.job_count)
    tardiness = 0
    if tardy:
        last_end = min(block_of[job].start for job in tardy) + sum(times[job] for job in tardy)
        tardiness = min(shop.weight[job] * (last_end - shop.due[job]) for job in tardy)
    earliness = 0
    if early:
        first_start = max(block_of[job].end for job in early) - sum(times[job] for job in early)
        earliness = min(
            shop.earliness_weight[job] * (shop.due[job] - times[job] - first_start) for job in early
        )
    return Terms(completion, max(0, tardiness), max(0, earliness))


def each_term(shop: Shop, certificate: Json) -> int | Terms:
    """The ideal point: each criterion is at least what it is when it is minimised alone."""
    terms = three_terms(shop, certificate)
    return terms if shop.objective == "lex" else sum(terms)


def slopes(shop: Shop, certificate: Json) -> int:
    """The Lagrangian bound of Potts and Van Wassenhove, for earliness and maxima too.

    A penalty is at least any share of itself, even where that is negative, and a maximum is at least any
    weighted mean. That leaves a weighted sum of ends.
    """
    times = single_times(shop, "composite", "weighted-completion", *TARDINESS_SUMS)
    has_completion = shop.objective in ("composite", "weighted-completion")
    has_earliness = shop.objective in ("composite", "earliness-tardiness")
    scale = whole(certificate, "scale", 1)
    tardy = wholes(certificate, "tardy", shop.job_count, 0, scale if shop.is_dated else 0)
    early = wholes(certificate, "early", shop.job_count, 0, scale if has_earliness else 0)
    need(shop.objective != "composite" or max(sum(tardy), sum(early)) <= scale, "the shares exceed 'scale'")
    end_weights = []
    constant = 0
    for job, weight in enumerate(shop.weight):
        slope = tardy[job] * weight - early[job] * shop.earliness_weight[job]
        constant -= slope * shop.due[job]
        end_weights.append(slope + scale * weight if has_completion else slope)
    return rounded_up(smith(times, end_weights, certificate) + constant, scale)


def time_prices(shop: Shop, certificate: Json) -> int:
    """The dual of the transportation relaxation (Sourd and Kedad-Sidhoum), in continuous time.

    A job costs at least the mean over its run of weight * (t - due + time / 2) after its due date, and of
    earliness weight * (due - t - time / 2) before. Let it also pay for its time, at a price that is linear
    between evenly spaced knots. Together the jobs pay for all time once, and each pays at least as at its
    cheapest moment, which is a knot or its due date.
    """
    times = single_times(shop, *TARDINESS_SUMS)
    scale = whole(certificate, "scale", 1)
    prices = wholes(certificate, "prices", None, -np.inf)
    pieces = len(prices) - 1
    need(pieces > 0, "there are too few prices")
    Forecast.add(5e-7 * shop.job_count * pieces)
    # Moments count in 1 / pieces, so that the knots are `spacing` apart. Costs are in 1 / (2 * pieces *
    # scale).
    spacing = sum(times)
    knots: list[tuple[int, Number]] = [(knot * spacing, price) for knot, price in enumerate(prices)]

    def price_at(moment: int) -> Number:
        knot = min(moment // spacing, pieces - 1)
        return prices[knot] + Fraction((prices[knot + 1] - prices[knot]) * (moment - knot * spacing), spacing)

    total = -spacing * sum(left + right for left, right in pairwise(prices))
    for job in range(shop.job_count):
        due = shop.due[job] * pieces
        time = times[job] * pieces
        late_slope = scale * shop.weight[job]
        early_slope = -scale * shop.earliness_weight[job] if shop.objective == "earliness-tardiness" else 0
        nearest_to_due = min(max(due, 0), spacing * pieces)
        total += min(
            (late_slope if moment > due else early_slope) * (2 * (moment - due) + time)
            + (2 * time * price) // 1
            for moment, price in [(nearest_to_due, price_at(nearest_to_due)), *knots]
        )
    return rounded_up(total, 2 * pieces * scale)


def on_time(shop: Shop, certificate: Json) -> int:
    """Lawler and Moore's recursion, cut short by a Lagrangian bound.

    The jobs that are on time can run first, by due date. So decide each job in that order, and keep the time
    taken and the weight lost. Prices on time never rise, and the later jobs that are on time cannot buy more
    than there is before each date. So they cost at least `rest`, plus the price of the time taken.
    """
    times = single_times(shop, "late-jobs")
    bound = whole(certificate, "bound", 1)
    scale = whole(certificate, "scale", 1)
    prices = [*wholes(certificate, "prices", shop.job_count), 0]
    need(prices == sorted(prices, reverse=True), "the prices rise")
    order = sorted(range(shop.job_count), key=lambda job: shop.due[job])
    due = [min(max(date, 0), shop.horizon) for date in shop.due]
    parts_of_rest = []
    for place, job in enumerate(order):
        late_or_paying = min(scale * shop.weight[job], times[job] * prices[place])
        parts_of_rest.append(late_or_paying - (prices[place] - prices[place + 1]) * due[job])
    rest = sum(parts_of_rest)
    limit = scale * (bound - 1)
    kind = type_for(scale * (sum(shop.weight) + bound) + 2 * (prices[0] + 1) * shop.horizon)
    # By state. The first has decided nothing, and may be hopeless already.
    taken = np.zeros(1 if rest <= limit else 0, dtype=kind)
    lost = np.zeros_like(taken)
    for place, job in enumerate(order):
        Forecast.add(2e-5 + 1e-7 * len(taken), kind=kind, is_all=False)
        rest -= parts_of_rest[place]
        # From each state the job is late, or else on time if it fits.
        fits = taken + times[job] <= due[job]
        taken = np.append(taken, taken[fits] + times[job])
        lost = np.append(lost + shop.weight[job], lost[fits])
        kept = np.flatnonzero(scale * lost + prices[place + 1] * taken + rest <= limit)
        kept = kept[np.argsort(taken[kept], kind="stable")]
        # A state is needless if one that has taken no more time has lost no more weight.
        least_lost_before = np.minimum.accumulate(lost[kept])[:-1]
        kept = np.append(kept[:1], kept[1:][lost[kept[1:]] < least_lost_before])
        taken = taken[kept]
        lost = lost[kept]
    need(len(taken) == 0, "some schedule costs less than the bound")
    return bound


class RoundedJob(NamedTuple):
    time: int
    tardy_after: int
    early_before: int
    weight: int
    earliness_weight: int


def on_grids(shop: Shop, certificate: Json) -> tuple[list[RoundedJob], int]:
    """The jobs with their times and weights rounded down, and what a cost of 1 is then worth.

    A job that ends at C on the grid truly ends from grid * C to grid * C + cut. Its dates forgive both.
    """
    grid = whole(certificate, "grid", 1) if "grid" in certificate else 1
    weight_grid = whole(certificate, "weight_grid", 1) if "weight_grid" in certificate else 1
    times = [operation.least for operation in shop.operations]
    cut = sum(time % grid for time in times)
    jobs = [
        RoundedJob(
            time=time // grid,
            tardy_after=rounded_up(shop.due[job], grid),
            early_before=(shop.due[job] - cut) // grid,
            weight=shop.weight[job] // weight_grid,
            earliness_weight=shop.earliness_weight[job] // weight_grid,
        )
        for job, time in enumerate(times)
        if time >= grid
    ]
    need(jobs, "'grid' is longer than every job")
    return jobs, grid * weight_grid
