"""The layouts of the public benchmark files: counts first, then rows of bare numbers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError
from schedcert.instances.shop import ShopInstance
from schedcert.instances.single import SingleInstance

Rows = list[list[Any]]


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


def _transposed(rows: Rows) -> Rows:
    return [list(column) for column in zip(*rows, strict=True)]


def _open_shop(rows: Rows) -> Instance:
    instance = ShopInstance(rows, routing="open")
    times = instance.times
    # A hybrid flow shop that has lost its last row has just as many numbers.
    if len(times) > 3 and len(times[0]) > 3 and 4 * max(times[0]) < min(map(max, times[1:])):
        instance.warnings += ("the first job's times look like numbers of machines: is a row missing?",)
    return instance


def _pairs(rows: Rows) -> Instance:
    route = rows[0][::2]
    for job, row in enumerate(rows, 1):
        machines = row[::2]
        if set(machines) not in (set(range(len(route))), set(range(1, len(route) + 1))):
            raise InputError(
                f"job {job}: expected pairs of machine and time, with each of the machines "
                f"0 to {len(route) - 1} once"
            )
        if machines != route:
            raise InputError(
                f"job {job} visits the machines in another order than job 1: that is a job shop, "
                "and schedcert solves flow shops and open shops"
            )
    return ShopInstance([row[1::2] for row in rows], stages=None if route == sorted(route) else route)


def _tanaka(rows: Rows) -> Instance:
    return SingleInstance(*_transposed(rows))


def _by_machine(rows: Rows) -> Instance:
    return ShopInstance(_transposed(rows))


LAYOUTS = (
    Layout(
        "hfs",
        "a row of times per stage",
        2,
        lambda jobs, stages: [(1, stages), (stages, jobs)],
        lambda rows: ShopInstance(_transposed(rows[1:]), rows[0]),
    ),
    Layout(
        "hfs-jobs",
        "a row of times per job",
        2,
        lambda jobs, stages: [(1, stages), (jobs, stages)],
        lambda rows: ShopInstance(rows[1:], rows[0]),
    ),
    Layout(
        "openshop",
        "a row of times per job, for open routing unless --routing says flow",
        2,
        lambda jobs, stages: [(jobs, stages)],
        _open_shop,
    ),
    Layout("taillard", "a row of times per machine", 5, lambda jobs, stages: [(stages, jobs)], _by_machine),
    # Copies of Taillard's files often drop the seed and the two bounds.
    Layout("taillard", "a row of times per machine", 2, lambda jobs, stages: [(stages, jobs)], _by_machine),
    Layout(
        "orlib-flow",
        "a row per job of pairs of machine and time",
        2,
        lambda jobs, stages: [(jobs, 2 * stages)],
        _pairs,
    ),
    Layout("tanaka", "a row per job of time, due date and weight", 1, lambda jobs, _: [(jobs, 3)], _tanaka),
)
