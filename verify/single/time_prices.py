"""The bound on a sum of earliness and tardiness from a price on machine time."""

from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.single import SingleInstance
from schedcert.numeric.limits import MAX_DIGITS
from schedcert.verify.fields import integer, integers, require, require_objective
from schedcert.verify.rounding import divided_up
from schedcert.verify.single.smith import columns, value_unit

MAX_CELLS = 4_000_000


def time_price_bound(instance: SingleInstance, objective: str, certificate: Any) -> Fraction:
    """The dual of the transportation relaxation (Sourd and Kedad-Sidhoum), in continuous time.

    A job costs at least the mean over its run of weight * (t - due + time / 2) past its due date, and of
    earliness weight * (due - t - time / 2) up to it. Let it also pay for the time that it uses: the jobs
    together then pay for all time, once. Each pays at least what it would at its cheapest moment, which is a
    knot of the price or its due date.
    """
    require_objective(objective, "weighted-tardiness", "earliness-tardiness")
    jobs = columns(instance)
    early_slope = -jobs.earliness_weights if objective == "earliness-tardiness" else 0
    scale = integer(certificate, "scale", 1, 10**MAX_DIGITS)
    prices = integers(certificate, "prices", -(2**60), 2**60).astype(object)
    pieces = len(prices) - 1
    require(1 <= pieces <= MAX_CELLS // len(jobs.times), "'prices' has too few values, or too many to check")
    # Moments count in 1 / pieces, so that the knots are `spacing` apart. Costs are in 1 / (2 * pieces *
    # scale).
    spacing = jobs.times.sum()
    due = jobs.due * pieces
    length = jobs.times * pieces

    def cost_at(moment: Any) -> Any:
        return scale * np.where(moment > due, jobs.weights, early_slope) * (2 * (moment - due) + length)

    nearest_to_due = np.clip(due, 0, pieces * spacing)
    knot = np.minimum(nearest_to_due // spacing, pieces - 1).astype(np.int64)
    past_knot = nearest_to_due - knot.astype(object) * spacing
    price_times_spacing = prices[knot] * spacing + (prices[knot + 1] - prices[knot]) * past_knot
    least = cost_at(nearest_to_due) + 2 * length * price_times_spacing // spacing
    for number, price in enumerate(prices):
        least = np.minimum(least, cost_at(number * spacing) + 2 * price * length)
    supply = spacing * (prices[:-1] + prices[1:]).sum()
    return divided_up(least.sum() - supply, 2 * pieces * scale) * value_unit(instance)
