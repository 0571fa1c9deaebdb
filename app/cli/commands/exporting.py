"""The command `export`."""

from contextlib import nullcontext
from typing import Annotated

import typer

from schedcert.cli import options as o


def export(
    instance: o.InstanceArgument,
    output: Annotated[
        list[str],
        typer.Option(
            "-o",
            "--output",
            metavar="FILE",
            help="The MILP as .lp or .mps, CP-SAT's model as .pb or .pbtxt, "
            "or the instance as .json, .csv, .tsv or .xlsx.",
        ),
    ],
    to: Annotated[
        str | None,
        typer.Option(
            "--to",
            metavar="NAME",
            help="The output's format, where the extension does not say: lp, mps, cpsat, cpsat-text, "
            "or any that --format reads.",
            show_default=False,
        ),
    ] = None,
    objective: o.Objective = None,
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
) -> None:
    """Write a solver's model, or the instance in another format."""
    given = dict(locals())
    from schedcert.cli.session import read_instance
    from schedcert.cli.signals import finishing_files
    from schedcert.cli.terminal import say, warn
    from schedcert.instances.errors import InputError
    from schedcert.output import exports
    from schedcert.output.text import aligned, instance_in_words

    if format is not None and format.lower() in exports.MODEL_FORMS:
        raise InputError(f"--format names the input's format: for the output's, give --to {format}")
    forms = {exports.export_form(path, to) for path in output}
    read = read_instance(given)
    # A large model can take minutes to build, so a signal must be able to stop that.
    with finishing_files() if forms.isdisjoint(exports.MODEL_FORMS) else nullcontext():
        exported = [exports.export(read, path, to, objective) for path in output]
    distinct_warnings = dict.fromkeys(line for each in exported for line in each.warnings)
    warn([*read.warnings, *distinct_warnings])
    facts = [fact for each in exported for fact in each.facts]
    notes = [("note", note) for note in read.notes]
    say(aligned([("instance", instance_in_words(read)), *notes, *facts]))


def register(app: typer.Typer) -> None:
    app.command("export")(export)
