"""simulate."""

from typing import Annotated

import typer

from schedcert.cli import options as o


def simulate(
    result: Annotated[str, typer.Argument(metavar="RESULT.json", help="A result saved by -o or --json.")],
    vary: Annotated[
        str, o.option("--vary", metavar="PERCENT", help="How far a time may be off; 20% by default.")
    ] = "20%",
    draws: Annotated[
        int | None, o.option("--draws", metavar="N", help="1000 by default, and fewer for a large plan.")
    ] = None,
    seed: o.Seed = 0,
    json: o.Json = False,
    output: Annotated[
        list[str] | None, o.option("-o", "--output", metavar="FILE", help="Save it: .json, .csv or .xlsx.")
    ] = None,
    plot: o.Plot = None,
) -> None:
    """Estimate how a plan fares if its times vary."""
    given = dict(locals())
    from schedcert.cli import statuses
    from schedcert.cli.session import check_paths, saved_first
    from schedcert.cli.terminal import write
    from schedcert.simulation.simulating import simulation_of
    from schedcert.simulation.simulation import check_simulation_path

    check_paths(given, check_simulation_path)
    simulation = simulation_of(result, vary, draws, seed)
    with saved_first(given, simulation):
        write(simulation.to_json() if json else f"{simulation}\n")
    if simulation.interrupted:
        raise typer.Exit(statuses.INTERRUPTED)


def register(app: typer.Typer) -> None:
    app.command("simulate")(simulate)
