"""audit."""

from pathlib import Path
from typing import Annotated

import typer

from schedcert.cli import options as o

Claims = Annotated[
    str,
    typer.Argument(
        metavar="CLAIMS", help="A table of instance, method and value, or a column for each method."
    ),
]
Instances = Annotated[
    list[str] | None,
    o.option(
        "--instances", metavar="DIR", help="Where the instances are; may be repeated. Taillard's need none."
    ),
]
Limit = Annotated[
    float | None, typer.Option("--time-limit", metavar="SECONDS", help="For each instance; 10 by default.")
]
Proofs = Annotated[
    str | None,
    typer.Option("--proofs", metavar="DIR", help="Save each instance's result here, for verify or checker."),
]
Output = Annotated[
    list[str] | None,
    typer.Option("-o", "--output", metavar="FILE", help="Save the audit: .json, .csv, .xlsx, .tex or .html."),
]
Problem = Annotated[
    str | None,
    o.option(
        "--problem",
        metavar="NAME",
        help="What the claims are about, whatever the table says: plain for each instance as it is read.",
    ),
]
InstanceColumns = Annotated[
    str | None, o.option("--instance-columns", metavar="NAMES", help="As --columns, for the instances.")
]
InstanceSheet = Annotated[
    str | None, o.option("--instance-sheet", metavar="NAME", help="As --sheet, for the instances.")
]
Strict = Annotated[bool, o.option("--strict", help="Exit with status 2 if any claim went unjudged.")]


def audit(
    claims: Claims,
    instances: Instances = None,
    method: o.Method = "auto",
    objective: o.Objective = None,
    problem: Problem = None,
    time_limit: Limit = None,
    iterations: o.Iterations = None,
    workers: o.Workers = None,
    seed: o.Seed = 0,
    cross_check: o.CrossCheck = False,
    bound: o.Bounds = None,
    proofs: Proofs = None,
    columns: o.Columns = None,
    sheet: o.Sheet = None,
    instance_columns: InstanceColumns = None,
    instance_sheet: InstanceSheet = None,
    format: o.Format = None,
    machines: o.Machines = None,
    routing: o.Routing = None,
    strict: Strict = False,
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
    output: Output = None,
) -> None:
    """Judge each value in a published table. --columns and --sheet apply to that table."""
    given = {name: each for name, each in locals().items() if name not in ("strict", "json", "output")}
    from schedcert.audit import auditing
    from schedcert.audit.verdicts import check_audit_path
    from schedcert.cli.progress_bar import Bar
    from schedcert.cli.session import check_paths, saved_first
    from schedcert.cli.statuses import ANSWER_IS_NO, INTERRUPTED
    from schedcert.cli.terminal import say, warn, write
    from schedcert.instances.errors import InputError
    from schedcert.result import Interrupted

    def show(done: int, total: int, name: str, seconds_left: float | None) -> None:
        bar.show(done, total, f"{done}/{total} instances, now {name}", seconds_left)

    check_paths({"output": output}, check_audit_path)
    try:
        with Bar() as bar:
            found = auditing.audit(on_progress=show, **given)
    except Interrupted as interruption:
        found = interruption.result
    with saved_first({"output": output}, found):
        warn(found.warnings)
        if json:
            write(found.to_json())
        else:
            say(str(found).split("\n"))
            if proofs is not None:
                saved = Path(proofs, "*.json")
                say([f"To check with numpy alone: schedcert checker -o check.py; python check.py {saved}"])
    if found.interrupted:
        raise typer.Exit(INTERRUPTED)
    if strict and found.unjudged:
        raise InputError(f"--strict: {found.unjudged} of {len(found.claims)} claims went unjudged")
    if found.refuted:
        raise typer.Exit(ANSWER_IS_NO)


def register(app: typer.Typer) -> None:
    app.command("audit")(audit)
