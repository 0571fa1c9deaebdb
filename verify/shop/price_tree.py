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
NO_PATH = 2**60


@kernel
def _refutes(
    done: Int64s, machines: Int64s, prices: Ints, allowed: Ints, paid_until: Int64s, before: Int64s
) -> bool:
    """Whether the prices refute the case. If not, strike out each start that would leave them refuting it.

    `allowed[job, stage, delay]` says whether the job may start the stage after waiting that long in all.
    `paid_until` and `before` are room to work in.
    """
    jobs, stages, _ = allowed.shape
    target = paid_until.shape[1] - 1
    # The supply, from which each job's demand is then taken.
    slack = 0
    for stage in range(stages):
        for cell in range(target):
            paid_until[stage, cell + 1] = paid_until[stage, cell] + prices[stage * target + cell]
        slack += machines[stage] * paid_until[stage, target]
    # before[job, stage, delay]: the least cost of the earlier stages, having waited at most that long.
    for job in range(jobs):
        delay_count = target - done[job, stages] + 1
        for stage in range(stages):
            least = NO_PATH
            for delay in range(delay_count):
                if allowed[job, stage, delay]:
                    start = done[job, stage] + delay
                    end = done[job, stage + 1] + delay
                    cost = paid_until[stage, end] - paid_until[stage, start]
                    least = min(least, before[job, stage, delay] + cost)
                before[job, stage + 1, delay] = least
        slack -= before[job, stages, delay_count - 1]
        if slack < 0:
            return True
    for job in range(jobs):
        delay_count = target - done[job, stages] + 1
        affordable = before[job, stages, delay_count - 1] + slack
        # By delay, the least cost of the later stages, having waited at least that long.
        after = np.zeros(delay_count, dtype=np.int64)
        for stage in range(stages - 1, -1, -1):
            least = NO_PATH
            for delay in range(delay_count - 1, -1, -1):
                if allowed[job, stage, delay]:
                    start = done[job, stage] + delay
                    end = done[job, stage + 1] + delay
                    cost = paid_until[stage, end] - paid_until[stage, start]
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
    job_count, stage_count, delay_count = allowed.shape
    job = integer(step, "job", 0, job_count - 1)
    stage = integer(step, "stage", 0, stage_count - 1)
    delay = integer(step, "delay", 0, delay_count - 1)
    early = allowed
    late = allowed.copy()
    early[job, stage, delay + 1 :] = False
    late[job, stage, : delay + 1] = False
    return [late, early]


def price_tree_bound(shop: ShopInstance, objective: str, certificate: Certificate) -> Fraction:
    """Branch and bound on the delays, with the Lagrangian bound of `prices` and reduced-cost fixing.

    Every schedule lies in one of the open cases: a split covers its case, and a struck start is in no
    schedule. So once prices have refuted every case, no schedule meets the target.
    """
    require_makespan(objective)
    done, target, bound = on_the_grid(shop, certificate)
    steps = items(certificate, "steps")
    if done.max() > target:
        return bound
    delay_count = target - int(done[:, -1].min()) + 1
    shape = (shop.job_count, shop.stage_count, delay_count)
    cells = int(np.prod(shape))
    require(
        cells * len(steps) <= MAX_WORK and 16 * cells <= MAX_OPEN_CELLS, "it would take too long to check"
    )
    table_size = shop.stage_count * (target + 1)
    require(8 * table_size <= MAX_OPEN_CELLS, "it would take too much memory to check")
    machines = np.array(usable_machines(shop), dtype=np.int64)
    paid_until = np.zeros((shop.stage_count, target + 1), dtype=np.int64)
    before = np.zeros((shop.job_count, shop.stage_count + 1, delay_count), dtype=np.int64)
    cases = [np.ones(shape, dtype=np.bool_)]
    for step in steps:
        require(cases, "there are steps after the last case is refuted")
        if not isinstance(step, str):
            require(cells * len(cases) <= MAX_OPEN_CELLS, "it would take too much memory to check")
            cases += _split(step, cases.pop())
        elif _refutes(
            done, machines, _prices(step, shop.stage_count * target), cases[-1], paid_until, before
        ):
            cases.pop()
    require(not cases, "some case is not refuted")
    return bound
