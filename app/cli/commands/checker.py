"""checker."""

from pathlib import Path
from typing import Annotated

import typer


def checker(
    results: Annotated[
        list[str] | None,
        typer.Argument(metavar="[RESULT.json]...", help="Leave out all that these results do not need."),
    ] = None,
    output: Annotated[
        str | None, typer.Option("-o", "--output", metavar="FILE", help="Save it, for example as check.py.")
    ] = None,
) -> None:
    """Print a checker of results that needs only Python and numpy."""
    from schedcert.cli.signals import finishing_files
    from schedcert.cli.terminal import say, write
    from schedcert.formats.atomic_writes import write_text
    from schedcert.instances.errors import InputError
    from schedcert.output.one_file import needs_of, plain_checker

    text = plain_checker(needs_of(results) if results else None)
    if output is None:
        write(text)
        return
    if Path(output).resolve() in {Path(result).resolve() for result in results or ()}:
        raise InputError(f"{output}: the checker would replace this result; save it as check.py, say")
    with finishing_files():
        write_text(output, text)
    say([f"Saved. Check a result with: python {output} RESULT.json"])


def register(app: typer.Typer) -> None:
    app.command("checker")(checker)
