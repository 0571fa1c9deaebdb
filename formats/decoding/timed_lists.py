"""The schedule of a list of operations: each starts as early as the list and the constraints allow."""

from dataclasses import replace

import numpy as np

from schedcert.formats.decoding.longest_paths import Deadlock, Wait, least_starts
from schedcert.instances.constraints.ordering import in_order_of_time, placed, plan_of_list
from schedcert.instances.dispatching import dispatched
from schedcert.instances.errors import InputError, few
from schedcert.instances.machine_orders import has_choice, operation_name, schedule_on
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s

OPEN_CHOICES_NOTE = "the order leaves choices open, so another program may time it differently"
_MOST_CAUSES = 5


def with_open_choices(schedule: Schedule) -> Schedule:
    return replace(schedule, notes=tuple(dict.fromkeys((*schedule.notes, OPEN_CHOICES_NOTE))))


def _deadlock(shop: Workshop, circle: list[Wait]) -> InputError:
    sources = dict.fromkeys(wait.source for wait in circle if wait.source is not None)
    causes = [
        source if isinstance(source, str) else shop.all_constraints[source].described(shop.naming)
        for source in sources
    ]
    work = [f"({operation_name(shop, wait.later)})" for wait in circle]
    routes = ", with the routes that it was taken to give" if shop.operations.routing == "open" else ""
    return InputError(
        f"no schedule keeps this order{routes}: each of {few(work)} waits for another. "
        f"It deadlocks under {'; '.join(causes[:_MOST_CAUSES])}"
    )


def _on_machines(shop: Workshop, sequence: list[int], machine: Int64s, *, is_by_time: bool) -> Schedule:
    operations = shop.operations
    rules = shop.rules
    choice = operations.choices_on(np.arange(len(operations)), machine)
    try:
        floors = least_starts(rules, sequence, choice, machine)
    except Deadlock as deadlock:
        raise _deadlock(shop, deadlock.circle) from None
    if is_by_time:
        sequence = in_order_of_time(rules, sequence, choice, machine, floors)
    plan = placed(shop, rules, sequence, choice, machine, floors)
    return replace(shop.schedule_of(plan), machine=machine[plan.sequence] if shop.has_machines else None)


def timed_list(
    shop: Workshop, sequence: list[int], machine: Int64s | None = None, *, is_by_time: bool = False
) -> Schedule:
    """Each machine keeps the list's order. With no `machine` for each, an operation goes where it ends first.

    Resources serve the operations in the order of the list. If that only interleaves the machines' orders,
    `is_by_time` has them served in the order in which they could start.
    """
    operations = shop.operations
    if not shop.listed_constraints:
        if machine is None:
            return shop.schedule_of(dispatched(operations, sequence))
        return schedule_on(shop, machine, sequence)
    if machine is None and has_choice(operations):
        return with_open_choices(_where_each_ends_first(shop, sequence))
    if machine is None:
        machine = operations.first_machine[operations.pool]
    schedule = _on_machines(shop, sequence, machine, is_by_time=is_by_time)
    if not shop.rules.resources:
        return schedule
    turns = "in which they could start without them" if is_by_time else "of the list"
    return with_open_choices(
        replace(schedule, notes=(f"resources serve the operations in the order {turns}",))
    )


def _where_each_ends_first(shop: Workshop, sequence: list[int]) -> Schedule:
    try:
        return shop.schedule_of(plan_of_list(shop, sequence))
    except InputError as error:
        raise InputError(
            f"{error}. Each operation went where it ends first, so other machines may do: name them, "
            "or give starts"
        ) from None
