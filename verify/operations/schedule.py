"""Is this a schedule of the shop, and what is its value?"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints, Scaled
from schedcert.verify.evaluation import Evaluation, TimedRows, Violation
from schedcert.verify.operations.machine_rules import machine_violations, overlaps, permutation_ranks, span


def evaluate(shop: Workshop, objective: str, schedule: Schedule) -> Evaluation:
    """A row for work that the job skips is allowed, and takes no time and no machine."""
    timed, operations = TimedRows.of(shop, schedule), shop.operations
    required = np.zeros([len(labels) for labels in shop.labels], dtype=np.bool_)
    required[(operations.job, operations.step)[: required.ndim]] = True
    miscounted = timed.miscounted(required)
    found, choices = shop.rows_as_choices(schedule.keys, schedule.machine)
    rows = np.flatnonzero(found >= 0)
    ranks = None
    if operations.routing == "permutation" and not miscounted:
        ranks = permutation_ranks(timed, found)
    ties = () if ranks is None else (ranks[schedule.keys[0][rows]], timed.end[rows])
    rows = rows[np.lexsort((*ties, timed.start[rows]))]
    release = Scaled(operations.release, shop.unit).in_unit(timed.unit)
    violations = (
        *miscounted,
        *timed.wrong_ends(),
        *_too_early(timed, rows, release),
        *(_in_two_places(timed, rows) if operations.routing == "open" else _out_of_order(timed, rows, found)),
        *machine_violations(shop, timed, rows, choices, ranks),
    )
    return Evaluation(None if miscounted else (_value(shop, objective, timed, rows, release),), violations)


def job_ends(timed: TimedRows, rows: Int64s, release: Ints) -> Ints:
    """A job with no work ends at its release date."""
    ends = release.astype(np.result_type(release, timed.end))
    jobs = timed.schedule.keys[0][rows]
    ends[jobs] = timed.end[rows]
    np.maximum.at(ends, jobs, timed.end[rows])
    return ends


def _value(shop: Workshop, objective: str, timed: TimedRows, rows: Int64s, release: Ints) -> Fraction:
    data, ends = shop.job_data, job_ends(timed, rows, release).astype(object)
    if objective == "makespan":
        return max(0, int(ends.max())) * timed.unit
    if objective == "weighted-completion":
        return int((data.weights * ends).sum()) * timed.unit * data.weight_unit
    tardiness = np.maximum(ends - Scaled(data.due, shop.unit).in_unit(timed.unit), 0) * data.has_due
    if objective == "max-tardiness":
        return int(tardiness.max()) * timed.unit
    if objective == "late-jobs":
        return int(data.weights[tardiness > 0].sum()) * data.weight_unit
    return int((data.weights * tardiness).sum()) * timed.unit * data.weight_unit


def _too_early(timed: TimedRows, rows: Int64s, release: Ints) -> Iterator[Violation]:
    jobs = timed.schedule.keys[0]
    for row in rows[timed.start[rows] < release[jobs[rows]]].tolist():
        moment = release[jobs[row]]
        limit = f"the job's release at {timed.time(moment)}" if moment else "time 0"
        yield Violation(f"{timed.row(row)} starts at {timed.time(timed.start[row])}, before {limit}", (row,))


def _out_of_order(timed: TimedRows, rows: Int64s, operations: Int64s) -> Iterator[Violation]:
    jobs, steps = timed.schedule.keys[0], timed.schedule.keys[-1]
    rows = rows[np.argsort(operations[rows], kind="stable")]
    before, after = rows[:-1], rows[1:]
    early = (jobs[before] == jobs[after]) & (timed.start[after] < timed.end[before])
    for first, second in zip(before[early].tolist(), after[early].tolist(), strict=True):
        left = f"{timed.instance.key_fields[-1]} {timed.instance.labels[-1][steps[first]]}"
        yield Violation(
            f"{timed.row(second)} starts at {timed.time(timed.start[second])}, before the job leaves {left} "
            f"at {timed.time(timed.end[first])}",
            (first, second),
        )


def _in_two_places(timed: TimedRows, rows: Int64s) -> Iterator[Violation]:
    for first, second in overlaps(timed, rows, timed.schedule.keys[0]):
        message = (
            f"{span(timed, first)} and {span(timed, second)} overlap, but a job is at one stage at a time"
        )
        yield Violation(message, (first, second))
