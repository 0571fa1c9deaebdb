"""What the bound checkers share: the jobs as Python integers, and Smith's rule."""

from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.single import SingleInstance
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import integers, require


def columns(instance: SingleInstance) -> tuple[Ints, Ints, Ints, Ints]:
    """p, d, w and h in the instance's units, as arrays that cannot overflow."""
    p, d, w, h = instance.durations, instance.due_dates, instance.weights, instance.earliness_weights
    return p.astype(object), d.astype(object), w.astype(object), h.astype(object)


def value_unit(instance: SingleInstance) -> Fraction:
    """Every schedule's value is a whole multiple of this, unless it counts late jobs."""
    return instance.weight_unit * instance.unit


def distinct_jobs(holder: Any, name: str, count: int, length: int | None = None) -> Int64s:
    jobs = integers(holder, name, 0, count - 1, length)
    require(np.bincount(jobs).max(initial=0) <= 1, f"{name!r} names a job twice")
    return jobs


def ratio_drops(p: Ints, weights: Ints, order: Int64s) -> Ints:
    """For each pair of neighbours, a number with the sign of the fall in weight over time."""
    return weights[order[:-1]] * p[order[1:]] - weights[order[1:]] * p[order[:-1]]


def least_weighted_completion(p: Ints, weights: Ints, order: Int64s) -> int:
    """The least sum of weight times end. With no idle time, Smith's rule holds for weights of either sign."""
    require((ratio_drops(p, weights, order) >= 0).all(), "'order' is not by falling ratio of weight to time")
    return int((weights[order] * np.cumsum(p[order])).sum())
