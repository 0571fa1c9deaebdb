"""checker."""

from typing import Annotated

import typer


def checker(
    output: Annotated[
        str | None, typer.Option("-o", "--output", metavar="FILE", help="Save it, for example as check.py.")
    ] = None,
) -> None:
    """Print a checker of results that needs only Python and numpy."""
    from schedcert.cli.terminal import say, write
    from schedcert.formats.atomic_writes import write_text
    from schedcert.output.one_file import plain_checker

    if output is None:
        write(plain_checker())
    else:
        write_text(output, plain_checker())
        say([f"Saved. Check a result with: python {output} RESULT.json"])


def register(app: typer.Typer) -> None:
    app.command("checker")(checker)
