"""The bound from prices, with starts struck out and cases split."""

import base64
from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import CertificateError, integer, items, require
from schedcert.verify.shop.loads import require_makespan
from schedcert.verify.shop.prices import on_the_grid, usable_machines

MAX_WORK = 2 * 10**10
MAX_OPEN_CELLS = 4 * 10**8
NO_WAY = 2**60


@kernel
def _refutes(
    done: Int64s, machines: Int64s, prices: Ints, allowed: Ints, paid: Int64s, before: Int64s
) -> bool:
    """Whether the prices refute the case. If not, strike out each start that would leave them refuting it.

    `allowed[job, stage, delay]` says whether the job may start the stage after waiting that long in all.
    """
    jobs, stages, horizon = allowed.shape[0], allowed.shape[1], paid.shape[1] - 1
    slack = 0
    for stage in range(stages):
        for cell in range(horizon):
            paid[stage, cell + 1] = paid[stage, cell] + prices[stage * horizon + cell]
        slack += machines[stage] * paid[stage, horizon]
    # before[job, stage, delay]: the least cost of the earlier stages, having waited at most that long.
    for job in range(jobs):
        delays = horizon - done[job, stages] + 1
        for stage in range(stages):
            least = NO_WAY
            for delay in range(delays):
                if allowed[job, stage, delay]:
                    cost = paid[stage, done[job, stage + 1] + delay] - paid[stage, done[job, stage] + delay]
                    least = min(least, before[job, stage, delay] + cost)
                before[job, stage + 1, delay] = least
        slack -= before[job, stages, delays - 1]
        if slack < 0:
            return True
    for job in range(jobs):
        delays = horizon - done[job, stages] + 1
        affordable = before[job, stages, delays - 1] + slack
        after = np.zeros(delays, dtype=np.int64)
        for stage in range(stages - 1, -1, -1):
            least = NO_WAY
            for delay in range(delays - 1, -1, -1):
                if allowed[job, stage, delay]:
                    cost = paid[stage, done[job, stage + 1] + delay] - paid[stage, done[job, stage] + delay]
                    least = min(least, after[delay] + cost)
                    allowed[job, stage, delay] = before[job, stage, delay] + cost + after[delay] <= affordable
                after[delay] = least
    return False


def _prices(step: str, count: int) -> Ints:
    try:
        prices = np.frombuffer(base64.b64decode(step, validate=True), dtype=np.uint8)
    except ValueError:
        raise CertificateError("a table of prices is not base64") from None
    require(len(prices) == count, f"a table must hold {count} prices")
    return prices


def _split(step: Any, allowed: Ints) -> list[Ints]:
    """The two cases, the one to be refuted first at the end."""
    job = integer(step, "job", 0, allowed.shape[0] - 1)
    stage = integer(step, "stage", 0, allowed.shape[1] - 1)
    delay = integer(step, "delay", 0, allowed.shape[2] - 1)
    early, late = allowed, allowed.copy()
    early[job, stage, delay + 1 :] = False
    late[job, stage, : delay + 1] = False
    return [late, early]


def price_tree_bound(shop: ShopInstance, objective: str, certificate: Certificate) -> Fraction:
    """Every schedule lies in one of the open cases: a split covers its case, and a struck start is in no
    schedule. So once prices have refuted every case, no schedule fits the horizon."""
    require_makespan(objective)
    done, horizon, bound = on_the_grid(shop, certificate)
    steps = items(certificate, "steps")
    if done.max() > horizon:
        return bound
    shape = (shop.job_count, shop.stage_count, horizon - int(done[:, -1].min()) + 1)
    cells = int(np.prod(shape))
    require(
        cells * len(steps) <= MAX_WORK and 16 * cells <= MAX_OPEN_CELLS, "it would take too long to check"
    )
    table = shop.stage_count * (horizon + 1)
    require(8 * table <= MAX_OPEN_CELLS, "it would take too much memory to check")
    machines = np.array(usable_machines(shop), dtype=np.int64)
    paid = np.zeros((shop.stage_count, horizon + 1), dtype=np.int64)
    before = np.zeros((shop.job_count, shop.stage_count + 1, shape[2]), dtype=np.int64)
    cases = [np.ones(shape, dtype=np.bool_)]
    for step in steps:
        require(cases, "there are steps after the last case is refuted")
        if not isinstance(step, str):
            require(cells * len(cases) <= MAX_OPEN_CELLS, "it would take too much memory to check")
            cases += _split(step, cases.pop())
        elif _refutes(done, machines, _prices(step, shop.stage_count * horizon), cases[-1], paid, before):
            cases.pop()
    require(not cases, "some case is not refuted")
    return bound
