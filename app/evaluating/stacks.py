"""Schedules of one shape, gathered into arrays with a row for each."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from schedcert.numeric.numbers import Int64s

# For fewer, the steps on whole arrays cost more than they save.
FEWEST_SCHEDULES = 4
# More at once would only take memory.
MOST_CELLS = 2**20
# Even a float32 holds every whole number up to this, and prints it in full.
_LARGEST_FLOAT = 10**6
_LARGEST_INT = 2**53
# The key of a schedule that is no dict.
BARE = ""


@dataclass(frozen=True)
class Stack:
    """`positions` are those in the user's list. `arrays` go by a dict's keys, and hold int64 or text."""

    positions: Int64s
    arrays: dict[str, np.ndarray]


def _shape(value: Any) -> tuple[int, ...] | None:
    """Of an array, or of lists of equal length."""
    if type(value) is np.ndarray:
        return value.shape if value.size and value.ndim in (1, 2) else None
    if type(value) not in (list, tuple) or not value:
        return None
    if type(value[0]) not in (list, tuple, np.ndarray):
        return (len(value),)
    shapes = set(map(_shape, value))
    inner = shapes.pop()
    return None if shapes or inner is None or len(inner) > 1 else (len(value), *inner)


def _kind(value: Any, depth: int) -> str | None:
    """Whether its cells are all ints, all floats or all text. numpy would take True for 1, and 1 for '1'."""
    if type(value) is np.ndarray and value.dtype != object:
        # A float16 is too coarse to print its large numbers in full.
        if value.dtype == np.float16:
            return None
        return {"i": "int", "u": "int", "f": "float", "U": "text"}.get(value.dtype.kind)
    types = set(map(type, value if depth == 1 else chain.from_iterable(value)))
    if all(each is int or issubclass(each, np.integer) for each in types):
        return "int"
    if types <= {float, np.float64}:
        return "float"
    return "text" if types <= {str, np.str_} else None


def _layout(member: Any) -> tuple[tuple[str, tuple[int, ...], str], ...] | None:
    layout = []
    for key, value in member.items() if type(member) is dict else [(BARE, member)]:
        shape = _shape(value)
        kind = shape and _kind(value, len(shape))
        if not shape or not kind or (key == BARE and value is not member):
            return None
        layout.append((key, shape, kind))
    return tuple(layout) or None


def _stack(members: list[Any], positions: list[int], layout: Any) -> Stack:
    """Without those whose numbers are not whole, or too large to be sure of."""
    arrays = {}
    is_plain = np.ones(len(positions), dtype=np.bool_)
    for key, _, kind in layout:
        values = [members[at] if key == BARE else members[at][key] for at in positions]
        array = np.array(values, dtype=str if kind == "text" else None)
        if kind != "text":
            is_whole = (array >= 0) & (array < (_LARGEST_FLOAT if kind == "float" else _LARGEST_INT))
            if kind == "float":
                is_whole &= (array == np.floor(array)) & ~np.signbit(array)
            is_plain &= is_whole.reshape(len(positions), -1).all(axis=1)
            array = np.where(is_whole, array, 0).astype(np.int64)
        arrays[key] = array
    return Stack(np.array(positions)[is_plain], {key: array[is_plain] for key, array in arrays.items()})


def stacks_of(members: list[Any]) -> Iterator[Stack]:
    by_layout: dict[Any, list[int]] = defaultdict(list)
    for position, member in enumerate(members):
        if layout := _layout(member):
            by_layout[layout].append(position)
    for layout, positions in by_layout.items():
        cells = sum(int(np.prod(shape)) for _, shape, _ in layout)
        most = max(FEWEST_SCHEDULES, MOST_CELLS // cells)
        for first in range(0, len(positions), most):
            stack = _stack(members, positions[first : first + most], layout)
            if len(stack.positions) >= FEWEST_SCHEDULES:
                yield stack


def alike(rows: np.ndarray) -> list[Int64s]:
    """The positions of the rows, in groups of equal ones."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for position, row in enumerate(rows):
        groups[row.tobytes()].append(position)
    return [np.array(group, dtype=np.int64) for group in groups.values()]
