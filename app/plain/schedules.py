"""The rules of a shop's schedule, and its value."""

import heapq
from collections import defaultdict, namedtuple
from collections.abc import Iterator
from fractions import Fraction

from schedcert.plain.basics import Evaluation, Json, plain, position, schedule_rows, stated, wrong_length
from schedcert.plain.shop import Shop

# Where and when an operation runs. `machine` is None if the schedule names none.
Slot = namedtuple("Slot", "start end row job step pool machine")


def clashes(shop: Shop, by_job: list[list[Slot]]) -> Iterator[str]:
    """A job has one operation at a time, from its release date on. So has a machine, with set-ups between."""
    for job, slots in enumerate(by_job):
        ready = shop.release[job]
        slots.sort(key=lambda slot: slot.start if shop.routing == "open" else slot.step)
        for slot in slots:
            if slot.start < ready:
                yield f"row {slot.row} starts before its job is ready"
            ready = slot.end
    slots, queues = sorted(slot for each in by_job for slot in each), defaultdict(list)
    if shop.routing == "permutation":
        # A job that is before another is nowhere later than it, so sorting finds the only possible order.
        keys = [([x.start for x in each], [x.end for x in each], min(x.row for x in each)) for each in by_job]
        slots.sort(key=lambda slot: keys[slot.job])
    for slot in slots:
        queues[slot.pool, slot.machine].append(slot)
    for (pool, machine), queue in queues.items():
        # When each machine is free, and its last job. A row that names none takes the first to be free.
        machines = [(0, -1)] * (shop.pools[pool].capacity if machine is None else 1)
        for slot in queue:
            free, last = heapq.heapreplace(machines, (slot.end, slot.job))
            if slot.start < free + shop.setup(pool, last, slot.job):
                yield f"row {slot.row} starts before its machine is ready"


def evaluate_shop(shop: Shop, rows: Json) -> Evaluation:
    """A row for work of no length is allowed, and takes no machine."""
    operations = {(each.job, each.step): each for each in shop.operations}
    faults, seen, unit = [], set(), shop.unit
    by_job: list[list[Slot]] = [[] for _ in range(shop.job_count)]
    for at, row in enumerate(schedule_rows(rows, f"{shop.columns} start_at end_at"), 1):
        job, (step, machine), start = position(shop.jobs, row["job"]), shop.place(row), stated(row, "start")
        seen.add((job, step))
        length, begin = 0, plain(Fraction(start, unit))
        if operation := operations.get((job, step)):
            pools = [k for k in operation.times if machine is None or machine in shop.pools[k].machines]
            length = operation.times[pools[0]] if len(pools) == 1 else operation.least
            by_job[job].append(Slot(begin, begin + length, at, job, step, min(pools, default=0), machine))
            faults += [f"row {at} names no machine that can do it"] * (len(pools) != 1)
        if step >= shop.step_counts[job] or wrong_length(row, start, length * unit):
            faults.append(f"row {at} is not an operation with its true length")
    if len(seen) < len(rows) or not seen >= operations.keys():
        return Evaluation(["some operation is missing or repeated", *faults])
    ends = [max((slot.end for slot in each), default=shop.release[job]) for job, each in enumerate(by_job)]
    faults += clashes(shop, by_job)
    faults += ["the machine is idle at some time"] * (shop.is_never_idle and max(ends) > shop.horizon)
    dates = [
        (name, ends[job], d) for name, job in shop.jobs.items() if (d := shop.given_due[job]) is not None
    ]
    dated = tuple((name, end * unit, d * unit, (end - d) * unit) for name, end, d in dates)
    terms = {name: value * shop.worth for name, value in shop.terms(ends).items()}
    parts = tuple(terms.values()) or (shop.value(ends) * shop.worth,)
    score = parts if shop.objective == "lex" else (sum(parts),)
    return Evaluation(faults, score, tuple(terms.items()), dated)
