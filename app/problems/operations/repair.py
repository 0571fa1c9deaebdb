"""Keep each machine's order, and start each operation at the first moment from its own start that is free."""

from dataclasses import replace

import numpy as np

from schedcert.instances.dispatching import Dispatcher
from schedcert.instances.errors import InputError
from schedcert.instances.machine_orders import in_finer_unit, interleaved, operation_name, pinned
from schedcert.instances.operations import Operations
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Ints, Scaled, common_unit, narrow


def _one_order(operations: Operations, start: Ints, notes: list[str]) -> list[int]:
    starts = start.reshape(operations.job_count, -1)
    ends = starts + operations.time.reshape(starts.shape)
    order = np.lexsort((*ends.T[::-1], *starts.T[::-1]))
    if (np.diff(starts[order], axis=0) < 0).any():
        notes.append("a permutation has one job order, so every stage took that of the first")
    return np.arange(len(operations)).reshape(starts.shape)[order].ravel().tolist()


def _sequence(
    shop: Workshop, operations: Operations, start: Ints, turns: list[int], notes: list[str]
) -> list[int]:
    """`turns` lists the operations by their starts."""

    def yielding(circle: list[tuple[int, int]]) -> int:
        ready, head = min(circle, key=lambda pair: int(start[pair[0]]) - int(start[pair[1]]))
        names = operation_name(shop, ready), operation_name(shop, head)
        notes.append("the machines' orders deadlock with the routes, so {} went ahead of {}".format(*names))
        return ready

    if operations.routing != "flow":
        return turns if operations.routing == "open" else _one_order(operations, start, notes)
    orders: list[list[int]] = [[] for _ in operations.pools]
    for operation in turns:
        orders[operations.pool[operation]].append(operation)
    return interleaved(operations, orders, yielding)


def pushed(shop: Workshop, objective: str, schedule: Schedule) -> Schedule:
    """The schedule must have a row for every operation."""
    found, choices = shop.rows_as_choices(schedule.keys, schedule.machine)
    rows = np.flatnonzero(found >= 0)
    for row in rows[choices[rows] < 0][:1].tolist():
        raise InputError(f"{operation_name(shop, found[row])} needs a machine that can do it")
    unit = common_unit([shop.unit, schedule.unit])
    starts = Scaled(narrow(schedule.start), schedule.unit).in_unit(unit)
    turns = found[rows[np.argsort(starts[rows], kind="stable")]].tolist()
    row_of, operations = rows[np.argsort(found[rows])], shop.operations
    if schedule.machine is not None:
        operations = pinned(operations, choices[row_of], schedule.machine[row_of])
    operations = in_finer_unit(operations, int(shop.unit / unit))
    notes: list[str] = []
    dispatcher, given, jobs = Dispatcher(operations), starts[row_of].tolist(), operations.job.tolist()
    sequence = _sequence(shop, operations, starts[row_of], turns, notes)
    for operation in sequence:
        dispatcher.ready[jobs[operation]] = max(dispatcher.ready[jobs[operation]], given[operation])
        dispatcher.place(operation)
    # Where a permutation's work takes no time, only the order of the rows shows that of the jobs.
    rows = row_of[sequence] if operations.routing == "permutation" else rows
    mended = Schedule(tuple(keys[rows] for keys in schedule.keys), dispatcher.plan().start[found[rows]], unit)
    return replace(
        mended, machine=None if schedule.machine is None else schedule.machine[rows], notes=tuple(notes[:20])
    )
