"""The functions that `import schedcert` offers."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from schedcert import calls
from schedcert.formats.decoding.choices import ScheduleChoices
from schedcert.formats.reading import read
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, located
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import exact
from schedcert.replanning.scenario import Scenario
from schedcert.result import Interrupted, Result
from schedcert.solving.options import Options
from schedcert.solving.proof_request import proof_request
from schedcert.solving.saved_proofs import proofs_for

# These are slow to import, and most calls need none of them.
if TYPE_CHECKING:
    import schedcert.promising.planning
    import schedcert.replanning.planning
    import schedcert.replanning.reading
    import schedcert.solving.schedule_reading
else:
    from schedcert.numeric.late_imports import schedcert


def as_instance(given: Any) -> Instance:
    return given if isinstance(given, Instance) else read(given)


def as_scenario(given: Any, now: Any, previous: Any, slack: Any, promise: Any = None) -> Scenario:
    if now is None:
        instance = as_instance(given)
    else:
        instance = schedcert.replanning.reading.read_for_today(given, now, previous)
    if promise is not None:
        return schedcert.promising.planning.Promising(instance, promise, now, previous, slack)
    if now is None and previous is None and slack is None:
        return Scenario(instance)
    return schedcert.replanning.planning.replanning_of(instance, now, previous, slack)


def as_schedule(
    instance: Instance,
    given: Any,
    columns: Any = None,
    form: Any = None,
    sheet: Any = None,
    *,
    will_repair: bool = False,
) -> Schedule | None:
    """None if none is given, and then the options of a schedule are refused."""
    choices = ScheduleChoices.parsed(columns, form, sheet)
    if given is None:
        choices.refuse(("columns", "form", "sheet"), "a call without a schedule")
        return None
    source = given.schedule if isinstance(given, Result) else given
    return schedcert.solving.schedule_reading.read_schedule(
        instance, source, choices, will_repair=will_repair
    )


def _finished(result: Result) -> Result:
    if result.interrupted:
        raise Interrupted(result)
    return result


def solve(
    instance: Any,
    *,
    method: Any = "auto",
    params: Mapping[str, Any] | None = None,
    objective: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    start: Any = None,
    bound: Any = None,
    now: Any = None,
    previous: Any = None,
    slack: Any = None,
    promise: Any = None,
    proof: Any = None,
    proof_limit: int | str | None = None,
    cluster: str | None = None,
    cross_check: bool = False,
    schedule_columns: Any = None,
    schedule_form: str | None = None,
    schedule_sheet: str | None = None,
) -> Result:
    """Find the best schedule, a lower bound and the gap between them.

    Parameters
    ----------
    instance
        An instance, or anything that `read` takes.
    method, params
        A method's name, with settings in brackets or in `params`.
    objective
        The problem's first objective by default.
    time_limit
        Seconds for the whole call: 10, or no limit if `iterations` is given.
    iterations
        A budget that does not depend on the clock. With one worker, a seed then repeats its result.
    workers
        All cores by default.
    start
        A schedule to begin from. The result is never worse. One that breaks a rule is repaired first.
        A result on the same instance and objective brings its proof along.
    bound
        An earlier result on the same instance and objective: a `Result`, its path or its parsed JSON.
        Its certificate is checked again, and the search for a bound begins there.
    now
        A number or a date. What began before it stays, and nothing else starts earlier.
    previous, slack
        The plan to keep close to: a `Result`, a path or rows. Among the plans within `slack` percent of the
        best that is found, as little as possible moves. `Result.changes` lists what does.
    promise
        A job to end as soon as can be, while no other ends later than planned. See `Result.promise`.
    proof, proof_limit, cluster
        A folder in which a long proof grows from one call to the next; the most that it may hold, such as
        "50GB"; and the address of a Dask scheduler whose workers are to make the parts.
    cross_check
        Have CP-SAT and the MILP each prove the bound too.
    schedule_columns, schedule_form, schedule_sheet
        What the columns of `start` hold, what its numbers are, and where in its file it is.

    Raises
    ------
    InputError
        If the instance or an option cannot be used.
    Interrupted
        On Ctrl-C, with the best result so far as its `result`.
    """
    options = Options(method, params, objective, time_limit, iterations, workers, seed, cross_check)
    options.long_proof = proof_request(
        proof, proof_limit, cluster, promise=promise, now=now, previous=previous, slack=slack
    )
    scenario = as_scenario(instance, now, previous, slack, promise)
    instance = scenario.instance
    schedule = as_schedule(instance, start, schedule_columns, schedule_form, schedule_sheet, will_repair=True)
    options.proofs = proofs_for(instance, objective, bound, start)
    return _finished(scenario.solve(options, schedule))


def bound(
    instance: Any,
    *,
    method: Any = "auto",
    params: Mapping[str, Any] | None = None,
    objective: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    start: Any = None,
    bound: Any = None,
    now: Any = None,
    previous: Any = None,
    slack: Any = None,
    promise: Any = None,
    proof: Any = None,
    proof_limit: int | str | None = None,
    cluster: str | None = None,
    cross_check: bool = False,
    schedule_columns: Any = None,
    schedule_form: str | None = None,
    schedule_sheet: str | None = None,
) -> Result:
    """Compute lower bounds. `Result.bounds` lists them, the best first. The options are those of `solve`."""
    options = Options(method, params, objective, time_limit, iterations, workers, seed, cross_check)
    options.long_proof = proof_request(
        proof, proof_limit, cluster, promise=promise, now=now, previous=previous, slack=slack
    )
    scenario = as_scenario(instance, now, previous, slack, promise)
    instance = scenario.instance
    schedule = as_schedule(instance, start, schedule_columns, schedule_form, schedule_sheet, will_repair=True)
    options.proofs = proofs_for(instance, objective, bound, start)
    return _finished(scenario.solve(options, schedule, survey=True))


def certify(
    instance: Any,
    schedule: Any = None,
    *,
    value: Any = None,
    repair: bool = False,
    bound: Any = None,
    method: Any = "auto",
    params: Mapping[str, Any] | None = None,
    objective: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    now: Any = None,
    previous: Any = None,
    cross_check: bool = False,
    schedule_columns: Any = None,
    schedule_form: str | None = None,
    schedule_sheet: str | None = None,
) -> Result:
    """Judge someone else's schedule, or the bare `value` that they claim.

    A schedule is a path, a list of rows, a job order, the lists of a heuristic or a `Result`. With `repair`,
    its operations move later until it breaks no rule, and the outcome is judged. The other options
    are those of `solve`, and govern the search for the bound. With an earlier result as `bound` there is no
    search: its certificate and its schedule are checked again, and ground the verdict.
    """
    if (schedule is None) == (value is None):
        raise InputError("certify takes either a schedule or a value")
    if not isinstance(repair, bool) or (repair and schedule is None):
        raise InputError("repair is True or False, and needs a schedule")
    options = Options(method, params, objective, time_limit, iterations, workers, seed, cross_check)
    scenario = as_scenario(instance, now, previous, None)
    instance = scenario.instance
    given = as_schedule(
        instance, schedule, schedule_columns, schedule_form, schedule_sheet, will_repair=repair
    )
    options.proofs = proofs_for(instance, objective, bound, schedule, is_claim=schedule is None)
    if given is not None:
        result = calls.certify_schedule(instance, options, given, repair=repair)
    else:
        with located("the claimed value"):
            claim = exact(value)
        result = calls.certify_value(instance, options, claim)
    return _finished(scenario.described(result, options))
