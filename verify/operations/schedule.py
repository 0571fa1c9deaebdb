"""Is this a schedule of the shop, and what is its value?"""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from schedcert.instances.objectives import MACHINE_OBJECTIVES
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints, Scaled, text
from schedcert.verify.constraints.table import constraint_violations
from schedcert.verify.constraints.timetable import Timetable
from schedcert.verify.evaluation import Evaluation, TimedRows, Violation
from schedcert.verify.operations.machine_rules import machine_violations, overlaps, permutation_ranks, span
from schedcert.verify.operations.machine_time import machine_time


def evaluate(shop: Workshop, objective: str, schedule: Schedule) -> Evaluation:
    """A row for work that the job skips is allowed, and takes no time and no machine."""
    timed = TimedRows.of(shop, schedule)
    operations = shop.operations
    miscounted = timed.miscounted(_required(shop))
    # By row. The operation is -1 for skipped work, and the choice is -1 on a machine that cannot do it.
    operation_of, choice_of = shop.rows_as_choices(schedule.keys, schedule.machine)
    ranks = None
    if operations.routing == "permutation" and not miscounted:
        ranks = permutation_ranks(timed, operation_of)
    rows = _by_start(timed, np.flatnonzero(operation_of >= 0), ranks)
    release = Scaled(operations.release, shop.unit).in_unit(timed.unit)
    if operations.routing == "open":
        route_violations = _in_two_places(timed, rows)
    else:
        route_violations = _out_of_order(timed, rows, operation_of)
    violations = (
        *miscounted,
        *timed.wrong_ends(),
        *_too_early(timed, rows, release),
        *route_violations,
        *machine_violations(shop, timed, rows, choice_of, ranks),
    )
    if miscounted:
        return Evaluation(None, violations)
    if objective in MACHINE_OBJECTIVES and (choice_of[rows] < 0).any():
        return Evaluation(None, violations)
    if objective == "max-workload" and schedule.machine is None and operations.capacity.max() > 1:
        # The rows count on the machines that a result would give them.
        return (
            Evaluation(None, violations)
            if violations
            else evaluate(shop, objective, shop.completed(schedule))
        )
    if shop.all_constraints and (table := timetable_of(shop, timed)):
        violations += tuple(constraint_violations(table))
        violations = violations or tuple(_split_too_finely(shop, objective, timed))
    return Evaluation((_value(shop, timed, rows, release, objective),), violations)


def timetable_of(shop: Workshop, timed: TimedRows) -> Timetable | None:
    """None unless each operation has one row, on a machine that can do it."""
    operation_of, choice_of = shop.rows_as_choices(timed.schedule.keys, timed.schedule.machine)
    rows = np.flatnonzero(operation_of >= 0)
    if timed.miscounted(_required(shop)) or (choice_of[rows] < 0).any():
        return None
    turns = _turns(shop, timed, operation_of)
    release = Scaled(shop.operations.release, shop.unit).in_unit(timed.unit)
    return Timetable(shop, timed, turns, choice_of, partial(_value, shop, timed, rows, release))


def _turns(shop: Workshop, timed: TimedRows, operation_of: Int64s) -> Int64s:
    """The rows that have work, in an order in which each machine takes them."""
    rows = np.flatnonzero(operation_of >= 0)
    is_permutation = shop.operations.routing == "permutation"
    ranks = permutation_ranks(timed, operation_of)[timed.schedule.keys[0]] if is_permutation else timed.start
    return rows[np.argsort(ranks[rows], kind="stable")]


def _split_too_finely(shop: Workshop, objective: str, timed: TimedRows) -> Iterator[Violation]:
    """Proofs count in the instance's unit, since rounding every start down keeps every rule.

    There is one exception. An operation with less than a unit of work left after a pause ends before that
    pause once it is rounded, which may break a longest wait. Such a schedule has no best one among its like,
    as the sliver could always be smaller, and it is ruled out.
    """
    factor = int(shop.unit / timed.unit)
    if factor == 1 or not shop.rules.can_pause:
        return
    rounded = Schedule(timed.schedule.keys, timed.start // factor, shop.unit, machine=timed.schedule.machine)
    slivers = np.flatnonzero(TimedRows.of(shop, rounded).end < timed.end // factor).tolist()
    if slivers and evaluate(shop, objective, rounded).violations:
        yield Violation(
            f"{timed.row(slivers[0])} keeps a longest wait only by leaving less than {text(shop.unit)} of "
            "its work until after a pause, but work is divided no more finely than the instance's own times",
            (slivers[0],),
        )


def _required(shop: Workshop) -> np.ndarray:
    """By job and step, whether a schedule must have a row for it. A single machine's rows name no step."""
    required = np.zeros([len(labels) for labels in shop.labels], dtype=np.bool_)
    keys = shop.operations.job, shop.operations.step
    required[keys[: required.ndim]] = True
    return required


def _by_start(timed: TimedRows, rows: Int64s, ranks: Int64s | None) -> Int64s:
    """In a permutation, work of no length can tie. It then goes by its end, and by the jobs' order."""
    if ranks is None:
        return rows[np.argsort(timed.start[rows], kind="stable")]
    jobs = timed.schedule.keys[0][rows]
    return rows[np.lexsort((ranks[jobs], timed.end[rows], timed.start[rows]))]


def job_ends(timed: TimedRows, rows: Int64s, release: Ints) -> Ints:
    """A job with no work ends at its release date."""
    ends = release.astype(np.result_type(release, timed.end))
    jobs = timed.schedule.keys[0][rows]
    ends[jobs] = timed.end[rows]
    np.maximum.at(ends, jobs, timed.end[rows])
    return ends


def _value(shop: Workshop, timed: TimedRows, rows: Int64s, release: Ints, objective: str) -> Fraction:
    if objective in MACHINE_OBJECTIVES:
        operation_of, choice_of = shop.rows_as_choices(timed.schedule.keys, timed.schedule.machine)
        return machine_time(shop, timed, _turns(shop, timed, operation_of), choice_of, objective)
    data = shop.job_data
    ends = job_ends(timed, rows, release).astype(object)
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
    """No operation starts before its job's release date."""
    jobs = timed.schedule.keys[0]
    for row in rows[timed.start[rows] < release[jobs[rows]]].tolist():
        moment = release[jobs[row]]
        limit = f"the job's release at {timed.time(moment)}" if moment else "time 0"
        yield Violation(f"{timed.row(row)} starts at {timed.time(timed.start[row])}, before {limit}", (row,))


def _out_of_order(timed: TimedRows, rows: Int64s, operation_of: Int64s) -> Iterator[Violation]:
    """A job's operations run in the order of its route, each after the one before has ended."""
    jobs = timed.schedule.keys[0]
    steps = timed.schedule.keys[-1]
    rows = rows[np.argsort(operation_of[rows], kind="stable")]
    before = rows[:-1]
    after = rows[1:]
    early = (jobs[before] == jobs[after]) & (timed.start[after] < timed.end[before])
    for first, second in zip(before[early].tolist(), after[early].tolist(), strict=True):
        left = f"{timed.instance.key_fields[-1]} {timed.instance.labels[-1][steps[first]]}"
        left += timed.own_step(jobs[first], steps[first])
        yield Violation(
            f"{timed.row(second)} starts at {timed.time(timed.start[second])}, before the job leaves {left} "
            f"at {timed.time(timed.end[first])}",
            (first, second),
        )


def _in_two_places(timed: TimedRows, rows: Int64s) -> Iterator[Violation]:
    """In an open shop a job's operations run in any order, but one at a time."""
    for first, second in overlaps(timed, rows, timed.schedule.keys[0]):
        message = (
            f"{span(timed, first)} and {span(timed, second)} overlap, but a job is at one stage at a time"
        )
        yield Violation(message, (first, second))
