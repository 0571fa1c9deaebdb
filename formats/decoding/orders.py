"""An order of jobs for each machine, or for each stage."""

import heapq
from collections import Counter, deque
from dataclasses import replace
from itertools import pairwise
from typing import NoReturn

import numpy as np

from schedcert.formats.decoding.timed_lists import timed_list, with_open_choices
from schedcert.formats.grids import cells
from schedcert.formats.tables import job_labels
from schedcert.instances.base import Name, counted
from schedcert.instances.constraints.ordering import operations_in_job_order
from schedcert.instances.dispatching import Dispatcher
from schedcert.instances.errors import InputError, few
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.machine_orders import has_choice, interleaved, operation_name, pinned
from schedcert.instances.operations import Operations
from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop

# A station, a machine there or -1 for any, and its words in a message.
Place = tuple[int, int, str]


class NoOrdersError(InputError):
    """The lists are no such orders at all, and may be something else."""


def _places(shop: Workshop, count: int, labels: list[Name] | None) -> list[Place]:
    if isinstance(shop, JobShopInstance):
        names = shop.machines
        word = "machine"
        places = [(at, at, f"machine {name}") for at, name in enumerate(names)]
    else:
        assert isinstance(shop, ShopInstance)
        names = shop.stages
        word = "stage"
        places = [(at, -1, f"stage {name}") for at, name in enumerate(names)]
        if len(names) < count == sum(shop.machines):
            names = tuple(range(1, count + 1))
            word = "machine"
            places = [
                (at, machine, f"machine {machine + 1} of {words}")
                for at, _, words in places
                for machine in range(shop.machines[at])
            ]
    if labels is not None:
        found, _ = job_labels.positions(labels, names, word, lambda at: f"list {at + 1}", from_python=True)
        places = [places[at] for at in dict.fromkeys(found.tolist())]
    if len(places) != count:
        raise InputError(f"expected an order for each of {counted(len(names), word)}, found {count}")
    return places


def _entries(
    shop: Workshop, rows: list[list[cells.Cell]], from_python: bool
) -> tuple[list[list[int]], list[str]]:
    """The jobs of all rows, and their steps too if the entries are pairs."""
    flat = [cell for row in rows for cell in row]
    columns = [flat]
    if flat and all(isinstance(cell, str) and cell.count(";") == 2 and cell[-1] == ";" for cell in flat):
        columns = [[str(cell).split(";")[part].strip() for cell in flat] for part in (0, 1)]
    found = [
        job_labels.positions(
            cells.names(column, from_csv=True),
            names,
            field,
            lambda at: f"entry {at + 1}",
            from_python=from_python,
        )
        for column, names, field in zip(columns, shop.labels, shop.key_fields, strict=False)
    ]
    return [each.tolist() for each, _ in found], [note for _, notes in found for note in notes]


def _queue(shop: Workshop, place: Place, jobs: list[int]) -> list[int]:
    """The operations that these jobs stand for there. Work of no length may be listed, and takes no turn."""
    operations = shop.operations
    (station, _, words) = place
    is_here = np.array([pool.station == station for pool in operations.pools])[operations.pool]
    visits: dict[int, deque[int]] = {job: deque() for job in jobs}
    for operation in np.unique(operations.owner[is_here]).tolist():
        visits.get(int(operations.job[operation]), deque()).append(operation)
    for job, count in Counter(jobs).items():
        most = len(visits[job])
        if count < most and operations.is_flexible:
            raise InputError(
                f"{words}: job {shop.jobs[job]} could stand for any of {most} operations: "
                "list pairs of job and operation"
            )
        if isinstance(shop, JobShopInstance) and count > most:
            steps = np.flatnonzero([shop.machines[station] in ways for ways in shop.routes[job]])
            visits[job] = deque(operations.at(np.full(len(steps), job), steps).tolist())
            most = len(steps)
        if count > max(most, isinstance(shop, ShopInstance)):
            raise InputError(
                f"{words}: job {shop.jobs[job]} appears {counted(count, 'time')}, "
                f"but has {counted(most, 'operation')} there"
            )
    return [each for job in jobs if visits[job] and (each := visits[job].popleft()) >= 0]


def _without_delay(operations: Operations, queues: list[list[int]]) -> list[int]:
    """In an open shop the orders leave a job's own route open."""
    dispatcher = Dispatcher(operations)
    sequence = []
    heads = [(0, at, 0) for at, queue in enumerate(queues) if queue]
    while heads:
        known, at, turn = heapq.heappop(heads)
        operation = queues[at][turn]
        start = dispatcher.earliest(operation, dispatcher.soonest_choice(operation))
        if start <= known:
            dispatcher.place(operation)
            sequence.append(operation)
            turn += 1
        if turn < len(queues[at]):
            heapq.heappush(heads, (start, at, turn))
    return sequence


def _sequence(
    shop: Workshop, operations: Operations, places: list[Place], queues: list[list[int]]
) -> list[int]:
    def refuse(circle: list[tuple[int, int]]) -> NoReturn:
        where = {each: place[2] for place, queue in zip(places, queues, strict=True) for each in queue}
        waits = [
            f"{where[ready]} takes job {shop.jobs[operations.job[head]]} before job "
            f"{shop.jobs[operations.job[ready]]}"
            for ready, head in circle
        ]
        raise InputError(
            f"no schedule keeps these orders, which deadlock with the jobs' routes: {few(waits)}"
        )

    if operations.routing == "open":
        return _without_delay(operations, queues)
    return interleaved(operations, queues, refuse)


def orders_schedule(
    shop: Workshop, rows: list[list[cells.Cell]], labels: list[Name] | None, *, from_python: bool
) -> Schedule:
    """`labels` name the machine or the stage of each row. Without them the rows go in turn."""
    rows = [[cell for cell in row if cell is not None] for row in rows]
    operations = shop.operations
    try:
        places = _places(shop, len(rows), labels)
        (jobs, *steps), notes = _entries(shop, rows, from_python)
    except InputError as error:
        raise NoOrdersError(str(error)) from None
    edges = np.cumsum([0, *map(len, rows)]).tolist()
    parts = [slice(*pair) for pair in pairwise(edges)]
    if steps:
        found = operations.at(np.array(jobs), np.array(steps[0]))
        queues = [[each for each in found[part].tolist() if each >= 0] for part in parts]
    else:
        queues = [_queue(shop, place, jobs[part]) for place, part in zip(places, parts, strict=True)]
    listed = np.array([each for queue in queues for each in queue], dtype=np.int64)
    counts = np.bincount(listed, minlength=len(operations))
    for each in np.flatnonzero(counts != 1)[:1].tolist():
        raise InputError(f"{operation_name(shop, each)} is in {counts[each] or 'none'} of the orders")
    stations, machine = np.zeros((2, len(operations)), dtype=np.int64)
    stations[listed], machine[listed] = np.repeat(
        [place[:2] for place in places], list(map(len, queues)), 0
    ).T
    by_stage = places[0][1] < 0
    choice = operations.choices_on(np.arange(len(operations)), machine)
    is_wrong = (choice < 0) & (not by_stage) | (stations != operations.step) & isinstance(shop, ShopInstance)
    for each in np.flatnonzero(is_wrong)[:1].tolist():
        raise InputError(f"{operation_name(shop, each)} is listed where it cannot be done")
    how = f"read as an order for each {'stage' if by_stage else 'machine'}: each operation starts as early as"
    how += " the orders allow" + ", on the machine where it ends first" * (
        by_stage and has_choice(operations)
    )
    how += ". Where machines want one job, the sooner one has it" * (operations.routing == "open")
    job_orders = {tuple(operations.job[queue].tolist()) for queue in queues}
    if operations.routing == "permutation" and shop.listed_constraints and len(job_orders) == 1:
        schedule = timed_list(shop, operations_in_job_order(shop.operations, job_orders.pop()))
    else:
        own = operations if by_stage else pinned(operations, choice, machine)
        sequence = _sequence(shop, own, places, queues)
        schedule = timed_list(shop, sequence, None if by_stage else machine, is_by_time=True)
    if operations.routing == "open" and shop.listed_constraints:
        schedule = with_open_choices(schedule)
    return replace(schedule, notes=(how, *notes, *schedule.notes))
