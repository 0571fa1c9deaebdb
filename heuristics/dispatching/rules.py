"""The usual dispatching rules, and which of them suit an objective.

A rule gives each operation that waits for a machine a priority. The least goes first.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from schedcert.instances.operations import Goal
from schedcert.numeric.numbers import Floats

# These stand for a time or a weight of 0, and for no due date, so that every priority is finite.
TINY = 1e-9
NEVER = 1e100


class Waiting(NamedTuple):
    """What a rule knows of the operations that wait for one machine. Each array has a number for each."""

    time: Floats
    # Of its job, this operation included.
    work_left: Floats
    steps_left: Floats
    job_work: Floats
    release: Floats
    due: Floats
    weight: Floats
    # About when the job would end if the shop took whole jobs by their work per weight.
    turn: Floats
    # After the machine's last job.
    setup: Floats | float = 0.0
    now: float = 0.0


@dataclass(frozen=True)
class Rule:
    """A rule is dynamic if its priorities change while the operations wait. It then takes longer to apply."""

    priority: Callable[[Waiting], Floats]
    is_dynamic: bool = False


def _apparent_tardiness_cost(look_ahead: float, lead: float, setup_scale: float, each: Waiting) -> Floats:
    """ATC (Vepsalainen and Morton 1987), and with set-ups ATCS (Lee, Bhaskaran and Pinedo 1997).

    It is the logarithm of one over their index. Slack is counted in `look_ahead` mean times, and a set-up in
    `setup_scale` mean set-ups. A job's later work is expected to take `lead` times its length, with waits.
    """
    count = len(each.time)
    later_work = each.work_left - each.time
    slack = np.maximum(each.due - each.now - each.time - lead * later_work, 0)
    priority = np.log(each.time / each.weight) + slack / (look_ahead * each.time.sum() / count)
    if isinstance(each.setup, np.ndarray):
        priority += each.setup / (setup_scale * each.setup.sum() / count + TINY)
    return priority


def atc(look_ahead: float, lead: float, setup_scale: float) -> Rule:
    return Rule(partial(_apparent_tardiness_cost, look_ahead, lead, setup_scale), is_dynamic=True)


def _modified_due_date(each: Waiting) -> Floats:
    return np.maximum(each.due - each.now, each.work_left)


def _modified_operation_due_date(each: Waiting) -> Floats:
    operation_due = each.due - (each.work_left - each.time)
    return np.maximum(operation_due - each.now, each.time)


def _due_date_unless_lost(each: Waiting) -> Floats:
    """A job that can no longer be on time gives way to all that can."""
    is_lost = each.now + each.setup + each.work_left > each.due
    return np.where(is_lost, NEVER, each.due)


# Ties in a dynamic rule go to the operation that has waited longest.
FIRST_COME = Rule(lambda each: np.zeros_like(each.time), is_dynamic=True)
SHORTEST_TIME = Rule(lambda each: each.time)
LONGEST_TIME = Rule(lambda each: -each.time)
WEIGHTED_SHORTEST_TIME = Rule(lambda each: each.time / each.weight)
MOST_WORK_LEFT = Rule(lambda each: -each.work_left)
MOST_LATER_WORK = Rule(lambda each: each.time - each.work_left)
MOST_STEPS_LEFT = Rule(lambda each: -each.steps_left)
LEAST_WORK_LEFT = Rule(lambda each: each.work_left)
WEIGHTED_LEAST_WORK_LEFT = Rule(lambda each: each.work_left / each.weight)
EARLIEST_WEIGHTED_END = Rule(lambda each: (each.release + each.job_work) / each.weight)
EARLIEST_DUE_DATE = Rule(lambda each: each.due)
# In an overloaded shop, a job is not worth hurrying before its turn has come.
EARLIEST_DUE_DATE_OR_TURN = Rule(lambda each: np.maximum(each.due, each.turn))
EARLIEST_OPERATION_DUE_DATE = Rule(lambda each: each.due - each.work_left + each.time)
EARLIEST_DUE_DATE_UNLESS_LOST = Rule(_due_date_unless_lost, is_dynamic=True)
LEAST_SLACK = Rule(lambda each: each.due - each.work_left)
CRITICAL_RATIO = Rule(lambda each: (each.due - each.now) / each.work_left, is_dynamic=True)
MODIFIED_DUE_DATE = Rule(_modified_due_date, is_dynamic=True)
WEIGHTED_MODIFIED_DUE_DATE = Rule(lambda each: _modified_due_date(each) / each.weight, is_dynamic=True)
WEIGHTED_MODIFIED_OPERATION_DUE_DATE = Rule(
    lambda each: _modified_operation_due_date(each) / each.weight, is_dynamic=True
)
SHORTEST_SETUP = Rule(lambda each: np.zeros_like(each.time) + each.setup, is_dynamic=True)
WEIGHTED_SHORTEST_SETUP_AND_TIME = Rule(lambda each: (each.setup + each.time) / each.weight, is_dynamic=True)

FOR_MAKESPAN = (MOST_WORK_LEFT, MOST_LATER_WORK, LONGEST_TIME, SHORTEST_TIME, MOST_STEPS_LEFT, FIRST_COME)
FOR_MAX_TARDINESS = (
    LEAST_SLACK,
    EARLIEST_DUE_DATE,
    EARLIEST_OPERATION_DUE_DATE,
    MODIFIED_DUE_DATE,
    CRITICAL_RATIO,
    SHORTEST_TIME,
    FIRST_COME,
)
FOR_COMPLETION = (
    EARLIEST_WEIGHTED_END,
    WEIGHTED_SHORTEST_TIME,
    WEIGHTED_LEAST_WORK_LEFT,
    SHORTEST_TIME,
    LEAST_WORK_LEFT,
    FIRST_COME,
)
FOR_TARDINESS = (
    EARLIEST_DUE_DATE_OR_TURN,
    atc(look_ahead=2, lead=1, setup_scale=0.5),
    EARLIEST_DUE_DATE,
    WEIGHTED_SHORTEST_TIME,
    WEIGHTED_MODIFIED_DUE_DATE,
    atc(look_ahead=3, lead=3, setup_scale=0.25),
    WEIGHTED_LEAST_WORK_LEFT,
    LEAST_SLACK,
    SHORTEST_TIME,
    atc(look_ahead=1, lead=1, setup_scale=1),
    atc(look_ahead=2, lead=2, setup_scale=1),
    atc(look_ahead=5, lead=1, setup_scale=0.25),
    atc(look_ahead=0.5, lead=2, setup_scale=0.1),
    MODIFIED_DUE_DATE,
    WEIGHTED_MODIFIED_OPERATION_DUE_DATE,
    CRITICAL_RATIO,
    FIRST_COME,
)


def rules_for(goal: Goal, *, has_setups: bool) -> list[Rule]:
    """The most promising come first, since a large shop has time for only a few. The first is static."""
    has_dates = bool(goal.due.any())
    if goal.is_max:
        first, *others = FOR_MAX_TARDINESS if has_dates else FOR_MAKESPAN
    else:
        first, *others = FOR_TARDINESS if has_dates else FOR_COMPLETION
    if goal.counts_jobs:
        others.insert(0, EARLIEST_DUE_DATE_UNLESS_LOST)
    if has_setups:
        others[1:1] = [WEIGHTED_SHORTEST_SETUP_AND_TIME, SHORTEST_SETUP]
    return [first, *others]
