"""solve, bound and certify."""

from collections.abc import Callable
from typing import Annotated

import typer

from schedcert.cli import options as o
from schedcert.instances.errors import InputError, located


def _solving_command(*, survey: bool) -> Callable[..., None]:
    def command(
        instance: o.InstanceArgument,
        method: o.Method = "auto",
        program: o.Program = None,
        param: o.Param = None,
        objective: o.Objective = None,
        time_limit: o.TimeLimit = None,
        iterations: o.Iterations = None,
        workers: o.Workers = None,
        seed: o.Seed = 0,
        start: o.Start = None,
        cross_check: o.CrossCheck = False,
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
        json: o.Json = False,
        output: o.Output = None,
        plot: o.Plot = None,
    ) -> None:
        given = dict(locals())
        from schedcert import calls
        from schedcert.cli.session import carry_out
        from schedcert.formats.schedules import read_schedule
        from schedcert.output.text import bound_lines, job_lines, schedule_lines

        carry_out(
            given,
            lambda problem, options: calls.solve(
                problem, options, None if start is None else read_schedule(problem, start), survey=survey
            ),
            lambda result, summary: [
                *([bound_lines(result)] if survey else [schedule_lines(result), job_lines(result)]),
                summary,
            ],
        )

    return command


def certify(
    instance: o.InstanceArgument,
    schedule: Annotated[
        str | None, typer.Argument(metavar="[SCHEDULE]", help="A table or JSON file of rows, or a job order.")
    ] = None,
    value: Annotated[
        str | None, typer.Option("--value", metavar="V", help="A claimed objective value.")
    ] = None,
    repair: Annotated[
        bool, typer.Option("--repair", help="Move operations later until no rule is broken, and judge that.")
    ] = False,
    method: o.Method = "auto",
    param: o.Param = None,
    objective: o.Objective = None,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    workers: o.Workers = None,
    seed: o.Seed = 0,
    cross_check: o.CrossCheck = False,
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
    json: o.Json = False,
    output: o.Output = None,
    plot: o.Plot = None,
) -> None:
    """Judge someone else's schedule, or a bare claim."""
    given = dict(locals())
    from schedcert import calls
    from schedcert.cli.session import carry_out
    from schedcert.formats.schedules import read_schedule
    from schedcert.instances.base import Instance
    from schedcert.numeric.numbers import exact
    from schedcert.output.text import schedule_lines
    from schedcert.result import Result
    from schedcert.solving.options import Options

    if (schedule is None) == (value is None):
        raise InputError("certify takes either a SCHEDULE or --value V")
    if repair and schedule is None:
        raise InputError("--repair needs a SCHEDULE")

    def work(problem: Instance, options: Options) -> Result:
        if schedule is not None:
            return calls.certify_schedule(problem, options, read_schedule(problem, schedule), repair=repair)
        with located("--value"):
            claim = exact(value)
        return calls.certify_value(problem, options, claim)

    carry_out(given, work, lambda result, summary: [*[schedule_lines(result)] * repair, summary])


def register(app: typer.Typer) -> None:
    app.command("solve", help="Find the best schedule, a lower bound and the gap.")(
        _solving_command(survey=False)
    )
    app.command("bound", help="Show lower bounds side by side, the best one first.")(
        _solving_command(survey=True)
    )
    app.command("certify")(certify)
