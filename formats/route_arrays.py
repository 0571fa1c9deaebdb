"""A job shop as Python code holds it: a pair of arrays of times and machines, or routes of pairs."""

from collections.abc import Sequence
from enum import IntEnum
from numbers import Number
from typing import Any

import numpy as np

from schedcert.instances.base import Name, counted, is_list, listed
from schedcert.instances.errors import InputError, shown
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.limits import check_cell_count

_BY_KEYS = "give {'times': ..., 'machines': ...}"
_BY_DICTS = "give JobShopInstance a dict from machine to time for each operation, as in [[{0: 3}, {1: 2}]]"


class _Likeness(IntEnum):
    """How much some cells look like machines."""

    NONE = 0
    WHOLE_NUMBERS = 1
    # They count from 0 or 1, and leave none out.
    COUNTED = 2
    # And no job visits one twice.
    VISITED_ONCE = 3
    NAMES = 4


def _machine(cell: Any) -> Name | None:
    """Arrays of floats are common, so 2.0 is machine 2."""
    if isinstance(cell, str):
        return int(cell) if cell.isdecimal() and len(cell) < 10 else cell
    if isinstance(cell, bool) or not isinstance(cell, int | float | np.integer | np.floating):
        return None
    return int(cell) if 0 <= cell < 2**53 and cell == int(cell) else None


def _likeness(rows: list[list[Any]]) -> _Likeness:
    machines = [list(map(_machine, row)) for row in rows]
    used = {machine for row in machines for machine in row}
    if None in used:
        return _Likeness.NONE
    if all(isinstance(machine, str) for machine in used):
        are_words = all(any(map(str.isalpha, str(machine))) for machine in used)
        return _Likeness.NAMES if are_words else _Likeness.NONE
    if not any(used == set(range(first, first + len(used))) for first in (0, 1)):
        return _Likeness.WHOLE_NUMBERS
    return _Likeness.VISITED_ONCE if all(len(set(row)) == len(row) for row in machines) else _Likeness.COUNTED


def _shop(routes: list[list[dict[Any, Any]]], said: str, doubt: str = "") -> JobShopInstance:
    shop = JobShopInstance(routes)
    shop.notes = (f"read as a job shop: {said}",)
    shop.warnings = (f"{doubt}: {said}",) if doubt else ()
    return shop


def from_arrays(given: Sequence[Any]) -> JobShopInstance:
    """From the times and the machines, of which either may come first."""
    arrays = [[listed(row, "a job's row") for row in listed(array, "an array")] for array in given]
    if len(arrays[0]) != len(arrays[1]):
        raise InputError(f"one array has {counted(len(arrays[0]), 'job')}, and the other {len(arrays[1])}")
    for job, (one, other) in enumerate(zip(*arrays, strict=True), 1):
        if len(one) != len(other):
            raise InputError(
                f"job {job} has {counted(len(one), 'operation')} in one array, and {len(other)} in the other"
            )
    first = _likeness(arrays[0])
    second = _likeness(arrays[1])
    if first == second or max(first, second) < _Likeness.COUNTED:
        raise InputError(
            f"the two arrays do not show which holds the times, and which the machines: {_BY_KEYS}"
        )
    times, machines = arrays if second > first else arrays[::-1]
    routes = [
        [{_machine(machine): time} for machine, time in zip(*rows, strict=True)]
        for rows in zip(machines, times, strict=True)
    ]
    place = "second" if second > first else "first"
    said = f"the {place} array holds each job's machines in turn, and the other their times in the same order"
    is_clear = max(first, second) > _Likeness.COUNTED > min(first, second)
    is_clear |= _Likeness.NAMES in (first, second)
    is_usual = second > first and second > _Likeness.COUNTED
    return _shop(
        routes, said, "" if is_clear or is_usual else f"to leave no doubt, {_BY_KEYS}. It was taken so"
    )


def _alternatives(operation: Any, place: str) -> list[list[Any]]:
    """An operation is a pair, or a list of pairs."""
    parts = listed(operation, place)
    pairs = [listed(part, place) for part in parts] if parts and all(map(is_list, parts)) else [parts]
    if any(len(pair) != 2 or any(map(is_list, pair)) for pair in pairs):
        raise InputError(
            f"{place}: expected a pair of machine and time, or a list of such, not {shown(parts)}"
        )
    return pairs


def _pairs_of(jobs: list[list[Any]]) -> list[list[list[list[Any]]]]:
    return [
        [_alternatives(operation, f"job {job}, operation {step}") for step, operation in enumerate(route, 1)]
        for job, route in enumerate(jobs, 1)
    ]


def _likeness_in_pairs(routes: list[list[list[list[Any]]]], at: int) -> _Likeness:
    """Of the first or the second of each pair."""
    for pairs in (operation for route in routes for operation in route):
        # An operation names no machine twice, and takes time on all of its machines or on none.
        are_distinct = len({_machine(pair[at]) for pair in pairs}) == len(pairs)
        if not are_distinct or len({pair[1 - at] == 0 for pair in pairs}) > 1:
            return _Likeness.NONE
    return _likeness([[pair[at] for operation in route for pair in operation] for route in routes])


def _from_routes(jobs: list[list[Any]]) -> JobShopInstance:
    routes = _pairs_of(jobs)
    first = _likeness_in_pairs(routes, 0)
    second = _likeness_in_pairs(routes, 1)
    is_flexible = any(len(operation) > 1 for route in routes for operation in route)
    if not first and not second:
        raise InputError(
            "the pairs hold no machines, which are names or whole numbers, and differ within an operation"
        )
    # Flexible shops are commonly written either way round, and others with the machine first.
    if (_Likeness.NAMES > second > first >= _Likeness.COUNTED) or (first == second and is_flexible):
        raise InputError(f"the pairs could be of machine and time, or of time and machine: {_BY_DICTS}")
    # Where in each pair the machine stands.
    at = int(second > first)
    said = "each pair is " + ("a time and a machine" if at else "a machine and a time")
    is_doubtful = first == second or (first and at and second < _Likeness.NAMES)
    return _shop(
        [[{_machine(pair[at]): pair[1 - at] for pair in each} for each in route] for route in routes],
        said,
        "the pairs could be meant either way round, and were taken so" if is_doubtful else "",
    )


def _of_either_form(outer: list[list[list[Any]]]) -> JobShopInstance:
    """Two arrays for two machines have the shape of two routes of pairs."""
    as_arrays = max(map(_likeness, outer))
    as_routes = _likeness_in_pairs(_pairs_of(outer), 0)
    if as_arrays >= _Likeness.VISITED_ONCE and as_arrays > as_routes:
        return from_arrays(outer)
    if as_routes > as_arrays:
        return _from_routes(outer)
    raise InputError(
        f"these could be two routes of pairs, or arrays of times and machines: {_BY_KEYS}, or {_BY_DICTS}"
    )


def job_shop_in(data: Any) -> JobShopInstance | None:
    """None unless the data are lists of lists of lists, which no table is."""
    if not is_list(data) or hasattr(data, "columns") or getattr(data, "ndim", 3) < 3:
        return None
    parts = listed(data, "the instance")
    if not parts or not all(map(is_list, parts)):
        return None
    outer = []
    for part in parts:
        outer.append(listed(part, "the instance"))
        if not all(map(is_list, outer[-1])):
            return None
    if not any(outer):
        return None
    check_cell_count(sum(len(row) for part in outer for row in part))
    outer = [[listed(row, "the instance") for row in part] for part in outer]
    rows = [row for part in outer for row in part]
    if len(outer) != 2 or not all(isinstance(cell, Number | str | None) for row in rows for cell in row):
        return _from_routes(outer)
    widths = set(map(len, rows))
    if len(outer[0]) != len(outer[1]):
        return _from_routes(outer) if 2 in widths else from_arrays(outer)
    return _of_either_form(outer) if widths == {2} else from_arrays(outer)
