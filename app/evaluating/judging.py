"""`schedcert.evaluate`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from schedcert.api import as_instance
from schedcert.evaluating.countings import AS_THE_OTHERS, is_in_doubt, recounted, without_doubt
from schedcert.evaluating.in_bulk import valued_in_bulk
from schedcert.evaluating.members import ONE_SCHEDULE, members_of
from schedcert.formats.decoding.choices import ScheduleChoices
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError, InternalError
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Number, plain
from schedcert.result import Result
from schedcert.solving.schedule_reading import read_schedule
from schedcert.verify import checkers


@dataclass(frozen=True)
class Evaluated:
    """What the verifier makes of one schedule.

    Attributes
    ----------
    objective
        Exact, and None if an operation is missing or the schedule could not be read.
    notes, warnings
        What was assumed in reading it, and what looks like a mistake.
    error
        What `certify` would have raised. Its message is then the one violation.
    """

    feasible: bool
    objective: Number | None
    violations: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    error: InputError | None = None

    def __repr__(self) -> str:
        fields = [f"feasible={self.feasible}", f"objective={self.objective}"]
        fields += [f"{name}={own!r}" for name in ("violations", "warnings") if (own := getattr(self, name))]
        return f"Evaluated({', '.join(fields)})"


# It takes a schedule, and the words for its place in the user's list.
Judge = Callable[[Any, str], Evaluated]


def _judged(
    instance: Instance, objective: str, choices: ScheduleChoices, given: Any, place: str
) -> Evaluated:
    try:
        schedule = read_schedule(instance, given.schedule if isinstance(given, Result) else given, choices)
    except InputError as error:
        message = f"{place}: {error}"
        return Evaluated(False, None, (message,), warnings=instance.warnings, error=InputError(message))
    evaluation = checkers.evaluate(instance, objective, schedule)
    return Evaluated(
        feasible=not evaluation.violations,
        objective=None if evaluation.score is None else plain(evaluation.score[0]),
        violations=tuple(violation.message for violation in evaluation.violations),
        notes=schedule.notes,
        warnings=(*instance.warnings, *schedule.warnings),
    )


def _in_bulk(
    instance: Instance, objective: str, members: Any, choices: ScheduleChoices, judge: Judge
) -> dict[int, Evaluated]:
    """The verifier judges one of each group that is read alike. It gives the notes, and checks the value."""
    found: dict[int, Evaluated] = {}
    for values in valued_in_bulk(instance, objective, members, choices):
        first = next(iter(values))
        sample = judge(members[first], f"schedules[{first}]")
        if not sample.feasible or sample.objective != values[first]:
            raise InternalError(f"schedules[{first}] was valued at {values[first]}, but is {sample}")
        by_value = {value: replace(sample, objective=value) for value in set(values.values())}
        found |= {position: by_value[value] for position, value in values.items()}
    return found


def _each_judged(
    instance: Instance, objective: str, choices: ScheduleChoices, members: dict[int, Any]
) -> dict[int, Evaluated]:
    """`members` go by their positions in the user's list."""
    judge = partial(_judged, instance, objective, choices)
    known = _in_bulk(instance, objective, list(members.values()), choices, judge)
    return {
        position: known.get(at) or judge(member, f"schedules[{position}]")
        for at, (position, member) in enumerate(members.items())
    }


def _without_doubts(
    instance: Instance, objective: str, choices: ScheduleChoices, members: list[Any], answers: list[Evaluated]
) -> list[Evaluated]:
    """Schedules that could count from 0 or from 1 are judged again, as the others count."""
    doubtful = {at: members[at] for at, answer in enumerate(answers) if is_in_doubt(answer.warnings)}
    if not doubtful or not isinstance(instance, Workshop):
        return answers
    clear = [members[at] for at, answer in enumerate(answers) if answer.error is None and at not in doubtful]
    settled = list(answers)
    renamed = recounted(instance, clear, doubtful)
    for at, answer in _each_judged(instance, objective, choices, renamed).items():
        warnings = without_doubt(answer.warnings)
        if answer.error is None:
            settled[at] = replace(answer, notes=(*answer.notes, AS_THE_OTHERS), warnings=warnings)
    return settled


def _most_lists(instance: Instance) -> int:
    """In one schedule: an order for each machine, or a sequence and its machines."""
    pools = instance.operations.pools if isinstance(instance, Workshop) else ()
    return max(2, sum(pool.machine_count for pool in pools))


def _refuse_one_schedule(instance: Instance, given: Any, answers: list[Evaluated], judge: Judge) -> None:
    """The rows or orders of one schedule must not pass for so many schedules."""
    complete = sum(each.objective is not None for each in answers)
    are_all_complete = complete == len(answers)
    most_rows = 2 * len(instance.labels[0]) * len(instance.labels[-1])
    if not 1 < len(answers) <= (_most_lists(instance) if are_all_complete else most_rows):
        return
    whole = judge(given, "")
    if not are_all_complete:
        if whole.feasible or (whole.error is None and 2 * complete < len(answers)):
            raise InputError(ONE_SCHEDULE)
        return
    is_another = whole.feasible and any(each.objective != whole.objective for each in answers)
    is_deadlock = isinstance(instance, JobShopInstance) and "deadlock" in str(whole.error)
    if is_another or is_deadlock:
        raise InputError(
            f"the {counted(len(answers), 'list')} could be as many schedules, or one schedule: for many give "
            "schedule_form, such as 'order', and put one in a list of its own"
        )


def evaluate(
    instance: Any,
    schedules: Any,
    objective: str | None = None,
    *,
    schedule_columns: Any = None,
    schedule_form: str | None = None,
    schedule_sheet: str | None = None,
) -> list[Evaluated]:
    """Check and value many schedules of one instance, as `certify` would, but seek no bound.

    Parameters
    ----------
    instance
        An instance, or anything that `read` takes.
    schedules
        A list, array, generator or data frame, each of whose items or rows is a schedule.
    objective
        The problem's first objective by default.
    schedule_columns, schedule_form, schedule_sheet
        As in `certify`, for all of them.

    Returns
    -------
    list
        For each schedule its `feasible`, `objective`, `violations`, `notes` and `warnings`. One that cannot
        be read, or that deadlocks, has an `error` and does not stop the others.
    """
    instance = as_instance(instance)
    objective = instance.objective_named(objective)
    choices = ScheduleChoices.parsed(schedule_columns, schedule_form, schedule_sheet)
    members = members_of(instance, schedules)
    judge = partial(_judged, instance, objective, choices)
    answers = list(_each_judged(instance, objective, choices, dict(enumerate(members))).values())
    _refuse_one_schedule(instance, schedules if hasattr(schedules, "columns") else members, answers, judge)
    return _without_doubts(instance, objective, choices, members, answers)
