"""bench."""

import logging
import shutil
from contextlib import ExitStack
from typing import Annotated

import typer

from schedcert.cli import options as o

Files = Annotated[list[str], typer.Argument(metavar="FILES...", help="Instance files, or folders of them.")]
Folder = Annotated[list[str], o.option("-o", "--output", metavar="DIR", help="The campaign's folder.")]
Methods = Annotated[
    list[str] | None,
    o.option(
        "--methods",
        "--method",
        metavar="A,B,...",
        help="Such as hpso,pso[w=0.5],mymodule:my_ga; LABEL=METHOD gives one a label.",
    ),
]
Programs = Annotated[list[str] | None, o.option("--program", metavar="NAME=COMMAND", help=o.PROGRAM_HELP)]
Grid = Annotated[
    list[str] | None,
    o.option(
        "--grid", "--param", metavar="NAME=A,B,...", help="Try each value of a setting; repeat it to combine."
    ),
]
Seeds = Annotated[
    int, o.option("--seeds", metavar="N", help="Runs of a method on an instance; 5 by default.")
]
FirstSeed = Annotated[int, o.option("--seed", metavar="N", help="The first seed; 0 by default.")]
RunLimit = Annotated[
    float | None, o.option("--time-limit", metavar="SECONDS", help="For each run; 10 by default.")
]
WholeTime = Annotated[
    bool, o.option("--whole-time", help="Let ga, pso and their kin run on past their papers' iterations.")
]
BoundTime = Annotated[
    float, o.option("--bound-time", metavar="SECONDS", help="For bounding each instance; 10 by default.")
]
BestKnown = Annotated[
    str | None,
    o.option(
        "--best-known", metavar="FILE", help="A table of each instance's best known value, for the ARPD."
    ),
]
Target = Annotated[
    float,
    o.option("--target", metavar="PERCENT", help="How near the best known value is on target; 1 by default."),
]
Workers = Annotated[
    int | None, o.option("--workers", metavar="N", help="Runs at once; all cores by default.")
]
Cluster = Annotated[str | None, o.option("--cluster", metavar="ADDRESS", help="Run on this Dask scheduler.")]


def bench(
    files: Files,
    output: Folder,
    methods: Methods = None,
    program: Programs = None,
    grid: Grid = None,
    seeds: Seeds = 5,
    seed: FirstSeed = 0,
    time_limit: RunLimit = None,
    iterations: o.Iterations = None,
    whole_time: WholeTime = False,
    bound_time: BoundTime = 10.0,
    bound: o.Bounds = None,
    objective: o.Objective = None,
    best_known: BestKnown = None,
    target: Target = 1.0,
    workers: Workers = None,
    cluster: Cluster = None,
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
) -> None:
    """Compare methods on many instances, and write a report. Run it again to go on, or to add runs."""
    given = {
        name: each for name, each in locals().items() if name not in ("files", "program", "grid", "json")
    }
    from schedcert.campaign import running
    from schedcert.campaign.dispatch import Progress
    from schedcert.campaign.entries import read_grid
    from schedcert.cli.progress_bar import Bar
    from schedcert.cli.signals import finishing_files
    from schedcert.cli.statuses import INTERRUPTED
    from schedcert.cli.terminal import say, tell, warn, write
    from schedcert.instances.errors import InputError
    from schedcert.numeric.jsontext import dumps
    from schedcert.solving.own.program import read_programs

    def show(now: Progress) -> None:
        words = f"{now.runs_done}/{now.runs} runs, {now.bounded}/{now.instances} bounds"
        bar.show(
            now.runs_done, now.runs, words + f", {now.failed} failed" * bool(now.failed), now.seconds_left
        )
        # Only the report is left to write, and a signal lets that finish.
        if now.runs_done == now.runs and now.bounded == now.instances:
            saving.enter_context(finishing_files())

    if len(set(output)) > 1:
        raise InputError("a campaign has one folder: give -o once")
    if cluster is not None:
        # Dask logs tracebacks for a lost connection, which we report in one line.
        logging.disable(logging.ERROR)
    given |= {"output": output[0], "programs": read_programs(program or []), "grid": read_grid(grid or [])}
    try:
        with Bar() as bar, ExitStack() as saving:
            campaign = running.bench(files, on_progress=show, on_warning=lambda line: warn([line]), **given)
    except KeyboardInterrupt:
        tell("Interrupted. The finished runs are saved, and the same command goes on from here.")
        raise typer.Exit(INTERRUPTED) from None
    if json:
        write(dumps({"report": str(campaign.report), "methods": campaign.summary}) + "\n")
    else:
        # Where the output is no terminal, it has no width.
        say(campaign._lines(shutil.get_terminal_size(fallback=(0, 0)).columns))


def register(app: typer.Typer) -> None:
    app.command("bench")(bench)
