"""Random flow shops with one job order, and attempts at their two-ended trees."""

import math
import random

from schedcert import ShopInstance
from schedcert.engine.pace import Pace
from schedcert.engine.permutation.best_order import BestOrder
from schedcert.heuristics.permutation.johnson import construct
from schedcert.models.permutation.end_tree import Table, attempt
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options


def random_times(seed, jobs, machines, longest=99):
    draw = random.Random(seed)
    return [[draw.randint(1, longest) for _ in range(machines)] for _ in range(jobs)]


def random_line(seed, jobs, machines, longest=99, **keys):
    return ShopInstance(random_times(seed, jobs, machines, longest), routing="permutation", **keys)


def first_order(shop, workers=1, iterations=10**6):
    """The shared best order of a new run."""
    run, _ = new_run(shop, Options("auto", objective="makespan", workers=workers, iterations=iterations))
    construct(run)
    return BestOrder(run, Pace(run))


def attempt_at(shop, horizon, split=0, parts=1, most=math.inf):
    best = first_order(shop, parts)
    return attempt(best.run, best.pace, Table(best.line, horizon), horizon, split, most, math.inf)
