"""verify."""

from dataclasses import asdict
from typing import Annotated

import typer

from schedcert.cli import options as o


def verify(
    result: Annotated[str, typer.Argument(metavar="RESULT.json", help="A result saved by -o or --json.")],
    require: Annotated[
        str | None,
        typer.Option("--require", metavar="checked", help="Fail if the bound rests on a solver's word."),
    ] = None,
    proof: Annotated[
        str | None,
        typer.Option("--proof", metavar="DIR", help="Where the folder of a long proof is now."),
    ] = None,
    json: o.Json = False,
) -> None:
    """Check a saved result again, with no solver."""
    from schedcert.cli.statuses import ANSWER_IS_NO
    from schedcert.cli.terminal import say, write
    from schedcert.numeric.jsontext import dumps
    from schedcert.verify import check

    report = check(result, require=require, proof=proof)
    if json:
        write(dumps({"ok": report.ok, **asdict(report)}) + "\n")
    else:
        say(str(report).split("\n"))
    if not report.ok:
        raise typer.Exit(ANSWER_IS_NO)


def register(app: typer.Typer) -> None:
    app.command("verify")(verify)
