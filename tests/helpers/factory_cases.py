"""Permutation shops of several factories, and the best of all ways to share out their jobs."""

import itertools

import numpy as np


def distributed(times, factories, **fields):
    shop = {"problem": "shop", "routing": "permutation", "machines": [1] * len(times[0]), "times": times}
    return shop | {"factories": factories} | fields


def random_times(seed, jobs, stages, longest=20):
    return np.random.default_rng(seed).integers(0, longest, (jobs, stages))


def shortest_by_set(times):
    """By each set of jobs, the least makespan of its orders."""
    shortest = {frozenset(): 0}

    def extend(jobs, ends):
        for job in set(range(len(times))) - jobs:
            end = 0
            later = [end := max(end, free) + time for free, time in zip(ends, times[job], strict=True)]
            shortest[jobs | {job}] = min(end, shortest.get(jobs | {job}, end))
            extend(jobs | {job}, later)

    extend(frozenset(), [0] * len(times[0]))
    return shortest


def best_of_all(shortest, jobs, factories):
    return min(
        max(
            shortest[frozenset(job for job in range(jobs) if homes[job] == each)] for each in range(factories)
        )
        for homes in itertools.product(range(factories), repeat=jobs)
    )
