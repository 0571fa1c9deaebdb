"""What the public benchmark files have in common: counts first, then rows of bare numbers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError
from schedcert.instances.shop import ShopInstance
from schedcert.instances.single import SingleInstance

Rows = list[list[Any]]
Lines = Iterable[Sequence[Any]]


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
    """

    format: str
    summary: str
    header: int
    shape: Callable[[int, int], list[tuple[int, int]]]
    build: Callable[[Rows], Instance]

    def expects(self, jobs: int, stages: int) -> str:
        blocks = [f"{counted(rows, 'row')} of {width}" for rows, width in self.shape(jobs, stages)]
        return " and then ".join(blocks)


def transposed(rows: Rows) -> Rows:
    return [list(column) for column in zip(*rows, strict=True)]


def are_routes(rows: Sequence[Sequence[Any]]) -> bool:
    """Whether each row is an order of the machines, counted from 0 or from 1."""
    width = len(rows[0])
    orders = [set(range(first, first + width)) for first in (0, 1)]
    return width > 1 and len(rows) > 1 and any(all(set(row) == order for row in rows) for order in orders)


def cannot_hold(format: str, what: str) -> InputError:
    return InputError(f"the format {format} holds only {what}: write this instance as json or table")


def as_shop(instance: Instance, format: str, routing: str, *, parallel: bool = False) -> ShopInstance:
    """The instance, once it is known to be a shop that the layout can hold."""
    if not isinstance(instance, ShopInstance) or instance.routing != routing:
        raise cannot_hold(format, f"{routing} shops")
    if max(instance.machines) > 1 and not parallel:
        raise cannot_hold(format, "shops with one machine a stage")
    return instance


def as_single(instance: Instance, format: str) -> SingleInstance:
    if not isinstance(instance, SingleInstance) or instance.w != instance.h:
        raise cannot_hold(format, "single machines with h = w")
    return instance
