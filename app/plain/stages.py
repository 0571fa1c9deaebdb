"""Bounds on the makespan of a shop of stages.

They see each job's least times, and no release dates or set-ups. Dropping a rule rules out no schedule.
"""

import base64
from itertools import accumulate, pairwise

import numpy as np

from schedcert.plain.basics import Array, Forecast, Json, distinct, listed, need, rounded_up, whole, wholes
from schedcert.plain.shop import Shop, least_times


def stage_times(shop: Shop) -> list[list[int]]:
    """By job and stage."""
    need(shop.problem == "shop" and shop.objective == "makespan", "this kind is for the makespan of a shop")
    return least_times(shop)


def machine_counts(shop: Shop) -> list[int]:
    """By stage. A stage's last pool ends with its last machine."""
    return list({pool.station: pool.machines.stop for pool in shop.pools}.values())


def one_job(shop: Shop, certificate: Json) -> int:
    """The job-based bound: a job is at one stage at a time."""
    times = stage_times(shop)
    return sum(times[whole(certificate, "job", 0, shop.job_count - 1)])


def one_stage(shop: Shop, certificate: Json) -> int:
    """The stage-based bound (Santos, Hunsucker and Deal).

    Each machine waits for the head of its first job, works, and is followed by the tail of its last job. Some
    best schedule of these jobs at this stage alone uses all the machines that are counted.
    """
    times = stage_times(shop)
    stage = whole(certificate, "stage", 0, len(shop.stations) - 1)
    rows = [times[job] for job in distinct(certificate, "jobs", shop.job_count)]
    need(rows and all(row[stage] for row in rows), "there is no job, or one skips the stage")
    machines = min(machine_counts(shop)[stage], len(rows))
    total = sum(row[stage] for row in rows)
    if shop.routing != "open":
        heads = sorted(sum(row[:stage]) for row in rows)
        tails = sorted(sum(row[stage + 1 :]) for row in rows)
        total += sum(heads[:machines]) + sum(tails[:machines])
    return rounded_up(total, machines)


class GridShop:
    """A flow shop with times rounded down to a grid, which keeps any schedule feasible.

    A job's path gives each stage a delay that never falls, and pays for the machine time that it uses. In a
    schedule that ends by the target, the jobs together pay no more than the supply, which is the worth of all
    machine time.
    """

    def __init__(self, shop: Shop, certificate: Json) -> None:
        times = stage_times(shop)
        grid = whole(certificate, "grid", 1)
        self.target = whole(certificate, "horizon", 0, 10**6)
        self.stage_count = len(shop.stations)
        need(shop.routing != "open", "this kind is for flow shops")
        need(shop.job_count * self.stage_count * self.target <= 2 * 10**9, "the horizon is too long")
        # What follows if the target is refuted.
        self.bound = (self.target + 1) * grid
        # By job, its work before each stage and after the last.
        self.done = [list(accumulate((time // grid for time in row), initial=0)) for row in times]
        self.has_too_long_a_job = max(row[-1] for row in self.done) > self.target
        # A stage never has more machines busy than there are jobs that visit it.
        visitors = [sum(row[stage] > 0 for row in times) for stage in range(self.stage_count)]
        self.machines = list(map(min, machine_counts(shop), visitors))

    def paid_until(self, prices: Array) -> Array:
        """By stage and moment, the price of one machine up to then."""
        table = np.array(prices, dtype=np.int64).reshape(self.stage_count, self.target)
        paid = np.zeros((self.stage_count, self.target + 1), dtype=np.int64)
        paid[:, 1:] = np.cumsum(table, axis=1)
        return paid

    def supply(self, paid: Array) -> int:
        return sum(count * int(row[-1]) for count, row in zip(self.machines, paid, strict=True))


def least_before(costs: Array) -> Array:
    """From costs by stage (the first axis) and delay (the last): the least paid before each stage, and after
    the last, with at most that delay."""
    least = [np.zeros_like(costs[0])]
    for cost in costs:
        least.append(np.minimum.accumulate(least[-1] + cost, axis=-1))
    return np.array(least)


def least_from(costs: Array) -> Array:
    """The least paid from each stage on, with at least that delay. Stages and delays are simply reversed."""
    return least_before(costs[::-1, ..., ::-1])[::-1, ..., ::-1]


def stage_prices(shop: Shop, certificate: Json) -> int:
    """The Lagrangian relaxation of the stages' capacities in the time-indexed model (Fisher). No schedule
    ends by the target if the jobs' cheapest paths cost more than the supply."""
    flow = GridShop(shop, certificate)
    paid = flow.paid_until(wholes(certificate, "prices", flow.stage_count * flow.target, 0, 10**9))
    if flow.has_too_long_a_job:
        return flow.bound
    Forecast.add(2e-8 * shop.job_count * paid.size)
    demand = 0
    for done in flow.done:
        delay_count = flow.target - done[-1] + 1
        costs = [
            paid[stage, end : end + delay_count] - paid[stage, start : start + delay_count]
            for stage, (start, end) in enumerate(pairwise(done))
        ]
        demand += int(least_before(costs)[-1, -1])
    need(demand > flow.supply(paid), "the jobs pay no more than the supply")
    return flow.bound


def narrowed(case: Array, costs: Array, supply: int) -> Array | None:
    """None if the prices refute the case. Otherwise the case, without each delay with which they would."""
    costs = np.where(case, costs, supply + 1)
    before = least_before(costs)
    cheapest = before[-1, :, -1]
    slack = supply - sum(cheapest.tolist())
    if slack < 0:
        return None
    cheapest_through = before[:-1] + costs + least_from(costs)[1:]
    return case & (cheapest_through <= cheapest[:, None] + slack)


def price_tree(shop: Shop, certificate: Json) -> int:
    """Branch and bound on the delays, with the Lagrangian bound above and reduced-cost fixing.

    A case says which delays are allowed, by stage and job. A split covers its case, and prices remove only
    what no schedule uses. So no schedule ends by the target if no case is left.
    """
    flow = GridShop(shop, certificate)
    steps = listed(certificate["steps"])
    if flow.has_too_long_a_job:
        return flow.bound
    done = np.array(flow.done).T
    delays = np.arange(flow.target - done[-1].min() + 1)
    need(done.size * len(delays) <= 10**8, "the cases are too large")
    # By stage, job and delay.
    moments = np.minimum(done[:, :, None] + delays, flow.target)
    starts = moments[:-1]
    ends = moments[1:]
    stages = np.arange(flow.stage_count)[:, None, None]
    ends_in_time = done[-1, :, None] + delays <= flow.target
    cases = [np.tile(ends_in_time, (flow.stage_count, 1, 1))]
    Forecast.add(len(steps) * (1e-4 + 4e-8 * moments.size))
    for step in steps:
        need(cases, "there are steps after the last case")
        case = cases.pop()
        if isinstance(step, str):
            paid = flow.paid_until(np.frombuffer(base64.b64decode(step, validate=True), np.uint8))
            rest = narrowed(case, paid[stages, ends] - paid[stages, starts], flow.supply(paid))
            if rest is not None:
                cases.append(rest)
        else:
            stage = whole(step, "stage", 0, flow.stage_count - 1)
            job = whole(step, "job", 0, shop.job_count - 1)
            delay = whole(step, "delay", 0, len(delays) - 1)
            early = case
            late = case.copy()
            early[stage, job, delay + 1 :] = False
            late[stage, job, : delay + 1] = False
            cases += [late, early]
    need(not cases, "some case is not refuted")
    return flow.bound
