"""The `tails` certificate: a bound on weighted tardiness from the suffixes, or sets of jobs that run last."""

from typing import Any

import numpy as np

from schedcert.instances.bound import Score
from schedcert.instances.single import SingleInstance
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import CertificateError, integer, integers, require, require_objective
from schedcert.verify.single.relaxed import TARDY_AFTER, TARDY_WEIGHT, TIME, relaxed
from schedcert.verify.single.suffixes import (
    EMPTY_SLOT,
    FOUND_COLUMNS,
    LEFT,
    START,
    STEP,
    SUFFIX_COLUMNS,
    PricedJobs,
    cheapest_of_each_set,
    longer_suffixes,
)

LIMIT = 2**60
MAX_CELLS = 4_000_000
MAX_SUFFIXES = 1_500_000
# Suffixes times jobs: of one length, and of all lengths.
MAX_FLAGS = 150_000_000
MAX_WORK = 10**11


def _least_payments(
    times: Int64s, due: Int64s, weights: Int64s, knots: Int64s, prices: Int64s, paid_until_knot: Int64s
) -> Int64s:
    """For each step and job, the least of its cost and the price of its run, if it ends by the step's end.

    Prices fall, so that sum bends upward only where the job starts at a knot or ends at its due date.
    """
    step_ends = knots[1:]

    def paid_until(moments: Int64s) -> Int64s:
        moments = np.clip(moments, 0, knots[-1])
        step = np.searchsorted(step_ends, moments)
        return paid_until_knot[step] + prices[step] * (moments - knots[step])

    def payment(ends: Int64s) -> Int64s:
        tardiness = np.maximum(np.minimum(ends, knots[-1]) - due, 0)
        return weights * tardiness + paid_until(ends) - paid_until(ends - times)

    job_count = len(times)
    # Ends beyond the horizon fall into a spare last row.
    least = np.zeros((len(prices) + 1, job_count), dtype=np.int64)
    least[:-1] = payment(step_ends[:, None])
    bends = np.vstack([knots[:, None] + times, np.maximum(due, times)])
    cells = np.searchsorted(step_ends, bends) * job_count + np.arange(job_count)
    np.minimum.at(least.ravel(), cells.ravel(), payment(bends).ravel())
    least = least[:-1]
    least[step_ends[:, None] < times] = LIMIT  # The job cannot end so soon.
    return np.minimum.accumulate(least, axis=0)


def _priced_jobs(jobs: Ints, certificate: Any, scale: int) -> PricedJobs:
    horizon = jobs[:, TIME].sum()
    dearest = scale * (jobs[:, TARDY_WEIGHT].sum() + 1)
    farthest = horizon + np.abs(jobs[:, TARDY_AFTER]).max()
    require(dearest * farthest < LIMIT, "the numbers are too large to check in 64 bits")
    knots = np.concatenate([[0], integers(certificate, "knots", 1, horizon - 1), [horizon]])
    prices = integers(certificate, "prices", 0, dearest, len(knots) - 1)
    require(len(prices) * len(jobs) <= MAX_CELLS, "'prices' has too many values to check")
    require((np.diff(knots) > 0).all() and (np.diff(prices) <= 0).all(), "knots must rise, and prices not")

    jobs = jobs[:, [TIME, TARDY_AFTER, TARDY_WEIGHT]].astype(np.int64)
    times, due, weights = jobs.T
    order = np.lexsort((-due, weights, -times))
    times = times[order]
    due = due[order]
    weights = scale * weights[order]
    paid_until_knot = np.append(0, np.cumsum(prices * np.diff(knots)))
    hashes = np.random.default_rng(1).integers(2**63, size=len(jobs))
    least_payments = _least_payments(times, due, weights, knots, prices, paid_until_knot)
    return PricedJobs(times, due, weights, hashes, knots, prices, paid_until_knot, least_payments)


def tails_bound(instance: SingleInstance, objective: str, certificate: Any) -> Score:
    """Dynamic programming over sets of jobs (Held and Karp), cut short by a Lagrangian bound.

    Some best order is built from its end by the jobs that `suffixes` tries. The jobs before a suffix together
    pay for all time up to its start, and each pays at least its least. So a suffix is hopeless if its cost,
    plus those payments, less the worth of that time, reaches the bound.
    """
    require_objective(objective, "weighted-tardiness")
    scale = integer(certificate, "scale", 1, LIMIT)
    bound = integer(certificate, "bound", 0, LIMIT // scale)
    rounded = relaxed(instance, objective, {"grid": 1, "weight_grid": 1, **certificate}, bound)
    jobs = _priced_jobs(rounded.jobs, certificate, scale)
    job_count = len(jobs.times)

    # At first there is only the empty suffix.
    suffixes = np.zeros((1, SUFFIX_COLUMNS), dtype=np.int64)
    suffixes[0, START] = jobs.times.sum()
    suffixes[0, STEP] = len(jobs.prices) - 1
    flags = np.full((1, job_count), LEFT, dtype=np.int8)
    found = np.empty((min(MAX_SUFFIXES, MAX_FLAGS // job_count), FOUND_COLUMNS), dtype=np.int64)
    work = 0
    for _ in range(job_count):
        count = longer_suffixes(jobs, suffixes, flags, scale * (bound - 1), found)
        if count == 0:
            return rounded.proves
        work += count * job_count
        require(count > 0 and work <= MAX_WORK, "the certificate would take too long to check")
        longer = np.empty((count, SUFFIX_COLUMNS), dtype=np.int64)
        longer_flags = np.empty((count, job_count), dtype=np.int8)
        slots = np.full(2 << count.bit_length(), EMPTY_SLOT, dtype=np.int64)
        count = cheapest_of_each_set(found[:count], flags, longer, longer_flags, slots)
        suffixes = longer[:count]
        flags = longer_flags[:count]
    raise CertificateError(f"some order costs less than {bound}")
