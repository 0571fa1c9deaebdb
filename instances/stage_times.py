"""A shop's times, where a cell may hold a time for each machine of its stage."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from schedcert.instances.base import Name, amounts, counted, frozen, is_list, listed
from schedcert.instances.errors import InputError, located
from schedcert.instances.limits import check_size
from schedcert.numeric.numbers import Ints, Scaled


def require_doable(times: Sequence[Any]) -> None:
    """`times` are one operation's, on the machines that can do it."""
    if not times:
        raise InputError("no machine can do it")
    if any(times) and not all(times):
        raise InputError(
            "its time is 0 on some machines only. A machine that cannot do it has no time at all, "
            "and an operation that is skipped has 0 on every one"
        )


def listed_stages(rows: list[list[Any]]) -> dict[int, int]:
    """The stages at which some job has a list, each with the length of the first."""
    found: dict[int, int] = {}
    if any(is_list(cell) for cell in {type(cell): cell for row in rows for cell in row}.values()):
        for row in rows:
            found = {stage: len(cell) for stage, cell in enumerate(row) if is_list(cell)} | found
    return found


@dataclass(frozen=True, eq=False)
class StageTimes:
    """All times as one run of `numbers`: a row for each job, in which a stage has `widths[stage]` cells."""

    numbers: Scaled
    widths: list[int]

    @classmethod
    def of(
        cls, rows: list[list[Any]], jobs: Sequence[Name], stages: Sequence[Name], lists: Mapping[int, int]
    ) -> "StageTimes":
        """`lists` has the number of machines at each stage that may hold lists."""
        widths = [lists.get(stage, 1) for stage in range(len(stages))]
        check_size(len(jobs), len(jobs) * sum(widths))
        edges = np.cumsum([0, *widths]).tolist()

        def place(at: int) -> str:
            job, cell = divmod(at, edges[-1])
            stage = int(np.searchsorted(edges, cell, side="right")) - 1
            machine = f", machine {cell - edges[stage] + 1}" if stage in lists else ""
            return f"job {jobs[job]}, stage {stages[stage]}{machine}"

        spread = rows
        if lists:
            spread = [[] for _ in rows]
            for job, row, out in zip(jobs, rows, spread, strict=True):
                for stage, cell, width in zip(stages, row, widths, strict=True):
                    times = listed(cell, "times") if is_list(cell) else [0 if cell is None else cell] * width
                    if len(times) != width:
                        found = f"{counted(len(times), 'time')} for {counted(width, 'machine')}"
                        raise InputError(f"job {job}, stage {stage}: {found}")
                    out += times
        numbers = amounts([0 if cell is None else cell for row in spread for cell in row], place, "time")
        for job, cells, counts in (
            zip(jobs, spread, numbers.ints.reshape(len(jobs), -1), strict=True) if lists else ()
        ):
            for at in lists:
                with located(f"job {job}, stage {stages[at]}"):
                    require_doable([counts[k] for k in range(*edges[at : at + 2]) if cells[k] is not None])
        return cls(numbers, widths)

    def split(self, unit: Any) -> tuple[Ints, dict[int, Ints]]:
        """Each job's least time at each stage; and where machines differ, its time on each, or 0."""
        table = self.numbers.in_unit(unit).reshape(-1, sum(self.widths))
        if max(self.widths) == 1:
            return frozen(table), {}
        least = []
        unequal = {}
        for stage, block in enumerate(np.split(table, np.cumsum(self.widths)[:-1], axis=1)):
            least.append(np.where(block > 0, block, block.max(axis=1, keepdims=True)).min(axis=1))
            if (block != block[:, :1]).any():
                unequal[stage] = frozen(block)
        return frozen(np.column_stack(least)), unequal
