"""Rows whose work may pause while a machine is closed, so that they last longer than their time."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from schedcert.instances.base import Instance
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints, Number, Scaled, common_unit, narrow


def can_pause(instance: Instance) -> bool:
    return isinstance(instance, Workshop) and bool(instance.listed_constraints) and instance.rules.can_pause


def starts_before(instance: Instance, keys: tuple[Int64s, ...], machine: Int64s | None, ends: Scaled) -> Ints:
    """When each row must start to end then. The unit of the ends divides the instance's."""
    work = Scaled(narrow(instance.durations_of(keys, machine)), instance.unit).in_unit(ends.unit)
    starts = narrow(ends.ints - work)
    if not isinstance(instance, Workshop) or not can_pause(instance):
        return starts
    rules = instance.rules
    closed = {
        times: times.scaled(int(instance.unit / ends.unit)).closed for times in set(rules.closed) if times
    }
    _, choices = instance.rows_as_choices(keys, machine)
    found = starts.tolist()
    for row in np.flatnonzero((choices >= 0) & (work > 0) & (starts >= 0)).tolist():
        if times := rules.closed[rules.operations.pool[choices[row]]]:
            open_before = closed[times].outside_until(int(ends.ints[row])) - int(work[row])
            # The work starts with the next unit of open time after so much of it.
            first_done = closed[times].time_when_outside(open_before + 1) if open_before >= 0 else None
            found[row] = found[row] if first_done is None else first_done - 1
    return narrow(found)


def with_paused_lengths(
    instance: Instance, schedule: Schedule, durations: Scaled, *, given: set[str]
) -> Schedule:
    """A stated duration may be the time of the work alone. `given` has 'start' or 'end', or both."""
    unit = common_unit([instance.unit, schedule.unit, durations.unit])
    assert schedule.end is not None
    starts = Scaled(narrow(schedule.start), schedule.unit).in_unit(unit)
    ends = Scaled(narrow(schedule.end), schedule.unit).in_unit(unit)
    work = Scaled(narrow(instance.durations_of(schedule.keys, schedule.machine)), instance.unit).in_unit(unit)
    stated = durations.in_unit(unit)
    is_work = stated == work
    if "start" not in given:
        starts = np.where(
            is_work, starts_before(instance, schedule.keys, schedule.machine, Scaled(ends, unit)), starts
        )
    elif "end" not in given:
        ends = np.where(is_work, starts + instance.lengths_of(schedule, unit), ends)
    lengths = narrow(np.where(is_work, ends - starts, stated))
    duration = None if (lengths == ends - starts).all() else lengths
    return replace(schedule, start=narrow(starts), end=narrow(ends), unit=unit, duration=duration)


@dataclass(frozen=True)
class RowTimes:
    """When single rows of a schedule would start or end if they were moved. Times are in the user's unit."""

    instance: Instance
    schedule: Schedule

    def _alone(self, row: int, time: Number) -> Schedule:
        unit = common_unit([self.instance.unit, Fraction(1, Fraction(time).denominator)])
        keys = tuple(each[row : row + 1] for each in self.schedule.keys)
        machine = None if self.schedule.machine is None else self.schedule.machine[row : row + 1]
        return Schedule(keys, narrow([int(Fraction(time) / unit)]), unit, machine=machine)

    def end(self, row: int, start: Number) -> Fraction:
        alone = self._alone(row, start)
        return Fraction(start) + int(self.instance.lengths_of(alone, alone.unit)[0]) * alone.unit

    def start(self, row: int, end: Number) -> Fraction:
        alone = self._alone(row, end)
        starts = starts_before(self.instance, alone.keys, alone.machine, Scaled(alone.start, alone.unit))
        return int(starts[0]) * alone.unit
