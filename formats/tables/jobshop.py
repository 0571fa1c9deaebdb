"""A job shop as a table with a row for each operation and machine."""

from collections.abc import Sequence
from typing import Any

from schedcert.instances.jobshop import JobShopInstance

TURN = 1


def speaks_of(headings: Sequence[str]) -> bool:
    return False


def rows_of(instance: JobShopInstance) -> list[Sequence[Any]]:
    rows: list[Sequence[Any]] = [("job", "operation", "machine", "time")]
    for job, route in zip(instance.jobs, instance.routes, strict=True):
        rows += [(job, step, *way) for step, ways in enumerate(route, 1) for way in ways.items()]
    return rows
