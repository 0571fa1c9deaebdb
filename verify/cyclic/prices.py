"""The Lagrangian bound: prices on the precedences, and weights on the runs."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.cyclic import CyclicInstance
from schedcert.numeric.limits import MAX_DIGITS
from schedcert.numeric.numbers import Ints, narrow, product
from schedcert.verify.cyclic.cheapest import PricedRuns
from schedcert.verify.cyclic.precedences import deciding_windows, require_precedences
from schedcert.verify.fields import field, integers, rational, require

# The weighted sum of any penalties is at most the objective times this dual norm of the weights (Hoelder).
WEIGHT_NORMS: dict[str, Callable[[Ints], int]] = {
    "total": lambda weights: weights.max(),
    "max": lambda weights: weights.sum(),
    "cycle-max": lambda weights: weights.sum(axis=1).max(),
    "worst-cycle": lambda weights: weights.max(axis=1).sum(),
}


def price_bound(instance: CyclicInstance, objective: str, certificate: Certificate) -> Fraction:
    """The Lagrangian relaxation of the precedences.

    No schedule has negative slack in a precedence, so taking priced slack off the weighted penalties can only
    lower them. What is left falls apart by run, and each run takes its cheapest start.
    """
    earlier = integers(certificate, "earlier", 0, instance.run_count - 1)
    later = integers(certificate, "later", 0, instance.run_count - 1, len(earlier))
    require_precedences(instance, earlier, later)
    price_unit = rational(certificate, "price_unit") / instance.slope_unit
    require(price_unit > 0, "'price_unit' must be above zero")
    prices = narrow(product(_amounts(certificate, "prices", len(earlier)), price_unit.numerator))
    weights = np.ones(instance.run_count, dtype=np.int64)
    if "weights" in certificate:
        weights = _amounts(certificate, "weights", instance.run_count)
    weights = narrow(product(weights, price_unit.denominator))
    norm = int(WEIGHT_NORMS[objective](weights.reshape(instance.shape)))
    require(norm > 0, "some weight must be above zero")

    low, high = deciding_windows(instance)
    # By run, the price of starting one unit later.
    rate = np.zeros(instance.run_count, dtype=prices.dtype)
    np.add.at(rate, earlier, prices)
    np.subtract.at(rate, later, prices)
    slack_at_low = low[later] - low[earlier] - instance.durations.ravel()[earlier]
    cheapest = PricedRuns.of(instance, low, high, weights, rate).sum_of_least()
    least = cheapest - int(narrow(product(prices, slack_at_low)).sum())
    return least / norm * instance.unit * instance.slope_unit


def _amounts(certificate: Certificate, name: str, length: int) -> Ints:
    values: Any = field(certificate, name)
    values = values.tolist() if isinstance(values, np.ndarray) else values
    wrong = f"{name!r} must be a list of {length} whole numbers, none negative"
    require(isinstance(values, list | tuple) and len(values) == length, wrong)
    require(set(map(type, values)) <= {int} and min(values, default=0) >= 0, wrong)
    require(max(values, default=0) < 10**MAX_DIGITS, f"{name!r} has a number of over {MAX_DIGITS} digits")
    return narrow(values)
