"""Keep the jobs' order. Where the machine may not be idle, that order leaves no choice of starts."""

from dataclasses import replace

import numpy as np

from schedcert.instances.schedule import Schedule
from schedcert.instances.single import SingleInstance
from schedcert.problems.operations import repair


def pushed(instance: SingleInstance, objective: str, schedule: Schedule) -> Schedule:
    if not instance.is_never_idle(objective):
        return repair.pushed(instance, objective, schedule)
    order = schedule.keys[0][np.argsort(schedule.start, kind="stable")]
    note = "the machine may not be idle, so the jobs follow each other from time 0"
    return replace(instance.schedule_from_order(order), notes=(note,))
