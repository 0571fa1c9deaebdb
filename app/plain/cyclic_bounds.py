"""Cyclic scheduling: the certificates."""

from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from schedcert.plain.basics import Json, Number, need, number, wholes
from schedcert.plain.cyclic import JOINS, CyclicPlant, Joins


class RunChain(NamedTuple):
    """Runs that each wait for the one before. At least `distance` lies between the first start and the
    last."""

    first: int
    last: int
    distance: Number


def corners(plant: CyclicPlant, runs: RunChain, low: Number, high: Number) -> dict[Number, Number]:
    """By some starts of the first run from low to high: the larger of its penalty for being early, and the
    last run's for being late.

    That is linear between the two ends, the bends of the curves, and the point where the penalties cross. So
    its sum with any line is least at one of these.
    """
    length = runs.distance + plant.time[runs.last]
    bends = [plant.window_start[runs.first] - distance for distance, _ in plant.early_curve[runs.first]]
    bends += [plant.window_end[runs.last] + distance - length for distance, _ in plant.late_curve[runs.last]]
    starts = sorted({low, high, *(bend for bend in bends if low < bend < high)})
    early = [plant.early_penalty(runs.first, start) for start in starts]
    late = [plant.late_penalty(runs.last, start + length) for start in starts]
    found = dict(zip(starts, map(max, early, late), strict=True))
    for left, right in pairwise(range(len(starts))):
        if early[left] > late[left] and early[right] < late[right]:
            lead = early[left] - late[left]
            share = Fraction(lead, lead + late[right] - early[right])
            crossing = starts[left] + share * (starts[right] - starts[left])
            found[crossing] = early[left] + share * (early[right] - early[left])
    return found


def chain_of(plant: CyclicPlant, certificate: Json) -> RunChain:
    runs = wholes(certificate, "runs", None, 0, plant.runs[-1])
    is_chain = all(earlier in plant.awaited(later) for earlier, later in pairwise(runs))
    need(runs and is_chain, "the runs are not a chain")
    return RunChain(runs[0], runs[-1], sum(plant.time[run] for run in runs[:-1]))


def overdue_chain(plant: CyclicPlant, certificate: Json) -> None:
    """A positive cycle in a system of difference constraints: the last run of a chain cannot start in time,
    so there is no schedule."""
    first, last, distance = chain_of(plant, certificate)
    need(plant.earliest[first] + distance > plant.latest[last], "the chain is not overdue")


def chain(plant: CyclicPlant, certificate: Json) -> Number:
    """The critical path bound. Either the first run is early or the last is late, and no objective is below
    one run's penalty."""
    runs = chain_of(plant, certificate)
    low = plant.earliest[runs.first]
    high = plant.latest[runs.last] - runs.distance
    need(low <= high, "the chain is overdue")
    return min(corners(plant, runs, low, high).values())


def deciding_limits(plant: CyclicPlant) -> tuple[list[Number], list[Number]]:
    """Limits on the starts between which some best schedule lies. Moving any schedule's starts down to
    `high`, and then up to `low`, keeps every rule and raises no penalty."""
    earliest = plant.forwards(plant.earliest)
    latest = plant.backwards(plant.latest)
    need(all(earliest[run] <= latest[run] for run in plant.runs), "the instance has no schedule")
    high = plant.forwards(max(earliest[run], min(plant.window_start[run], latest[run])) for run in plant.runs)
    last_on_time = [plant.window_end[run] - plant.time[run] for run in plant.runs]
    low = plant.backwards(min(high[run], max(last_on_time[run], earliest[run])) for run in plant.runs)
    return low, high


def precedence_prices(plant: CyclicPlant, certificate: Json) -> Number:
    """The Lagrangian relaxation of the precedences.

    By Hoelder's inequality, the objective times the dual norm of the weights is at least the weighted sum of
    the penalties. Take off each precedence's slack times its price, which leaves a term for each run alone.
    """
    low, high = deciding_limits(plant)
    count = len(plant.runs)
    prices = wholes(certificate, "prices", None)
    price_unit = number(certificate["price_unit"])
    earlier_runs = wholes(certificate, "earlier", len(prices), 0, count - 1)
    later_runs = wholes(certificate, "later", len(prices), 0, count - 1)
    weights = wholes(certificate, "weights", count) if "weights" in certificate else [1] * count
    joins = JOINS[plant.objective]
    dual = {sum: max, max: sum}
    norm = plant.joined(weights, Joins(dual[joins.within], dual[joins.across]))
    need(price_unit > 0 and norm > 0, "'price_unit' and some weight must be above 0")

    # By run, the price of starting one unit later.
    rates = [0] * count
    total = Fraction(0)
    for earlier, later, price in zip(earlier_runs, later_runs, prices, strict=True):
        need(earlier in plant.awaited(later), f"run {later} does not wait for run {earlier}")
        rates[earlier] += price
        rates[later] -= price
        total += price * price_unit * plant.time[earlier]
    for run in plant.runs:
        rate = rates[run] * price_unit
        costs = corners(plant, RunChain(run, run, 0), low[run], high[run])
        total += min(rate * start + weights[run] * cost for start, cost in costs.items())
    return total / norm
