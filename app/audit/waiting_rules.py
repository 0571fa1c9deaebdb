"""The makespan of a job order in a flow shop where jobs may not wait, or not leave their machines."""

from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate

import numpy as np

from schedcert.instances.base import Instance
from schedcert.instances.features import DUE_DATES, ONE_JOB_ORDER, WEIGHTS, Support
from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance

_SUPPORT = Support({ONE_JOB_ORDER, DUE_DATES, WEIGHTS})


def _no_wait(jobs: list[list[int]]) -> int:
    """Each job starts as soon as it can pass every machine without meeting the job before it."""
    free = [0] * len(jobs[0])
    for times in jobs:
        arrivals = list(accumulate(times, initial=0))
        start = max(moment - arrival for moment, arrival in zip(free, arrivals, strict=False))
        free = [start + arrival for arrival in arrivals[1:]]
    return free[-1]


def _blocking(jobs: list[list[int]]) -> int:
    """A job leaves a machine only when the next is free. After the last machine there is always room."""
    free = [0] * (len(jobs[0]) + 1)
    for times in jobs:
        moment = free[0]
        for machine, time in enumerate(times):
            moment = max(moment + time, free[machine + 1])
            free[machine] = moment
    return free[-2]


RULES: dict[str, Callable[[list[list[int]]], int]] = {"no-wait": _no_wait, "blocking": _blocking}


def makespan_under(rule: str, instance: Instance, schedule: Schedule) -> Fraction | None:
    """Of the schedule's order at the first machine. None unless it is a flow shop with nothing more."""
    if rule not in RULES or not isinstance(instance, ShopInstance) or not _SUPPORT.supports(instance):
        return None
    # Papers disagree on whether a job passes through a machine on which it takes no time.
    if not instance.durations.all():
        return None
    job, stage = schedule.keys
    order = job[stage == 0][np.argsort(schedule.start[stage == 0], kind="stable")]
    return RULES[rule](instance.durations[order].tolist()) * instance.unit
