"""Is this a schedule of the shop, and what is its value?"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints, Scaled
from schedcert.verify.evaluation import Evaluation, Timeline, Violation
from schedcert.verify.operations.machine_rules import machine_violations, overlaps, permutation_ranks, span


def evaluate(shop: Workshop, objective: str, schedule: Schedule) -> Evaluation:
    """A row for work that the job skips is allowed, and takes no time and no machine."""
    line, operations = Timeline.of(shop, schedule), shop.operations
    required = np.zeros([len(labels) for labels in shop.labels], dtype=np.bool_)
    required[(operations.job, operations.step)[: required.ndim]] = True
    miscounted = line.miscounted(required)
    found, choices = shop.rows_as_choices(schedule.keys, schedule.machine)
    rows = np.flatnonzero(found >= 0)
    ranks = None
    if operations.routing == "permutation" and not miscounted:
        ranks = permutation_ranks(line, found)
    ties = () if ranks is None else (ranks[schedule.keys[0][rows]], line.end[rows])
    rows = rows[np.lexsort((*ties, line.start[rows]))]
    release = Scaled(operations.release, shop.unit).in_unit(line.unit)
    violations = (
        *miscounted,
        *line.wrong_ends(),
        *_too_early(line, rows, release),
        *(_in_two_places(line, rows) if operations.routing == "open" else _out_of_order(line, rows, found)),
        *machine_violations(shop, line, rows, choices, ranks),
    )
    return Evaluation(None if miscounted else (_value(shop, objective, line, rows, release),), violations)


def job_ends(line: Timeline, rows: Int64s, release: Ints) -> Ints:
    """A job with no work ends at its release date."""
    ends = release.astype(np.result_type(release, line.end))
    jobs = line.schedule.keys[0][rows]
    ends[jobs] = line.end[rows]
    np.maximum.at(ends, jobs, line.end[rows])
    return ends


def _value(shop: Workshop, objective: str, line: Timeline, rows: Int64s, release: Ints) -> Fraction:
    data, ends = shop.job_data, job_ends(line, rows, release).astype(object)
    if objective == "makespan":
        return max(0, int(ends.max())) * line.unit
    if objective == "weighted-completion":
        return int((data.weights * ends).sum()) * line.unit * data.weight_unit
    tardiness = np.maximum(ends - Scaled(data.due, shop.unit).in_unit(line.unit), 0) * data.has_due
    if objective == "max-tardiness":
        return int(tardiness.max()) * line.unit
    if objective == "late-jobs":
        return int(data.weights[tardiness > 0].sum()) * data.weight_unit
    return int((data.weights * tardiness).sum()) * line.unit * data.weight_unit


def _too_early(line: Timeline, rows: Int64s, release: Ints) -> Iterator[Violation]:
    jobs = line.schedule.keys[0]
    for row in rows[line.start[rows] < release[jobs[rows]]].tolist():
        moment = release[jobs[row]]
        limit = f"the job's release at {line.time(moment)}" if moment else "time 0"
        yield Violation(f"{line.row(row)} starts at {line.time(line.start[row])}, before {limit}", (row,))


def _out_of_order(line: Timeline, rows: Int64s, operations: Int64s) -> Iterator[Violation]:
    jobs, steps = line.schedule.keys[0], line.schedule.keys[-1]
    rows = rows[np.argsort(operations[rows], kind="stable")]
    before, after = rows[:-1], rows[1:]
    early = (jobs[before] == jobs[after]) & (line.start[after] < line.end[before])
    for first, second in zip(before[early].tolist(), after[early].tolist(), strict=True):
        left = f"{line.instance.key_fields[-1]} {line.instance.labels[-1][steps[first]]}"
        yield Violation(
            f"{line.row(second)} starts at {line.time(line.start[second])}, before the job leaves {left} "
            f"at {line.time(line.end[first])}",
            (first, second),
        )


def _in_two_places(line: Timeline, rows: Int64s) -> Iterator[Violation]:
    for first, second in overlaps(line, rows, line.schedule.keys[0]):
        message = f"{span(line, first)} and {span(line, second)} overlap, but a job is at one stage at a time"
        yield Violation(message, (first, second))
