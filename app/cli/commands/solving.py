"""solve, bound and certify."""

from collections.abc import Callable
from typing import Annotated

import typer

from schedcert.cli import options as o
from schedcert.instances.errors import InputError, located

Promise = Annotated[
    str | None,
    o.option("--promise", metavar="JOB", help="Find the earliest end of this job that makes no other later."),
]
Proof = Annotated[
    str | None,
    o.option(
        "--proof", metavar="DIR", help="Grow a long proof in this folder; the same command goes on with it."
    ),
]
ProofLimit = Annotated[
    str | None, o.option("--proof-limit", metavar="SIZE", help="The most that the folder may hold: 50GB.")
]
Cluster = Annotated[
    str | None,
    o.option("--cluster", metavar="ADDRESS", help="With --proof, make the parts on this Dask scheduler."),
]
ScheduleColumns = Annotated[
    str | None,
    o.option(
        "--schedule-columns",
        metavar="A,B,...",
        help="What the schedule's columns hold: job,operation,start=Beginn.",
    ),
]
ScheduleForm = Annotated[
    str | None,
    o.option(
        "--schedule-form",
        metavar="NAME",
        help="What the schedule's numbers are: rows, starts, ends, starts-by-machine, ends-by-machine, "
        "order, orders or sequence.",
    ),
]
ScheduleSheet = Annotated[
    str | None,
    o.option("--schedule-sheet", metavar="NAME", help="The schedule's sheet or range, or its key in JSON."),
]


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
        now: o.Now = None,
        previous: o.Previous = None,
        slack: o.Slack = None,
        promise: Promise = None,
        bound: o.Bound = None,
        proof: Proof = None,
        proof_limit: ProofLimit = None,
        cluster: Cluster = None,
        schedule_columns: ScheduleColumns = None,
        schedule_form: ScheduleForm = None,
        schedule_sheet: ScheduleSheet = None,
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
        no_wait: o.NoWait = False,
        blocking: o.Blocking = False,
        factories: o.Factories = None,
        machine_hours: o.MachineHours = None,
        resources: o.Resources = None,
        transport: o.Transport = None,
        json: o.Json = False,
        output: o.Output = None,
        plot: o.Plot = None,
        day: o.Day = None,
    ) -> None:
        given = dict(locals())
        from schedcert.api import as_scenario, as_schedule
        from schedcert.cli.session import carry_out
        from schedcert.instances.base import Instance
        from schedcert.output.text import bound_lines, change_lines, job_lines, schedule_lines
        from schedcert.result import Result
        from schedcert.solving.options import Options
        from schedcert.solving.proof_request import proof_request
        from schedcert.solving.saved_proofs import proofs_for

        request = proof_request(
            proof, proof_limit, cluster, promise=promise, now=now, previous=previous, slack=slack
        )

        def work(problem: Instance, options: Options) -> Result:
            options.long_proof = request
            scenario = as_scenario(problem, now, previous, slack, promise)
            problem = scenario.instance
            first = as_schedule(
                problem, start, schedule_columns, schedule_form, schedule_sheet, will_repair=True
            )
            options.proofs = proofs_for(problem, objective, bound, start)
            return scenario.solve(options, first, survey=survey)

        def layout(result: Result, summary: list[str]) -> list[list[str]]:
            if survey:
                return [bound_lines(result), summary]
            return [schedule_lines(result), change_lines(result), job_lines(result), summary]

        carry_out(given, work, layout)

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
    bound: o.Bound = None,
    now: o.Now = None,
    previous: o.Previous = None,
    schedule_columns: ScheduleColumns = None,
    schedule_form: ScheduleForm = None,
    schedule_sheet: ScheduleSheet = None,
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
    no_wait: o.NoWait = False,
    blocking: o.Blocking = False,
    factories: o.Factories = None,
    machine_hours: o.MachineHours = None,
    resources: o.Resources = None,
    transport: o.Transport = None,
    json: o.Json = False,
    output: o.Output = None,
    plot: o.Plot = None,
    day: o.Day = None,
) -> None:
    """Judge someone else's schedule, or a bare claim."""
    given = dict(locals())
    from schedcert import calls
    from schedcert.api import as_scenario, as_schedule
    from schedcert.cli.session import carry_out
    from schedcert.instances.base import Instance
    from schedcert.numeric.numbers import exact
    from schedcert.output.text import change_lines, schedule_lines
    from schedcert.result import Result
    from schedcert.solving.options import Options
    from schedcert.solving.saved_proofs import proofs_for

    if (schedule is None) == (value is None):
        raise InputError("certify takes either a SCHEDULE or --value V")
    if repair and schedule is None:
        raise InputError("--repair needs a SCHEDULE")

    def work(problem: Instance, options: Options) -> Result:
        scenario = as_scenario(problem, now, previous, None)
        problem = scenario.instance
        judged = as_schedule(
            problem, schedule, schedule_columns, schedule_form, schedule_sheet, will_repair=repair
        )
        options.proofs = proofs_for(problem, objective, bound, schedule, is_claim=schedule is None)
        if judged is not None:
            return scenario.described(
                calls.certify_schedule(problem, options, judged, repair=repair), options
            )
        with located("--value"):
            claim = exact(value)
        return scenario.described(calls.certify_value(problem, options, claim), options)

    def layout(result: Result, summary: list[str]) -> list[list[str]]:
        return [schedule_lines(result) if repair else [], change_lines(result), summary]

    carry_out(given, work, layout)


def register(app: typer.Typer) -> None:
    app.command("solve", help="Find the best schedule, a lower bound and the gap.")(
        _solving_command(survey=False)
    )
    app.command("bound", help="Show lower bounds side by side, the best one first.")(
        _solving_command(survey=True)
    )
    app.command("certify")(certify)
