"""Random permutation shops and single machines, ready for a search or a bound."""

from itertools import permutations

from helpers.bound_runs import fresh_run, scaled_up
from helpers.workshop_cases import random_workshop, value_of_order
from schedcert.engine.permutation.incumbent import Incumbent
from schedcert.heuristics.operations.construction import construct


def order_case(seed, jobs, kind=None, factor=1, **drawn):
    """A single machine gets a release date, or it might be the problem without idle time."""
    kind = kind or ("permutation", "permutation", "single")[seed % 3]
    data, objective = random_workshop(seed, kind, jobs=jobs, **{"steps": 1 + seed % 4, **drawn})
    if kind == "single":
        data["jobs"][-1]["r"] = 3
    return data if factor == 1 else scaled_up(data, factor), objective


def least_value(data, objective):
    jobs = len(data.get("times") or data["jobs"])
    return min(value_of_order(data, objective, order) for order in permutations(range(jobs)))


def first_incumbent(data, objective, **options):
    run, _ = fresh_run(data, objective, **options)
    construct(run)
    return Incumbent(run)
