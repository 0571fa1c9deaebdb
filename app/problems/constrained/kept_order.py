"""What stays of a schedule when its times change: the machines, and the order of the operations."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from schedcert.heuristics.constrained.job_ranks import after_predecessors
from schedcert.instances.constraints.ordering import in_order_of_time
from schedcert.instances.constraints.rules import Rules
from schedcert.instances.features import ACTIVITIES
from schedcert.instances.machine_orders import in_finer_unit, pinned
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints, Scaled, common_unit, narrow, product
from schedcert.problems.operations.repair import placing_order, rows_with_choices


def _in_finer_unit(rules: Rules, parts: int) -> Rules:
    """With `parts` of the new unit in one of the old. Caps are left out."""
    if parts == 1:
        return rules

    def finer(time: int | None) -> int | None:
        return None if time is None else time * parts

    closed = {times: times and times.scaled(parts) for times in set(rules.closed)}
    return replace(
        rules,
        operations=in_finer_unit(rules.operations, parts),
        lags=tuple(lag._replace(length=lag.length * parts) for lag in rules.lags),
        limits=tuple(
            limit._replace(earliest=finer(limit.earliest), latest=finer(limit.latest))
            for limit in rules.limits
        ),
        transport=None if rules.transport is None else product(rules.transport, parts),
        closed=tuple(closed[times] for times in rules.closed),
        resources=tuple(
            each._replace(times=tuple(time * parts for time in each.times)) for each in rules.resources
        ),
        caps=(),
    )


def _job_by_job(rules: Rules, choice: Int64s, start: Ints, notes: list[str]) -> list[int]:
    """A permutation's operations. The first stage decides, and later ones break its ties."""
    operations = rules.operations
    starts = start.reshape(operations.job_count, -1)
    times = operations.time[choice].reshape(starts.shape)
    order = np.lexsort((*times.T[::-1], *starts.T[::-1]))
    factory = (choice - operations.first_choice[:-1]).reshape(starts.shape)[order, 0]
    if any((np.diff(starts[order[factory == each]], axis=0) < 0).any() for each in set(factory.tolist())):
        notes.append("a permutation has one job order, so every stage took that of the first")
    return np.arange(len(operations)).reshape(starts.shape)[order].ravel().tolist()


def _sequence(
    shop: Workshop, rules: Rules, choice: Int64s, machine: Int64s | None, start: Ints, notes: list[str]
) -> list[int]:
    """The order in which to place the operations. Those that come first also get the resources first."""
    operations = rules.operations
    turns: list[int] = np.argsort(start, kind="stable").tolist()
    if ACTIVITIES in shop.feature_set:
        return after_predecessors(rules, turns)
    if operations.routing == "permutation":
        return _job_by_job(rules, choice, start, notes)
    on_machines = operations if machine is None else pinned(operations, choice, machine)
    sequence = placing_order(shop, on_machines, start, turns, notes)
    return in_order_of_time(rules, sequence, choice, machine, start.tolist())


@dataclass(frozen=True, eq=False)
class KeptOrder:
    """`rules` and `start` count in `unit`. `row`, `choice`, `machine` and `start` are by operation."""

    rules: Rules
    unit: Fraction
    row: Int64s
    choice: Int64s
    machine: Int64s | None
    start: Ints
    sequence: list[int]
    # What had to be assumed, where the schedule's starts allow no one order.
    notes: list[str]


def kept_order(shop: Workshop, schedule: Schedule, parts: int = 1) -> KeptOrder:
    """The schedule must have a row for every operation. `parts` makes the unit so many times finer."""
    found, choices, rows = rows_with_choices(shop, schedule)
    unit = common_unit([shop.unit, schedule.unit]) / parts
    rules = _in_finer_unit(shop.rules, int(shop.unit / unit))
    row = rows[np.argsort(found[rows])]
    start = Scaled(narrow(schedule.start), schedule.unit).in_unit(unit)[row]
    choice = choices[row]
    machine = None if schedule.machine is None else schedule.machine[row]
    notes: list[str] = []
    sequence = _sequence(shop, rules, choice, machine, start, notes)
    return KeptOrder(rules, unit, row, choice, machine, start, sequence, notes)
