"""Window tightening for the cyclic solvers and heuristics. `verify` has its own.

Matrices have a row for each cycle, and count in the instance's unit divided by `grid`.
"""

from weakref import WeakKeyDictionary

import numpy as np

from schedcert.instances.base import frozen
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.errors import InputError
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import ROOM, Int64s, Ints, magnitude, narrow, times

Windows = tuple[Ints, Ints]

_narrowed: WeakKeyDictionary[CyclicInstance, Windows] = WeakKeyDictionary()


def _working_copy(instance: CyclicInstance, starts: Ints, grid: int) -> tuple[Ints, Ints]:
    reach = magnitude(starts) + (magnitude(instance.durations) + 1) * grid * instance.cycle_count
    kind = np.int64 if reach < ROOM else object
    return starts.reshape(instance.shape).astype(kind), instance.durations.astype(kind) * grid


def pushed_later(instance: CyclicInstance, starts: Ints, grid: int = 1) -> Ints:
    """The earliest starts that keep every precedence and are nowhere before the given ones."""
    starts, lengths = _working_copy(instance, starts, grid)
    for cycle in range(instance.cycle_count - 1):
        np.maximum.at(starts[cycle + 1], instance.after, (starts[cycle] + lengths[cycle])[instance.before])
    return starts


def pulled_earlier(instance: CyclicInstance, starts: Ints, grid: int = 1) -> Ints:
    """The latest starts that keep every precedence and are nowhere after the given ones."""
    starts, lengths = _working_copy(instance, starts, grid)
    for cycle in reversed(range(instance.cycle_count - 1)):
        allowed = starts[cycle + 1][instance.after] - lengths[cycle][instance.before]
        np.minimum.at(starts[cycle], instance.before, allowed)
    return starts


def tightened(instance: CyclicInstance) -> Windows:
    """Each run's earliest and latest start in any schedule. There is none if they cross anywhere."""
    return narrow(pushed_later(instance, instance.earliest_starts)), narrow(
        pulled_earlier(instance, instance.latest_starts)
    )


def clipped(values: Ints, low: Ints, high: Ints) -> Ints:
    return np.minimum(np.maximum(values, low), high)


def narrowed(instance: CyclicInstance) -> Windows:
    """Two schedules of a feasible instance, between which every objective has an optimal one.

    The later starts no run before its window unless it must, so starting later still cannot pay. The earlier
    likewise ends no run after its window unless it must. The lesser or greater of two schedules is one too.
    """
    if instance not in _narrowed:
        earliest, latest = tightened(instance)
        high = pushed_later(instance, clipped(instance.window_starts, earliest, latest))
        low = pulled_earlier(instance, clipped(instance.window_ends - instance.durations, earliest, high))
        _narrowed[instance] = frozen(narrow(low)), frozen(narrow(high))
    return _narrowed[instance]


def repaired(instance: CyclicInstance, offsets: Ints, grid: int = 1) -> Schedule:
    """An exactly feasible schedule near the given starts, which count from the earlier of `narrowed`."""
    low, high = narrowed(instance)
    offsets = np.minimum(np.maximum(offsets.reshape(instance.shape), 0), times(narrow(high - low), grid))
    starts = pushed_later(instance, times(low, grid) + offsets, grid)
    return instance.schedule_from_starts(starts, instance.unit / grid)


def binding_precedences(instance: CyclicInstance, low: Ints, high: Ints) -> tuple[Int64s, Int64s, Ints]:
    """The precedences that starts within these windows could break, in the order of the later run.

    Gives the earlier run, the later run, and how much further into its window the earlier may start.
    """
    parts = []
    step = max(1, 2**20 // max(1, len(instance.before)))
    for first in range(0, instance.cycle_count, step):
        rows = slice(first, min(first + step, instance.cycle_count - 1))
        ends = (high[rows] + instance.durations[rows])[:, instance.before]
        cycles, arcs = np.nonzero(ends > low[1:][rows][:, instance.after])
        base = (cycles + first) * instance.machine_count
        parts.append((base + instance.before[arcs], base + instance.machine_count + instance.after[arcs]))
    earlier, later = (np.concatenate(column) for column in zip(*parts, strict=True))
    return earlier, later, low.ravel()[later] - low.ravel()[earlier] - instance.durations.ravel()[earlier]


def chain_into(instance: CyclicInstance, starts: Ints, own: Ints, run: int, grid: int = 1) -> list[int]:
    """The runs that pushed this one from `own` to its start, each waiting for the one before."""
    first_arc = np.searchsorted(instance.after, np.arange(instance.machine_count + 1))
    cycle, machine = divmod(run, instance.machine_count)
    chain = [run]
    while starts[cycle, machine] > own[cycle, machine]:
        waited_for = instance.before[first_arc[machine] : first_arc[machine + 1]]
        cycle -= 1
        ends = starts[cycle, waited_for] + instance.durations[cycle, waited_for].astype(object) * grid
        machine = int(waited_for[np.argmax(ends)])
        chain.append(cycle * instance.machine_count + machine)
    return chain[::-1]


def offsets_of(instance: CyclicInstance, schedule: Schedule, grid: int = 1) -> Ints:
    """The reverse of `repaired` for any feasible schedule: brought into the windows, and rounded down."""
    low, high = (times(limit.ravel(), grid) for limit in narrowed(instance))
    ratio = schedule.unit * grid / instance.unit
    starts = (
        schedule.start[np.lexsort(schedule.keys[::-1])].astype(object) * ratio.numerator // ratio.denominator
    )
    return narrow(clipped(starts, low, high) - low)


def require_feasible(instance: CyclicInstance) -> None:
    if (pushed_later(instance, instance.earliest_starts) > instance.latest_starts).any():
        raise InputError("the instance has no schedule: solve says why")
