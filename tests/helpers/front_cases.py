"""Small random shops with several objectives, their fronts by brute force, and both checkers' answers."""

import json
import random
from collections import Counter
from decimal import Decimal

from helpers.constraint_cases import ALL_KINDS, TYPES, random_constrained
from helpers.every_start import MACHINE_TIME, Oracle, optimum
from helpers.machine_time_cases import machine_objectives_of
from helpers.workshop_cases import OBJECTIVES, setup_of, value_of_ends
from schedcert import InputError
from schedcert.numeric import jsontext
from schedcert.plain.basics import Failure, Forecast
from schedcert.plain.command import MALFORMED
from schedcert.plain.fronts import FrontReview
from schedcert.verify import check

# A flexible job shop whose front is (5, 10, 5), (6, 9, 6) and (7, 8, 7) in `WORKLOADS`.
TWO_MACHINES = {
    "problem": "jobshop",
    "machines": ["A", "B"],
    "routes": [[{"A": 1, "B": 2}, {"A": 2, "B": 4}], [{"A": 3, "B": 5}], [{"B": 1}, {"A": 1, "B": 2}]],
}
WORKLOADS = ("makespan", "total-workload", "max-workload")


def random_front_case(seed, **sizes):
    """An instance's JSON form, with whole numbers, and its objectives."""
    draw = random.Random(f"front {seed}")
    kind = ALL_KINDS[seed % len(ALL_KINDS)]
    types = draw.sample(TYPES, draw.choice([0, 0, 1, 2]))
    data, _ = random_constrained(seed, kind, "weighted-tardiness", types, **sizes)
    others = () if kind == "project" else machine_objectives_of(data)
    names = list(dict.fromkeys(draw.sample([*OBJECTIVES, *others, *others], 7 if others else 5)))
    return data, names[: draw.choice([2, 3])]


def capped(data, names, values):
    pairs = zip(names, values, strict=True)
    caps = [
        {"type": "at-most", "objective": name, "value": int(most)} for name, most in pairs if most is not None
    ]
    return data | {"constraints": [*data.get("constraints", []), *caps]}


def true_front(data, names, tries):
    """Lower the limit on the last objective step by step, and find the front of the others under each."""
    *firsts, last = names
    if not firsts:
        best = optimum(data, last, tries)
        return [] if best is None else [(best,)]
    found = set()
    most = None
    while heads := true_front(capped(data, [last], [most]), firsts, tries):
        points = [(*head, optimum(capped(data, firsts, head), last, tries)) for head in heads]
        found.update(points)
        most = max(point[-1] for point in points) - 1
    return undominated(found)


def semi_active_front(data, names):
    """Of a shop with no constraints, over every order of starting and every choice of machines."""
    oracle = Oracle(data)
    vectors = set()

    def extend(done, ends, last_on, loads, setups):
        if len(done) == len(oracle.ways):
            values = (loads.total(), max(loads.values(), default=0), setups)
            known = dict(zip(MACHINE_TIME, values, strict=True))
            vectors.add(
                tuple(known[name] if name in known else value_of_ends(data, name, ends) for name in names)
            )
        for job, keys in enumerate(oracle.of_job):
            waiting = [key for key in keys if key not in done]
            for key in waiting if oracle.routing == "open" else waiting[:1]:
                for way, time in oracle.ways[key].items():
                    free, before = last_on.get(way, (0, None))
                    setup = setup_of(data, way[0], before, job)
                    end = max(ends[job], free + setup) + time
                    later_ends = [*ends[:job], end, *ends[job + 1 :]]
                    more_loads = loads + Counter({way: time})
                    extend(done | {key}, later_ends, last_on | {way: (end, job)}, more_loads, setups + setup)

    extend(set(), list(oracle.release), {}, Counter(), 0)
    return undominated(vectors)


def undominated(vectors):
    return sorted(
        a for a in vectors if not any(b != a and all(map(lambda x, y: x <= y, b, a)) for b in vectors)
    )


def saved(front):
    return jsontext.loads(front.to_json())


def outcomes(data):
    """Of `verify` and of the plain checker: "checked", "solver" if it rests on that word, or "failed"."""
    try:
        report = check(data)
        ours = ("solver" if report.not_checked else "checked") if report.ok else "failed"
    except InputError:
        ours = "failed"
    Forecast.seconds = 0
    try:
        lines = list(FrontReview(json.loads(jsontext.dumps(data), parse_float=Decimal)).findings())
    except (Failure, *MALFORMED):
        return ours, "failed"
    return ours, "solver" if any(line.startswith("NOT CHECKED") for line in lines) else "checked"
