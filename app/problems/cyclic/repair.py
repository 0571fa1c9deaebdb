"""Start each run when its earliest start and its predecessors allow, and no sooner than was planned."""

import numpy as np

from schedcert.engine.cyclic.windows import pushed_later
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import Scaled, common_unit, narrow, product


def pushed(instance: CyclicInstance, objective: str, schedule: Schedule) -> Schedule:
    """The schedule must have a row for every run. The outcome may pass a latest start."""
    unit = common_unit([instance.unit, schedule.unit])
    grid = int(instance.unit / unit)
    rows = np.lexsort(schedule.keys[::-1])
    given = Scaled(narrow(schedule.start[rows]), schedule.unit).in_unit(unit).reshape(instance.shape)
    starts = np.maximum(given, product(instance.earliest_starts, grid))
    return instance.schedule_from_starts(pushed_later(instance, starts, grid), unit)
