"""Under blocking, tools often give as a row's end the moment at which its job leaves the machine."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from schedcert.formats.decoding.readings import Attempt, Reading, Readings
from schedcert.instances.base import Instance
from schedcert.instances.constraints.timing import leaving_times
from schedcert.instances.errors import InputError
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Scaled, common_unit, narrow

NO_STARTS_NOTE = "no starts given: each is the end less the operation's time"
_DEPARTURES = "the moments at which the jobs leave their machines"


def is_blocking(instance: Instance) -> bool:
    return isinstance(instance, Workshop) and bool(instance.listed_constraints) and instance.rules.blocking


def with_ends_of_work(instance: Instance, schedule: Schedule) -> Schedule:
    """An end that is just when the job leaves gives way to the end of the work. The starts decide both."""
    if not isinstance(instance, Workshop) or not is_blocking(instance) or schedule.end is None:
        return schedule
    unit = common_unit([instance.unit, schedule.unit])
    starts = Scaled(narrow(schedule.start), schedule.unit).in_unit(unit)
    stated = Scaled(narrow(schedule.end), schedule.unit).in_unit(unit)
    done = starts + instance.lengths_of(schedule, unit)
    _, choices = instance.rows_as_choices(schedule.keys, schedule.machine)
    rows = np.flatnonzero(choices >= 0)
    leaves = leaving_times(instance.rules, choices[rows], starts[rows], done[rows], int(instance.unit / unit))
    departures = rows[(stated[rows] == leaves) & (leaves > done[rows])]
    if not len(departures):
        return schedule
    is_departure = np.isin(np.arange(len(schedule)), departures)
    ends = narrow(np.where(is_departure, done, stated))
    duration = None
    if schedule.duration is not None:
        given = Scaled(narrow(schedule.duration), schedule.unit).in_unit(unit)
        lengths = narrow(np.where(is_departure & (given == stated - starts), ends - starts, given))
        duration = None if (lengths == ends - starts).all() else lengths
    note = f"the ends were read as {_DEPARTURES}: the result has the ends of the work"
    return replace(
        schedule, start=narrow(starts), end=ends, unit=unit, duration=duration, notes=(*schedule.notes, note)
    )


def _from_departures(shop: Workshop, reading: Reading) -> Reading:
    """Each operation but a job's first starts as the job arrives from the one before."""
    schedule = reading.schedule
    _, choices = shop.rows_as_choices(schedule.keys, schedule.machine)
    if NO_STARTS_NOTE not in schedule.notes or schedule.end is None or (choices < 0).any():
        raise InputError("the rows are no departures")
    operations = shop.operations
    pools = operations.pool[choices].tolist()
    jobs = schedule.keys[0].tolist()
    leaves = schedule.end.tolist()
    starts = schedule.start.tolist()
    rows = np.lexsort((operations.owner[choices], schedule.end, schedule.keys[0])).tolist()
    factor = int(shop.unit / schedule.unit)
    if factor * schedule.unit != shop.unit:
        raise InputError("the rows are no departures")
    for before, row in pairwise(rows):
        if jobs[before] == jobs[row]:
            starts[row] = leaves[before] + factor * shop.rules.transport_time(pools[before], pools[row])
    notes = tuple(note for note in schedule.notes if note != NO_STARTS_NOTE)
    arrived = with_ends_of_work(shop, replace(schedule, start=narrow(starts), notes=notes))
    return Reading(arrived, _DEPARTURES)


def with_departures(instance: Instance, readings: Readings) -> Readings:
    """Ends with no starts beside them may be departures too."""
    if not isinstance(instance, Workshop) or not is_blocking(instance):
        return readings

    def later(attempt: Attempt) -> Attempt:
        return lambda: _from_departures(instance, attempt())

    of_ends = [each for each in readings.usual if NO_STARTS_NOTE in each.schedule.notes]
    rivals: list[Attempt] = [partial(_from_departures, instance, each) for each in of_ends]
    rivals += map(later, readings.rivals)
    return replace(readings, rivals=[*readings.rivals, *rivals])
