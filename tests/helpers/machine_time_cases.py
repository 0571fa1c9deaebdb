"""Small random shops under the workloads and the total set-up, and an oracle that needs no clock."""

import random
from collections import Counter
from itertools import permutations, product

from helpers.constraint_cases import TYPES, random_constrained
from helpers.every_start import MACHINE_TIME, Oracle
from helpers.workshop_cases import KINDS, setup_of


def has_setups(data):
    oracle = Oracle(data)
    jobs = range(len(oracle.of_job))
    stations = {way[0] for ways in oracle.ways.values() for way in ways}
    return any(setup_of(data, at, before, job) for at in stations for before in (None, *jobs) for job in jobs)


def machine_objectives_of(data):
    workloads = () if data["problem"] == "single" else MACHINE_TIME[:2]
    return (*workloads, *(MACHINE_TIME[2:] if has_setups(data) else ()))


def _limit(draw, data, objective):
    """Often near the least that can be reached."""
    oracle = Oracle(data)
    least = [min(ways.values()) for ways in oracle.ways.values()]
    low, high = {
        "total-workload": (sum(least), sum(least) + len(least)),
        "max-workload": (max(least, default=0), sum(least)),
        "total-setup": (0, 3 * len(least)),
        "makespan": (sum(least) // 2, 2 * sum(least) + 4),
    }[objective]
    return {"type": "at-most", "objective": objective, "value": draw.randint(low - 1, high)}


def random_machine_time(seed, *, is_plain=False, **sizes):
    """An instance and an objective, of which one at least is about the machines' time.

    If `is_plain`, there are no constraints but limits on the machines' time.
    """
    draw = random.Random(f"machine time {seed}")
    while True:
        kind = draw.choice([*KINDS, "factories"])
        types = [] if is_plain else draw.sample(TYPES, draw.choice([0, 0, 1, 1, 2, 4]))
        data, objective = random_constrained(draw.getrandbits(32), kind, types=types, **sizes)
        names = machine_objectives_of(data)
        if names and (kind != "single" or "jobs" not in sizes or sizes["jobs"] > 1):
            break
    limited = [name for name in names if draw.random() < 0.35]
    if is_plain or not limited or draw.random() < 0.6:
        objective = draw.choice(names)
    if not is_plain and draw.random() < 0.3:
        limited.append("makespan")
    constraints = [*data.get("constraints", []), *(_limit(draw, data, name) for name in limited)]
    draw.shuffle(constraints)
    return (data | {"constraints": constraints} if constraints else data), objective


def _orders(oracle):
    """Each order of all operations that a schedule's starts can have."""
    if oracle.routing == "permutation":
        return [[key for keys in jobs for key in keys] for jobs in permutations(oracle.of_job)]
    return [
        order
        for order in permutations(oracle.ways)
        if oracle.routing == "open"
        or all([key for key in order if key in keys] == keys for keys in oracle.of_job)
    ]


def machine_time_vectors(data):
    """All values of `MACHINE_TIME` that schedules have. The instance's constraints are not looked at."""
    oracle = Oracle(data)
    orders = _orders(oracle) if has_setups(data) else [list(oracle.ways)]
    vectors = set()
    for ways in product(*oracle.ways.values()):
        way_of = dict(zip(oracle.ways, ways, strict=True))
        if oracle.factories > 1 and any(len({way_of[key][1] for key in keys}) > 1 for keys in oracle.of_job):
            continue
        loads = Counter()
        for key, way in way_of.items():
            loads[way] += oracle.ways[key][way]
        for order in orders:
            setups = oracle.total_setup([(key, way_of[key]) for key in order])
            vectors.add((loads.total(), max(loads.values(), default=0), setups))
    return vectors


def plain_optimum(data, objective):
    """Of an instance whose only constraints are limits on the machines' time. None if it has no schedule."""
    limits = [(MACHINE_TIME.index(rule["objective"]), rule["value"]) for rule in data.get("constraints", [])]
    allowed = (
        vector for vector in machine_time_vectors(data) if all(vector[at] <= most for at, most in limits)
    )
    return min((vector[MACHINE_TIME.index(objective)] for vector in allowed), default=None)
