"""The bound on a sum of earliness and tardiness from a price on machine time."""

from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.single import SingleInstance
from schedcert.numeric.limits import MAX_DIGITS
from schedcert.verify.fields import integer, integers, require, require_objective
from schedcert.verify.single.smith import columns, value_unit

MAX_CELLS = 4_000_000


def time_price_bound(instance: SingleInstance, objective: str, certificate: Any) -> Fraction:
    """A job costs at least the mean over its run of w * (t - d + p/2) past d, and h * (d - t - p/2) up to d.

    Let it also pay for the time that it uses: the jobs together then pay for all time, once. Each pays at
    least what it would at its cheapest moment, which is a knot of the price or its due date.
    """
    require_objective(objective, "weighted-tardiness", "earliness-tardiness")
    p, d, w, h = columns(instance)
    h = h * (objective == "earliness-tardiness")
    scale = integer(certificate, "scale", 1, 10**MAX_DIGITS)
    prices = integers(certificate, "prices", -(2**60), 2**60).astype(object)
    pieces, horizon = len(prices) - 1, p.sum()
    require(1 <= pieces <= MAX_CELLS // len(p), "'prices' has too few values, or too many to check")
    # Moments are counted in 1 / pieces, so that knot k is at k * horizon; costs in 1 / (2 * pieces * scale).
    due, length = d * pieces, p * pieces

    def off_date(moment: Any) -> Any:
        return scale * np.where(moment > due, w, -h) * (2 * (moment - due) + length)

    inside = np.clip(due, 0, pieces * horizon)
    knot = np.minimum(inside // horizon, pieces - 1).astype(np.int64)
    between = prices[knot] * horizon + (prices[knot + 1] - prices[knot]) * (
        inside - knot.astype(object) * horizon
    )
    least = off_date(inside) + 2 * length * between // horizon
    for number, price in enumerate(prices):
        least = np.minimum(least, off_date(number * horizon) + 2 * price * length)
    total = least.sum() - horizon * (prices[:-1] + prices[1:]).sum()
    return -(-total // (2 * pieces * scale)) * value_unit(instance)
