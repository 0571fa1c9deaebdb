"""pareto."""

import functools
from collections.abc import Callable
from typing import Annotated

import typer

from schedcert.cli import options as o
from schedcert.cli.commands.solving import ScheduleColumns, ScheduleForm, ScheduleSheet


def announcer() -> Callable[[object], None]:
    """A front has no one value or gap for a live line, so only compilation is announced."""
    from schedcert.cli.terminal import COMPILING, tell
    from schedcert.numeric.compiling import is_compiling

    once = functools.cache(lambda: tell(COMPILING))
    return lambda _: once() if is_compiling() else None


def pareto(
    instance: o.InstanceArgument,
    objectives: Annotated[
        str | None,
        o.option(
            "--objectives",
            metavar="A,B[,C]",
            help="Two or three; a single machine has its own three criteria by default.",
        ),
    ] = None,
    front: Annotated[
        str | None,
        o.option(
            "--front", metavar="MINE", help="Judge these points: a table of values, or a list of schedules."
        ),
    ] = None,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    workers: o.Workers = None,
    seed: o.Seed = 0,
    schedule_columns: ScheduleColumns = None,
    schedule_form: ScheduleForm = None,
    schedule_sheet: ScheduleSheet = None,
    format: o.Format = None,
    columns: o.Columns = None,
    sheet: o.Sheet = None,
    machines: o.Machines = None,
    routing: o.Routing = None,
    index: o.Index = None,
    setups: o.Setups = None,
    origin: o.Origin = None,
    calendar: o.Calendar = None,
    time_unit: o.TimeUnit = None,
    no_wait: o.NoWait = False,
    blocking: o.Blocking = False,
    factories: o.Factories = None,
    machine_hours: o.MachineHours = None,
    resources: o.Resources = None,
    transport: o.Transport = None,
    json: o.Json = False,
    output: Annotated[
        list[str] | None,
        typer.Option("-o", "--output", metavar="FILE", help="Save the front: .json or .csv."),
    ] = None,
    plot: o.Plot = None,
) -> None:
    """List the schedules that no other beats in every objective, and judge your own front."""
    given = dict(locals())
    from schedcert.cli import statuses
    from schedcert.cli.session import check_paths, read_instance, read_options, saved_first
    from schedcert.cli.terminal import warn, write
    from schedcert.formats.decoding.choices import ScheduleChoices
    from schedcert.front import check_front_path, front_of

    options = read_options(given)
    check_paths(given, check_front_path)
    problem = read_instance(given)
    options.watch = announcer()
    choices = ScheduleChoices.parsed(schedule_columns, schedule_form, schedule_sheet)
    found = front_of(problem, options, objectives, front, choices)
    with saved_first(given, found):
        warn(found.warnings)
        write(found.to_json() if json else f"{found}\n")
    if found.interrupted:
        raise typer.Exit(statuses.INTERRUPTED)
    is_infeasible = found.complete and not found.points
    if is_infeasible or any(each.verdict in ("impossible", "invalid") for each in found.given):
        raise typer.Exit(statuses.ANSWER_IS_NO)


def register(app: typer.Typer) -> None:
    app.command("pareto")(pareto)
