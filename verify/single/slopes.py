"""The bound that puts a straight line under each job's cost, at the price of one sort."""

from fractions import Fraction
from typing import Any

from schedcert.instances.single import SingleInstance
from schedcert.verify.fields import integer, integers, require, require_objective
from schedcert.verify.rounding import divided_up
from schedcert.verify.single.smith import columns, distinct_jobs, least_weighted_completion, value_unit

MAX_SCALE = 2**60


def slopes_bound(instance: SingleInstance, objective: str, certificate: Any) -> Fraction:
    """The Lagrangian bound of Potts and Van Wassenhove, for earliness and maxima too.

    A penalty is at least any share of itself, and a maximum at least any weighted mean. That leaves a
    line under each job's cost, and Smith's rule minimises the sum of the lines exactly.
    """
    require_objective(
        objective, "composite", "weighted-completion", "weighted-tardiness", "earliness-tardiness"
    )
    times, due, weights, earliness_weights = columns(instance)
    scale = integer(certificate, "scale", 1, MAX_SCALE)
    tardy = integers(certificate, "tardy", 0, scale, len(times)).astype(object)
    early = integers(certificate, "early", 0, scale, len(times)).astype(object)
    order = distinct_jobs(certificate, "order", len(times), len(times))
    if objective == "composite":
        require(max(tardy.sum(), early.sum()) <= scale, "the shares of a maximum add up to more than 'scale'")
    elif objective != "earliness-tardiness":
        require(not early.any(), f"{objective} has no earliness to share")
    require(objective != "weighted-completion" or not tardy.any(), f"{objective} has no tardiness to share")
    slopes = tardy * weights - early * earliness_weights
    constant = -(slopes * due).sum()
    if objective in ("composite", "weighted-completion"):
        slopes = slopes + scale * weights
    total = least_weighted_completion(times, slopes, order) + constant
    return divided_up(total, scale) * value_unit(instance)
