"""Is this a schedule of the shop, and what is its makespan?"""

from collections.abc import Iterator

import numpy as np

from schedcert.instances.base import counted
from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Int64s
from schedcert.verify.evaluation import Evaluation, Timeline, Violation


def evaluate(shop: ShopInstance, objective: str, schedule: Schedule) -> Evaluation:
    """A row for a stage that the job skips is allowed, and takes no time and no machine."""
    line = Timeline.of(shop, schedule)
    miscounted = line.miscounted(shop.durations > 0)
    rows = np.flatnonzero(line.end > line.start)
    rows = rows[np.argsort(line.start[rows], kind="stable")]
    violations = [
        *miscounted,
        *line.wrong_ends(),
        *(
            Violation(f"{line.row(row)} starts at {line.time(line.start[row])}, before time 0", (row,))
            for row in rows[line.start[rows] < 0].tolist()
        ),
        *(_out_of_order(line, rows) if shop.routing == "flow" else _in_two_places(line, rows)),
        *(
            _overloads(shop, line, rows)
            if schedule.machine is None
            else _clashes(shop, line, rows, schedule.machine)
        ),
    ]
    makespan = int(line.end[rows].max(initial=0)) * line.unit
    return Evaluation(None if miscounted else (makespan,), tuple(violations))


def _span(line: Timeline, row: int) -> str:
    return f"{line.row(row)} ({line.time(line.start[row])} to {line.time(line.end[row])})"


def _out_of_order(line: Timeline, rows: Int64s) -> Iterator[Violation]:
    jobs, stages = line.schedule.keys
    rows = rows[np.lexsort((stages[rows], jobs[rows]))]
    before, after = rows[:-1], rows[1:]
    early = (jobs[before] == jobs[after]) & (line.start[after] < line.end[before])
    for first, second in zip(before[early].tolist(), after[early].tolist(), strict=True):
        yield Violation(
            f"{line.row(second)} starts at {line.time(line.start[second])}, before the job leaves stage "
            f"{line.instance.labels[1][stages[first]]} at {line.time(line.end[first])}",
            (first, second),
        )


def _overlaps(line: Timeline, rows: Int64s, *groups: Int64s) -> Iterator[tuple[int, int]]:
    """Each row that starts while an earlier one of its group still runs. `rows` are in order of start."""
    rows = rows[np.lexsort([group[rows] for group in groups])]
    same = np.logical_and.reduce([group[rows[:-1]] == group[rows[1:]] for group in groups])
    # If any two rows of a group overlap, then two neighbours do.
    if not (same & (line.start[rows[1:]] < line.end[rows[:-1]])).any():
        return
    longest = int(rows[0])
    for row, continues in zip(rows[1:].tolist(), same.tolist(), strict=True):
        if continues and line.start[row] < line.end[longest]:
            yield longest, row
        if not continues or line.end[row] > line.end[longest]:
            longest = row


def _in_two_places(line: Timeline, rows: Int64s) -> Iterator[Violation]:
    for first, second in _overlaps(line, rows, line.schedule.keys[0]):
        message = (
            f"{_span(line, first)} and {_span(line, second)} overlap, but a job is at one stage at a time"
        )
        yield Violation(message, (first, second))


def _clashes(shop: ShopInstance, line: Timeline, rows: Int64s, machines: Int64s) -> Iterator[Violation]:
    stages = line.schedule.keys[1]
    counts = np.array([min(count, 2**62 - 1) for count in shop.machines])[stages]
    for row in rows[(machines[rows] < 0) | (machines[rows] >= counts[rows])].tolist():
        has = counted(int(counts[row]), "machine")
        yield Violation(f"{line.row(row)} is on machine {machines[row] + 1}, but the stage has {has}", (row,))
    for first, second in _overlaps(line, rows, machines, stages):
        message = f"{_span(line, first)} and {_span(line, second)} overlap on machine {machines[first] + 1}"
        yield Violation(message, (first, second))


def _overloads(shop: ShopInstance, line: Timeline, rows: Int64s) -> Iterator[Violation]:
    stages = line.schedule.keys[1]
    rows = rows[np.argsort(stages[rows], kind="stable")]
    edges = np.searchsorted(stages[rows], np.arange(1, shop.stage_count))
    for count, here in zip(shop.machines, np.split(rows, edges), strict=True):
        if count >= len(here):
            continue
        # When the operation in place i starts, all but count - 1 of the i before it must have ended.
        crowded = line.start[here[count:]] < np.sort(line.end[here])[:-count]
        for row in here[count:][crowded].tolist():
            busy = "the stage's only machine is" if count == 1 else f"all {count} machines of the stage are"
            yield Violation(
                f"{line.row(row)} starts at {line.time(line.start[row])}, while {busy} busy", (row,)
            )
