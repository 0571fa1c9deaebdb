"""Genuine certificates with the truth beside them."""

import base64
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from schedcert.engine.run import Run
from schedcert.engine.single.job_costs import Costs
from schedcert.engine.single.sequencing import Jobs
from schedcert.models.prices.profile import PriceProfile
from schedcert.models.shop.price_tree import PriceTree, RoundedShop
from schedcert.models.single.time_prices import best_time_prices, time_price_bound
from schedcert.numeric import jsontext
from schedcert.solving.choosing import choose
from schedcert.solving.methods import problem_named
from soak.cases import random_case
from soak.trials import WatchedBoard, prices_alone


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


def _tree_below_the_optimum(run, optimum):
    """A price tree from even prices. A tree of one step is also a `prices` certificate."""
    shop = RoundedShop.of(run.instance, optimum) if optimum else None
    target = int(optimum / shop.cell) - 1 if shop else 0
    if not shop or shop.grid > 1 or target < shop.work_before.max():
        return
    even_prices = PriceProfile(np.ones((len(shop.machines), 1)), target)
    tree = PriceTree(shop, target, even_prices, seed=0)
    for _ in range(50):
        tree.advance()
    if tree.refuted:
        certificate = tree.certificate()
        run.derive("a tree", certificate)
        if len(certificate["steps"]) == 1:
            prices = list(base64.b64decode(certificate["steps"][0]))
            run.derive("prices", {"kind": "prices", "grid": 1, "horizon": target, "prices": prices})


def proofs_of(truth):
    """Each certificate that the product posts for a case, as it is saved, and what it is said to prove."""
    problem, board = problem_named(truth.case.problem), _Collector(truth)
    run = Run(truth.instance, truth.case.objective, board, iterations=200, isolate=False)
    if getattr(truth.case, "routing", None) == "flow":
        problem.construct(run)
        prices_alone(run)
        _tree_below_the_optimum(run, truth.optimum[0])
    problem.quick_bounds(run)
    if truth.case.problem == "single":
        if truth.case.objective == "weighted-tardiness":  # `auto` keeps these for many thousands of jobs.
            jobs = Jobs.of(truth.instance, truth.case.objective)
            run.prove(time_price_bound(jobs, best_time_prices(Costs.of(jobs), bool)))
        problem.construct(run)
        choose("single", "auto").method.target(run)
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
