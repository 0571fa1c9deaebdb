"""Keep each machine's order, and start each operation at the first moment from its own start that is free."""

import numpy as np

from schedcert.instances.dispatching import Dispatcher
from schedcert.instances.errors import InputError
from schedcert.instances.machine_orders import in_finer_unit, interleaved, operation_name, pinned
from schedcert.instances.operations import Operations
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints, Scaled, common_unit, narrow

MAX_NOTES = 20


def _one_order(operations: Operations, start: Ints, notes: list[str]) -> list[int]:
    """A permutation's operations, job by job. The first stage decides, and later ones break its ties."""
    starts = start.reshape(operations.job_count, -1)
    ends = starts + operations.time.reshape(starts.shape)
    order = np.lexsort((*ends.T[::-1], *starts.T[::-1]))
    if (np.diff(starts[order], axis=0) < 0).any():
        notes.append("a permutation has one job order, so every stage took that of the first")
    return np.arange(len(operations)).reshape(starts.shape)[order].ravel().tolist()


def placing_order(
    shop: Workshop, operations: Operations, start: Ints, turns: list[int], notes: list[str]
) -> list[int]:
    """The order in which to place the operations. `turns` lists them by their given starts."""

    def yielding(circle: list[tuple[int, int]]) -> int:
        """Break a deadlock where an operation has the least time to make up on the head of its queue."""
        ready, head = min(circle, key=lambda pair: int(start[pair[0]]) - int(start[pair[1]]))
        notes.append(
            "the machines' orders deadlock with the routes, "
            f"so {operation_name(shop, ready)} went ahead of {operation_name(shop, head)}"
        )
        return ready

    if operations.routing == "open":
        return turns
    if operations.routing == "permutation":
        return _one_order(operations, start, notes)
    orders: list[list[int]] = [[] for _ in operations.pools]
    for operation in turns:
        orders[operations.pool[operation]].append(operation)
    return interleaved(operations, orders, yielding)


def rows_with_choices(shop: Workshop, schedule: Schedule) -> tuple[Int64s, Int64s, Int64s]:
    """By row its operation and its choice, and then the rows that are operations. Each must have a choice."""
    found, choices = shop.rows_as_choices(schedule.keys, schedule.machine)
    rows = np.flatnonzero(found >= 0)
    misplaced = rows[choices[rows] < 0]
    if len(misplaced):
        raise InputError(f"{operation_name(shop, found[misplaced[0]])} needs a machine that can do it")
    return found, choices, rows


def pushed(shop: Workshop, objective: str, schedule: Schedule) -> Schedule:
    """The schedule must have a row for every operation."""
    found, choices, rows = rows_with_choices(shop, schedule)
    unit = common_unit([shop.unit, schedule.unit])
    starts = Scaled(narrow(schedule.start), schedule.unit).in_unit(unit)
    turns = found[rows[np.argsort(starts[rows], kind="stable")]].tolist()
    row_of = rows[np.argsort(found[rows])]
    operations = shop.operations
    if schedule.machine is not None:
        operations = pinned(operations, choices[row_of], schedule.machine[row_of])
    operations = in_finer_unit(operations, int(shop.unit / unit))
    notes: list[str] = []
    dispatcher = Dispatcher(operations)
    given = starts[row_of].tolist()
    jobs = operations.job.tolist()
    sequence = placing_order(shop, operations, starts[row_of], turns, notes)
    for operation in sequence:
        # No operation moves earlier than it was given.
        job = jobs[operation]
        dispatcher.ready[job] = max(dispatcher.ready[job], given[operation])
        dispatcher.place(operation)
    # Where a permutation's work takes no time, only the order of the rows shows that of the jobs.
    if operations.routing == "permutation":
        rows = row_of[sequence]
    return Schedule(
        tuple(keys[rows] for keys in schedule.keys),
        dispatcher.plan().start[found[rows]],
        unit,
        machine=None if schedule.machine is None else schedule.machine[rows],
        notes=tuple(notes[:MAX_NOTES]),
    )
