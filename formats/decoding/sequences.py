"""One list: a job order, or a list in which each job stands once for each of its operations."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from schedcert.formats.decoding.timed_lists import timed_list
from schedcert.formats.tables import job_labels
from schedcert.instances.base import Name, counted
from schedcert.instances.errors import InputError, shown
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s

# The keys that may hold the machines, each with the orders in which it may list them.
MACHINE_KEYS = {
    "machines": ("job by job", "along the sequence"),
    "machines_by_job": ("job by job",),
    "machines_in_sequence": ("along the sequence",),
}
# Python counts from 0, and a list that happens to use no machine 0 does not show it.
MACHINES_IN_DOUBT = (
    "the machines' numbers fit whether they count from 0 or from 1, and were read as the instance's own "
    "numbers, or else from 1. If yours count otherwise, renumber them"
)


def entry(at: int) -> str:
    return f"entry {at + 1}"


def step_counts(shop: Workshop) -> Int64s:
    """How many operations each job has, with those of no length."""
    if isinstance(shop, JobShopInstance):
        return shop.route_lengths
    return np.full(shop.job_count, len(shop.labels[1]) if len(shop.labels) > 1 else 1)


def listed_operations(shop: Workshop, count: int) -> tuple[Int64s, Int64s] | None:
    """The jobs and steps of a list that has so many entries: with the work of no length, or without."""
    counts = step_counts(shop)
    if count == counts.sum():
        jobs = np.repeat(np.arange(shop.job_count), counts)
        return jobs, np.arange(count) - (np.cumsum(counts) - counts)[jobs]
    return (shop.operations.job, shop.operations.step) if count == len(shop.operations) else None


def _places(
    shop: Workshop, labels: Sequence[Name], owners: Int64s, notes: list[str], from_python: bool
) -> Int64s:
    """For each of the listed operations, its place in the sequence."""
    if len(labels) > shop.job_count and any(set(labels) == set(range(k, len(labels) + k)) for k in (0, 1)):
        places = np.argsort(np.array(labels))
        if shop.operations.routing != "open" and ((np.diff(places) < 0) & (np.diff(owners) == 0)).any():
            raise InputError("as numbers of operations, job by job, the list breaks the order of a route")
        notes.append(f"the list numbers the operations job by job, from {min(labels)}")
        return places
    jobs, assumed = job_labels.positions(labels, shop.jobs, "job", entry, from_python=from_python)
    given, wanted = (np.bincount(each, minlength=shop.job_count) for each in (jobs, owners))
    for job in np.flatnonzero(given != wanted)[:1].tolist():
        raise InputError(
            f"job {shown(shop.jobs[job])} appears {counted(given[job], 'time')}, "
            f"but has {counted(wanted[job], 'operation')}"
        )
    notes += [*assumed, "a job's kth place in the list stands for its kth operation"]
    return np.argsort(jobs, kind="stable")


def _allowed(
    shop: Workshop, keys: tuple[Int64s, Int64s], labels: list[Name]
) -> list[tuple[Int64s, list[str]]]:
    """Each operation's machine, by each way of counting that all can live with. The usual one comes first."""
    found = shop.operations.at(*keys)
    real = found >= 0
    return [
        (machines[real], notes)
        for machines, notes in job_labels.machine_countings(shop, labels, keys[1])
        if (shop.operations.choices_on(found[real], machines[real]) >= 0).all()
    ]


def chosen_machines(
    shop: Workshop, labels: list[Name], orders: dict[str, Any], notes: list[str]
) -> tuple[Int64s, bool]:
    """Each operation's machine, and whether another way of counting fits too, and matters.

    `orders` has for each way of listing them the operations' places.
    """
    keys = listed_operations(shop, len(labels))
    if keys is None or any(len(places) != len(labels) for places in orders.values()):
        raise InputError(
            f"{counted(len(labels), 'machine')} for {counted(len(shop.operations), 'operation')}"
        )
    readings = {way: _allowed(shop, keys, [labels[at] for at in places]) for way, places in orders.items()}
    fitting = [(way, *countings[0]) for way, countings in readings.items() if countings]
    if not fitting:
        raise InputError(
            f"listed {' or '.join(orders)}, the machines put an operation on one that cannot do it"
        )
    (way, machines, assumed), *others = fitting
    if any((other != machines).any() for _, other, _ in others):
        raise InputError(
            "the machines could be listed job by job or along the sequence: give a dict with the key "
            "'sequence', and 'machines_by_job' or 'machines_in_sequence'"
        )
    notes += [f"the machines are listed {way}", *assumed]
    has_rival = any((other != machines).any() for other, _ in readings[way])
    are_numbers = not any(isinstance(label, str) for label in labels)
    return machines, has_rival and are_numbers and shop.operations.is_flexible


def sequence_schedule(
    shop: Workshop,
    labels: Sequence[Name],
    machines: list[Name] | None = None,
    key: str = "machines",
    *,
    from_python: bool,
) -> Schedule:
    operations = shop.operations
    keys = listed_operations(shop, len(labels))
    notes: list[str] = []
    if keys is None:
        raise InputError(
            f"the list has {len(labels)} entries, but there are {counted(shop.job_count, 'job')} "
            f"and {counted(len(operations), 'operation')}"
        )
    places = _places(shop, labels, keys[0], notes, from_python)
    sequence = operations.at(*keys)[np.argsort(places)]
    sequence = sequence[sequence >= 0]
    how = "the list was decoded from left to right: each operation starts as early as it can after those"
    notes.append(f"{how} before it on its machine, and fills no earlier gap")
    chosen = None
    is_in_doubt = False
    if machines is None:
        notes += ["no machines given: each operation goes where it ends first"] * operations.is_flexible
    else:
        ways = {"job by job": range(len(labels)), "along the sequence": places.tolist()}
        orders = {way: ways[way] for way in MACHINE_KEYS[key]}
        chosen, is_in_doubt = chosen_machines(shop, machines, orders, notes)
    schedule = timed_list(shop, sequence.tolist(), chosen)
    warnings = (MACHINES_IN_DOUBT,) if is_in_doubt and from_python else ()
    return replace(schedule, notes=(*notes, *schedule.notes), warnings=(*schedule.warnings, *warnings))
