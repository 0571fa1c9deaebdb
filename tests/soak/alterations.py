"""Genuine certificates with the truth beside them, and ways to alter any JSON value."""

import base64
import copy
import random
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from schedcert.engine.run import Run
from schedcert.engine.single.job_costs import Costs
from schedcert.engine.single.sequencing import Jobs
from schedcert.models.single.time_prices import best_time_prices, time_price_bound
from schedcert.numeric import jsontext
from schedcert.solving.choosing import choose
from schedcert.solving.isolated import call
from schedcert.solving.methods import problem_named
from soak.cases import random_case
from soak.trials import WatchedBoard, prices_alone

EXTREMES = [0, -1, 2**31, 2**32, 2**60, 2**62, 2**63 - 1, -(2**63), 2**63, 2**64, 10**30, 10**399]
JUNK = [None, True, "", "1", "1/0", "1/3", "é\n", [], {}, [[]], [None], {"kind": "zero"}, {"points": []}]
DECIMALS = [Decimal(each) for each in ("0.5", "1.0", "1e399", "-1e399", "1e-399", "1e999999999")]


class Truth(NamedTuple):
    case: Any
    instance: Any
    optimum: Any

    @classmethod
    def of(cls, case):
        return cls(case, case.instance(), case.optimum())


class _Collector(WatchedBoard):
    def __init__(self, truth):
        super().__init__(truth.instance, truth.case.objective, truth.optimum, set())
        self.proofs = []

    def _keep(self, bound):
        super()._keep(bound)
        if bound.certificate:
            self.proofs.append((jsontext.loads(jsontext.dumps(bound.certificate)), bound.score))

    def refute(self, certificate):
        super().refute(certificate)
        self.proofs.append((jsontext.loads(jsontext.dumps(certificate)), None))


def proofs_of(truth):
    """Each certificate that the product posts for a case, as it is saved, and what it is said to prove."""
    problem, board = problem_named(truth.case.problem), _Collector(truth)
    run = Run(truth.instance, truth.case.objective, board, iterations=200, isolate=False)
    if getattr(truth.case, "routing", None) == "flow":
        call(problem.construct, run)
        prices_alone(run)
    call(problem.quick_bounds, run)
    if truth.case.problem == "single":
        if truth.case.objective == "weighted-tardiness":  # `auto` keeps these for many thousands of jobs.
            jobs = Jobs.of(truth.instance, truth.case.objective)
            run.prove(time_price_bound(jobs, best_time_prices(Costs.of(jobs), bool)))
        call(problem.construct, run)
        call(choose("single", "auto").method.target, run)
    return board.proofs


def neighbour(case, draw):
    """The case with one number moved by one, or under another objective."""

    def nudged(rows, least):
        at = draw.randrange(len(rows))
        row, column = list(rows[at]), draw.randrange(len(least))
        row[column] = max(least[column], row[column] + draw.choice([-1, -1, 1]))
        return [*rows[:at], tuple(row), *rows[at + 1 :]]

    if case.problem == "shop":
        changes = [{"times": nudged(case.times, [0] * len(case.machines))}] * 3
        changes += [{"machines": nudged([case.machines], [1] * len(case.machines))[0]}, {"routing": "open"}]
        return replace(case, **draw.choice(changes[: 4 + (len(case.times) * len(case.machines) <= 6)]))
    if draw.random() < 0.4:
        return replace(case, objective=draw.choice(case.instance().objectives[:6]))
    if case.problem == "single":
        return replace(case, jobs=nudged(case.jobs, [1, -(10**18), 0, 0]))
    if draw.random() < 0.3:
        return replace(case, waits=[draw.sample(row, draw.randint(0, len(row))) for row in case.waits])
    cycles, at = list(case.cycles), draw.randrange(len(case.cycles))
    cycles[at] = [type(cycles[0][0])(*run) for run in nudged(cycles[at], [0, *[-(10**18)] * 4])]
    return replace(case, cycles=cycles)


@cache
def truths(problem, count):
    return [Truth.of(random_case(problem, seed)[1]) for seed in range(count)]


def _places(value):
    """Each holder and key within a JSON value."""
    for key in list(value) if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from _places(value[key])


def _reordered(items, draw):
    items, at, other = list(items), draw.randrange(len(items)), draw.randrange(len(items))
    swapped = items.copy()
    swapped[at], swapped[other] = items[other], items[at]
    repeated = [*items[:at], items[other], *items[at:]]
    replaced = [*items[:at], items[other], *items[at + 1 :]]
    return draw.choice([items[:at] + items[at + 1 :], items[:at], items[::-1], swapped, repeated, replaced])


def _changed(value, words, draw):
    if draw.random() < 0.2:
        return copy.deepcopy(draw.choice(draw.choice([EXTREMES, JUNK, DECIMALS])))
    if type(value) is int or (type(value) is Decimal and abs(value.adjusted()) < 500):
        return draw.choice([value + 1, value + 1, value - 1, -value, 2 * value, value + draw.randint(2, 99)])
    if isinstance(value, list) and value:
        return copy.deepcopy(_reordered(value, draw))
    if isinstance(value, str) and len(value) > 20 and " " not in value and len(value) % 4 == 0:
        prices = bytearray(base64.b64decode(value))
        prices[draw.randrange(len(prices))] = draw.randrange(256)
        return base64.b64encode(prices).decode()
    return draw.choice(words) if isinstance(value, str) else draw.choice(EXTREMES)


def altered(value, draw: random.Random, words=("zero",), added=()):
    """A copy with one to three changes. `words` may take the place of text, and `added` keys may appear."""
    value = copy.deepcopy(value)
    for _ in range(draw.choice([1, 1, 1, 2, 3])):
        if not value:
            break
        # A field is picked first, so that a long list does not take all the changes.
        key = draw.choice(list(value))
        inner = list(_places(value[key])) if isinstance(value[key], dict | list) else []
        holder, key = draw.choice(inner) if inner and draw.random() < 0.75 else (value, key)
        if draw.random() < 0.08:
            del holder[key]
        elif added and isinstance(holder, dict) and draw.random() < 0.2:
            holder[draw.choice([*added, f"{key}_exact"])] = _changed(holder[key], words, draw)
        else:
            holder[key] = _changed(holder[key], words, draw)
    return value
