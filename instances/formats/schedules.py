"""Schedules as other tools write them."""

from typing import Any

from schedcert.instances.base import Instance
from schedcert.instances.rows import schedule_from_rows
from schedcert.instances.schedule import Schedule


def read_schedule(instance: Instance, source: Any) -> Schedule:
    return schedule_from_rows(instance, source)
