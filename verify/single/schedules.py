"""A single-machine schedule's violations and exact value."""

from fractions import Fraction

import numpy as np

from schedcert.instances.schedule import Schedule
from schedcert.instances.single import SingleInstance
from schedcert.numeric.numbers import Scaled, narrow, product
from schedcert.verify.evaluation import Evaluation, TimedRows, Violation


def evaluate(instance: SingleInstance, objective: str, schedule: Schedule) -> Evaluation:
    """Each job must run once, and the machine must work from time 0 with no gap and no overlap."""
    timed = TimedRows.of(instance, schedule)
    miscounted = timed.miscounted()
    violations = (*miscounted, *timed.wrong_ends(), *_breaks(timed))
    if miscounted:
        return Evaluation(None, violations)
    terms = _terms(instance, objective, timed)
    values = tuple(value for _, value in terms)
    return Evaluation(values if objective == "lex" else (sum(values, Fraction(0)),), violations, terms)


def _breaks(timed: TimedRows) -> list[Violation]:
    """Each job must start just as the machine ends all that started before it."""
    rows = np.argsort(timed.start, kind="stable")
    if not len(rows):
        return []
    start = timed.start[rows]
    end = timed.end[rows]
    busy_until = np.maximum.accumulate(end)
    last_to_end = rows[np.maximum.accumulate(np.where(end == busy_until, np.arange(len(rows)), 0))]
    found = []
    if start[0] != 0:
        first = f"{timed.row(rows[0])} starts at {timed.time(start[0])}"
        found.append(Violation(f"{first}, but the machine must start at 0", (int(rows[0]),)))
    for at in np.flatnonzero(start[1:] != busy_until[:-1]).tolist():
        before = int(last_to_end[at])
        row = int(rows[at + 1])
        starts = f"{timed.row(row)} starts at {timed.time(start[at + 1])}"
        ends = f"{timed.row(before)} ends at {timed.time(busy_until[at])}"
        if start[at + 1] < busy_until[at]:
            found.append(Violation(f"{starts}, before {ends}", (before, row)))
        else:
            found.append(Violation(f"{starts}, but {ends} and the machine may not be idle", (before, row)))
    return found


def _terms(instance: SingleInstance, objective: str, timed: TimedRows) -> tuple[tuple[str, Fraction], ...]:
    jobs = timed.schedule.keys[0]
    weights = instance.weights[jobs]
    lateness = timed.end - Scaled(instance.due_dates, instance.unit).in_unit(timed.unit)[jobs]
    if objective == "late-jobs":
        return (("weighted late jobs", int(weights[lateness > 0].sum()) * instance.weight_unit),)
    tardiness = narrow(product(weights, np.maximum(lateness, 0)))
    earliness = narrow(product(instance.earliness_weights[jobs], np.maximum(-lateness, 0)))
    completion = {"weighted completion": narrow(product(weights, timed.end)).sum()}
    tardy = {"weighted tardiness": tardiness.sum()}
    three = {
        **completion,
        "max weighted tardiness": tardiness.max(),
        "max weighted earliness": earliness.max(),
    }
    terms = {
        "composite": three,
        "lex": three,
        "weighted-tardiness": tardy,
        "earliness-tardiness": {"weighted earliness": earliness.sum(), **tardy},
        "weighted-completion": completion,
    }[objective]
    return tuple((name, int(count) * timed.unit * instance.weight_unit) for name, count in terms.items())
