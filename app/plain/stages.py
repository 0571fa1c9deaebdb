"""Bounds on the makespan of a shop of stages.

They see each job's least times, and no release dates or set-ups. Dropping a rule rules out no schedule.
"""

import base64
from itertools import accumulate

import numpy as np

from schedcert.plain.basics import Array, Json, Work, distinct, listed, need, rounded_up, whole, wholes
from schedcert.plain.shop import Shop, least_times


def stage_times(shop: Shop) -> list[list[int]]:
    need((shop.problem, shop.objective) == ("shop", "makespan"), "this kind is for the makespan of a shop")
    return least_times(shop)


def machine_counts(shop: Shop) -> list[int]:
    """By stage."""
    return list({pool.station: pool.machines.stop for pool in shop.pools}.values())


def one_job(shop: Shop, certificate: Json) -> int:
    """A job is at one stage at a time."""
    return sum(stage_times(shop)[whole(certificate, "job", 0, shop.job_count - 1)])


def one_stage(shop: Shop, certificate: Json) -> int:
    """Each of m machines waits for its first job, works, and is followed by the rest of its last job. Some
    best schedule of these jobs at this stage alone uses all m."""
    times, stage = stage_times(shop), whole(certificate, "stage", 0, len(shop.stations) - 1)
    rows = [times[job] for job in distinct(certificate, "jobs", shop.job_count)]
    need(rows and all(row[stage] for row in rows), "there is no job, or one skips the stage")
    m, total = min(machine_counts(shop)[stage], len(rows)), sum(row[stage] for row in rows)
    if shop.routing != "open":
        total += sum(sorted(sum(row[:stage]) for row in rows)[:m])
        total += sum(sorted(sum(row[stage + 1 :]) for row in rows)[:m])
    return rounded_up(total, m)


class Delays:
    """A flow shop with times rounded down to a grid, which keeps any schedule feasible. A way for a job gives
    each stage a delay that never falls, and pays for the machine time that it uses. In a schedule that ends
    by the horizon, the jobs together pay no more than the supply: the worth of all machine time."""

    def __init__(self, shop: Shop, certificate: Json) -> None:
        times, grid = stage_times(shop), whole(certificate, "grid", 1)
        self.horizon, self.stages = whole(certificate, "horizon", 0, 10**6), len(shop.stations)
        need(shop.routing != "open", "this kind is for flow shops")
        need(shop.job_count * self.stages * self.horizon <= 2 * 10**9, "the horizon is too long")
        self.bound = (self.horizon + 1) * grid
        self.done = [list(accumulate((time // grid for time in row), initial=0)) for row in times]
        self.is_too_short = max(row[-1] for row in self.done) > self.horizon
        self.machines = [min(m, sum(row[k] > 0 for row in times)) for k, m in enumerate(machine_counts(shop))]

    def paid_until(self, prices: Array) -> tuple[Array, int]:
        """By stage and time; and the supply."""
        paid = np.zeros((self.stages, self.horizon + 1), dtype=np.int64)
        paid[:, 1:] = np.cumsum(np.array(prices, dtype=np.int64).reshape(self.stages, self.horizon), axis=1)
        return paid, sum(m * int(row[-1]) for m, row in zip(self.machines, paid, strict=True))


def least_before(costs: Array) -> Array:
    """From costs by stage and delay (the last axis): the least paid before each stage, and after the last,
    with at most that delay."""
    least = [0 * costs[0]]
    for cost in costs:
        least.append(np.minimum.accumulate(least[-1] + cost, axis=-1))
    return np.array(least)


def stage_prices(shop: Shop, certificate: Json) -> int:
    """No schedule ends by the horizon if the jobs' cheapest ways cost more than the supply."""
    flow, demand = Delays(shop, certificate), 0
    paid, supply = flow.paid_until(wholes(certificate, "prices", flow.stages * flow.horizon, 0, 10**9))
    if flow.is_too_short:
        return flow.bound
    Work.ahead(2e-8 * shop.job_count * paid.size)
    for done in flow.done:
        count = flow.horizon - done[-1] + 1
        costs = [row[done[k + 1] :][:count] - row[done[k] :][:count] for k, row in enumerate(paid)]
        demand += int(least_before(costs)[-1, -1])
    need(demand > supply, "the jobs pay no more than the supply")
    return flow.bound


def price_tree(shop: Shop, certificate: Json) -> int:
    """A case allows some delays, by stage and job. A split covers its case. Prices refute a case, or strike
    each delay with which they would. So no schedule ends by the horizon if no case is left."""
    flow, steps = Delays(shop, certificate), listed(certificate["steps"])
    if flow.is_too_short:
        return flow.bound
    done = np.array(flow.done).T
    delays = np.arange(flow.horizon - done[-1].min() + 1)
    need(done.size * len(delays) <= 10**8, "the cases are too large")
    moments = np.minimum(done[:, :, None] + delays, flow.horizon)
    stage = np.arange(flow.stages)[:, None, None]
    cases = [np.tile(done[-1, :, None] + delays <= flow.horizon, (flow.stages, 1, 1))]
    Work.ahead(len(steps) * (1e-4 + 4e-8 * moments.size))
    for step in steps:
        need(cases, "there are steps after the last case")
        case = cases.pop()
        if isinstance(step, str):
            paid, supply = flow.paid_until(np.frombuffer(base64.b64decode(step, validate=True), np.uint8))
            costs = np.where(case, paid[stage, moments[1:]] - paid[stage, moments[:-1]], supply + 1)
            before, after = least_before(costs), least_before(costs[::-1, :, ::-1])[::-1, :, ::-1]
            cheapest = before[-1, :, -1:]
            if (slack := supply - sum(cheapest.ravel().tolist())) >= 0:
                cases.append(case & (before[:-1] + costs + after[1:] <= cheapest + slack))
        else:
            at = whole(step, "stage", 0, flow.stages - 1), whole(step, "job", 0, shop.job_count - 1)
            is_early, late = delays <= whole(step, "delay", 0, len(delays) - 1), case.copy()
            case[at] &= is_early
            late[at] &= ~is_early
            cases += [late, case]
    need(not cases, "some case is not refuted")
    return flow.bound
