"""The bound on weighted late jobs, from the sets of jobs that are on time."""

from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.single import SingleInstance
from schedcert.numeric.numbers import Ints
from schedcert.verify.fields import integer, integers, require, require_objective
from schedcert.verify.single.smith import columns

MAX_STATES = 5_000_000
MAX_WORK = 200_000_000
# A state counts this many times where its numbers do not fit in 64 bits.
LONG_STATE = 10


def _is_least_so_far(values: Ints) -> np.ndarray:
    """Whether each is below all before it."""
    is_least = np.ones(len(values), dtype=bool)
    is_least[1:] = values[1:] < np.minimum.accumulate(values)[:-1]
    return is_least


def on_time_bound(instance: SingleInstance, objective: str, certificate: Any) -> Fraction:
    """Lawler and Moore's recursion, cut short by a Lagrangian bound.

    The jobs that are on time stay so when run first, by due date. So take the jobs in that order, each on
    time or late, and drop a state once its cost and the least that the rest must cost reach the bound. That
    least comes from falling prices on time: the on-time jobs cannot buy more than there is before each date.
    """
    require_objective(objective, "late-jobs")
    jobs = columns(instance)
    horizon = jobs.times.sum()
    order = np.argsort(instance.due_dates, kind="stable")
    times = jobs.times[order]
    due = np.clip(jobs.due[order], 0, horizon)
    weights = jobs.weights[order]
    bound = integer(certificate, "bound", 1, weights.sum())
    scale = integer(certificate, "scale", 1, 2**62)
    prices = np.append(integers(certificate, "prices", 0, 2**62, len(times)), 0).astype(object)
    falls = prices[:-1] - prices[1:]
    require((falls >= 0).all(), "'prices' must never rise")

    # A job is late, or pays for its time. The time up to each due date is given back.
    by_job = np.minimum(scale * weights, times * prices[:-1]) - falls * due
    rest = np.append(np.cumsum(by_job[::-1])[::-1], 0)
    limits = scale * (bound - 1) - rest
    fits_int64 = scale * (weights.sum() + 1) + (prices[0] + 1) * 2 * horizon + np.abs(limits).max() < 2**62
    state_size = 1 if fits_int64 else LONG_STATE

    # By state: the time taken by the on-time jobs, and the weight lost. The first may be hopeless already.
    taken = np.zeros(1 if limits[0] >= 0 else 0, dtype=np.int64 if fits_int64 else object)
    lost = np.zeros_like(taken)
    work = 0
    for job in range(len(times)):
        if not len(taken):
            break
        fits = taken + times[job] <= due[job]
        taken = np.append(taken, taken[fits] + times[job])
        lost = np.append(lost + weights[job], lost[fits])
        kept = np.flatnonzero(scale * lost + prices[job + 1] * taken <= limits[job + 1])
        kept = kept[np.argsort(taken[kept], kind="stable")]
        kept = kept[_is_least_so_far(lost[kept])]  # Any other has taken no less time, and lost no less.
        taken = taken[kept]
        lost = lost[kept]
        work += state_size * len(taken)
        require(
            state_size * len(taken) <= MAX_STATES and work <= MAX_WORK,
            "the certificate would take too long to check",
        )
    require(not len(taken), f"some schedule costs less than {bound}")
    return bound * instance.weight_unit
