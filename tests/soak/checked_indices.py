"""The searches and bounds, compiled so that an index outside an array is an error: make soak-bounds.

The soak's own instances are so small that most are closed before a search begins. So each heuristic is also
run alone on them, and `auto` on larger instances whose sizes lie around the widths of the vectors.
"""

import argparse
import os
import pkgutil
import random
import sys
import traceback
from functools import partial
from importlib import import_module

import numpy as np

import schedcert
from helpers.workshop_cases import random_workshop
from schedcert import InputError, calls
from schedcert.numeric.compiling import lean_kernel
from schedcert.numeric.jit import keys
from schedcert.numeric.jit.dispatchers import Kernel, Part
from schedcert.problems.constrained.coupled_efforts import MOST_JOBS_FOR_INSERTION
from schedcert.solving.methods import problem_for
from schedcert.solving.options import Options
from soak.cases import CASES, random_case
from soak.constrained_trials import ConstrainedSoak
from soak.larger_cases import random_larger_case
from soak.larger_trials import LargerSoak
from soak.trials import Soak

LAYERS = ("engine", "heuristics", "models", "verify")
SOLVERS = ("auto", "cpsat", "milp", "enumerate")
JOB_COUNTS = (7, 8, 9, 15, 16, 17, 31, 32, 33, 65)
SEARCH_ITERATIONS = 5
# So many turns go to the larger soak's shops, with any mix of constraints.
DRAWN_FAMILIES = 3
# With more workers, `auto` starts more kinds of effort.
WORKER_COUNTS = (1, 2, 4, 8)


@lean_kernel
def _one_past_the_end(array):
    return array[len(array)]


def catches_a_planted_index():
    # The array is part of a longer one, so the read is harmless where nothing checks it.
    try:
        _one_past_the_end(np.zeros(2)[:1])
    except IndexError:
        return True
    return False


def larger_instance(number):
    """An instance and its objective. The families take turns."""
    draw = random.Random(number)
    jobs = draw.choice(JOB_COUNTS)
    steps = draw.choice([2, 3, 5, 8, 9, 17])

    def generated(problem, **sizes):
        return schedcert.generate(problem, seed=number, **sizes)

    def with_features(kind=None, stages=5, features=None):
        longest = draw.choice([9, 300, 10**5, 10**10])
        data, objective = random_workshop(
            number, kind, jobs=jobs, steps=min(steps, stages), features=features, longest=longest
        )
        return schedcert.read(data), objective

    def permutation(objective):
        return generated("shop", jobs=jobs, stages=steps, machines=1, routing="permutation"), objective

    def open_shop():
        # Equal loads on all jobs and machines keep the first schedule from meeting the first bound.
        rng = np.random.default_rng(number)
        size = draw.choice([4, 5, 7, 9])
        layers = [rng.permutation(np.eye(size, dtype=int)) * rng.integers(1, 150) for _ in range(size + 3)]
        return schedcert.ShopInstance(sum(layers) + 1, routing="open"), "makespan"

    single_objective = draw.choice(schedcert.SingleInstance.objectives[:6])
    families = [
        with_features,
        lambda: (generated("shop", jobs=jobs, stages=steps, machines=draw.randint(1, 4)), "makespan"),
        lambda: permutation("makespan"),
        with_features,
        lambda: permutation("flow-time"),
        open_shop,
        lambda: (generated("jobshop", jobs=min(jobs, 17), machines=steps + 6), "makespan"),
        with_features,
        lambda: (generated("jobshop", jobs=min(jobs, 17), machines=steps, flexibility=2), "makespan"),
        lambda: (generated("single", jobs=3 * jobs, distribution="spread"), single_objective),
        lambda: (generated("cyclic", machines=8 * steps, cycles=8 * jobs), "total"),
        lambda: with_features("jobshop", stages=1, features=("choices", "setups", "weights")),
        lambda: with_features("single", features=("setups", "weights")),
    ]
    return families[number % len(families)]()


def instance_with_rules(number):
    """The same for projects and for shops with constraints."""
    draw = random.Random(number)
    jobs = draw.choice(JOB_COUNTS)
    steps = draw.choice([2, 3, 5, 8, 9])
    generated = partial(schedcert.generate, seed=number)
    line = partial(generated, "shop", jobs=jobs, stages=steps, machines=1, routing="permutation")
    job_shop = partial(generated, "jobshop", jobs=min(jobs, 17), machines=steps)
    project = partial(generated, "project", jobs=2 * jobs)
    families = [
        partial(line, no_wait=True),
        partial(line, blocking=True),
        partial(line, factories=draw.randint(2, 4)),
        partial(job_shop, no_wait=True),
        partial(job_shop, no_wait=True, jobs=MOST_JOBS_FOR_INSERTION + jobs),
        partial(job_shop, blocking=True),
        lambda: job_shop().replaced(constraints=[{"type": "window", "job": 1, "earliest_start": 5}]),
        project,
        partial(project, modes=3),
        partial(project, lags=0.2),
    ]
    place = number % (len(families) + DRAWN_FAMILIES)
    if place < len(families):
        return families[place](), draw.choice(["makespan", "weighted-completion"])
    _, case = random_larger_case(number)
    return case.instance(), case.objective


def fault_of(instance, objective, method, **limits):
    """What went wrong, or None. A method may refuse an instance."""
    try:
        calls.solve(instance, Options(method, objective=objective, isolate=False, **limits))
    except InputError:
        return None
    except Exception:
        return f"{method} for {objective} on {instance.describe()}\n{traceback.format_exc(limit=-3)}"
    return None


def search_faults(instance, objective):
    names = [method.name for method in problem_for(instance, objective).methods if method.name not in SOLVERS]
    return [fault_of(instance, objective, name, iterations=SEARCH_ITERATIONS, workers=1) for name in names]


def soak_faults(series, number):
    soak = series()
    soak.run(number)
    return soak.faults


def small_faults(number):
    _, case = random_case(list(CASES)[number % len(CASES)], number, large=True)
    return [*soak_faults(Soak, number), *search_faults(case.instance(), case.objective)]


def larger_faults(made, seconds, number):
    instance, objective = made(number)
    workers = WORKER_COUNTS[number % len(WORKER_COUNTS)]
    whole = fault_of(instance, objective, "auto", time_limit=seconds, workers=workers)
    return [whole, *search_faults(instance, objective)]


def front_faults(seconds, number):
    draw = random.Random(number)
    jobs = draw.choice(JOB_COUNTS[:6])
    if number % 3:
        instance = schedcert.generate("jobshop", jobs=jobs, machines=5, flexibility=2, seed=number)
        objectives = draw.sample(["makespan", "total-workload", "max-workload", "weighted-completion"], 3)
    else:
        instance, objectives = schedcert.generate("single", jobs=jobs, seed=number), None
    try:
        schedcert.pareto(instance, objectives=objectives, time_limit=seconds, workers=2)
    except Exception:
        return [f"a front of {objectives} on {instance.describe()}\n{traceback.format_exc(limit=-3)}"]
    return []


def all_kernels():
    found = set()
    for layer in LAYERS:
        package = import_module(f"schedcert.{layer}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            values = vars(import_module(module.name)).values()
            found.update(value for value in values if isinstance(value, Kernel | Part))
    return found


def print_cover():
    """A kernel counts as reached if Python called it, or called a kernel that can call it."""
    kernels = all_kernels()
    missed = kernels - keys._first_descriptions.keys()
    print(f"{len(kernels) - len(missed)} of {len(kernels)} kernels were reached.")
    for name in sorted(f"{kernel.py_func.__module__}.{kernel.__name__}" for kernel in missed):
        print(f"not reached: {name}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--instances",
        type=int,
        default=2000,
        help="how many of the plain soak's; the other two series get a quarter",
    )
    parser.add_argument(
        "--larger", type=int, default=156, help="how many larger ones, with rules and without"
    )
    parser.add_argument("--first", type=int, default=0, help="the number of the first of each")
    parser.add_argument("--time-limit", type=float, default=2, help="for auto on a larger instance")
    options = parser.parse_args()
    if not catches_a_planted_index():
        sys.exit(
            "An index beyond its array went unnoticed. Set NUMBA_BOUNDSCHECK=1, as make soak-bounds does."
        )
    print("A planted index beyond its array was caught.", flush=True)
    few, seconds = options.instances // 4, options.time_limit
    stages = [
        ("instance", options.instances, small_faults),
        ("constrained instance", few, partial(soak_faults, ConstrainedSoak)),
        ("instance of the larger soak", few, partial(soak_faults, LargerSoak)),
        ("larger instance", options.larger, partial(larger_faults, larger_instance, seconds)),
        ("instance with rules", options.larger, partial(larger_faults, instance_with_rules, seconds)),
        ("front", options.larger // 10, partial(front_faults, seconds)),
    ]
    fault_count = 0
    for label, count, faults_of in stages:
        for number in range(options.first, options.first + count):
            for fault in filter(None, faults_of(number)):
                fault_count += 1
                print(f"{label} {number}: {fault}", file=sys.stderr, flush=True)
    print_cover()
    total = sum(count for _, count, _ in stages)
    print(f"{total:,} instances, {fault_count} faults, {sum(os.times()[:4]):.0f} s of CPU")
    return bool(fault_count)


if __name__ == "__main__":
    sys.exit(main())
