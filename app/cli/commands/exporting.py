"""export."""

from typing import Annotated

import typer

from schedcert.cli import options as o


def export(
    instance: o.InstanceArgument,
    output: Annotated[
        str,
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
) -> None:
    """Write a solver's model, or the instance in another format."""
    given = dict(locals())
    from schedcert.cli.session import read_instance
    from schedcert.cli.terminal import say, warn
    from schedcert.instances.errors import InputError
    from schedcert.output import exports
    from schedcert.output.text import aligned

    if format is not None and format.lower() in exports.MODEL_FORMS:
        raise InputError(f"--format names the input's format: for the output's, give --to {format}")
    exports.export_form(output, to)
    read = read_instance(given)
    exported = exports.export(read, output, to, objective)
    warn([*read.warnings, *exported.warnings])
    described = ": ".join(filter(None, [read.name, read.describe()]))
    say(aligned([("instance", described), *(("note", note) for note in read.notes), *exported.facts]))


def register(app: typer.Typer) -> None:
    app.command("export")(export)
