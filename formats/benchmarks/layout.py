"""What the public benchmark files have in common: counts first, then rows of bare numbers."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, TypeVar

from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError, located
from schedcert.instances.features import (
    ALTERNATIVE_MACHINES,
    DUE_DATES,
    ONE_JOB_ORDER,
    OPEN_ROUTING,
    PARALLEL_MACHINES,
    SKIPPED_STAGES,
    WEIGHTS,
    Feature,
    Support,
)
from schedcert.instances.limits import check_instance_count
from schedcert.instances.provenance import Provenance
from schedcert.instances.shop import ShopInstance
from schedcert.instances.single import SingleInstance
from schedcert.instances.workshop import Workshop

Rows = list[list[Any]]
Lines = Iterable[Sequence[Any]]
Numbers = TypeVar("Numbers")
# Each writer checks these itself, as it tells whether the instance is of its kind.
_SHAPES = (ONE_JOB_ORDER, OPEN_ROUTING, PARALLEL_MACHINES, ALTERNATIVE_MACHINES, SKIPPED_STAGES)


@dataclass(frozen=True)
class Layout:
    """One way to lay out an instance.

    Attributes
    ----------
    header
        How many numbers open an instance. The first is the jobs; the second, if any, the stages.
    shape
        From jobs and stages, the blocks that follow, each as (rows, numbers in a row).
    build
        The instance, from the rows of all blocks.
    is_likely
        Whether rows that fit may be read so when nobody names the layout.
    """

    format: str
    summary: str
    header: int
    shape: Callable[[int, int], list[tuple[int, int]]]
    build: Callable[[Rows], Instance]
    is_likely: Callable[[Rows], bool] = lambda _: True

    def expects(self, jobs: int, stages: int) -> str:
        blocks = [f"{counted(rows, 'row')} of {width}" for rows, width in self.shape(jobs, stages)]
        return " and then ".join(blocks)


def each_instance(parts: Sequence[Numbers], build: Callable[[Numbers], Instance]) -> list[Instance]:
    check_instance_count(len(parts))
    found = []
    for number, part in enumerate(parts, 1):
        with located(f"instance {number}") if len(parts) > 1 else nullcontext():
            found.append(build(part))
    return found


def noted(instance: Instance, format: str, summary: str) -> Instance:
    instance.provenance = Provenance(format)
    instance.notes = (f"read as {format}: {summary}", *instance.notes)
    return instance


def warned(instances: list[Instance], warnings: Iterable[str]) -> list[Instance]:
    for warning in warnings:
        for instance in instances:
            instance.warnings += (warning,)
    return instances


def transposed(rows: Rows) -> Rows:
    return [list(column) for column in zip(*rows, strict=True)]


def are_routes(rows: Sequence[Sequence[Any]]) -> bool:
    """Whether each row is an order of the machines, counted from 0 or from 1."""
    width = len(rows[0])
    orders = [set(range(first, first + width)) for first in (0, 1)]
    return width > 1 and len(rows) > 1 and any(all(set(row) == order for row in rows) for order in orders)


def cannot_hold(format: str, what: str) -> InputError:
    return InputError(f"the format {format} holds only {what}: write this instance as json or table")


def refuse_extras(instance: Workshop, format: str, *holds: Feature) -> None:
    """Whatever the layout has no place for would be lost in silence."""
    Support({*_SHAPES, *holds}).require(
        instance, f"the format {format}", verb="has no place for", advice="write this instance as json"
    )


def as_shop(
    instance: Instance, format: str, *routings: str, parallel: bool = False, holds: Sequence[Feature] = ()
) -> ShopInstance:
    """The instance, once it is known to be a shop that the layout can hold."""
    if not isinstance(instance, ShopInstance) or instance.routing not in routings:
        raise cannot_hold(format, f"{routings[0]} shops")
    refuse_extras(instance, format, *holds)
    if max(instance.machines) > 1 and not parallel:
        raise cannot_hold(format, "shops with one machine a stage")
    return instance


def as_single(instance: Instance, format: str, *holds: Feature) -> SingleInstance:
    if not isinstance(instance, SingleInstance) or instance.w != instance.h:
        raise cannot_hold(format, "single machines with h = w")
    refuse_extras(instance, format, DUE_DATES, WEIGHTS, *holds)
    if not instance.job_data.has_due.all():
        raise cannot_hold(format, "jobs that each have a due date")
    return instance
