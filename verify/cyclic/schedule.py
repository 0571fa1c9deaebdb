"""Check a cyclic schedule, and compute its objective."""

from collections.abc import Callable

import numpy as np

from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import Int64s, Ints, narrow, product
from schedcert.verify.cyclic.curves import penalty
from schedcert.verify.evaluation import Evaluation, TimedRows, Violation

# Each takes the penalties, with a row for each cycle.
OBJECTIVES: dict[str, Callable[[Ints], int]] = {
    "total": lambda penalties: penalties.sum(),
    "max": lambda penalties: penalties.max(),
    "cycle-max": lambda penalties: penalties.max(axis=1).sum(),
    "worst-cycle": lambda penalties: penalties.sum(axis=1).max(),
}
PRECEDENCES_AT_ONCE = 2**20


def evaluate(instance: CyclicInstance, objective: str, schedule: Schedule) -> Evaluation:
    timed = TimedRows.of(instance, schedule)
    parts = int(instance.unit / timed.unit)
    runs = schedule.keys[0] * instance.machine_count + schedule.keys[1]

    def by_row(by_run: Ints) -> Ints:
        return product(by_run.ravel()[runs], parts)

    earliest = by_row(instance.earliest_starts)
    latest = by_row(instance.latest_starts)
    window_start = by_row(instance.window_starts)
    window_end = by_row(instance.window_ends)
    miscounted = timed.miscounted()
    violations = (
        *miscounted,
        *timed.wrong_ends(),
        *_beyond(timed, timed.start < earliest, "before its earliest start", earliest),
        *_beyond(timed, timed.start > latest, "after its latest start", latest),
        *_too_soon(instance, timed, runs),
    )
    if miscounted:
        return Evaluation(None, violations)
    penalties = np.maximum(
        penalty(instance.early, runs, window_start - timed.start, parts),
        penalty(instance.late, runs, timed.end - window_end, parts),
    )
    value = OBJECTIVES[objective](narrow(penalties)[np.argsort(runs)].reshape(instance.shape))
    return Evaluation((int(value) * timed.unit * instance.slope_unit,), violations)


def _beyond(timed: TimedRows, broken: np.ndarray, words: str, limit: Ints) -> list[Violation]:
    time = timed.time
    return [
        Violation(f"{timed.row(row)} starts at {time(timed.start[row])}, {words} {time(limit[row])}", (row,))
        for row in np.flatnonzero(broken).tolist()
    ]


def _too_soon(instance: CyclicInstance, timed: TimedRows, runs: Int64s) -> list[Violation]:
    """Runs that start before a predecessor has ended the cycle before. Missing runs are passed over."""
    row_of = np.full(instance.shape, -1, dtype=np.int64)
    row_of.ravel()[runs] = np.arange(len(runs))
    found = []
    step = max(1, PRECEDENCES_AT_ONCE // max(1, len(instance.before)))
    for first in range(0, instance.cycle_count - 1 if len(runs) else 0, step):
        earlier = row_of[:-1][first : first + step, instance.before]
        later = row_of[1:][first : first + step, instance.after]
        broken = (earlier >= 0) & (later >= 0) & (timed.start[later] < timed.end[earlier])
        for rows in zip(earlier[broken].tolist(), later[broken].tolist(), strict=True):
            found.append(Violation(_overlap_in_words(instance, timed, *rows), rows))
    return found


def _overlap_in_words(instance: CyclicInstance, timed: TimedRows, earlier: int, later: int) -> str:
    cycles, machines = timed.schedule.keys
    ends = f"ends cycle {instance.cycles[cycles[earlier]]} at {timed.time(timed.end[earlier])}"
    starts = f"starts cycle {instance.cycles[cycles[later]]} at {timed.time(timed.start[later])}"
    first = instance.machines[machines[earlier]]
    second = instance.machines[machines[later]]
    if first == second:
        return f"machine {first} {ends} and {starts}"
    return f"machine {first} {ends}, but machine {second}, which waits for it, {starts}"
