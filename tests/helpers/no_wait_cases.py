"""Permutation shops in which no job waits, and the best of all their orders."""

import itertools

import numpy as np

from schedcert.engine.no_wait.delays import Delays


def no_wait(times, *more, **fields):
    constraints = [{"type": "no-wait"}, *more]
    shop = {"problem": "shop", "routing": "permutation", "machines": [1] * len(times[0]), "times": times}
    return shop | {"constraints": constraints} | fields


def random_shop(seed, jobs, stages=4, longest=30):
    draw = np.random.default_rng(seed)
    times = draw.integers(0, longest, (jobs, stages)).tolist()
    transport = {"type": "transport", "times": draw.integers(0, 5, (stages, stages)).tolist()}
    setups = {
        "setups": draw.integers(0, longest, (stages, jobs, jobs)).tolist(),
        "first_setups": draw.integers(0, longest, (stages, jobs)).tolist(),
    }
    weights = draw.integers(0, 5, jobs).tolist()
    return no_wait(times, *[transport] * (seed % 2), weights=weights, **(setups if seed % 3 else {}))


def best_of_all_orders(shop, objective):
    delays = Delays(shop)
    orders = np.array(list(itertools.permutations(range(shop.job_count))))
    before = np.column_stack([np.full(len(orders), delays.depot), orders[:, :-1]])
    ends = delays.between(before, orders).cumsum(axis=1) + delays.lengths[orders]
    goal = shop.goal(objective)
    values = ends[:, -1] if objective == "makespan" else (ends * goal.weights[orders]).sum(axis=1)
    return int(values.min()) * goal.unit
