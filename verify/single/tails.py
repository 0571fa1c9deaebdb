"""The bound on weighted tardiness from a recursion over tails: the sets of jobs that run last.

Some best order is built from its end by the jobs that `tail_sets` tries. The jobs before a tail together pay
for all time up to its start, and each pays at least its least. So a tail is hopeless if its cost, plus those
payments, less the worth of that time, reaches the bound.
"""

from typing import Any

import numpy as np

from schedcert.instances.bound import Score
from schedcert.instances.single import SingleInstance
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import CertificateError, integer, integers, require, require_objective
from schedcert.verify.single.relaxed import relaxed
from schedcert.verify.single.tail_sets import HASH, JOB, START, STEP, cheapest_of_each_set, longer_tails

LIMIT = 2**60
MAX_CELLS = 4_000_000
MAX_TAILS = 1_500_000
# Tails times jobs: of one length, and of all lengths.
MAX_FLAGS, MAX_WORK = 150_000_000, 10**11


def _least_payments(p: Int64s, d: Int64s, w: Int64s, knots: Int64s, prices: Int64s, worth: Int64s) -> Int64s:
    """For each step and job, the least of its cost and the price of its run, if it ends by the step's end.

    Prices fall, so that sum bends upward only where the job starts at a knot or ends at its due date.
    """

    def paid(ends: Int64s) -> Int64s:
        times = np.clip([ends, ends - p], 0, knots[-1])
        step = np.searchsorted(knots[1:], times)
        run = worth[step] + prices[step] * (times - knots[step])
        return w * np.maximum(times[0] - d, 0) + run[0] - run[1]

    jobs, shape = np.arange(len(p)), (len(knots), len(p))
    least = np.vstack([paid(np.broadcast_to(knots[1:, None], (len(prices), len(p)))), p * 0])
    bends = np.vstack([np.broadcast_to(knots[:, None], shape) + p, np.maximum(d, p)])
    # Ends beyond the horizon fall into a spare last row.
    np.minimum.at(
        least.ravel(), (np.searchsorted(knots[1:], bends) * len(p) + jobs).ravel(), paid(bends).ravel()
    )
    least[:-1][knots[1:, None] < p] = LIMIT
    return np.minimum.accumulate(least[:-1], axis=0)


def _problem(jobs: Ints, certificate: Any, scale: int) -> tuple[Int64s, ...]:
    p, d, w = jobs[:, [0, 1, 4]].T
    horizon, dearest = p.sum(), scale * (w.sum() + 1)
    require(dearest * (horizon + np.abs(d).max()) < LIMIT, "the numbers are too large to check in 64 bits")
    knots = np.concatenate([[0], integers(certificate, "knots", 1, horizon - 1), [horizon]])
    prices = integers(certificate, "prices", 0, dearest, len(knots) - 1)
    require(len(prices) * len(p) <= MAX_CELLS, "'prices' has too many values to check")
    require((np.diff(knots) > 0).all() and (np.diff(prices) <= 0).all(), "knots must rise, and prices not")
    p, d, w = (column.astype(np.int64) for column in (p, d, w * scale))
    order = np.lexsort((-d, w, -p))
    p, d, w, worth = p[order], d[order], w[order], np.append(0, np.cumsum(prices * np.diff(knots)))
    hashes = np.random.default_rng(1).integers(2**63, size=len(p))
    return p, d, w, hashes, knots, prices, worth, _least_payments(p, d, w, knots, prices, worth)


def tails_bound(instance: SingleInstance, objective: str, certificate: Any) -> Score:
    require_objective(objective, "weighted-tardiness")
    scale = integer(certificate, "scale", 1, LIMIT)
    bound = integer(certificate, "bound", 0, LIMIT // scale)
    rounded = relaxed(instance, objective, {"grid": 1, "weight_grid": 1, **certificate}, bound)
    problem, jobs, work = _problem(rounded.jobs, certificate, scale), len(rounded.jobs), 0
    tails, flags = np.zeros((1, HASH + 1), dtype=np.int64), np.full((1, jobs), -1, dtype=np.int8)
    tails[0, START], tails[0, STEP] = problem[0].sum(), len(problem[-1]) - 1
    found = np.empty((min(MAX_TAILS, MAX_FLAGS // jobs), JOB + 1), dtype=np.int64)
    for _ in range(jobs):
        count = longer_tails(problem, tails, flags, scale * (bound - 1), found)
        if not count:
            return rounded.proves
        work += count * jobs
        require(count > 0 and work <= MAX_WORK, "the certificate would take too long to check")
        longer, new_flags = (
            np.empty((count, HASH + 1), dtype=np.int64),
            np.empty((count, jobs), dtype=np.int8),
        )
        slots = np.full(2 << count.bit_length(), -1, dtype=np.int64)
        count = cheapest_of_each_set(found[:count], flags, longer, new_flags, slots)
        tails, flags = longer[:count], new_flags[:count]
    raise CertificateError(f"some order costs less than {bound}")
