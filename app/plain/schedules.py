"""The rules of a shop's schedule, and its value."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from schedcert.plain.basics import (
    Evaluation,
    Json,
    Number,
    number,
    plain,
    position,
    schedule_rows,
    stated,
    whole,
    wrong_length,
)
from schedcert.plain.shop import Shop

COLUMNS = {"single": "job", "shop": "job stage machine", "jobshop": "job operation machine"}


class Slot(NamedTuple):
    """Where and when an operation runs. `machine` is None if the schedule names none."""

    start: Number
    end: Number
    row: int
    job: int
    step: int
    pool: int
    machine: int | None


def place_of(shop: Shop, row: Json) -> tuple[int, int | None]:
    """A row's step and machine."""
    if shop.problem == "jobshop":
        machine = position(shop.stations, row["machine"]) if "machine" in row else None
        return position(shop.steps, row["operation"]), machine
    machine = whole({"machine": number(row["machine"])}, "machine", 1) - 1 if "machine" in row else None
    return position(shop.stations, row["stage"]) if shop.problem == "shop" else 0, machine


def job_faults(shop: Shop, by_job: list[list[Slot]]) -> Iterator[str]:
    """A job starts at its release date or later, and has one operation at a time."""
    for job, slots in enumerate(by_job):
        ready: Number = shop.release[job]
        for slot in sorted(slots, key=lambda slot: slot.start if shop.routing == "open" else slot.step):
            if slot.start < ready:
                yield f"row {slot.row} starts before its job is ready"
            ready = slot.end


def machine_faults(shop: Shop, slots: list[Slot]) -> Iterator[str]:
    """`slots` are in the order in which the machines must take them."""
    queues = defaultdict(list)
    for slot in slots:
        queues[slot.pool, slot.machine].append(slot)
    for (pool, machine), queue in queues.items():
        machines = shop.pools[pool].machines
        count = machines.stop - machines.start if machine is None else 1
        if count > 1:
            # As an operation starts, all but count - 1 of those before it must have ended.
            ends = sorted(slot.end for slot in queue)
            late = zip(queue[count:], ends, strict=False)
            yield from (f"row {slot.row} finds every machine busy" for slot, end in late if slot.start < end)
        if queue[0].start < shop.setup(pool, -1, queue[0].job):
            yield f"row {queue[0].row} starts before its machine is set up"
        for before, slot in pairwise(queue if count == 1 else ()):
            if slot.start < before.end + shop.setup(pool, before.job, slot.job):
                yield f"row {slot.row} starts before its machine is ready after row {before.row}"


def single_terms(shop: Shop, ends: list[Number]) -> dict[str, Number]:
    tardy = [w * max(0, end - d) for w, d, end in zip(shop.w, shop.d, ends, strict=True)]
    early = [h * max(0, d - end) for h, d, end in zip(shop.h, shop.d, ends, strict=True)]
    if shop.objective in ("composite", "lex"):
        return {
            "weighted completion": sum(w * end for w, end in zip(shop.w, ends, strict=True)),
            "max weighted tardiness": max(tardy),
            "max weighted earliness": max(early),
        }
    if shop.objective == "earliness-tardiness":
        return {"weighted earliness": sum(early), "weighted tardiness": sum(tardy)}
    return {"weighted late jobs" if shop.counts_jobs else shop.objective.replace("-", " "): shop.value(ends)}


def evaluate_shop(shop: Shop, rows: Json) -> Evaluation:
    """A row for work of no length is allowed, and takes no machine."""
    operations = {(each.job, each.step): each for each in shop.operations}
    faults, seen, slots = [], set(), []
    by_job: list[list[Slot]] = [[] for _ in range(shop.n)]
    for at, row in enumerate(schedule_rows(rows, f"{COLUMNS[shop.problem]} start_at end_at"), 1):
        job, (step, machine), start = (
            position(shop.jobs, row["job"]),
            place_of(shop, row),
            stated(row, "start"),
        )
        seen.add((job, step))
        length = 0
        if operation := operations.get((job, step)):
            pools = [
                pool for pool in operation.times if machine is None or machine in shop.pools[pool].machines
            ]
            length = operation.times[pools[0]] if len(pools) == 1 else operation.least
            begin = plain(Fraction(start, shop.unit))
            by_job[job].append(Slot(begin, begin + length, at, job, step, pools[0] if pools else -1, machine))
            if len(pools) == 1:
                slots.append(by_job[job][-1])
            else:
                faults.append(f"row {at} names no machine that can do it")
        if step >= shop.step_counts[job] or wrong_length(row, start, length * shop.unit):
            faults.append(f"row {at} is not an operation with its true length")
    if len(seen) < len(rows) or not seen >= operations.keys():
        return Evaluation(["some operation is missing or repeated", *faults])
    slots.sort()
    if shop.routing == "permutation":
        # A job that is before another is nowhere later than it, so sorting finds the only possible order.
        routes = [sorted(each, key=lambda slot: slot.step) for each in by_job]
        keys = [([x.start for x in each], [x.end for x in each], min(x.row for x in each)) for each in routes]
        slots.sort(key=lambda slot: keys[slot.job])
    faults += [*job_faults(shop, by_job), *machine_faults(shop, slots)]
    ends = [max((slot.end for slot in each), default=shop.release[job]) for job, each in enumerate(by_job)]
    dates = [
        (name, ends[job], date) for name, job in shop.jobs.items() if (date := shop.due[job]) is not None
    ]
    dated = tuple((name, end * shop.unit, d * shop.unit, (end - d) * shop.unit) for name, end, d in dates)
    if not shop.is_never_idle:
        return Evaluation(faults, (shop.value(ends) * shop.worth,), (), dated)
    faults += ["the machine is idle at some time"] * (max(ends) > shop.horizon)
    terms = {name: value * shop.worth for name, value in single_terms(shop, ends).items()}
    score = tuple(terms.values()) if shop.objective == "lex" else (sum(terms.values()),)
    return Evaluation(faults, score, tuple(terms.items()), dated)
