"""The rules of a shop's schedule, and its value."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from schedcert.plain.basics import (
    DatedJob,
    Evaluation,
    Json,
    Number,
    position,
    schedule_rows,
    simplest,
    stated,
    wrong_length,
)
from schedcert.plain.shop import MACHINE_TIME, NO_JOB, Shop


class Slot(NamedTuple):
    """Where and when an operation runs. `machine` is None if the schedule names none."""

    start: Number
    end: Number
    row: int
    job: int
    step: int
    pool: int
    machine: int | None


def job_faults(shop: Shop, by_job: list[list[Slot]]) -> Iterator[str]:
    """A job has one operation at a time, from its release date on. Its slots are in its own order."""
    for job, slots in enumerate(by_job):
        ready: Number = shop.release[job]
        for slot in slots:
            if slot.start < ready:
                yield f"row {slot.row} starts before its job is ready"
            ready = slot.end
            if shop.factory_count > 1 and slot.machine != slots[0].machine:
                yield f"row {slot.row} is in another factory than the rest of its job"


def machine_queues(shop: Shop, by_job: list[list[Slot]]) -> Iterator[tuple[list[Slot], int]]:
    """The slots of each machine in turn, or of each pool if the rows name none; and how many machines."""
    slots = sorted(slot for each in by_job for slot in each)
    if shop.routing == "permutation":
        # A job that is before another is nowhere later than it, so sorting finds the only possible order.
        ranks = [
            ([slot.start for slot in each], [slot.end for slot in each], min(slot.row for slot in each))
            for each in by_job
        ]
        slots.sort(key=lambda slot: ranks[slot.job])
    queues = defaultdict(list)
    for slot in slots if shop.problem != "project" else []:
        queues[slot.pool, slot.machine].append(slot)
    for (pool, machine), queue in queues.items():
        yield queue, shop.pools[pool].capacity if machine is None else 1


def machine_faults(shop: Shop, by_job: list[list[Slot]]) -> Iterator[str]:
    """A machine has one operation at a time, with set-ups between."""
    for queue, machine_count in machine_queues(shop, by_job):
        # When each machine is free, and its last job. A row that names none takes the first to be free.
        machines: list[tuple[Number, int]] = [(0, NO_JOB)] * machine_count
        for slot in queue:
            free_at, last_job = heapq.heapreplace(machines, (slot.end, slot.job))
            if slot.start < free_at + shop.setup(slot.pool, last_job, slot.job):
                yield f"row {slot.row} starts before its machine is ready"


def machine_time(shop: Shop, objective: str, by_job: list[list[Slot]]) -> int:
    """The value under one of MACHINE_TIME. A pause is no work, and nor is a set-up."""
    times = {(each.job, each.step): each.times for each in shop.operations}
    loads = []
    setup_total = 0
    for queue, _ in machine_queues(shop, by_job):
        loads.append(sum(times[slot.job, slot.step].get(slot.pool, 0) for slot in queue))
        jobs_before = [NO_JOB, *(slot.job for slot in queue)]
        setup_total += sum(
            shop.setup(slot.pool, job, slot.job) for job, slot in zip(jobs_before, queue, strict=False)
        )
    if objective == "total-setup":
        return setup_total
    return sum(loads) if objective == "total-workload" else max(loads, default=0)


def ends_of_jobs(shop: Shop, by_job: list[list[Slot]]) -> list[Number]:
    """A job with no work ends at its release date."""
    return [max((slot.end for slot in slots), default=shop.release[job]) for job, slots in enumerate(by_job)]


def valued(shop: Shop, ends: list[Number], faults: list[str]) -> Evaluation:
    """In the user's units."""
    dated = []
    for name, job in shop.jobs.items():
        due = shop.given_due[job]
        if due is not None:
            dated.append(DatedJob(name, ends[job] * shop.unit, due * shop.unit))
    terms = {name: value * shop.worth for name, value in shop.terms(ends).items()}
    parts = tuple(terms.values()) or (shop.value(ends) * shop.worth,)
    score = parts if shop.objective == "lex" else (sum(parts),)
    return Evaluation(faults, score, tuple(terms.items()), tuple(dated))


def evaluate_shop(shop: Shop, rows: Json) -> Evaluation:
    """A row for work of no length is allowed, and takes no machine."""
    operations = {(each.job, each.step): each for each in shop.operations}
    faults = []
    seen = set()
    by_job: list[list[Slot]] = [[] for _ in range(shop.job_count)]
    for row_number, row in enumerate(schedule_rows(rows, f"{shop.columns} start_at end_at"), 1):
        job = position(shop.jobs, row["job"])
        step, machine = shop.place(row)
        stated_start = stated(row, "start")
        seen.add((job, step))
        length = 0
        if operation := operations.get((job, step)):
            pools = [
                each for each in operation.times if machine is None or machine in shop.pools[each].machines
            ]
            start = simplest(Fraction(stated_start, shop.unit))
            if len(pools) == 1:
                length = operation.times[pools[0]]
                if shop.constraints:
                    length = shop.constraints.end_of(pools[0], start, length) - start
            else:
                length = operation.least
                faults.append(f"row {row_number} names no machine that can do it")
            pool = min(pools, default=0)
            by_job[job].append(Slot(start, start + length, row_number, job, step, pool, machine))
        if step >= shop.step_counts[job] or wrong_length(row, stated_start, length * shop.unit):
            faults.append(f"row {row_number} is not an operation with its true length")
    if len(seen) < len(rows) or not seen >= operations.keys():
        return Evaluation(["some operation is missing or repeated", *faults])

    for slots in by_job:
        slots.sort(key=lambda slot: slot.start if shop.routing == "open" else slot.step)
    faults += job_faults(shop, by_job)
    faults += machine_faults(shop, by_job)
    if shop.constraints and not faults:
        faults += shop.constraints.faults(by_job)
    ends = ends_of_jobs(shop, by_job)
    if shop.is_never_idle and max(ends) > shop.horizon:
        faults.append("the machine is idle at some time")
    if shop.objective not in MACHINE_TIME:
        return valued(shop, ends, faults)
    if shop.objective == "max-workload" and any(count > 1 for _, count in machine_queues(shop, by_job)):
        faults.append("the rows name no machines, so the busiest is not known")
    value = machine_time(shop, shop.objective, by_job) * shop.unit
    return valued(shop, ends, faults)._replace(score=(value,))
