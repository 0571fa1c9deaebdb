"""Random flow shops with one job order, and attempts at their two-ended trees."""

import random

from schedcert import ShopInstance
from schedcert.engine.pace import Pace
from schedcert.engine.permutation.best_order import BestOrder
from schedcert.heuristics.permutation.johnson import construct
from schedcert.models.permutation.end_tree import EndTree, TimeTable
from schedcert.models.permutation.end_tree_kernels import PAUSED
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


def tree_at(shop, target, split=0, parts=1, most=10**9):
    """Walked to its end, to an order within the target, or for the most nodes."""
    parts = parts if split else 1
    tree = EndTree(TimeTable(first_order(shop).line, target), target, split, parts, range(parts))
    for walk in tree.walks:
        while walk.outcome == PAUSED and walk.nodes < most:
            walk.advance(most - walk.nodes)
    return tree
