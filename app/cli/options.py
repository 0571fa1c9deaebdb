"""Options that mean the same in every command. This module imports nothing heavy, for a quick --help."""

from typing import Annotated, Any

import typer


def option(*names: str, metavar: str | None = None, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


InstanceArgument = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE", help="A file, example:NAME or benchmark:ta051; `schedcert examples` lists them."
    ),
]
Method = Annotated[
    str,
    option(
        "--method",
        metavar="NAME",
        help="auto (the default), one that `schedcert methods` lists, or your own module:function.",
    ),
]
PROGRAM_HELP = "Your own program as a method: mine='./mine {instance} {seed} {time_limit} {output}'."
Program = Annotated[str | None, option("--program", metavar="NAME=COMMAND", help=PROGRAM_HELP)]
Param = Annotated[list[str] | None, option("--param", metavar="NAME=VALUE", help="A setting of the method.")]
Objective = Annotated[
    str | None,
    option("--objective", metavar="NAME", help="What to minimise; `schedcert methods` lists them."),
]
TimeLimit = Annotated[
    float | None, option("--time-limit", metavar="SECONDS", help="For the whole call; 10 by default.")
]
Iterations = Annotated[
    int | None,
    option("--iterations", metavar="N", help="A repeatable budget; lifts the default time limit."),
]
Workers = Annotated[int | None, option("--workers", metavar="N", help="All cores by default.")]
Seed = Annotated[int, option("--seed", metavar="N", help="0 by default.")]
Start = Annotated[
    str | None,
    option("--start", metavar="SCHEDULE", help="Begin from this schedule; never return a worse one."),
]
Bound = Annotated[
    str | None,
    option("--bound", metavar="RESULT.json", help="Check this saved result's proof again, and use it."),
]
Bounds = Annotated[
    list[str] | None,
    option(
        "--bound",
        metavar="RESULT.json",
        help="A saved result, or a folder of them, to check again and use; may be repeated.",
    ),
]
Now = Annotated[
    str | None,
    option("--now", metavar="TIME", help="Plan again from this date or time: what began before it stays."),
]
Previous = Annotated[
    str | None,
    option("--previous", metavar="PLAN", help="With --now, the plan so far: a saved .json, .xlsx or .csv."),
]
Slack = Annotated[
    str | None,
    option(
        "--slack", metavar="PERCENT", help="How much worse a plan may be, so that less moves; 0 by default."
    ),
]
CrossCheck = Annotated[bool, option("--cross-check", help="Have CP-SAT and the MILP each prove the bound.")]
Format = Annotated[
    str | None,
    option(
        "--format",
        metavar="NAME",
        help="json, table, hfs, hfs-jobs, openshop, taillard, orlib-flow, orlib-wt, tanaka, parallel, "
        "jobshop, taillard-jobshop, fjs, flow-tardiness, flow-setups, ruiz-flow, unrelated, "
        "parallel-setups, wt-sds, psplib, mmlib, patterson or progen-max; "
        "detected where the file allows only one reading.",
    ),
]
Columns = Annotated[
    str | None,
    option("--columns", metavar="A,B,...", help="Which columns to use, and for what: job,p=Hours,d."),
]
Sheet = Annotated[str | None, option("--sheet", metavar="NAME", help="A sheet, or a range: Data!A1:K51.")]
Machines = Annotated[
    str | None, option("--machines", metavar="N,N,...", help="A shop's machines at each stage.")
]
Routing = Annotated[
    str | None,
    option(
        "--routing",
        metavar="NAME",
        help="flow, open or permutation; parallel makes the columns the machines of one stage.",
    ),
]
Setups = Annotated[
    str | None, option("--setups", metavar="FILE", help="Set-ups: a square table headed by jobs or families.")
]
Origin = Annotated[
    str | None, option("--origin", metavar="DATE", help="When the plan starts: '2027-01-08 08:00'.")
]
Calendar = Annotated[
    str | None, option("--calendar", metavar="HOURS", help="The working hours: 'Mon-Fri 08:00-16:00'.")
]
TimeUnit = Annotated[
    str | None, option("--time-unit", metavar="UNIT", help="Such as minutes or hours, where no heading says.")
]
NoWait = Annotated[bool, option("--no-wait", help="No job may wait between its operations.")]
Blocking = Annotated[
    bool, option("--blocking", help="A job holds its machine until it leaves for its next operation.")
]
Factories = Annotated[
    int | None, option("--factories", metavar="F", help="Copies of a permutation shop; a job takes one.")
]
MachineHours = Annotated[
    str | None,
    option("--machine-hours", metavar="FILE", help="A table of machines, with their hours and down times."),
]
Resources = Annotated[
    str | None, option("--resources", metavar="FILE", help="A table of operators or tools, with capacities.")
]
Transport = Annotated[
    str | None, option("--transport", metavar="FILE", help="A matrix of transport times between machines.")
]
Index = Annotated[int | None, option("--index", metavar="K", help="Which of a file's instances, from 1.")]
Json = Annotated[bool, option("--json", help="Print JSON.")]
Output = Annotated[
    list[str] | None,
    option(
        "-o",
        "--output",
        metavar="FILE",
        help="Save the result: .json, .csv, .xlsx or .html; may be repeated.",
    ),
]
Plot = Annotated[list[str] | None, option("--plot", metavar="FILE", help="Save a chart: .png, .svg or .pdf.")]
Day = Annotated[
    str | None,
    option(
        "--day", metavar="DATE", help="Let --plot show only this day; with all, a PDF has a page for each."
    ),
]
