"""Cyclic scheduling."""

from bisect import bisect_left
from fractions import Fraction
from itertools import pairwise
from typing import Any

from schedcert.plain.basics import (
    Evaluation,
    Json,
    Number,
    Work,
    known_keys,
    listed,
    need,
    number,
    position,
    positions_of,
    schedule_rows,
    shown,
    stated,
    wholes,
    wrong_length,
)

Curve = list[tuple[Number, Number]]
# How each objective joins the penalties within a cycle, and then the cycles.
JOINS: dict[str, Any] = {
    "total": (sum, sum),
    "max": (max, max),
    "cycle-max": (max, sum),
    "worst-cycle": (sum, max),
}


def curve(given: Json) -> Curve:
    """Pairs of a distance and its penalty. A number is a slope."""
    pairs = given["points"] if isinstance(given, dict) else [[0, 0], [1, given]]
    points = [(number(x), number(y)) for x, y in pairs]
    rises = all(x < next_x and y <= next_y for (x, y), (next_x, next_y) in pairwise(points))
    need(len(points) > 1 and points[0] == (0, 0) and rises, "a penalty must begin at 0, and never fall")
    return points


def penalty(points: Curve, distance: Number) -> Number:
    """Beyond the last point, the last slope goes on."""
    if distance <= 0:
        return 0
    at = min(bisect_left(points, (distance,)), len(points) - 1)
    (x, y), (next_x, next_y) = points[at - 1 : at + 1]
    return y + Fraction((next_y - y) * (distance - x), next_x - x)


class Plant:
    """Each of n machines runs once in each cycle. Runs are numbered from 0, cycle after cycle."""

    # An optimum can be a fraction that a float misses.
    problem, worth, tolerance = "cyclic", 1, Fraction(1, 10**9)

    def __init__(self, data: Json, objective: str) -> None:
        numbers = "p earliest latest window_start window_end"
        known_keys(data, f"problem name machines cycles predecessors early_penalty late_penalty {numbers}")
        need(objective in JOINS, "the instance has no such objective")
        self.objective, self.n, cycles = objective, len(data["predecessors"]), len(data["earliest"])
        self.machines = positions_of(data.get("machines"), self.n)
        self.cycles = positions_of(data.get("cycles"), cycles)
        self.runs = range(self.n * cycles)
        self.waits = [[position(self.machines, name) for name in listed(row)] for row in data["predecessors"]]
        Work.ahead(2e-5 * cycles * (6 * self.n + sum(map(len, self.waits))))

        def by_run(given: Json, read: Any) -> list[Any]:
            if not isinstance(given, list):
                return [read(given)] * len(self.runs)
            if not isinstance(given[0], list):
                return [read(each) for each in listed(given, self.n)] * cycles
            return [read(each) for row in listed(given, cycles) for each in listed(row, self.n)]

        columns = (by_run(data[key], number) for key in numbers.split())
        self.p, self.earliest, self.latest, self.opens, self.closes = columns
        self.early, self.late = (by_run(data.get(key, 1), curve) for key in ("early_penalty", "late_penalty"))
        need(min(self.p) >= 0, "a time is negative")

    @staticmethod
    def rounding(claim: Number) -> Number:
        """A rounded float has 10 to 17 digits, and is off by half the last of them or by 1e-6 of noise."""
        before, _, decimals = shown(claim).lstrip("-").partition(".")
        is_float = decimals and 10 <= len((before + decimals).lstrip("0")) <= 17
        return max(Fraction(1, 10**6), Fraction(1, 2 * 10 ** len(decimals)) if is_float else 0)

    def before(self, run: int) -> list[int]:
        """The runs that it waits for."""
        cycle, machine = divmod(run, self.n)
        return [(cycle - 1) * self.n + other for other in self.waits[machine] if cycle]

    def forwards(self, starts: Any) -> list[Number]:
        starts = list(starts)
        for v in self.runs:
            starts[v] = max([starts[v], *(starts[u] + self.p[u] for u in self.before(v))])
        return starts

    def backwards(self, starts: Any) -> list[Number]:
        starts = list(starts)
        for v in reversed(self.runs):
            for u in self.before(v):
                starts[u] = min(starts[u], starts[v] - self.p[u])
        return starts

    def joined(self, values: list[Any], within: Any, across: Any) -> Number:
        return across(within(values[first : first + self.n]) for first in self.runs[:: self.n])

    def penalties(self, u: int, start: Number, v: int, end: Number) -> tuple[Number, Number]:
        """That of u for starting early, and that of v for ending late."""
        return penalty(self.early[u], self.opens[u] - start), penalty(self.late[v], end - self.closes[v])

    def corners(self, u: int, v: int, length: Number, low: Number, high: Number) -> Curve:
        """The larger penalty if u starts at x and v ends at x + length, for x from low to high. It is linear
        between the ends, the bends and the crossing, so its sum with any line is least at one of these."""
        bends = [self.opens[u] - x for x, _ in self.early[u]]
        bends += [self.closes[v] + x - length for x, _ in self.late[v]]
        moments = sorted({low, high, *(x for x in bends if low < x < high)})
        points = [(x, *self.penalties(u, x, v, x + length)) for x in moments]
        for (x, early, late), (next_x, next_early, next_late) in pairwise(list(points)):
            if early > late and next_early < next_late:
                share = Fraction(early - late, early - late + next_late - next_early)
                points.append((x + share * (next_x - x), early + share * (next_early - early), 0))
        return [(x, max(early, late)) for x, early, late in points]


def evaluate_plant(plant: Plant, rows: Json) -> Evaluation:
    faults, starts = [], {}
    for at, row in enumerate(schedule_rows(rows, "cycle machine"), 1):
        v = position(plant.cycles, row["cycle"]) * plant.n + position(plant.machines, row["machine"])
        starts[v] = stated(row, "start")
        if wrong_length(row, starts[v], plant.p[v]) or not plant.earliest[v] <= starts[v] <= plant.latest[v]:
            faults.append(f"row {at} has the wrong length, or starts outside its limits")
    if not len(rows) == len(starts) == len(plant.runs):
        return Evaluation(["some run is missing or repeated", *faults])
    x = [starts[v] for v in plant.runs]
    faults += ["some run starts before one that it waits for has ended"] * (plant.forwards(x) != x)
    penalties = [max(plant.penalties(v, x[v], v, x[v] + plant.p[v])) for v in plant.runs]
    return Evaluation(faults, (plant.joined(penalties, *JOINS[plant.objective]),))


def chain_of(plant: Plant, certificate: Json) -> tuple[int, int, Number]:
    """The first run, the last, and the least time between their starts."""
    runs = wholes(certificate, "runs", None, 0, plant.runs[-1])
    need(runs and all(u in plant.before(v) for u, v in pairwise(runs)), "the runs are not a chain")
    return runs[0], runs[-1], sum(plant.p[u] for u in runs[:-1])


def overdue_chain(plant: Plant, certificate: Json) -> None:
    """There is no schedule if the last run of a chain cannot start in time."""
    u, v, distance = chain_of(plant, certificate)
    need(plant.earliest[u] + distance > plant.latest[v], "the chain is not overdue")


def chain(plant: Plant, certificate: Json) -> Number:
    """Either the first run is early or the last is late, and no objective is below one run's penalty."""
    u, v, distance = chain_of(plant, certificate)
    need(plant.earliest[u] + distance <= plant.latest[v], "the chain is overdue")
    corners = plant.corners(u, v, distance + plant.p[v], plant.earliest[u], plant.latest[v] - distance)
    return min(cost for _, cost in corners)


def precedence_prices(plant: Plant, certificate: Json) -> Number:
    """Moving the starts down to `high`, and then up to `low`, keeps every rule and raises no penalty.
    The objective times `norm` is at least the weighted sum of penalties. Take off each precedence's slack
    times its price, which leaves a term for each run alone."""
    first, last = plant.forwards(plant.earliest), plant.backwards(plant.latest)
    need(all(first[v] <= last[v] for v in plant.runs), "the instance has no schedule")
    high = plant.forwards(max(first[v], min(plant.opens[v], last[v])) for v in plant.runs)
    low = plant.backwards(min(high[v], max(plant.closes[v] - plant.p[v], first[v])) for v in plant.runs)
    prices, unit = wholes(certificate, "prices", None), number(certificate["price_unit"])
    earlier, later = (wholes(certificate, key, len(prices), 0, len(low) - 1) for key in ("earlier", "later"))
    weights = wholes({"weights": [1] * len(first)} | certificate, "weights", len(first))
    norm = plant.joined(weights, *({sum: max, max: sum}[join] for join in JOINS[plant.objective]))
    need(unit > 0 and norm > 0, "'price_unit' and some weight must be above 0")
    slopes, total = [0] * len(first), Fraction(0)
    for u, v, price in zip(earlier, later, prices, strict=True):
        need(u in plant.before(v), f"run {v} does not wait for run {u}")
        slopes[u] += price
        slopes[v] -= price
        total += price * unit * plant.p[u]
    for v in plant.runs:
        corners, slope = plant.corners(v, v, plant.p[v], low[v], high[v]), slopes[v] * unit
        total += min(slope * x + weights[v] * cost for x, cost in corners)
    return total / norm
