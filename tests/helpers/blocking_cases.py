"""Permutation shops with blocking, and the best of all their orders."""

import itertools

import numpy as np

import schedcert
from schedcert.engine.blocking.line import times_of


def blocking(times, *more, **fields):
    shop = {"problem": "shop", "routing": "permutation", "machines": [1] * len(times[0]), "times": times}
    return shop | {"constraints": [{"type": "blocking"}, *more]} | fields


def random_shop(seed, jobs, machines, longest=30):
    return schedcert.read(
        blocking(np.random.default_rng(seed).integers(0, longest, (jobs, machines)).tolist())
    )


def best_of_all_orders(shop):
    times = times_of(shop)
    orders = np.array(list(itertools.permutations(range(len(times)))))
    free = np.zeros((times.shape[1] + 1, len(orders)), np.int64)
    for jobs in orders.T:
        ready = free[0]
        for machine, time in enumerate(times[jobs].T):
            ready = free[machine] = np.maximum(ready + time, free[machine + 1])
    return int(free[-2].min()) * shop.unit
