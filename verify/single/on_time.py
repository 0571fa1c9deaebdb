"""The bound on weighted late jobs: Lawler and Moore's recursion over on-time sets, cut short by prices."""

from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.single import SingleInstance
from schedcert.verify.fields import integer, integers, require, require_objective
from schedcert.verify.single.smith import columns

MAX_STATES = 5_000_000
MAX_WORK = 200_000_000
# A state counts this many times where its numbers do not fit in 64 bits.
LONG_STATE = 10


def on_time_bound(instance: SingleInstance, objective: str, certificate: Any) -> Fraction:
    """The jobs that are on time stay so when run first, by due date. So take the jobs in that order, each on
    time or late, and drop a choice once its cost and the least that the rest must cost reach the bound.

    That least: with falling prices on time, the on-time jobs cannot buy more than there is before each date.
    """
    require_objective(objective, "late-jobs")
    p, d, w, _ = columns(instance)
    order = np.argsort(instance.due_dates, kind="stable")
    p, d, w = p[order], np.clip(d[order], 0, p.sum()), w[order]
    bound, scale = integer(certificate, "bound", 1, w.sum()), integer(certificate, "scale", 1, 2**62)
    prices = np.append(integers(certificate, "prices", 0, 2**62, len(p)), 0).astype(object)
    falls = prices[:-1] - prices[1:]
    require((falls >= 0).all(), "'prices' must never rise")
    rest = np.append(np.cumsum((np.minimum(scale * w, p * prices[:-1]) - falls * d)[::-1])[::-1], 0)
    limits = scale * (bound - 1) - rest
    small = scale * (w.sum() + 1) + (prices[0] + 1) * 2 * p.sum() + np.abs(limits).max() < 2**62
    times, costs = np.zeros((2, int(limits[0] >= 0)), dtype=np.int64 if small else object)
    work, weight = 0, 1 if small else LONG_STATE
    for job in range(len(p)):
        if not len(times):
            break
        fits = times + p[job] <= d[job]
        times, costs = np.append(times, times[fits] + p[job]), np.append(costs + w[job], costs[fits])
        hopeful = np.flatnonzero(scale * costs + prices[job + 1] * times <= limits[job + 1])
        by_time = hopeful[np.argsort(times[hopeful], kind="stable")]
        times, costs = times[by_time], costs[by_time]
        cheaper = np.append(True, costs[1:] < np.minimum.accumulate(costs)[:-1])[: len(costs)]
        times, costs = times[cheaper], costs[cheaper]
        work += weight * len(times)
        require(
            weight * len(times) <= MAX_STATES and work <= MAX_WORK,
            "the certificate would take too long to check",
        )
    require(not len(times), f"some schedule costs less than {bound}")
    return bound * instance.weight_unit
