"""The previous plan, matched to today's instance by the names of jobs, steps and machines."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from schedcert.formats.previous_plan import PlannedRow, PreviousPlan
from schedcert.instances.base import Name
from schedcert.instances.constraints.naming import Work
from schedcert.instances.errors import InputError, few, shown
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.project import ProjectInstance
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop

_MAX_DIGITS = 18


class Planned(NamedTuple):
    """`machine` is a position as in a schedule, or None if today's instance has no such machine."""

    row: PlannedRow
    machine: int | None
    # The row's place in the plan.
    number: int

    @property
    def start(self) -> Fraction:
        return self.row.start


@dataclass(frozen=True)
class Previous:
    """`planned` has the steps that are still there, and `gone` the rows of the others."""

    planned: Mapping[Work, Planned]
    gone: tuple[PlannedRow, ...] = ()
    warnings: tuple[str, ...] = ()

    def renumbered(self, new_work: Mapping[Work, Work]) -> "Previous":
        """For an instance that has only these steps, at new positions."""
        kept = {new_work[work]: each for work, each in self.planned.items() if work in new_work}
        lost = [each.row for work, each in self.planned.items() if work not in new_work]
        return replace(self, planned=kept, gone=(*self.gone, *lost))


def machine_named(shop: Workshop, work: Work, name: str) -> int | None:
    """Its position as in a schedule, or a project's mode. None if there is none of that name."""
    if isinstance(shop, JobShopInstance):
        try:
            return shop.naming.stations.position(name)
        except InputError:
            return None
    if isinstance(shop, ShopInstance):
        count = shop.machines[work.step or 0]
    elif isinstance(shop, ProjectInstance):
        count = len(shop.modes[work.job])
    else:
        return 0
    is_number = name.isdecimal() and len(name) <= _MAX_DIGITS
    return int(name) - 1 if is_number and 1 <= int(name) <= count else None


def _only_machine(shop: Workshop, work: Work) -> int | None:
    """For a row that names no machine. None if there are several that could do the step."""
    if isinstance(shop, JobShopInstance):
        ways = shop.routes[work.job][work.step or 0]
        return machine_named(shop, work, str(next(iter(ways)))) if len(ways) == 1 else None
    has_a_second = shop.has_machines and machine_named(shop, work, "2") is not None
    return None if has_a_second else 0


def _by_machines(route: Sequence[Mapping[Name, object]], rows: Sequence[PlannedRow]) -> list[int | None]:
    """Match rows to steps by their machines, from the last row back.

    Steps with no labels have new numbers once some are taken out, mostly from the front.
    """
    steps: list[int | None] = []
    left = len(route)
    for row in reversed(rows):
        fitting = [at for at in range(left) if row.machine is None or row.machine in map(str, route[at])]
        steps.append(fitting[-1] if fitting else None)
        left = fitting[-1] if fitting else left
    return steps[::-1]


def _steps(shop: Workshop, job: int, rows: Sequence[PlannedRow]) -> list[int | None]:
    """The position of each row's step in the job, if it is still there. The rows are in order of start."""
    labels: Sequence[object]
    if isinstance(shop, ShopInstance):
        labels = shop.stages
    elif isinstance(shop, JobShopInstance):
        labels = shop.steps[job] if shop.steps else range(1, len(shop.routes[job]) + 1)
    else:
        return [0] * len(rows)
    position = {str(label).strip(): at for at, label in enumerate(labels)}
    steps = [position.get(row.step or "") for row in rows]
    if isinstance(shop, ShopInstance):
        return steps if len(labels) > 1 else [0] * len(rows)
    route = shop.routes[job]
    fits = all(
        step is not None and (row.machine is None or row.machine in map(str, route[step]))
        for row, step in zip(rows, steps, strict=True)
    )
    may_be_renumbered = shop.steps is None and len(rows) != len(route)
    if not fits and (may_be_renumbered or steps.count(None) == len(rows)):
        found = _by_machines(route, rows)
        is_labelled = shop.steps is not None and rows[0].step is not None
        # Labels that are all gone name other steps, unless they only counted the operations.
        return steps if is_labelled and (None in found or rows[0].step != "1") else found
    return steps


def matched(shop: Workshop, plan: PreviousPlan) -> Previous:
    position = {str(name).strip(): at for at, name in enumerate(shop.jobs)}
    by_job: dict[str, list[tuple[int, PlannedRow]]] = {}
    for number, row in enumerate(plan.rows):
        by_job.setdefault(row.job, []).append((number, row))
    planned: dict[Work, Planned] = {}
    gone = []
    for name, own in by_job.items():
        own.sort(key=lambda each: (each[1].start, each[1].end or 0))
        rows = [row for _, row in own]
        steps = _steps(shop, position[name], rows) if name in position else [None] * len(rows)
        for (number, row), step in zip(own, steps, strict=True):
            if step is None:
                gone.append(row)
                continue
            work = Work(position[name], step)
            if work in planned:
                raise InputError(f"the previous plan has two rows for {shop.naming.work_words(work)}")
            is_named = row.machine is not None
            machine = machine_named(shop, work, str(row.machine)) if is_named else _only_machine(shop, work)
            planned[work] = Planned(row, machine, number)
    warnings = plan.warnings
    if not planned:
        names = few([shown(name) for name in by_job], 3)
        warnings += (
            f"nothing in the previous plan, whose jobs are {names}, is in the instance: is it the right one?",
        )
    return Previous(planned, tuple(gone), warnings)
