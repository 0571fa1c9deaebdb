"""Small random shops with any mix of features, in their JSON form, and their optimum by brute force.

The oracle imports nothing from schedcert. Set-ups break the triangle inequality, and some work takes no time.
"""

import random
from fractions import Fraction
from functools import cache
from itertools import permutations
from math import inf

KINDS = ("flow", "open", "permutation", "jobshop", "single")
SUMS = ("weighted-completion", "weighted-tardiness", "late-jobs")
OBJECTIVES = ("makespan", *SUMS, "max-tardiness")
FEATURES = ("release", "weights", "setups", "choices", "zeros")


def _setups(draw, jobs, longest):
    return [[draw.choice([0, 1, draw.randint(0, 2 * longest)]) for _ in range(jobs)] for _ in range(jobs)]


def _shop(draw, kind, jobs, steps, features, time):
    machines = [1 if kind == "permutation" else draw.choice([1, 1, 2, 3]) for _ in range(steps)]

    def cell(count):
        if (first := time()) == 0 or count == 1 or "choices" not in features:
            return first
        return draw.sample([first, *(draw.choice([None, time() or 1]) for _ in range(count - 1))], count)

    times = [[cell(count) for count in machines] for _ in range(jobs)]
    return {"problem": "shop", "routing": kind, "machines": machines, "times": times}


def _job_shop(draw, jobs, steps, features, time):
    machines = ["A", "B", "C"][: max(2, min(steps, 3))] + [f"M{at}" for at in range(3, steps)]

    def operation():
        ways = draw.sample(machines, draw.randint(1, 2) if "choices" in features else 1)
        return {machine: (time() or 1) * bool(first) for first in [time()] for machine in ways}

    routes = [[operation() for _ in range(draw.choice([steps, draw.randint(1, steps)]))] for _ in range(jobs)]
    return {"problem": "jobshop", "machines": machines, "routes": routes}


def random_workshop(seed, kind=None, objective=None, jobs=None, steps=None, features=None, longest=9):
    """An instance's JSON form and an objective. What is not given is drawn, for up to 6 operations."""
    draw = random.Random(seed)
    kind, objective = kind or draw.choice(KINDS), objective or draw.choice(OBJECTIVES)
    features = {each for each in FEATURES if draw.random() < 0.5} if features is None else set(features)
    steps = 1 if kind == "single" else steps or draw.choice([1, 2, 2, 3])
    jobs = jobs or draw.choice([max(1, 6 // steps), draw.randint(1, max(1, 6 // steps))])

    def time():
        return (
            0
            if "zeros" in features and kind != "single" and draw.random() < 0.2
            else draw.randint(1, longest)
        )

    job_data = {}
    if "release" in features:
        job_data["release"] = [draw.choice([0, draw.randint(0, 2 * longest)]) for _ in range(jobs)]
    if "weights" in features:
        job_data["weights"] = [draw.randint(0, 5) for _ in range(jobs)]
    if objective in OBJECTIVES[2:]:
        dates = [draw.randint(-1, longest * (jobs + steps) // 2) for _ in range(jobs)]
        job_data["due"] = [dates[0], *(None if draw.random() < 0.1 else date for date in dates[1:])]
    if kind == "single":
        keys = {"release": "r", "weights": "w", "due": "d"}
        rows = [
            {"p": time(), **{keys[key]: values[job] for key, values in job_data.items()}}
            for job in range(jobs)
        ]
        data, stations = {"problem": "single", "jobs": rows}, 1
    elif kind == "jobshop":
        data = _job_shop(draw, jobs, steps, features, time) | job_data
        stations = len(data["machines"])
    else:
        data, stations = _shop(draw, kind, jobs, steps, features, time) | job_data, steps
    if "setups" in features:
        between = [_setups(draw, jobs, longest) if draw.random() < 0.8 else None for _ in range(stations)]
        before = [_setups(draw, jobs, longest)[0] if draw.random() < 0.6 else None for _ in range(stations)]
        for key, values in (("setups", between), ("first_setups", before)):
            by_name = dict(zip(data["machines"], values, strict=True)) if kind == "jobshop" else values
            data[key] = values[0] if kind == "single" else by_name
    return data, objective


def routes_of(data):
    """For each job its operations, each a dict from (station, machine) to the time."""
    if data["problem"] == "single":
        return [[{(0, 0): job["p"]}] for job in data["jobs"]]
    if data["problem"] == "jobshop":
        return [
            [{(name, 0): time for name, time in ways.items()} for ways in route] for route in data["routes"]
        ]
    counts = data.get("machines") or [1] * len(data["times"][0])
    spread = [
        [
            cell if isinstance(cell, list) else [cell or 0] * count
            for cell, count in zip(row, counts, strict=True)
        ]
        for row in data["times"]
    ]
    return [
        [
            {(stage, at): time for at, time in enumerate(cell) if time is not None}
            for stage, cell in enumerate(row)
        ]
        for row in spread
    ]


def by_job(data, key, letter, default):
    if data["problem"] == "single":
        return [job.get(letter, default) for job in data["jobs"]]
    return data.get(key) or [default] * len(data.get("times") or data["routes"])


def setup_of(data, station, before, job):
    table = data.get("first_setups" if before is None else "setups")
    if table and data["problem"] != "single":
        table = table.get(station) if isinstance(table, dict) else table[station]
    return 0 if not table else table[job] if before is None else table[before][job]


def value_of_ends(data, objective, ends):
    weights, due = by_job(data, "weights", "w", 1), by_job(data, "due", "d", None)
    late = [0 if date is None else max(0, end - date) for end, date in zip(ends, due, strict=True)]
    if objective in ("makespan", "max-tardiness"):
        return max(ends if objective == "makespan" else late)
    counted = {
        "weighted-completion": ends,
        "weighted-tardiness": late,
        "late-jobs": [each > 0 for each in late],
    }
    return sum(weight * each for weight, each in zip(weights, counted[objective], strict=True))


def _ends_of_order(data, routes, order):
    ends, free, before = list(by_job(data, "release", "r", 0)), {}, None
    for job in order:
        for ((machine, time),) in map(dict.items, routes[job]):
            start = max(ends[job], free.get(machine, 0) + setup_of(data, machine[0], before, job))
            ends[job] = free[machine] = start + time
        before = job
    return ends


def value_of_order(data, objective, order):
    """Of a permutation or a single machine."""
    return value_of_ends(data, objective, _ends_of_order(data, routes_of(data), order))


def optimum(data, objective):
    """Over every order in which the operations can start, and every choice of machines."""
    routes = routes_of(data)
    if data.get("routing") == "permutation":
        all_ends = (_ends_of_order(data, routes, each) for each in permutations(range(len(routes))))
        return Fraction(min(value_of_ends(data, objective, ends) for ends in all_ends))
    routes = [[ways for ways in route if any(ways.values())] for route in routes]
    has_setups = data.get("setups") or data.get("first_setups")
    best = inf

    @cache
    def value(ends):
        return value_of_ends(data, objective, ends)

    @cache
    def least_work(job, steps):
        return sum(min(routes[job][step].values()) for step in steps)

    @cache
    def extend(left, ends, machines):
        nonlocal best
        # No objective falls when a job ends later, so nothing that follows can beat this.
        hope = value(tuple(ends[job] + least_work(job, steps) for job, steps in enumerate(left)))
        if not any(left):
            best = min(best, hope)
        state = dict(machines)
        for job, steps in enumerate(left):
            for step in steps if data.get("routing") == "open" else steps[:1]:
                if hope >= best:
                    return
                rest = (*left[:job], tuple(each for each in steps if each != step), *left[job + 1 :])
                for machine, time in routes[job][step].items():
                    free, before = state.get(machine, (0, None))
                    end = max(ends[job], free + setup_of(data, machine[0], before, job)) + time
                    after = frozenset((state | {machine: (end, job if has_setups else 0)}).items())
                    extend(rest, (*ends[:job], end, *ends[job + 1 :]), after)

    left = tuple(tuple(range(len(route))) for route in routes)
    extend(left, tuple(by_job(data, "release", "r", 0)), frozenset())
    return Fraction(best)


def with_families(data, draw, longest=9):
    """The shop with set-ups that are short within a family of jobs and long between two."""
    jobs = len(routes_of(data))

    def table():
        family = [draw.randint(0, 1 + jobs // 5) for _ in range(jobs)]
        inside = draw.choice([0, 0, 1])
        return [
            [
                draw.randint(0, inside) if before == after else draw.randint(longest // 2, longest)
                for after in family
            ]
            for before in family
        ]

    if data["problem"] == "single":
        return data | {"setups": table()}
    if data["problem"] == "jobshop":
        return data | {"setups": {name: table() for name in data["machines"]}}
    return data | {"setups": [table() for _ in data["machines"]]}
