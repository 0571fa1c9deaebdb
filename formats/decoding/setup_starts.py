"""Rows whose start is that of the set-up, and not of the work that follows it."""

from dataclasses import replace

import numpy as np

from schedcert.formats.decoding.readings import Reading
from schedcert.instances.errors import InputError
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Scaled, common_unit, narrow


def _setups(shop: Workshop, schedule: Schedule) -> list[int]:
    """The set-up before each row, after the job before it on its machine."""
    _, choices = shop.rows_as_choices(schedule.keys, schedule.machine)
    jobs = schedule.keys[0].tolist()
    setups = [0] * len(schedule)
    last_job: dict[tuple[int, int], int] = {}
    for row in np.argsort(schedule.start, kind="stable").tolist():
        if choices[row] < 0:
            continue
        at = int(shop.operations.pool[choices[row]])
        pool = shop.operations.pools[at]
        machine = (at, 0 if schedule.machine is None else int(schedule.machine[row]))
        if pool.setups is not None and pool.first_setups is not None:
            before = pool.setups[last_job[machine]] if machine in last_job else pool.first_setups
            setups[row] = int(before[jobs[row]])
        last_job[machine] = jobs[row]
    return setups


def after_setups(shop: Workshop, schedule: Schedule) -> Reading:
    """Each start is later by its set-up. The ends stay, so they bear this reading out or refute it."""
    if schedule.end is None:
        raise InputError("only its ends can show that a schedule's starts are those of set-ups")
    unit = common_unit([shop.unit, schedule.unit])
    starts = Scaled(narrow(schedule.start), schedule.unit).in_unit(unit)
    starts = starts + Scaled(narrow(_setups(shop, schedule)), shop.unit).in_unit(unit)
    ends = Scaled(narrow(schedule.end), schedule.unit).in_unit(unit)
    later = replace(schedule, start=narrow(starts), end=narrow(ends), unit=unit, duration=None)
    return Reading(later, "rows that start with their set-ups", has_start_and_end=True)
