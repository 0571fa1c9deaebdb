"""`pareto`: from a user's arguments to a front."""

from dataclasses import replace
from typing import Any

from schedcert.api import as_instance
from schedcert.calls import PUBLISHED_SHARE
from schedcert.formats.decoding.choices import ScheduleChoices
from schedcert.front.given import Given, read_given
from schedcert.front.judging import front_from
from schedcert.front.result import Front
from schedcert.instances.base import Instance, listed
from schedcert.instances.errors import InputError
from schedcert.instances.objectives import SHOP_OBJECTIVES
from schedcert.instances.single import SingleInstance
from schedcert.instances.workshop import Workshop
from schedcert.result import Interrupted
from schedcert.solving.methods import problem_for
from schedcert.solving.options import Options
from schedcert.solving.routings import as_published, routing_notes
from schedcert.verify.fronts.criteria import THREE_CRITERIA, Criteria


def _has(shop: Workshop, objective: str) -> bool:
    try:
        shop.objective_named(objective)
    except InputError:
        return False
    return True


def _criteria_of(instance: Instance, objectives: Any) -> Criteria:
    is_tight = isinstance(instance, SingleInstance) and instance.is_tight
    if objectives is None:
        if isinstance(instance, Workshop) and not is_tight:
            choices = ", ".join(name for name in SHOP_OBJECTIVES if _has(instance, name))
            raise InputError(f"name two or three with --objectives, from: {choices}")
        return Criteria(instance, THREE_CRITERIA)
    names = objectives.split(",") if isinstance(objectives, str) else listed(objectives, "objectives")
    names = [name.strip() if isinstance(name, str) else name for name in names]
    spaced = tuple(str(name).replace("-", " ") for name in names)
    if spaced != THREE_CRITERIA and set(spaced).isdisjoint(THREE_CRITERIA[1:]):
        return Criteria(instance, names)
    if spaced != THREE_CRITERIA or not is_tight:
        raise InputError(
            "the largest weighted tardiness and earliness are criteria only of a single machine that is "
            "never idle, whose front has them if --objectives is left out"
        )
    return Criteria(instance, THREE_CRITERIA)


def _found(criteria: Criteria, given: Given, options: Options, *notes: str) -> Front:
    if criteria.single:
        from schedcert.front.three_criteria import three_criteria

        raw = three_criteria(criteria.single, criteria, given, options)
    else:
        from schedcert.front.driver import any_objectives

        raw = any_objectives(criteria, given, options)
    return front_from(criteria, raw, given, options.seed, notes)


def _as_published(criteria: Criteria, given: Given, options: Options) -> Front:
    """As `certify` does, it calls no bare value impossible for a rule that its author may not have had."""
    published = Criteria(as_published(criteria.shop), criteria.names)
    note = "bare values on such a file are judged as a permutation: --routing flow lets the order change"
    first = _found(published, given, options.with_share_of_limit(PUBLISHED_SHARE), note)
    if all(each.verdict != "impossible" for each in first.given):
        return first
    # After Ctrl-C the quick bounds must do.
    rest = replace(options, time_limit=0) if first.interrupted else options
    note = "some given point is impossible as a permutation, so all are judged as a flow shop"
    second = _found(criteria, replace(given, starts=[point._schedule for point in first.points]), rest, note)
    return replace(second, interrupted=first.interrupted or second.interrupted)


def front_of(
    instance: Instance,
    options: Options,
    objectives: Any = None,
    front: Any = None,
    choices: ScheduleChoices | None = None,
) -> Front:
    # A feature that no method takes is refused first.
    problem_for(instance, instance.default_objective)
    criteria = _criteria_of(instance, objectives)
    given = read_given(criteria, front, choices or ScheduleChoices())
    if given.are_bare and instance.published_routing:
        return _as_published(criteria, given, options)
    return _found(criteria, given, options, *routing_notes(instance))


def pareto(
    instance: Any,
    *,
    objectives: Any = None,
    front: Any = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    schedule_columns: Any = None,
    schedule_form: str | None = None,
    schedule_sheet: str | None = None,
) -> Front:
    """The schedules that no other beats in every objective, with bounds on what may still be missing.

    Parameters
    ----------
    objectives
        Two or three names. A single machine that is never idle has three criteria of its own by default:
        weighted completion, largest weighted tardiness and largest weighted earliness.
    front
        Points to be judged: a table of values with a column for each objective, or a list of schedules.

    The other options, and the errors, are those of `certify`.
    """
    options = Options(time_limit=time_limit, iterations=iterations, workers=workers, seed=seed)
    choices = ScheduleChoices.parsed(schedule_columns, schedule_form, schedule_sheet)
    found = front_of(as_instance(instance), options, objectives, front, choices)
    if found.interrupted:
        raise Interrupted(found)
    return found
