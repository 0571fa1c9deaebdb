"""`schedcert.evaluate`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from schedcert.api import as_instance
from schedcert.evaluating.countings import recounted
from schedcert.evaluating.in_bulk import valued_in_bulk
from schedcert.evaluating.members import ONE_SCHEDULE, members_of
from schedcert.formats.decoding.choices import ScheduleChoices
from schedcert.formats.decoding.project_modes import MODES_IN_DOUBT
from schedcert.formats.decoding.sequences import MACHINES_IN_DOUBT
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError, InternalError
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Number, plain
from schedcert.result import Result
from schedcert.solving.schedule_reading import read_schedule
from schedcert.verify import checkers

_DOUBTS = frozenset((MACHINES_IN_DOUBT, MODES_IN_DOUBT))
AS_THE_OTHERS = "its machines or modes were taken to count as those of the other schedules do"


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


# From a schedule and the words for its place.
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
        model = judge(members[first], f"schedules[{first}]")
        if not model.feasible or model.objective != values[first]:
            raise InternalError(f"schedules[{first}] was valued at {values[first]}, but is {model}")
        by_value = {value: replace(model, objective=value) for value in set(values.values())}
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
    instance: Instance, objective: str, choices: ScheduleChoices, members: list[Any], parts: list[Evaluated]
) -> list[Evaluated]:
    """Schedules that could count from 0 or from 1 are judged again, as the others count."""
    doubtful = {at: members[at] for at, part in enumerate(parts) if not _DOUBTS.isdisjoint(part.warnings)}
    if not doubtful or not isinstance(instance, Workshop):
        return parts
    clear = [members[at] for at, part in enumerate(parts) if part.error is None and at not in doubtful]
    settled = list(parts)
    for at, part in _each_judged(instance, objective, choices, recounted(instance, clear, doubtful)).items():
        warnings = tuple(warning for warning in part.warnings if warning not in _DOUBTS)
        if part.error is None:
            settled[at] = replace(part, notes=(*part.notes, AS_THE_OTHERS), warnings=warnings)
    return settled


def _most_lists(instance: Instance) -> int:
    """In one schedule: an order for each machine, or a sequence and its machines."""
    pools = instance.operations.pools if isinstance(instance, Workshop) else ()
    return max(2, sum(pool.machine_count for pool in pools))


def _refuse_one_schedule(instance: Instance, given: Any, parts: list[Evaluated], judge: Judge) -> None:
    """The rows or orders of one schedule must not pass for so many schedules."""
    complete = sum(each.objective is not None for each in parts)
    are_all_complete = complete == len(parts)
    most_rows = 2 * len(instance.labels[0]) * len(instance.labels[-1])
    if not 1 < len(parts) <= (_most_lists(instance) if are_all_complete else most_rows):
        return
    whole = judge(given, "")
    if not are_all_complete:
        if whole.feasible or (whole.error is None and 2 * complete < len(parts)):
            raise InputError(ONE_SCHEDULE)
        return
    is_another = whole.feasible and any(each.objective != whole.objective for each in parts)
    is_deadlock = isinstance(instance, JobShopInstance) and "deadlock" in str(whole.error)
    if is_another or is_deadlock:
        raise InputError(
            f"the {counted(len(parts), 'list')} could be as many schedules, or one schedule: for many give "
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
    parts = list(_each_judged(instance, objective, choices, dict(enumerate(members))).values())
    _refuse_one_schedule(instance, schedules if hasattr(schedules, "columns") else members, parts, judge)
    return _without_doubts(instance, objective, choices, members, parts)
