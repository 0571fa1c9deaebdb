"""examples."""

from pathlib import Path
from typing import Annotated

import typer

from schedcert.cli import options as o


def _source(name: str) -> str:
    from schedcert.formats.joining import example
    from schedcert.instances.errors import unknown
    from schedcert.instances.examples import CREDITS, PREFIX, PREFIXES

    if name.startswith(PREFIXES):
        return name
    if name not in (*CREDITS, example.NAME):
        raise unknown("example", name, [*CREDITS, example.NAME])
    return PREFIX + name


def _save(source: str, path: str) -> None:
    from schedcert.cli.terminal import say
    from schedcert.formats.grids.sheet_writing import write_sheets
    from schedcert.formats.joining import example
    from schedcert.formats.reading import read
    from schedcert.formats.writing import write_instance
    from schedcert.instances.errors import InputError
    from schedcert.instances.examples import PREFIX

    # The file is there to be filled in, and that work must not be lost.
    if Path(path).is_file():
        raise InputError(f"{path}: there is such a file already: delete it, or choose another name")
    if source == PREFIX + example.NAME and Path(path).suffix.lower() == ".xlsx":
        write_sheets(path, {title: (rows[0], rows[1:]) for title, rows in example.SHEETS.items()})
        say(
            [f"Saved {path}. Its plan starts with --origin '{example.ORIGIN}', and its sheet Help says more."]
        )
    else:
        write_instance(read(source), path)


def _list(*, as_json: bool) -> None:
    from schedcert.cli.terminal import say, write
    from schedcert.formats.joining import example
    from schedcert.formats.reading import read
    from schedcert.instances.examples import CREDITS, PREFIX
    from schedcert.numeric.jsontext import dumps
    from schedcert.output.text import aligned

    credits = {**CREDITS, example.NAME: example.CREDIT}
    rows = [(PREFIX + each, read(PREFIX + each).describe(), credit) for each, credit in credits.items()]
    if as_json:
        listing = [dict(zip(("name", "description", "source"), row, strict=True)) for row in rows]
        write(dumps({"examples": listing}) + "\n")
    else:
        say(aligned([*rows, ("benchmark:ta001", "to ta120: permutation flow shops", "Taillard's generator")]))


def examples(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="Print this one as JSON, such as shop or project."),
    ] = None,
    json: o.Json = False,
    output: Annotated[
        str | None,
        o.option(
            "-o",
            "--output",
            metavar="FILE",
            help="Save it as JSON, CSV or xlsx. As xlsx, factory is a workbook to fill in.",
        ),
    ] = None,
) -> None:
    """List the bundled instances, or print or save one."""
    from schedcert.cli.terminal import write
    from schedcert.formats.reading import read
    from schedcert.instances.errors import InputError
    from schedcert.numeric.jsontext import dumps

    if name is None and output is not None:
        raise InputError("say which example to save, as in: schedcert examples factory -o my.xlsx")
    if name is None:
        _list(as_json=json)
    elif output is None:
        write(dumps(read(_source(name)).to_json()) + "\n")
    else:
        _save(_source(name), output)


def register(app: typer.Typer) -> None:
    app.command("examples")(examples)
