"""A bound on the three criteria of a machine that is never idle."""

from fractions import Fraction

from schedcert.plain.basics import Forecast, Score, need
from schedcert.plain.shop import Shop
from schedcert.plain.single import single_times


def job_sets(shop: Shop, limits: Score) -> None:
    """No order is at most the limits in weighted completion, largest tardiness and largest earliness.

    The last two give each job a window for its end. Build orders from the first job on, and keep the least
    weighted completion of each set of first jobs. Drop a set if the rest would break a limit even in the
    order that is best for that limit alone.
    """
    times = single_times(shop, "lex")
    jobs = range(shop.job_count)
    completion, tardiness, earliness = limits
    latest = [shop.horizon] * shop.job_count
    earliest = [0] * shop.job_count
    for job in jobs:
        if shop.weight[job] * (shop.horizon - shop.due[job]) > tardiness:
            latest[job] = shop.due[job] + tardiness // shop.weight[job]
        if shop.earliness_weight[job] * shop.due[job] > earliness:
            earliest[job] = shop.due[job] - earliness // shop.earliness_weight[job]
    by_ratio = sorted(jobs, key=lambda job: Fraction(-shop.weight[job], times[job]))
    by_latest_end = sorted(jobs, key=lambda job: latest[job])
    by_earliest_start = sorted(jobs, key=lambda job: earliest[job] - times[job])

    def ends_in(order: list[int], done: int, now: int) -> list[tuple[int, int]]:
        """The jobs that are not done, each with its end if they follow in this order."""
        ends = []
        for job in order:
            if not done >> job & 1:
                now += times[job]
                ends.append((job, now))
        return ends

    def has_hope(done: int, now: int, cost: int) -> bool:
        return (
            cost + sum(shop.weight[job] * end for job, end in ends_in(by_ratio, done, now)) <= completion
            and all(end <= latest[job] for job, end in ends_in(by_latest_end, done, now))
            and all(end >= earliest[job] for job, end in ends_in(by_earliest_start, done, now))
        )

    # By a set's bits and the sum of its times.
    costs = {(0, 0): 0}
    for _ in jobs:
        Forecast.add(4e-7 * shop.job_count * len(costs), is_all=False)
        longer: dict[tuple[int, int], int] = {}
        for (done, now), cost in costs.items():
            if not has_hope(done, now, cost):
                continue
            for job in jobs:
                end = now + times[job]
                if not done >> job & 1 and earliest[job] <= end <= latest[job]:
                    state = (done | 1 << job, end)
                    total = cost + shop.weight[job] * end
                    longer[state] = min(total, longer.get(state, total))
        costs = longer
    need(all(cost > completion for cost in costs.values()), "some order is at most a bound")
