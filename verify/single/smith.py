"""What the bound checkers share: the jobs as Python integers, and Smith's rule."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from schedcert.instances.single import SingleInstance
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import integers, require


class Columns(NamedTuple):
    """By job, in the instance's units, as arrays that cannot overflow."""

    times: Ints
    due: Ints
    weights: Ints
    earliness_weights: Ints


def columns(instance: SingleInstance) -> Columns:
    return Columns(
        times=instance.durations.astype(object),
        due=instance.due_dates.astype(object),
        weights=instance.weights.astype(object),
        earliness_weights=instance.earliness_weights.astype(object),
    )


def value_unit(instance: SingleInstance) -> Fraction:
    """Every schedule's value is a whole multiple of this, unless it counts late jobs."""
    return instance.weight_unit * instance.unit


def distinct_jobs(holder: Any, name: str, count: int, length: int | None = None) -> Int64s:
    jobs = integers(holder, name, 0, count - 1, length)
    require(np.bincount(jobs).max(initial=0) <= 1, f"{name!r} names a job twice")
    return jobs


def ratio_drops(times: Ints, weights: Ints, order: Int64s) -> Ints:
    """For each pair of neighbours, a number with the sign of the fall in weight over time."""
    return weights[order[:-1]] * times[order[1:]] - weights[order[1:]] * times[order[:-1]]


def least_weighted_completion(times: Ints, weights: Ints, order: Int64s) -> int:
    """The least sum of weight times end. With no idle time, Smith's rule holds for weights of either sign."""
    require(
        (ratio_drops(times, weights, order) >= 0).all(), "'order' is not by falling ratio of weight to time"
    )
    return int((weights[order] * np.cumsum(times[order])).sum())
